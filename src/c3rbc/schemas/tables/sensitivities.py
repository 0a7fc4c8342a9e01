"""The table of sensitivities."""

from c3rbc.schemas.tables.spec import Column, Table

SENSITIVITIES = Table(
    "sensitivities",
    "The whole charge worked out again under each named set of overrides.",
    (
        Column("name", "text", "Its name in the project file."),
        Column("overrides", "text", "The keys that it sets, with their values."),
        Column("tested_reserve", "money", "Reserves that are tested."),
        Column("tested_charge", "money", "The tested charge."),
        Column("factor", "share", "The tested charge over the tested reserves."),
        Column("total_charge", "money", "The total charge."),
        Column("rbc_ratio", "number", "The RBC ratio, where the project gives `capital`."),
        Column("tested_charge_change", "money", "Its tested charge less the filing's."),
        Column("total_charge_change", "money", "Its total charge less the filing's."),
    ),
)

TABLES = (SENSITIVITIES,)

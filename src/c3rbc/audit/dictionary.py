"""The data dictionary, as a table of every run and as a page."""

from collections.abc import Iterable, Sequence

import pandas as pd

from c3rbc.schemas.tables import TABLES

UNITS = {
    "money": "An amount in the unit of the extracts, which is normally dollars.",
    "rate": "A yearly rate as a decimal: 0.035 is 3.5%.",
    "share": "A part of a whole as a decimal.",
    "per 100": "A price or an amount for each 100 of par.",
    "years": "A length of time in years.",
    "number": "Any other number.",
    "integer": "A whole number.",
    "date": "A calendar date.",
    "flag": "True or false.",
    "text": "Text, even where it looks like a number.",
}


def dictionary() -> pd.DataFrame:
    rows: list[tuple[str, str | None, str | None, str]] = []
    for name, table in sorted(TABLES.items()):
        rows.append((name, None, None, table.description))
        rows.extend((name, column.name, column.unit, column.description) for column in table.columns)
    return TABLES["dictionary"].conform(pd.DataFrame(rows, columns=TABLES["dictionary"].schema.names))


def dictionary_page(entries: pd.DataFrame) -> str:
    """A `dictionary` table as Markdown."""
    tables = entries[entries["column_name"].isna()]
    parts = [
        "# Tables",
        "Each table is a Parquet file under `tables/` in a run folder, and has the same name in `c3rbc query`. "
        "A run holds every table; one that it had no use for is empty.",
        markdown_table(
            ("Table", "Holds"),
            ((f"[`{name}`](#{name})", text) for name, text in tables[["table_name", "description"]].to_numpy()),
        ),
        markdown_table(("Unit", "Meaning"), UNITS.items()),
    ]
    for name, description in tables[["table_name", "description"]].to_numpy():
        columns = entries[(entries["table_name"] == name) & entries["column_name"].notna()]
        rows = ((f"`{row.column_name}`", row.unit, row.description) for row in columns.itertuples())
        parts += [f"## {name}", description, markdown_table(("Column", "Unit", "Meaning"), rows)]
    return "\n\n".join(parts) + "\n"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([" ".join(str(cell).split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)

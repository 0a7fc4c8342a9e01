"""Every table of a run folder."""

from c3rbc.schemas.tables import checks, audit, extracts, model, sensitivities
from c3rbc.schemas.tables.spec import Column, Table, Tables, to_frame

TABLES = {table.name: table for module in (extracts, checks, model, audit, sensitivities) for table in module.TABLES}

__all__ = ["TABLES", "Column", "Table", "Tables", "to_frame"]

"""Every table of a run folder."""

from c3rbc.schemas.tables import checks, audit, extracts, model
from c3rbc.schemas.tables.spec import Column, Table, Tables, to_frame

TABLES = {table.name: table for module in (extracts, checks, model, audit) for table in module.TABLES}

__all__ = ["TABLES", "Column", "Table", "Tables", "to_frame"]

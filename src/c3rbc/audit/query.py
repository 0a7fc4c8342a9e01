"""Read-only SQL over a run's tables."""

import re
from collections.abc import Mapping

import duckdb
import pandas as pd
import pyarrow as pa

from c3rbc.audit.archive import withheld_refusal
from c3rbc.audit.run import RunLike, as_run
from c3rbc.schemas.findings import refusal

_SEALED: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "temp_directory": "",
}


def connect(tables: Mapping[str, pa.Table]) -> duckdb.DuckDBPyConnection:
    """A database in memory that sees these tables, and no file, network, extension or Python variable."""
    database = duckdb.connect(config=_SEALED)
    for name, table in tables.items():
        database.register(name, table)
    database.execute("SET enable_progress_bar = false; SET lock_configuration = true")
    return database


def query(run: RunLike, sql: str) -> pd.DataFrame:
    """The result of one SELECT in DuckDB's SQL. The table `dictionary` describes the others."""
    run = as_run(run)
    words = set(re.findall(r"\w+", sql.lower()))
    # Tables are loaded only if the query names them, or could name them by an expression. The others stand empty.
    wanted = words if words.isdisjoint({"query", "query_table"}) else set(run.tables)
    held = [name for name in run.tables if name not in run.withheld]
    tables = {name: run.tables.arrow(name) if name in wanted else run.tables.empty(name) for name in held}
    try:
        with connect(tables) as database:
            statements = database.extract_statements(sql)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                remedy = "A PIVOT must list its values, as in ON year IN (1, 2)." if "pivot" in words else None
                raise refusal("query", "A query is a single SELECT, and cannot change anything.", remedy)
            result: pd.DataFrame = database.sql(statements[0].query).df()
            return result
    except duckdb.PermissionException:
        raise refusal("query", "A query reads the run's tables only, and no file or address.") from None
    except duckdb.OutOfMemoryException:
        raise refusal("query", "The query needs more memory than this machine has.", "Narrow it.") from None
    except duckdb.Error as error:
        if (unknown := re.search(r"Table with name (\w+) does", str(error))) and unknown[1].lower() in run.withheld:
            raise withheld_refusal(unknown[1]) from None
        hint = '"FROM dictionary" lists the tables and columns. The names "check" and "column" need their quotes.'
        raise refusal("query", f"{str(error).strip()}\n{hint}") from None

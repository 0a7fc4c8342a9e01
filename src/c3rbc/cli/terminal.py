"""What every command shares: options, and printing in which a user's text stays text."""

import json
import math
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import asdict, is_dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from c3rbc.schemas.findings import Finding

if TYPE_CHECKING:
    import pandas as pd

FINDINGS_OF_A_KIND = 20

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


ProjectArgument = Annotated[
    Path, typer.Argument(metavar="PROJECT", help="A folder that holds project.yaml, or a YAML file.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted key with a YAML value. May be repeated."),
]
ThreadsOption = Annotated[
    int | None, typer.Option("--threads", min=1, metavar="N", help="Threads for the projection. Default: every core.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Put one JSON document on standard output.")]


def printable(text: object) -> str:
    """The text with the characters that would command a terminal spelled out."""
    return _CONTROL_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], str(text))


def say(text: object = "", *, err: bool = False) -> None:
    """One line of the result, or with `err` of progress and complaints."""
    print(printable(text), file=sys.stderr if err else sys.stdout, flush=True)


def print_json(document: object) -> None:
    """One strict JSON document. A DataFrame becomes a list of objects, and a blank becomes null."""
    print(json.dumps(_plain(document), indent=2, allow_nan=False), flush=True)


def print_table(
    frame: "pd.DataFrame", title: str | None = None, formats: Mapping[str, str] | None = None, *, err: bool = False
) -> None:
    """Print a table. `formats` gives a column's format, such as `,.0f` or `.2%`. No figure is ever cut short."""
    from pandas.api.types import is_bool_dtype, is_numeric_dtype
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, kind in frame.dtypes.items():
        if is_numeric_dtype(kind) and not is_bool_dtype(kind):
            table.add_column(Text(printable(name)), justify="right", no_wrap=True)
        else:
            table.add_column(Text(printable(name)), overflow="fold", max_width=70)
    specs = [(formats or {}).get(name) for name in frame.columns]
    for row in frame.itertuples(index=False, name=None):
        table.add_row(*(Text(cell(value, spec)) for value, spec in zip(row, specs, strict=True)))
    if title:
        say(title, err=err)
    Console(stderr=err, width=10_000, highlight=False).print(table)


def print_findings(findings: Iterable[Finding], *, err: bool = True) -> None:
    """Every kind of finding, with the first few of each in full."""
    kinds: dict[tuple[str, str | None, str | None], list[Finding]] = {}
    for finding in findings:
        kinds.setdefault((finding.check, finding.file, finding.column), []).append(finding)
    for alike in kinds.values():
        for finding in alike[:FINDINGS_OF_A_KIND]:
            say(f"{finding} [{finding.check}]", err=err)
        if (more := len(alike) - FINDINGS_OF_A_KIND) > 0:
            say(f"... and {more:,} more like these. --json lists them all.", err=err)


def cell(value: object, spec: str | None) -> str:
    plain = _plain(value)
    if plain is None:
        return ""
    if spec and isinstance(plain, int | float):
        return format(plain, spec)
    if isinstance(plain, float):
        return format(plain, ",.2f" if abs(plain) >= 1000 else ".6g")
    return printable(plain)


def _plain(value: Any) -> Any:
    """The value in JSON's own types."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))

    from decimal import Decimal

    import numpy as np
    import pandas as pd

    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)

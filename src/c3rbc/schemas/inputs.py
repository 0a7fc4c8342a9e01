"""The `inputs` section of the project file: where the extracts are and how to read them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from c3rbc.schemas.values import Section


class Source(Section):
    """One file."""

    path: str
    """The file, relative to the project file."""
    sheet: str | None = None
    """The sheet of a workbook."""
    units: Literal["percent", "decimal"] | None = None
    """How rates without a percent sign are written."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Our column names, each with the file's header."""
    defaults: dict[str, Any] = Field(default_factory=dict)
    """Our column names, each with the value for rows that give none."""


def _as_list(value: Any) -> Any:
    entries = value if isinstance(value, list) else [] if value is None else [value]
    return [{"path": entry} if isinstance(entry, str) else entry for entry in entries]


Input = Annotated[list[Source], BeforeValidator(_as_list)]
"""A path, a mapping that describes a file, or a list of either."""


class Inputs(Section):
    """The extracts."""

    assets: Input = Field(default_factory=list)
    """Holdings, as in Schedule D."""
    inforce: Input = Field(default_factory=list)
    """Policies and contracts."""
    reserves: Input = Field(default_factory=list)
    """Business that is not projected here."""
    results: Input = Field(default_factory=list)
    """Another model's projection of whole segments."""
    asset_schedules: Input = Field(default_factory=list)
    """Call schedules and sinking funds of holdings."""
    policy_payments: Input = Field(default_factory=list)
    """Scheduled payments of GICs, and lump sums of payout annuities."""
    tabular_values: Input = Field(default_factory=list)
    """Reserves and cash values of traditional life products."""
    cash_flows: Input = Field(default_factory=list)
    """Another system's cash flows and book balances for single assets, hedges or liabilities."""

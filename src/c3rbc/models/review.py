"""What the model has to say about a project's settings and rows, gathered in one pass."""

import math
import re
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from c3rbc.models.compiled import Floats, Integers
from c3rbc.models.formulas import ABSENT, Feed, Formula, FormulaError, FormulaNumber, Library, Scope, parse
from c3rbc.models.lookup import Catalogue
from c3rbc.models.steps import years_from
from c3rbc.schemas.findings import Finding, Severity
from c3rbc.schemas.values import Assumption

if TYPE_CHECKING:
    from c3rbc.models.liabilities.mortality import Published

Mask = NDArray[np.bool_]

ROWS_NAMED = 100
"""Rows that one check names. For each file, one more finding carries the count and the money of the rest."""

SHARE = (0.0, 1.0)
RATE = (-0.5, 0.5)

_SUBSECTION = re.compile(r"(?<=\.)(premiums|loans|expenses|mva|lump_sum|renewal|living_benefit|\w*mortality\w*)\.$")

_USUAL_RATE = 0.04
_USUAL = {"surrender_charge": 0, "policy_year": 1, "year": 1, "step_years": 1, "age": 60}
_USUAL |= {"loan_age": 5, "prepaid": 0, "mva": 0, "cash_value_share": 1, "moneyness": 1}
"""What a formula is tried on. All else that it can name is a rate."""


@dataclass
class Review:
    valuation_date: date
    findings: list[Finding] = field(default_factory=list)
    library: Library = field(default_factory=Library)
    catalogue: Catalogue = field(default_factory=Catalogue)
    mortality: dict[tuple[str, str], "Published"] = field(default_factory=dict)
    """The run's tables by name and sex, which products share."""

    def setting(self, check: str, key: str, message: str, remedy: str | None = None) -> None:
        """An error in the project file."""
        self.add(Finding("error", check, message, remedy, column=key))

    def warn(self, check: str, key: str, message: str, remedy: str | None = None) -> None:
        """A doubt about the project file."""
        self.add(Finding("warning", check, message, remedy, column=key))

    def add(self, *findings: Finding) -> None:
        """Each of them once."""
        self.findings += [finding for finding in findings if finding not in self.findings]

    def parse(self, key: str, assumption: Assumption, scope: Scope, bounds: tuple[float, float] = SHARE) -> Formula:
        """A faulty formula is reported, and stands as 0 so that the other checks can go on."""
        try:
            formula = parse(assumption, scope)
        except FormulaError as error:
            if error.term:
                owner = _SUBSECTION.sub("", key.removesuffix(key.rsplit(".", 1)[1]))
                key = owner + ("market_rate" if error.term == "market_rate" else f"terms.{error.term}")
            self.setting("formula", key, f"The formula cannot be used: {error}.", "Correct it in the project file.")
            return parse(0.0, scope)
        self.within(key, formula.numbers, bounds)
        if not (formula.numbers or formula.inputs):
            self._try_scale(key, formula, bounds)
        return formula

    @staticmethod
    def usual(formula: Formula) -> dict[str | Feed, ArrayLike]:
        """Ordinary values for the names and the market that a formula sees."""
        usual: dict[str | Feed, ArrayLike] = {name: _USUAL.get(name, _USUAL_RATE) for name in formula.names}
        return usual | {feed: _USUAL.get(feed.name, _USUAL_RATE) for feed in formula.feeds}

    def _try_scale(self, key: str, formula: Formula, bounds: tuple[float, float]) -> None:
        """Kernels hold a rate at its guarantee and a share at 100%, which would hide 1.5 written for 1.5%."""
        value = float(formula.on(self.usual(formula)))
        if math.isfinite(value) and abs(value) > bounds[1]:
            message = f"With every interest rate at {_USUAL_RATE:.0%}, the formula gives {value:.0%}."
            self.warn("formula-scale", key, message, "Look for a missing % sign: write 1.5% or 0.015, not 1.5.")

    def within(self, key: str, values: ArrayLike, bounds: tuple[float, float]) -> None:
        low, high = bounds
        for value in (value for value in np.ravel(values) if not low <= value <= high):
            remedy = "Write a rate as 0.035 or 3.5%." if math.isfinite(value) else "Correct it in the project file."
            self.setting("formula", key, f"It gives {value:g}, which is not between {low:g} and {high:g}.", remedy)
            return

    def formula(
        self, key: str, assumption: Assumption | None, scope: Scope, bounds: tuple[float, float] = SHARE
    ) -> FormulaNumber:
        """The number by which kernels call the formula."""
        return ABSENT if assumption is None else self.library.add(key, self.parse(key, assumption, scope, bounds))


@dataclass(frozen=True)
class Rows:
    """Rows of an extract as arrays. `money` names the column that findings add up."""

    frame: pd.DataFrame
    money: str
    review: Review
    _columns: "dict[str, pd.Series[Any]]" = field(default_factory=dict, init=False, repr=False)
    _codes: dict[str, tuple[Integers, list[Any]]] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.frame)

    def column(self, name: str) -> "pd.Series[Any]":
        """Taking a column out of the frame costs more than most of what is then done with it."""
        if name not in self._columns:
            self._columns[name] = self.frame[name]
        return self._columns[name]

    def numbers(self, column: str, default: ArrayLike | None = None) -> Floats:
        values: Floats = self.column(column).to_numpy(float, na_value=np.nan)
        return values if default is None else np.where(np.isnan(values), default, values)

    def frequencies(self, column: str, default: ArrayLike) -> Integers:
        """Payments a year. The reader has refused any other value, but its row is still here for the other checks."""
        values = self.numbers(column)
        return np.where(np.isin(values, (1, 2, 4, 12)), values, default).astype(np.int64)

    def times(self, column: str) -> Floats:
        """Dates as years from the valuation date."""
        return years_from(self.review.valuation_date, self.column(column).to_numpy("datetime64[D]"))

    def among(self, column: str, *values: str) -> Mask:
        if column not in self._codes:
            codes, distinct = self.column(column).array.factorize()
            self._codes[column] = codes, distinct.tolist()
        (codes, cells), wanted = self._codes[column], set(values)
        return np.array([*(cell in wanted for cell in cells), False])[codes]  # A blank has the code -1.

    def blank(self, column: str) -> Mask:
        return np.asarray(self.column(column).array.isna())

    def need(self, column: str, why: str, among: Mask | bool = True) -> None:
        remedy = "Fill it in, or name its header under `columns` or a value under `defaults`."
        self.report("error", "missing-value", self.blank(column) & among, column, f"It is blank, and {why}.", remedy)

    def report(
        self, severity: Severity, check: str, hit: Mask, column: str, message: str, remedy: str | None = None
    ) -> None:
        """A finding for each row that is hit."""
        places = np.flatnonzero(hit)
        if not len(places):
            return
        shown = ("source_file", "source_row", column, self.money)
        named = (self.column(name).take(places[:ROWS_NAMED]) for name in shown)
        for file, row, value, amount in zip(*named, strict=True):
            file, row = (None, None) if pd.isna(row) else (file, int(row))
            self.review.findings.append(
                Finding(severity, check, message, remedy, file, row, column, _text(value), amount)
            )
        if len(places) > ROWS_NAMED:
            for name, rest in self.frame.iloc[places[ROWS_NAMED:]].groupby("source_file", dropna=False, sort=False):
                file = name if isinstance(name, str) else None
                more, amount = f"{len(rest):,} more rows", rest[self.money].sum()
                self.review.findings.append(
                    Finding(severity, check, message, remedy, file, None, column, more, amount, rows=len(rest))
                )


def _text(value: object) -> str | None:
    if value is None or value is pd.NaT or value != value:
        return None
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    return f"{value:.12g}" if isinstance(value, float) else str(value)

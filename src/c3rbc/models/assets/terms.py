"""The terms on which each row of the asset extract is modelled.

A filed Schedule D has rows that are not plain bonds, and lacks terms that a projection needs. Whatever is assumed
here is reported with the book value that rests on it, and named in the row's `treatment`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from c3rbc.models.assets import KIND_NUMBERS
from c3rbc.models.compiled import Floats, Integers
from c3rbc.models.review import Mask, Rows
from c3rbc.models.steps import DAY, INSTANT
from c3rbc.schemas.findings import Severity
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.segments import Segment

LONGEST_TERM = 100
NEVER = 1000.0
"""The maturity of equity."""
_OVERDUE = 0.25
"""Years for which a matured holding counts as about to be paid, and not as a perpetual."""
_NEAR_PAR = 0.05
_DAYS_OF_SLACK = 4


@dataclass
class Terms:
    """By row of the extract. `book` is without accrued interest."""

    rows: Rows
    kind: Integers
    par: Floats
    book: Floats
    coupon: Floats
    frequency: Integers
    maturity: Floats
    treatment: NDArray[np.object_]

    def of_kind(self, *names: str) -> Mask:
        return np.isin(self.kind, [KIND_NUMBERS[name] for name in names])

    @property
    def fixed_income(self) -> Mask:
        return ~self.of_kind("cash", "equity") & (self.book > 0)

    def assume(
        self,
        check: str,
        hit: Mask,
        column: str,
        message: str,
        remedy: str | None = None,
        severity: Severity = "warning",
    ) -> None:
        self.rows.report(severity, check, hit, column, message, remedy)
        self.treatment[hit] = check

    def carry_at_book(self, hit: Mask, rate: Floats) -> None:
        """Model these rows as bought at par, paying a rate."""
        self.par, self.coupon = np.where(hit, self.book, self.par), np.where(hit, rate, self.coupon)


def years_accrued(maturity: Floats, frequency: Integers | int) -> Floats:
    """Since the last payment date."""
    return np.maximum(np.ceil((maturity - INSTANT) * frequency) / frequency - maturity, 0)


def plausible(yields: Floats) -> Mask:
    return (yields >= -0.05) & (yields <= 0.30)


def read_terms(rows: Rows, segment: Segment, key: str, step_length: float) -> Terms:
    kind = rows.frame["kind"].map(KIND_NUMBERS).fillna(KIND_NUMBERS["bond"]).to_numpy().astype(np.int64)
    kind[(kind == KIND_NUMBERS["bond"]) & ~rows.blank("margin")] = KIND_NUMBERS["floater"]
    book = rows.numbers("book_value", 0)
    terms = Terms(
        rows,
        kind,
        rows.numbers("par", 0),
        book,
        rows.numbers("coupon", 0),
        np.full(len(rows), 2),
        rows.times("maturity"),
        np.full(len(rows), "as stated", dtype=object),
    )
    rows.report("error", "negative-holding", book < 0, "book_value", "A negative book value cannot be projected.",
                "Net it against its holding, or give its cash flows under inputs.cash_flows.")  # fmt: skip
    floating_loan = terms.of_kind("mortgage") & ~rows.blank("margin")
    message, remedy = "It is not used: a mortgage keeps its coupon.", "Use the kind floater if its rate floats."
    rows.report("warning", "value-not-used", floating_loan, "margin", message, remedy)
    terms.assume(
        "no-book-value", book == 0, "book_value", "It has no book value, so nothing is expected from it.", None, "note"
    )
    terms.maturity = np.where(terms.fixed_income, np.nan_to_num(terms.maturity, nan=np.inf), step_length)
    _choose_frequencies(terms)
    _shorten_asset_backed(terms, segment, key)
    _date_perpetuals(terms, segment, key)
    _fill_par_and_coupon(terms)
    _pay_interest_at_maturity(terms)

    cash, equity = terms.of_kind("cash"), terms.of_kind("equity")
    terms.par = np.where(equity, rows.numbers("fair_value", book), np.where(cash | (book <= 0), book, terms.par))
    terms.coupon = np.where(terms.fixed_income, terms.coupon, 0)
    terms.maturity = np.where(equity, NEVER, terms.maturity)
    return terms


def _choose_frequencies(terms: Terms) -> None:
    """Where it is blank: the usual one for the kind, unless only another explains the stated accrued interest."""
    rows = terms.rows
    usual = np.select([terms.of_kind("mortgage"), terms.of_kind("floater")], [12, 4], 2)
    yearly_interest, maturity = terms.par * terms.coupon, np.minimum(terms.maturity, NEVER)

    def explains(frequency: Integers | int) -> Mask:
        gap = np.abs(yearly_interest * years_accrued(maturity, frequency) - rows.numbers("accrued_interest"))
        return gap <= yearly_interest * _DAYS_OF_SLACK * DAY

    others = (2, 4, 12, 1)
    guess = np.select([explains(usual), *map(explains, others)], [usual, *others], usual)
    terms.frequency = rows.frequencies("frequency", guess)
    message = (
        "It is blank, so it is taken from the accrued interest where that shows it, and is otherwise twice a year "
        "(monthly for mortgages, quarterly for floaters)."
    )
    rows.report(
        "note",
        "frequency-assumed",
        rows.blank("frequency") & terms.fixed_income & (terms.coupon != 0),
        "frequency",
        message,
    )


def _shorten_asset_backed(terms: Terms, segment: Segment, key: str) -> None:
    """They are repaid whole, on the payment date nearest to their expected maturity or average life."""
    rows = terms.rows
    expected = rows.times("expected_maturity")
    life = np.where(expected > 0, expected, rows.numbers("average_life"))
    bullet = terms.of_kind("bond", "floater") & terms.fixed_income
    assumed = (
        bullet & rows.among("kind", "asset-backed") & np.isnan(life) & (terms.maturity > segment.asset_backed_life)
    )
    message = f"Only its legal maturity is known, so it is taken to be repaid in {segment.asset_backed_life:g} years."
    remedy = f"Give expected_maturity or average_life, or set {key}.asset_backed_life."
    terms.assume("asset-backed-life", assumed, "maturity", message, remedy)
    life = np.where(assumed, segment.asset_backed_life, life)
    legal = np.minimum(terms.maturity, NEVER)
    on_cycle = legal - np.round((legal - life) * terms.frequency) / terms.frequency
    shortened = np.where((expected > 0) | (on_cycle <= 0), np.maximum(life, DAY), on_cycle)
    terms.maturity = np.where(bullet & (life < terms.maturity), shortened, terms.maturity)
    message = "It is not used: a mortgage runs to its maturity, less prepayments."
    rows.report("warning", "value-not-used", terms.of_kind("mortgage") & ~np.isnan(life), "kind", message,
                "Use the kind asset-backed to repay it at its expected maturity or average life.")  # fmt: skip


def _date_perpetuals(terms: Terms, segment: Segment, key: str) -> None:
    due = terms.fixed_income & (terms.maturity <= 0) & (terms.maturity >= -_OVERDUE)
    due &= np.abs(terms.book - terms.par) <= _NEAR_PAR * terms.par
    terms.assume("matured", due, "maturity", "It has just matured, so its book value is taken as cash.")
    terms.kind = np.where(due, KIND_NUMBERS["cash"], terms.kind)
    terms.maturity = np.where(due, DAY, terms.maturity)

    undated = terms.fixed_income & ((terms.maturity <= 0) | (terms.maturity > LONGEST_TERM))
    message = (
        f"Its maturity is past, blank or over {LONGEST_TERM} years off, as with preferred shares, so it is taken to "
        f"pay its yield on book value and to be repaid at book value in {segment.perpetual_life:g} years."
    )
    terms.assume("perpetual", undated, "maturity", message, f"Give expected_maturity, or set {key}.perpetual_life.")
    terms.maturity = np.where(undated, segment.perpetual_life, terms.maturity)
    terms.carry_at_book(undated, stated_rate(terms))


def stated_rate(terms: Terms) -> Floats:
    """The best rate that the row gives for its book value: its stated yield, and otherwise its coupon."""
    stated = terms.rows.numbers("book_yield")
    return np.where(plausible(stated), stated, terms.coupon)


def _fill_par_and_coupon(terms: Terms) -> None:
    no_par = terms.fixed_income & (terms.par <= 0)
    message = (
        "It has no par, as with interest-only strips, so it is taken to pay its yield (else its coupon) on book value."
    )
    terms.assume("no-par", no_par, "par", message, "Give par, or import its cash flows under inputs.cash_flows.")
    terms.carry_at_book(no_par, stated_rate(terms))

    no_coupon = terms.fixed_income & (terms.coupon == 0) & (terms.book >= 0.995 * terms.par)
    no_coupon &= (stated_rate(terms) > 0) & (terms.maturity > 1)
    message = "It has a yield but neither a coupon nor a discount, so it is taken to pay that yield on book value."
    terms.assume("no-coupon", no_coupon, "coupon", message, "Give the coupon.")
    terms.carry_at_book(no_coupon, stated_rate(terms))


def _pay_interest_at_maturity(terms: Terms) -> None:
    """Such a holding is a zero that repays par and simple interest. What has accrued is part of its book value."""
    hit = terms.of_kind("bond") & terms.fixed_income & (terms.rows.numbers("frequency") == 0) & (terms.coupon != 0)
    accrued = terms.rows.numbers("accrued_interest", 0)
    terms.par = np.where(hit, terms.par * (1 + terms.coupon * terms.maturity) + accrued, terms.par)
    terms.book, terms.coupon = np.where(hit, terms.book + accrued, terms.book), np.where(hit, 0, terms.coupon)


def default_costs(terms: Terms, segment: Segment, pack: RulePack) -> Floats:
    """US government obligations, cash and equity have none."""
    rows = terms.rows
    at_risk = terms.fixed_income & ~(rows.numbers("government", 0) > 0)
    if segment.default_cost is not None:
        return np.where(at_risk, segment.default_cost, 0.0)
    costs = pd.to_numeric(rows.frame["designation"].map(pack.default_costs.value)).to_numpy(float)
    unrated = pack.default_costs.value["unrated"]
    message = f"It has no NAIC designation, so its expected defaults are taken as {unrated:.2%} a year."
    rows.report(
        "warning", "designation-assumed", at_risk & np.isnan(costs), "designation", message, "Give the designation."
    )
    return np.where(at_risk, np.where(np.isnan(costs), unrated, costs), 0.0)

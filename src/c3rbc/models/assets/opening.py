"""From a segment's rows of the asset extract to holding records, and from those to the `holdings` table."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from c3rbc.models.assets.fitting import book_forces, fit_spreads, scheduled_values
from c3rbc.models.assets.portfolio import Portfolio
from c3rbc.models.assets.position import Rules, holding_records
from c3rbc.models.assets.terms import Terms, default_costs, plausible, read_terms, stated_rate, years_accrued
from c3rbc.models.compiled import Floats, Integers, Records, records
from c3rbc.models.formulas import Scope
from c3rbc.models.review import Review, Rows
from c3rbc.models.steps import DAY, INSTANT, Path
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.segments import Segment

YIELD_GAP_NOTED, YIELD_GAP_ACTED_ON = 0.005, 0.01
SPREADS = (-0.05, 0.5)
"""The range in which a spread is sought."""
_MOST_OF_PAR = 3
_HIGHEST_YIELD_RAISED_TO = 0.15
_DISTRESSED_YIELD, _DISTRESSED_PRICE = 0.12, 0.8


@dataclass(frozen=True)
class Opening:
    """A segment's assets on the valuation date. `table` has a row for each owner of `holdings`."""

    holdings: Records
    rules: Rules
    table: pd.DataFrame
    extract: pd.DataFrame


def _by_owner(owner: Integers, values: Floats, owners: int) -> Floats:
    return np.bincount(owner, values, owners).astype(float)


def _schedule(rows: Rows, schedules: pd.DataFrame, column: str) -> tuple[Rows, Integers]:
    """The entries of `asset_schedules` that give this column, with the position of each one's holding."""
    owners = pd.DataFrame(
        {"id": rows.frame["id"].array, "owner": np.arange(len(rows)), "book": rows.numbers("book_value")}
    )
    entries = schedules[schedules[column].notna()].merge(owners, on="id")
    return Rows(entries, "book", rows.review), entries["owner"].to_numpy(np.int64)


def _calls(terms: Terms, schedules: pd.DataFrame) -> Records:
    """In order of owner and time. A call price without a date applies now, and a date without a price is at par."""
    rows = terms.rows
    own = np.flatnonzero(~rows.blank("call_date") | ~rows.blank("call_price"))
    listed, owner = _schedule(rows, schedules, "call_price")
    calls = records(
        owner=np.concatenate([own, owner]),
        time=np.concatenate([np.nan_to_num(rows.times("call_date"))[own], listed.times("date")]),
        price=np.concatenate([rows.numbers("call_price", 100)[own], listed.numbers("call_price")]) / 100,
    )
    unused = np.isin(np.arange(len(rows)), calls["owner"]) & terms.of_kind("floater", "mortgage")
    rows.report("note", "value-not-used", unused, "call_date", "Calls are projected only for fixed-rate bonds.")
    calls = calls[terms.of_kind("bond")[calls["owner"]] & (calls["time"] < terms.maturity[calls["owner"]] - INSTANT)]
    return calls[np.lexsort([calls["time"], calls["owner"]])]


def _repayments(terms: Terms, schedules: pd.DataFrame) -> tuple[Integers, Floats, Floats]:
    """Owner, time and share of par of each repayment of principal: the sinking fund's, and the rest at maturity."""
    listed, owner = _schedule(terms.rows, schedules, "repayment")
    time, share = listed.times("date"), listed.numbers("repayment") / 100
    message = "A sinking fund is projected only for bonds and floaters."
    listed.report("error", "sinking-fund", ~terms.of_kind("bond", "floater")[owner], "repayment", message)
    ahead = (time > 0) & (time < terms.maturity[owner] - INSTANT) & (share > 0)
    rest = 1 - _by_owner(owner[ahead], share[ahead], len(terms.rows))
    message = "Its sinking-fund payments after the valuation date add up to more than 100."
    terms.rows.report("error", "sinking-fund", rest < -1e-6, "id", message, "Give them per 100 of today's par.")
    last = np.flatnonzero((rest > 1e-9) & (terms.book > 0))
    ahead &= terms.book[owner] > 0
    return (
        np.concatenate([owner[ahead], last]),
        np.concatenate([time[ahead], terms.maturity[last]]),
        np.concatenate([share[ahead], rest[last]]),
    )


def _records(
    terms: Terms, repayments: tuple[Integers, Floats, Floats], calls: Records, rules: Rules
) -> tuple[Records, Floats, Floats]:
    """The records at the yields that book values imply; and by owner, that yield and the accrued interest."""
    owner, maturity, share = repayments
    holdings = holding_records(
        kind=terms.kind[owner],
        owner=owner,
        maturity=maturity,
        frequency=terms.frequency[owner],
        par=terms.par[owner] * share,
        coupon=terms.coupon[owner],
    )
    holdings = holdings[np.lexsort([maturity, owner, holdings["kind"]])]
    owner = holdings["owner"]
    holdings["first_call"] = np.searchsorted(calls["owner"], owner)
    holdings["last_call"] = np.searchsorted(calls["owner"], owner, side="right")
    first_call = np.append(calls["time"], np.inf)[holdings["first_call"]]
    holdings["last_call"] = np.where(
        first_call < holdings["maturity"] - INSTANT, holdings["last_call"], holdings["first_call"]
    )

    interest = holdings["par"] * holdings["coupon"] * years_accrued(holdings["maturity"], holdings["frequency"])
    accrued = _by_owner(owner, interest, len(terms.rows))
    force = book_forces(holdings, rules, terms.book + accrued)
    holdings["force"] = force[owner]
    # Scaling takes out the last bits of the solver's error, so that the records add up to the extract exactly.
    worth = np.where(terms.fixed_income[owner], scheduled_values(holdings, rules, holdings["force"]), 1)
    holdings["book"] = worth / _by_owner(owner, worth, len(terms.rows))[owner] * (terms.book + accrued)[owner]
    return holdings, force, accrued


def _nominal(force: Floats, frequency: Integers) -> Floats:
    rate: Floats = np.expm1(force / frequency) * frequency
    return rate


def _reconcile_yields(terms: Terms, holdings: Records, force: Floats, rules: Rules) -> None:
    """Where a row's terms do not explain its book value, change the terms and say so."""
    rows, implied, owner = terms.rows, _nominal(force, terms.frequency), holdings["owner"]
    stated = rows.numbers("book_yield")
    gap = np.where(terms.fixed_income & plausible(stated), implied - stated, 0)
    callable_ = _by_owner(owner, holdings["last_call"] - holdings["first_call"], len(rows)) > 0
    life_assumed = terms.treatment == "asset-backed-life"
    not_principal = terms.fixed_income & (terms.book > _MOST_OF_PAR * terms.par)
    # A yield over the last weeks of a bond's life says little.
    lasting = terms.maturity > 0.25
    cut = (gap > YIELD_GAP_ACTED_ON) & ~callable_ & ~not_principal & lasting
    scaled = cut | (life_assumed & (gap != 0) & ~not_principal & ((gap > 0) | (stated <= _HIGHEST_YIELD_RAISED_TO)))
    unexplained = not_principal | (terms.fixed_income & ~plausible(implied) & ~scaled)

    message = (
        "Its terms imply a yield over a point above the stated one, so its cash flows are cut to earn the stated yield."
    )
    terms.assume("impaired", cut & ~life_assumed, "book_yield", message, "Check par, coupon and maturity.")
    message = (
        "Its terms do not explain its book value, so it is taken to pay its yield (else its coupon) on book value."
    )
    terms.assume("unexplained-book-value", unexplained, "book_value", message, "Check par, coupon and maturity.")
    differs = (np.abs(gap) > YIELD_GAP_NOTED) & ~scaled & ~unexplained & lasting
    differs |= terms.fixed_income & ~np.isnan(stated) & ~plausible(stated)
    message = "It is over half a point from the yield that book value implies, or is not plausible, and is not used."
    rows.report("warning", "book-yield", differs, "book_yield", message, "Check par, coupon, maturity and the units.")
    distressed = (implied > _DISTRESSED_YIELD) & (terms.book < _DISTRESSED_PRICE * terms.par) & ~unexplained
    message = (
        f"It is carried far below par and states no yield, so it is taken to be paid in full and to earn over "
        f"{_DISTRESSED_YIELD:.0%} a year."
    )
    hit = distressed & terms.fixed_income & np.isnan(stated)
    rows.report("warning", "deep-discount", hit, "book_value", message, "If it is impaired, give its book_yield.")

    stated_force = terms.frequency * np.log1p(np.where(scaled, stated, 0) / terms.frequency)
    interest = holdings["par"] * holdings["coupon"] * years_accrued(holdings["maturity"], holdings["frequency"])
    clean = _by_owner(owner, scheduled_values(holdings, rules, stated_force[owner]) - interest, len(rows))
    terms.par = terms.par * np.divide(terms.book, clean, out=np.ones(len(rows)), where=scaled & (clean > 0))
    terms.carry_at_book(unexplained, stated_rate(terms))


def open_assets(
    name: str,
    segment: Segment,
    extract: pd.DataFrame,
    schedules: pd.DataFrame,
    pack: RulePack,
    review: Review,
    step_length: float,
) -> Opening:
    key, rows = f"segments.{name}", Rows(extract, "book_value", review)
    terms = read_terms(rows, segment, key, step_length)
    calls, repayments = _calls(terms, schedules), _repayments(terms, schedules)
    prepayment = review.formula(f"{key}.prepayment", segment.prepayment, Scope(("coupon",)))
    rules = Rules(
        records(time=calls["time"], price=calls["price"]), segment.call_threshold, prepayment, segment.floating_index
    )
    holdings, force, _ = _records(terms, repayments, calls, rules)
    _reconcile_yields(terms, holdings, force, rules)
    holdings, force, accrued = _records(terms, repayments, calls, rules)

    force = np.select([terms.fixed_income, terms.of_kind("equity")], [force, np.log1p(segment.equity_return)], 0)
    costs, owner = default_costs(terms, segment, pack), holdings["owner"]
    holdings["force"], holdings["default_cost"] = force[owner], costs[owner]
    holdings["acquired"] = np.minimum(np.nan_to_num(rows.times("acquired")), -DAY)[owner]
    holdings["deferred"] = terms.fixed_income[owner]
    holdings["margin"] = rows.numbers("margin")[owner]

    book = rows.numbers("book_value", 0)
    accrued += terms.book - book
    gap = np.abs(rows.numbers("accrued_interest") - accrued) > np.maximum(0.01 * book, 1)
    message = "It differs by over 1% of book value from what the coupon dates give, which is used."
    rows.report(
        "warning", "accrued-interest", gap & (book > 0), "accrued_interest", message, "Check frequency and maturity."
    )
    table = extract[["id", "kind", "source_file", "source_row"]].assign(
        segment=name,
        treatment=terms.treatment,
        par=terms.par,
        book_value=book,
        accrued_interest=accrued,
        coupon=terms.coupon,
        frequency=terms.frequency,
        term=np.where(terms.fixed_income, terms.maturity, np.nan),
        book_yield=np.where(terms.fixed_income, _nominal(force, terms.frequency), np.expm1(force)),
        default_cost=costs,
    )
    return Opening(holdings, rules, table, extract)


def fit_to_market(opening: Opening, segment: Segment, path: Path, review: Review) -> Opening:
    """Give every holding its spread on the opening curve, and floaters their margins."""
    rows, holdings, table = Rows(opening.extract, "book_value", review), opening.holdings.copy(), opening.table
    owner, market = holdings["owner"], path.markets[0]
    index = path.rate(segment.floating_index)[0, 0]
    holdings["margin"] = np.where(np.isnan(holdings["margin"]), holdings["coupon"] - index, holdings["margin"])

    # A bond that can be called today is worth its call price at any low spread, which would tell nothing.
    uncapped = holdings.copy()
    callable_now = np.append(opening.rules.calls["time"], np.inf)[holdings["first_call"]] <= INSTANT
    uncapped["last_call"] = np.where(callable_now, holdings["first_call"], holdings["last_call"])
    priced = table["term"].notna().to_numpy()
    fair = rows.numbers("fair_value") + table["accrued_interest"].to_numpy()
    fitted = fit_spreads(uncapped, opening.rules, market, np.nan_to_num(fair), *SPREADS)

    usual = segment.spread if segment.spread is not None else math.fsum(p.share * p.spread for p in segment.mix(1))
    government = rows.numbers("government", 0) > 0
    spread = np.where(np.isnan(fair), rows.numbers("spread", np.where(government, 0, usual)), fitted)
    message = f"It gives neither a fair value nor a spread, so it is valued at Treasuries plus {usual:.2%}."
    unknown = priced & np.isnan(fair) & rows.blank("spread") & ~government
    rows.report("warning", "spread-assumed", unknown, "fair_value", message, "Give fair values.")
    holdings["spread"] = spread[owner]

    portfolio = Portfolio.opening(holdings, opening.rules)
    value = _by_owner(owner, portfolio.value(market)[:, 0], len(rows))
    lower, higher = (_by_owner(owner, portfolio.value(bumped)[:, 0], len(rows)) for bumped in path.bumped(0))
    message = "The model's opening market value is over 2% from it, as when a callable bond is priced above its call."
    rows.report("warning", "fair-value-not-met", priced & (np.abs(value - fair) > 0.02 * fair), "fair_value", message)
    duration = np.divide(lower - higher, 2 * path.BUMP * value, out=np.zeros(len(rows)), where=value > 0)
    table = table.assign(spread=np.where(priced, spread, np.nan), market_value=value, duration=duration)
    return replace(opening, holdings=holdings, table=table)

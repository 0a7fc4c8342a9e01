"""What cash buys: at every step, each asset of the mix at par on that step's curve.

Each line of the mix has a ring of records, in which a purchase takes the place of one that has matured.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from c3rbc.models.assets import lives
from c3rbc.models.assets.kinds import KIND_NUMBERS
from c3rbc.models.assets.kinds.paydown import KEY_TERM, LOAN, SPAN
from c3rbc.models.assets.opening import Opening
from c3rbc.models.assets.opening.terms import years_accrued
from c3rbc.models.assets.portfolio import Portfolio, opening_positions
from c3rbc.models.assets.position import Rules, holding_records, joined
from c3rbc.models.compiled import LANES, Floats, Integers, Records, brief, records, rows_of
from c3rbc.models.steps import INSTANT, Path
from c3rbc.schemas.sections.segments import Purchase, Segment

_MODULES = {"bond": "bond", "zero": "bond", "floater": "floater", "mortgage": "mortgage", "mortgage-backed": "mortgage"}


@dataclass(frozen=True)
class Plan:
    """`holdings` are the opening records and the empty rings. `offers` and `slots` are by step and line of the mix."""

    holdings: Records
    rules: Rules
    offers: Records
    slots: Integers
    shares: Floats


def _spans(purchase: Purchase) -> Records:
    start, life = lives.usual_life(purchase)
    stretched = start + (life - start) * np.array(lives.STRETCHES[purchase.kind])
    first, last = lives.spans(stretched, np.array(start), np.array(purchase.term), np.array(purchase.frequency))
    return records(owner=-1, shift=lives.SHIFTS, first=first, last=last, place=0)


def _terms(purchase: Purchase, times: Floats, opening: Opening, rules: Rules) -> tuple[dict[str, ArrayLike], Rules]:
    """The fields that depend on the kind, and the rules with the entries that they point to."""
    fields: dict[str, ArrayLike] = {}
    if purchase.call and purchase.kind == "bond":
        first = len(rules.calls) + np.arange(len(times))
        calls = records(time=times + purchase.call.after, price=purchase.call.price / 100)
        return {"first_call": first, "last_call": first + 1}, rules._replace(calls=np.concatenate([rules.calls, calls]))
    if purchase.call:
        fields |= {"open": times + purchase.call.after, "open_price": purchase.call.price / 100}
    if purchase.kind in lives.TRANCHES:
        shifts = np.concatenate([rules.shifts, _spans(purchase)])
        fields |= {"form": SPAN, "first_shift": len(rules.shifts), "last_shift": len(shifts)}
        return fields | {"hurdle": lives.CLO_HURDLE * (purchase.kind == "clo")}, rules._replace(shifts=shifts)
    if purchase.kind == "commercial-mortgage":
        paying = math.ceil((purchase.term - INSTANT) * purchase.frequency) if purchase.amortization_years else 0
        tail = max(round((purchase.amortization_years or 0) * purchase.frequency) - paying, 0)
        return fields | {"form": LOAN, "amortizing": paying, "tail": tail}, rules
    return fields | opening.speed._asdict(), rules


def plan_purchases(holdings: Records, opening: Opening, segment: Segment, per_year: int, steps: int) -> Plan:
    numbers = np.arange(steps + 1)
    times, years = numbers / per_year, np.maximum(numbers - 1, 0) // per_year + 1
    rules, mix, graded = opening.rules, opening.mix, np.minimum(times / segment.grading_years, 1)
    offers, rings, taken = [], [], 0
    for line, purchase in enumerate(segment.reinvest):
        size = math.ceil(purchase.term * per_year) + 1
        spread, drift = mix.spread[line] + mix.shift[line], np.nan_to_num(mix.ultimate[line] - mix.spread[line])
        kind = KIND_NUMBERS[_MODULES.get(purchase.kind, "structured")]
        fields, rules = _terms(purchase, times, opening, rules)
        offers.append(
            holding_records(
                kind=kind,
                slot=taken + numbers % size,
                maturity=times + purchase.term,
                frequency=purchase.frequency,
                bought=times,
                acquired=times,
                default_cost=mix.default_cost[line],
                for_sale=purchase.for_sale,
                floats=purchase.floats,
                index=segment.floating_index,
                margin=spread + drift * graded,
                spread=spread,
                drift=drift,
                **fields,
            )
        )
        rings.append(holding_records(kind=kind, slot=taken + np.arange(size), maturity=0.0))
        taken += size
    holdings, by_step = joined(holdings, *rings), np.stack(offers, axis=1)
    shares = np.array([[purchase.share * purchase.bought_in(year) for purchase in segment.reinvest] for year in years])
    return Plan(
        rows_of(holdings, np.argsort(holdings["kind"], kind="stable")),
        rules,
        by_step,
        by_step["slot"],
        shares / shares.sum(axis=1, keepdims=True),
    )


def _at_par(purchase: Purchase, spread: Floats, path: Path, floating_index: float) -> tuple[Floats, Floats, Floats]:
    """Coupon, yield and price per unit of par, by step and lane. An odd first period is bought with its interest."""
    frequency = purchase.frequency
    elapsed = float(years_accrued(np.array(purchase.term), frequency))
    if purchase.floats:
        coupon = np.maximum(path.rate(floating_index) + spread, 0)
        force = frequency * np.log1p(coupon / frequency)
        return coupon, force, 1 + coupon * elapsed if purchase.kind == "floater" else np.exp(force * elapsed)
    compounding = path.curves.compounding
    force = compounding * np.log1p((path.rate(lives.priced_term(purchase)) + spread) / compounding)
    if purchase.kind == "zero":
        return np.zeros_like(force), force, np.exp(-force * purchase.term)
    return frequency * np.expm1(force / frequency), force, np.exp(force * elapsed)


@brief
def _buy(
    holdings: Records,
    positions: Records,
    slots: Integers,
    offers: Records,
    bought: Records,
    price: Floats,
    shares: Floats,
    cash: Floats,
) -> None:
    for lane in range(LANES):
        invested = 0.0
        for line in range(len(offers)):
            amount = shares[line, lane] * cash[lane]
            bought[line].book[lane], bought[line].par[lane] = amount, amount / price[line, lane]
            invested += amount
        cash[lane] = invested
    for line in range(len(offers)):
        row = slots[offers[line].slot]
        holdings[row], positions[row] = offers[line], bought[line]


class Buyer:
    """Makes one batch's purchases."""

    def __init__(self, plan: Plan, segment: Segment, portfolio: Portfolio, path: Path) -> None:
        self.plan, self.portfolio = plan, portfolio
        self.terms = np.array([lives.priced_term(purchase) for purchase in segment.reinvest])
        self.positions = opening_positions(plan.offers.ravel()).reshape(plan.offers.shape)
        self.positions["anchor"] = path.rate(KEY_TERM)[:, None]
        spreads = plan.offers["margin"].T[..., None]
        self.positions["coupon"], self.positions["force"], self.price = np.stack(
            [_at_par(p, s, path, segment.floating_index) for p, s in zip(segment.reinvest, spreads, strict=True)],
            axis=2,
        )
        self._shares = np.repeat(plan.shares[:, :, None], LANES, axis=2)

    def rows(self, number: int) -> Integers:
        """The portfolio's row for each line of the mix that is bought at the end of a step."""
        rows: Integers = self.portfolio.slots[self.plan.slots[number]]
        return rows

    def buy(self, number: int, cash: Floats, shares: Floats | None = None) -> None:
        """Invest at the end of a step, by the mix or by these shares for each lane. `cash` becomes the sum invested."""
        shares = self._shares[number] if shares is None else shares
        portfolio, offers, bought = self.portfolio, self.plan.offers[number], self.positions[number]
        _buy(portfolio.holdings, portfolio.positions, portfolio.slots, offers, bought, self.price[number], shares, cash)

"""Duration matching: new money goes to the shortest and the longest asset of the mix, in the shares that close the gap.

Nothing is sold to rebalance, so the match is only as close as the cash allows.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from c3rbc.models.assets.portfolio import Portfolio
from c3rbc.models.assets.purchases import Buyer
from c3rbc.models.compiled import LANES, Floats, Records
from c3rbc.models.liabilities import Block
from c3rbc.models.steps import Path, Step

LONGEST_STAY = 15.0
"""Cap in years on the duration of business that policyholders can withdraw."""


def _ratio(top: Floats, bottom: Floats, otherwise: float) -> Floats:
    ratio = np.full(LANES, float(otherwise))
    np.divide(top, bottom, out=ratio, where=bottom > 0)
    return ratio


def liability_duration(blocks: Sequence[Block], states: Sequence[Any], ledgers: Records, step: Step) -> Floats:
    """Weighted by reserve. Fixed payments have their effective duration, and accounts their mean time to exit."""
    weighted = np.zeros(LANES)
    for block, state, ledger in zip(blocks, states, ledgers, strict=True):
        lower, higher = (block.market_value(state, step.closing, shift) for shift in (-Path.BUMP, Path.BUMP))
        if lower is not None and higher is not None:
            duration = _ratio(lower - higher, Path.BUMP * (lower + higher), 0)
        else:
            leaving = ledger["death_benefits"] + ledger["surrenders"] + ledger["scheduled_benefits"]
            duration = np.minimum(step.length * _ratio(ledger["reserve"] + leaving, leaving, np.inf), LONGEST_STAY)
        weighted += duration * ledger["reserve"]
    return _ratio(weighted, ledgers["reserve"].sum(axis=0), 0)


def matching_shares(
    target: Floats | float, cash: Floats, number: int, portfolio: Portfolio, buyer: Buyer, path: Path
) -> Floats:
    """By place in the mix and lane."""
    buyer.buy(number, np.ones(LANES), np.ones((len(buyer.terms), LANES)))
    lower, higher = (portfolio.value(market).copy() for market in path.bumped(number))
    value, sensitivity, rows = (lower + higher) / 2, (lower - higher) / (2 * path.BUMP), buyer.rows(number)
    held = np.ones(len(value), bool)
    held[rows] = False
    wanted = target * (value[held].sum(axis=0) + cash) - sensitivity[held].sum(axis=0)

    offered = np.flatnonzero(buyer.plan.shares[number] > 0)
    short, long = offered[np.argmin(buyer.terms[offered])], offered[np.argmax(buyer.terms[offered])]
    reach = (sensitivity[rows[long]] - sensitivity[rows[short]]) * cash
    shares = np.zeros((len(rows), LANES))
    shares[long] = np.clip(_ratio(wanted - sensitivity[rows[short]] * cash, reach, 0), 0, 1)
    shares[short] += 1 - shares[long]
    return shares

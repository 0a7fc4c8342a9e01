"""What the kernel of deferred annuities is given, and what it keeps."""

from typing import NamedTuple

import numpy as np

from c3rbc.models.compiled import Floats, Lanes, Record, Records, inline, records, where
from c3rbc.models.formulas import FormulaNumber
from c3rbc.models.liabilities.policies import Upkeep
from c3rbc.models.liabilities.premiums import PremiumTerms

ACCOUNT_VALUE, CASH_VALUE, CARVM = range(3)


def mean_rates(paths: int) -> Records:
    """The shares of each path that leave in a step, in ways that no scenario moves."""
    return records(dying=np.zeros(paths), maturing=0.0, withdrawn=0.0, beyond_free=0.0)


class Terms(NamedTuple):
    """A row has its index in `plans`, which holds the terms of contracts, and in `extras`, which few products need."""

    crediting: FormulaNumber
    lapse: FormulaNumber
    shock_lapse: FormulaNumber
    partial_withdrawal: FormulaNumber
    annuitization: FormulaNumber
    mva_market_rate: FormulaNumber
    renewed_valuation_rate: FormulaNumber
    option_budget: FormulaNumber
    option_return: FormulaNumber
    lapse_factor: FormulaNumber
    shock_at_guarantee_end: bool
    mva_on_index: bool
    mva_linear: bool
    has_window: bool
    has_minimum: bool
    has_bailout: bool
    has_premiums: bool
    indexed: bool
    has_rider: bool
    reserve: int
    plans: Records
    extras: Records
    annuities: Records
    death_rates: Floats
    valuation_deaths: Floats
    premiums: PremiumTerms
    upkeep: Upkeep
    weighed: bool
    """Whether the rows are paths that stand for many. Each then has its `means`, and its reserve is posted later."""
    adjusted_by_day: bool
    """Whether those paths leave their market value adjustment for later too, and note their `exits` for it."""
    means: Records


class State(NamedTuple):
    """Memory is what bounds a large block, so all but `accounts` are empty where nothing depends on them."""

    accounts: Records
    lives: Records
    payers: Records
    minimums: Records
    indexes: Records
    valuations: Records
    buckets: Records
    riders: Records
    exits: Records


class Clock(NamedTuple):
    """A step without its markets."""

    number: int
    start: float
    end: float
    length: float


class Seen(NamedTuple):
    """What a formula sees of one row."""

    credited_rate: Lanes
    surrender_charge: Lanes
    mva: Lanes
    cash_value_share: Lanes
    moneyness: Lanes
    guaranteed_rate: float
    bailout_rate: float
    policy_year: float
    age: float
    row: float
    inputs: int


@inline
def in_all_lanes(number: Lanes) -> Lanes:
    return where(True, number, number)


@inline
def seen_by(
    policy: Record,
    row: int,
    year: int,
    credited: Lanes,
    charge: Lanes,
    cash: Lanes,
    mva: Lanes = 0.0,
    moneyness: Lanes = 1.0,
) -> Seen:
    age = policy.issue_age + year - 1
    mva = in_all_lanes(mva)
    return Seen(
        credited,
        charge,
        mva,
        cash,
        moneyness,
        policy.guaranteed_rate,
        policy.bailout_rate,
        year,
        age,
        row,
        policy.inputs,
    )

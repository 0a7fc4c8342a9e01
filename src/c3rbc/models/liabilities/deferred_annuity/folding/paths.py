"""Sorting a block's rows into paths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from c3rbc.models.compiled import Floats, Integers, Records, records, rows_of
from c3rbc.models.formulas import ABSENT, Formula, FormulaNumber, Library
from c3rbc.models.liabilities.block import Block
from c3rbc.models.liabilities.deferred_annuity.folding.habits import Habits, habits_of, numbered, read_by
from c3rbc.models.liabilities.deferred_annuity.folding.weighing import Left, Weighed, Weights, learn
from c3rbc.models.liabilities.deferred_annuity.terms import CARVM, Terms, mean_rates
from c3rbc.models.lookup.varying import joint
from c3rbc.models.steps import INSTANT

LEAST_SAVED = 500
"""Fewer rows than this are not worth the weighing."""

_OWN = (
    *("account_value", "premium", "count", "cash_value", "model_reserve", "reserve_ratio"),
    *("life", "valued_life", "final_time", "carvm_final_year"),
    *("issue_age", "duration", "guarantee_end", "extra", "inputs"),  # These count only as far as `_path_keys` says.
)
"""The fields in which the members of a path may differ. Any other, even one added later, keeps rows apart."""

_OF_DAYS = ("duration", "guarantee_end", "guaranteed_growth", "bailout_rate", "extra")
_MOST_YEARS_KNOWN = 30


@dataclass(frozen=True)
class Fold:
    """A block as its paths, and the rows that cannot share one. `path_rows` and `other_rows` are their places in it."""

    paths: Block
    weights: Weights
    path_rows: Integers
    others: Block
    other_rows: Integers

    def fresh(self, scenarios: Sequence[str]) -> tuple[Block, Weighed]:
        """What weighing changes: the paths with their rates, their state, and what is left of each group and path."""
        rows = rows_of(self.paths.policies, np.arange(len(self.path_rows)))
        groups, paths = (
            records(account=account, lives=1.0, staying=0.0, beyond_free=0.0)
            for account in (np.ones(len(self.weights.groups)), self.weights.ranges["size"])
        )
        terms = self.paths.terms._replace(means=mean_rates(len(rows)))
        block = replace(self.paths, policies=rows, terms=terms)
        return block, Weighed(block.start(scenarios), self.weights, Left(groups, paths))


def _formulas(terms: Terms, library: Library) -> list[Formula]:
    numbers = [getattr(terms, name) for name, kind in Terms.__annotations__.items() if kind is FormulaNumber]
    return [library.formulas[number] for number in (*numbers, terms.premiums.suspension) if number != ABSENT]


def _dates(rows: Records, terms: Terms) -> list[Floats]:
    adjusted = terms.mva_market_rate != ABSENT
    return [rows["duration"], rows["guarantee_end"], *([terms.extras["mva_end"][rows["extra"]]] if adjusted else [])]


def _path_keys(rows: Records, terms: Terms, library: Library, per_year: int) -> list[Floats]:
    """Dates count only by the step in which they fall, unless the path's own step needs the adjustment."""
    resets, end = terms.plans["reset_years"][rows["plan"]] * per_year, rows["guarantee_end"]
    keys = [
        rows["reserve_ratio"] >= 1,
        np.ceil((rows["duration"] - INSTANT) * per_year),
        np.where(resets % 1 == 0, np.ceil((end - INSTANT) * per_year - 0.5), end),
        *(rows[name] for name in rows.dtype.names if name not in _OWN),
        *read_by(_formulas(terms, library), rows, library),
    ]
    if len(terms.extras) > 1:
        keys += [terms.extras[name][rows["extra"]] for name in terms.extras.dtype.names if name != "mva_end"]
    return keys + (_dates(rows, terms) if terms.mva_market_rate != ABSENT and not terms.adjusted_by_day else [])


def _premium_keys(rows: Records, terms: Terms, habits: Integers, per_year: int) -> list[Floats | Integers]:
    """A premium knows nothing of earlier withdrawals, so payers share a path only if they withdraw alike."""
    plans = terms.premiums.plans
    by_year = any((plans[name] != plans[name][:, :1]).any() for name in ("load", "commission"))
    middle = np.ceil((rows["duration"] - INSTANT) * per_year + 0.5) * by_year
    return [habits, np.where(np.isfinite(plans["years"][rows["premium_plan"]]), rows["duration"], middle)]


def _ranges(owner: Integers, count: int) -> tuple[Integers, Integers]:
    bounds = np.searchsorted(owner, np.arange(count + 1))
    return bounds[:-1], bounds[1:]


def _in_order(owner: Integers, *cells: Integers) -> tuple[Integers, Integers]:
    """As `joint`, numbered in the order of the owners."""
    number, first = joint(owner, *cells)
    order = np.argsort(owner[first], kind="stable")
    return np.argsort(order)[number], first[order]


def _weights(
    block: Block, terms: Terms, habits: Habits, places: Integers, size: Floats, policies: Floats, path: Integers
) -> Weights:
    """The last four give each member's row in the block, its account or premium, its count and its path."""
    rows, per_year, count = block.policies, block.steps_per_year, int(path.max()) + 1
    ratio, life, habit = rows["reserve_ratio"][places], rows["life"][places], habits.cell[places]
    final_step = np.ceil((rows["final_time"][places] - INSTANT) * per_year).clip(1, 1e6).astype(np.int64)
    group, leader = _in_order(path, life, habit, final_step)
    sums = {"size": size, "reserve": size * ratio, "count": policies}
    groups = records(
        life=life[leader],
        habit=habit[leader],
        final_step=final_step[leader],
        **{name: np.bincount(group, own) for name, own in sums.items()},
    )

    dated = terms.adjusted_by_day or terms.reserve == CARVM
    day, first = _in_order(path, numbered(_dates(rows, terms) if dated else [], len(rows))[0][places])
    order = np.argsort(day, kind="stable")
    first_member, last_member = _ranges(day[order], len(first))
    members = records(row=places[order], group=group[order], size=size[order], reserve_ratio=ratio[order])
    own = rows_of(rows, places[first])
    days = records(first_member=first_member, last_member=last_member, **{name: own[name] for name in _OF_DAYS})

    renewed = np.where(terms.plans["reset_years"][own["plan"]] > 0, math.inf, own["guarantee_end"])
    adjusted_until = np.minimum(terms.extras["mva_end"][own["extra"]], renewed)
    (first_group, last_group), (first_day, last_day) = _ranges(path[leader], count), _ranges(path[first], count)
    ranges = records(
        first_group=first_group,
        last_group=last_group,
        first_day=first_day,
        last_day=last_day,
        size=np.bincount(path, size),
        least_ratio=np.minimum.reduceat(ratio[order], first_member[first_day]),
        most_ratio=np.maximum.reduceat(ratio[order], first_member[first_day]),
        adjusted_until=np.maximum.reduceat(adjusted_until, first_day),
    )
    fixed_years = own["guarantee_end"].max(initial=0) if terms.reserve == CARVM else 0
    known = np.zeros((math.ceil(min(fixed_years, _MOST_YEARS_KNOWN) * per_year), count, 2))
    return Weights(rows, ranges, groups, days, members, terms.death_rates.T.copy(), habits.shares.T.copy(), known)


def folded(block: Block, library: Library) -> Fold | None:
    """Minimum values and living benefits are not in proportion to the account, so such rows stay apart."""
    rows, terms, per_year = block.policies, block.terms, block.steps_per_year
    premium = rows["premium"] * terms.has_premiums
    plain = (rows["account_value"] > 0) & (premium >= 0) & (terms.extras["minimum_value"][rows["extra"]] == 0)
    if plain.sum() < LEAST_SAVED or terms.has_rider:
        return None
    habits = habits_of(rows, terms, library, per_year)
    seen = any(formula.names & {"mva", "cash_value_share"} for formula in _formulas(terms, library))
    terms = habits.terms._replace(weighed=True, adjusted_by_day=terms.mva_market_rate != ABSENT and not seen)

    kind = numbered(_path_keys(rows, terms, library, per_year), len(rows))[0]
    accounts, payers = np.flatnonzero(plain), np.flatnonzero(plain & (premium > 0))
    paying = _premium_keys(rows_of(rows, payers), terms, habits.cell[payers], per_year)
    places = np.r_[accounts, payers]
    path, first = joint(kind[places], np.r_[np.zeros_like(accounts), 1 + numbered(paying, len(payers))[0]])
    if len(accounts) - len(first) < max(LEAST_SAVED, len(rows) / 4):
        return None

    size = np.r_[rows["account_value"][accounts], premium[payers]]
    policies = np.r_[rows["count"][accounts], np.zeros(len(payers))]
    weights = _weights(block, terms, habits, places, size, policies, path)
    paths, pays = rows_of(rows, places[first]), first >= len(accounts)
    paths["account_value"], paths["premium"] = weights.ranges["size"] * ~pays, weights.ranges["size"] * pays
    paths["final_time"], others = math.inf, np.flatnonzero(~plain)
    apart = block.with_policies(rows_of(rows, others))
    fold = Fold(replace(block, policies=paths, terms=terms), weights, places[first], apart, others)
    if len(weights.known):
        fresh, weighed = fold.fresh(())
        learn(fresh.policies, weighed, fresh.terms, per_year)
    return fold

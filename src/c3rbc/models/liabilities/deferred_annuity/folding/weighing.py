"""A step of the paths: the ordinary one, and what is done for their members before and after it."""

import math
from typing import NamedTuple

from c3rbc.models.compiled import (
    Floats,
    Lanes,
    Record,
    Records,
    any_lane,
    first_lane,
    greater,
    inline,
    kernel,
    lanes_of,
    log,
)
from c3rbc.models.liabilities.block import policy_year_at
from c3rbc.models.liabilities.deferred_annuity.crediting import guarantee_in
from c3rbc.models.liabilities.deferred_annuity.reserve import (
    carvm_is_the_account,
    carvm_to_anniversary,
    discount_in,
    ends_on_free_anniversary,
    reserve_share,
)
from c3rbc.models.liabilities.deferred_annuity.step import advance
from c3rbc.models.liabilities.deferred_annuity.surrender import adjustment_in, cash_share, charge_in, payout
from c3rbc.models.liabilities.deferred_annuity.terms import CARVM, Clock, State, Terms, in_all_lanes, seen_by
from c3rbc.models.liabilities.movements import reserve_held
from c3rbc.models.steps import INSTANT, Step, defer


class Weights(NamedTuple):
    """A path has a range of `groups`, whose members die and withdraw alike, and a range of `days`. A day has a range
    of `members`, whose dates are the same. A `size` is an opening account or a premium.

    `death_rates` and `habits` are by policy year first, so that what a path needs of them lies together.
    `known` has, by step and path, the reserve and its untaxed part per unit of account while the first guarantee lasts.
    """

    rows: Records
    ranges: Records
    groups: Records
    days: Records
    members: Records
    death_rates: Floats
    habits: Records
    known: Floats


class Left(NamedTuple):
    """Lapses and interest aside, what is left of `lives` and of the `account`; and of the account in the last step,
    what was `staying` before withdrawals and what was taken `beyond_free`. A group has shares, and a path amounts."""

    groups: Records
    paths: Records


class Weighed(NamedTuple):
    state: State
    weights: Weights
    left: Left


@inline
def _weigh(paths: Records, weights: Weights, left: Left, means: Records, step: Clock) -> None:
    """Set each path's rates for the step, and carry what is left to the step's end."""
    for row in range(len(paths)):
        path, own, whole = paths[row], weights.ranges[row], left.paths[row]
        if whole.account == 0:
            continue
        year = policy_year_at(path, step.end)
        deaths, habits = (
            weights.death_rates[min(year, len(weights.death_rates)) - 1],
            weights.habits[min(year, len(weights.habits)) - 1],
        )
        count = dying = maturing = staying = beyond_free = closing = reserve = 0.0
        for place in range(own.first_group, own.last_group):
            group, part = weights.groups[place], left.groups[place]
            rate, habit = deaths[group.life], habits[group.habit]
            leaving = 1.0 if group.final_step <= step.number else habit.annuitized
            count += group.count * part.lives
            dying += group.size * part.account * rate
            maturing += group.size * part.account * (1 - rate) * leaving
            stays = (1 - rate) * (1 - leaving)
            part.lives *= stays
            part.staying = part.account * stays
            part.beyond_free, part.account = part.staying * habit.beyond_free, part.staying * (1 - habit.withdrawn)
            staying += group.size * part.staying
            beyond_free += group.size * part.beyond_free
            closing += group.size * part.account
            reserve += group.reserve * part.account
        mean = means[row]
        mean.dying = dying / whole.account if staying + maturing else 1.0
        mean.maturing = maturing / (maturing + staying) if maturing else 0.0
        mean.withdrawn = 1 - closing / staying if staying else 0.0
        mean.beyond_free = beyond_free / staying if staying else 0.0
        path.count = count / whole.lives if whole.lives else 0.0
        path.reserve_ratio = reserve / closing if closing else 1.0
        whole.lives *= (1 - mean.dying) * (1 - mean.maturing)
        whole.account, whole.staying, whole.beyond_free = closing, staying, beyond_free


@inline
def _adjust(
    paths: Records, state: State, weights: Weights, left: Left, terms: Terms, step: Step, books: Record
) -> None:
    """Pay the market value adjustment on the step's exits, day by day."""
    ledger, none = lanes_of(books), in_all_lanes(0.0)
    for row in range(len(paths)):
        path, own, whole = paths[row], weights.ranges[row], left.paths[row]
        if own.adjusted_until <= step.end or whole.account == 0:
            continue
        plan, year = terms.plans[path.plan], policy_year_at(path, step.end)
        credited, exits = lanes_of(state.accounts[row]).credited_rate, lanes_of(state.exits[row])
        charge = charge_in(path, plan, terms, year, credited)
        seen = seen_by(path, row, year, credited, charge, cash_share(plan, terms, charge, none))
        for day in weights.days[own.first_day : own.last_day]:
            staying = beyond_free = 0.0
            for member in weights.members[day.first_member : day.last_member]:
                staying += member.size * left.groups[member.group].staying
                beyond_free += member.size * left.groups[member.group].beyond_free
            guarantee = guarantee_in(day, plan, step)
            if staying == 0 or guarantee.end <= step.end:
                continue
            adjustment = adjustment_in(day, plan, state, row, guarantee, terms, step, seen)
            paid = payout(plan, guarantee, adjustment, none, terms, step, seen)
            adjusted = exits.lapsed * paid.adjusted * (staying / whole.staying)
            if beyond_free:
                adjusted += exits.beyond_free * paid.adjustment * (beyond_free / whole.beyond_free)
            ledger.surrenders += adjusted
            defer(-adjusted, guarantee.end - step.end, step, ledger)
        exits.lapsed, exits.beyond_free = none, none  # The step passes over a path that has run off.


@inline
def _parts(cash: Lanes, model: Lanes, own: Record) -> bool:
    """Whether the cash value lies above some members' reserves and below others'."""
    between: bool = any_lane((cash > model * own.least_ratio) & (cash < model * own.most_ratio))
    return between


@inline
def _per_unit(
    path: Record, row: int, state: State, weights: Weights, left: Left, terms: Terms, step: Clock
) -> tuple[Lanes, Lanes]:
    """The path's reserve and its untaxed part, per unit of account."""
    own, plan, none = weights.ranges[row], terms.plans[path.plan], in_all_lanes(0.0)
    credited, discount = lanes_of(state.accounts[row]).credited_rate, discount_in(path, state, row, terms)
    cash = cash_share(plan, terms, charge_in(path, plan, terms, policy_year_at(path, step.end), credited), none)
    end = guarantee_in(path, plan, step).end
    alike = terms.reserve != CARVM or (end == -math.inf and carvm_is_the_account(path, plan, step.end, end, discount))
    model = force = none
    if alike:
        model = reserve_share(path, plan, terms, step.end, end, credited, discount, cash, none)
        if not (_parts(cash, model, own) or _parts(cash, model * (1 - path.untaxed_share), own)):
            return reserve_held(model, cash, path.reserve_ratio, path.untaxed_share)
    else:
        force = log((1 + credited) * discount)

    reserve = untaxed = none
    for day in weights.days[own.first_day : own.last_day]:
        by_life = False
        if not alike:
            end = guarantee_in(day, plan, step).end
            if carvm_is_the_account(day, plan, step.end, end, discount):
                model = in_all_lanes(1.0)
            elif ends_on_free_anniversary(day, plan, step.end, end, discount):
                model = greater(carvm_to_anniversary(force, end - step.end), cash)
            else:
                by_life = True
        for member in weights.members[day.first_member : day.last_member]:
            share = member.size * left.groups[member.group].account
            if share > 0:
                if by_life:
                    policy = weights.rows[member.row]
                    model = reserve_share(policy, plan, terms, step.end, end, credited, discount, cash, none)
                held = reserve_held(model, cash, member.reserve_ratio, path.untaxed_share)
                reserve, untaxed = reserve + share * held[0], untaxed + share * held[1]
    return reserve * (1 / left.paths[row].account), untaxed * (1 / left.paths[row].account)


@inline
def _is_known(path: Record, weights: Weights, step: Clock) -> bool:
    known: bool = step.number <= len(weights.known) and step.start + step.length / 2 + INSTANT < path.guarantee_end
    return known


@inline
def _hold(paths: Records, state: State, weights: Weights, left: Left, terms: Terms, step: Clock, books: Record) -> None:
    """Post the paths' reserves."""
    ledger = lanes_of(books)
    for row in range(len(paths)):
        if left.paths[row].account == 0:
            continue
        if _is_known(paths[row], weights, step):
            reserve = in_all_lanes(weights.known[step.number - 1, row, 0])
            untaxed = in_all_lanes(weights.known[step.number - 1, row, 1])
        else:
            reserve, untaxed = _per_unit(paths[row], row, state, weights, left, terms, step)
        ledger.reserve += lanes_of(state.accounts[row]).account_value * reserve
        ledger.untaxed_reserve += lanes_of(state.accounts[row]).account_value * untaxed


@kernel
def advance_paths(paths: Records, weighed: Weighed, terms: Terms, step: Step, books: Record) -> None:
    state, weights, left = weighed
    clock = Clock(step.number, step.start, step.end, step.length)
    _weigh(paths, weights, left, terms.means, clock)
    advance(paths, state, terms, step, books)
    if terms.adjusted_by_day:
        _adjust(paths, state, weights, left, terms, step, books)
    _hold(paths, state, weights, left, terms, clock, books)


@kernel
def learn(paths: Records, weighed: Weighed, terms: Terms, per_year: int) -> None:
    """Until its first guarantee ends, a path's CARVM reserve is the same in every scenario."""
    state, weights, left = weighed
    for number in range(1, len(weights.known) + 1):
        clock = Clock(number, (number - 1) / per_year, number / per_year, 1 / per_year)
        _weigh(paths, weights, left, terms.means, clock)
        for row in range(len(paths)):
            if left.paths[row].account != 0 and _is_known(paths[row], weights, clock):
                reserve, untaxed = _per_unit(paths[row], row, state, weights, left, terms, clock)
                weights.known[number - 1, row, 0] = first_lane(reserve)
                weights.known[number - 1, row, 1] = first_lane(untaxed)

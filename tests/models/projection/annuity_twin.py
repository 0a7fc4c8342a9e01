"""One annuity in plain Python, with every term of a multi-year guarantee and of an indexed account with a rider.

It follows docs/products and shares no code with the engine. Amounts are for one surviving policy, times `alive`.
"""

import itertools
import math
from dataclasses import dataclass

FIRST, LATER = [0.08, 0.07, 0.06], [0.05, 0.03]
"""The charges of the first guarantee, and of each later one, for as many years as each lasts."""
WINDOW, FREE, CAP, MARGIN, MINIMUM_RATE = 45 / 360, 0.1, 0.15, 0.002, 0.025
DEATHS, SHOCK, WITHDRAWALS, VALUATION_RATE, OPTION_RETURN = 0.15, 0.3, 0.12, 0.04, 0.9
ROLL_UP, ROLL_UP_YEARS, RIDER_CHARGE, INCOME_RATE, INCOME_AGE = 0.06, 4, 0.01, 0.3, 65
SUSPENSION, LOAD, COMMISSION = 0.2, 0.04, 0.03
TINY = 1e-9


@dataclass
class Annuity:
    """A fixed annuity is all in the fixed bucket. Without a base there is no rider."""

    duration: float
    issue_age: int
    account: float
    minimum: float
    index: float
    fixed_rate: float
    budget: float = 0.0
    fixed_share: float = 1.0
    base: float = 0.0
    income: float = 0.0
    alive: float = 1.0
    premium: float = 0.0
    linear: bool = False
    renews: bool = True
    carvm: bool = False


def guarantee(duration):
    """When the guarantee that runs just after this time from issue began and will end, and its charges."""
    if duration < len(FIRST) - TINY:
        return 0, len(FIRST), FIRST
    began = len(FIRST) + len(LATER) * math.floor((duration - len(FIRST) + TINY) / len(LATER))
    return began, began + len(LATER), LATER


def income_value(own, duration, h):
    if not own.base:
        return 0.0
    start, factor = max(INCOME_AGE - own.issue_age, duration), (1 - DEATHS) / (1 + VALUATION_RATE)
    base = own.base * (1 + ROLL_UP) ** max(min(start, ROLL_UP_YEARS) - duration, 0)
    income = own.income or INCOME_RATE * max(base, own.account)
    return income * h * factor ** (start - duration + h) / (1 - factor**h)


def live(own, ust, start, h):
    """One step. Anniversaries fall on the ends of steps."""
    now, then = own.duration + start, own.duration + start + h
    began, ends, charges = guarantee(now)
    renewed = began > 0 and abs(now - began) < TINY
    if renewed:
        own.fixed_rate, own.budget = max(ust(5, start) - 0.01, 0.01), max(ust(2, start) - 0.015, 0)
        own.index = ust(7, start)
    if own.base and not own.income and now >= INCOME_AGE - own.issue_age - TINY:
        own.base = max(own.base, own.account)
        own.income = INCOME_RATE * own.base
    elif not own.income:
        own.base *= (1 + ROLL_UP) ** max(min(then, ROLL_UP_YEARS) - now, 0)

    premium = own.premium * h
    own.account, own.minimum = own.account + premium * (1 - LOAD), own.minimum + 0.875 * premium
    own.premium *= (1 - SUSPENSION) ** h

    fixed, spent = own.fixed_share * own.fixed_rate, (1 - own.fixed_share) * own.budget
    own.account *= (1 + fixed + spent * OPTION_RETURN) ** h
    rider_charge = min(own.base * RIDER_CHARGE * h, own.account)
    own.account -= rider_charge
    own.minimum *= (1 + MINIMUM_RATE) ** h

    charge = charges[math.ceil(then - began - TINY) - 1]
    market, years_left = ust(7, start + h) + MARGIN, ends - then
    adjustment = (own.index - market) * years_left if own.linear else ((1 + own.index) / (1 + market)) ** years_left - 1
    adjustment = min(max(adjustment, -CAP), CAP) if own.renews or not began else 0.0
    outside = 1 - (min(max((WINDOW - (now - began)) / h, 0), 1) if began else 0)

    def value(penalty):
        return max(own.account * (1 - penalty * (1 - FREE)), own.minimum)

    whole, factor, seen_adjustment = value(0), 0.0, 0.0
    if own.account > 0:
        seen_adjustment = outside * (value(charge - adjustment) - value(charge)) / own.account
        moneyness = min(income_value(own, then, h) / own.account, 1000) if own.base else 1
        factor = (min(max(moneyness, 0.75), 1.25) / moneyness) ** 2
    lapse = (
        0.06
        + 3 * max(ust(5, start + h) - fixed - spent, 0)
        + seen_adjustment / 2
        - 0.004 * (ends - math.ceil(then - TINY) + 1)
    )
    deaths = own.alive * (1 - (1 - DEATHS) ** h)
    shocked = (own.alive - deaths) * min(SHOCK * factor, 1) * renewed
    lapsed = (own.alive - deaths - shocked) * (1 - (1 - min(max(lapse * factor, 0), 1)) ** h)
    flows = {"policy_charges": own.alive * rider_charge, "death_benefits": deaths * whole}
    flows |= {"premiums": own.alive * premium, "commissions": own.alive * premium * COMMISSION}
    flows["policy_charges"] += own.alive * premium * LOAD
    surrenders = shocked * whole + lapsed * (outside * value(charge - adjustment) + (1 - outside) * whole)
    own.alive -= deaths + shocked + lapsed

    share = 0 if own.income else 1 - (1 - WITHDRAWALS) ** h
    surrenders += own.alive * own.account * share * (1 - (1 - FREE / WITHDRAWALS) * outside * (charge - adjustment))
    taken = min(own.account * share + own.income * h, own.account)
    own.account, own.base = own.account - taken, own.base * (1 - share)
    own.minimum = max(own.minimum - taken, 0) if own.account > 0 else 0
    return flows | {
        "surrenders": surrenders,
        "scheduled_benefits": own.alive * own.income * h,
        "account_value": own.alive * own.account,
        "cash_value": own.alive * value(charge),
        "reserve": own.alive * reserve(own, then, h),
    }


def carvm(own, duration):
    """Every pattern of free withdrawals, up to a surrender on an anniversary. The guarantee's end is the last that
    can count, since the whole account can be had then and the guaranteed rate is under the valuation rate."""
    began, ends, charges = guarantee(max(duration - 2 * TINY, 0))
    first = math.ceil(duration - TINY)
    best = max(own.account * (1 - charges[first - began - 1] * (1 - FREE)), own.minimum)
    for last in range(first, ends + 1):
        for takes in itertools.product([0, FREE], repeat=last - first):
            account, value, time = own.account, 0.0, duration
            for year, taken in zip(range(first, last + 1), [*takes, 0], strict=True):
                account *= ((1 + own.fixed_rate) / (1 + VALUATION_RATE)) ** (year - time)
                dying = DEATHS * (year - time)
                value += account * (dying + (1 - dying) * taken)
                account, time = account * (1 - dying) * (1 - taken), year
            best = max(best, value + account * (1 - (last < ends) * charges[last - began - 1] * (1 - FREE)))
    return best


def reserve(own, duration, h):
    return carvm(own, duration) if own.carvm else max(own.account, own.minimum, income_value(own, duration, h))

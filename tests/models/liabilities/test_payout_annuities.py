"""Payout annuities against sums over their payments, taken one by one."""

import math

import pytest

from c3rbc.models.liabilities.payout_annuity import valuation
from tests.models.company import paths, policy, prepare, run
from tests.models.worked import STEPS, by_age, close, later, policies

MALE = {age: min(0.02 * 1.35 ** (age - 70), 1) for age in range(65, 86)}
FEMALE = {age: 0.6 * rate for age, rate in MALE.items()}
SCALE = {age: 0.03 - 0.002 * (age - 65) for age in range(65, 75)}
TABLES = by_age("m.csv", MALE) + by_age("f.csv", FEMALE) + by_age("g.csv", SCALE)
PAYOUT = {"kind": "payout-annuity", "valuation_rate": 0.04, "mortality": {"male": "m.csv", "female": "f.csv"}}
DURATION = 2.75
"""Years since the issue date, 31 March 2023."""


def survival(table, issue_age, start=0.0, rate=lambda q, age, policy_year: q):
    """The chance of living from `start` to a later time, with a level force within each policy year."""

    def chance(time):
        alive = 1.0
        for lived in range(40):
            exposure = min(DURATION + time, lived + 1) - max(DURATION + start, lived)
            if exposure > 1e-12:
                q = table.get(issue_age + lived, 1)
                alive *= (1 - (q if q == 1 else min(rate(q, issue_age + lived, lived + 1), 1))) ** exposure
        return alive

    return chance


def payments(frequency, first, chance, certain_years=0, increase=0.0):
    """(time, expected amount) of 100 a year. `first` is the time of the first payment."""
    made = [n for n in range(40 * frequency) if first + n / frequency < 1e-9]
    raises_so_far = made[-1] // frequency if made else 0
    return [
        (
            time := first + n / frequency,
            100
            / frequency
            * (1 + increase) ** (n // frequency - raises_so_far)
            * (1 if n < certain_years * frequency else chance(time)),
        )
        for n in range(len(made), 40 * frequency)
    ]


def value(flows, time, rate=0.04):
    return sum(amount / (1 + rate) ** (when - time) for when, amount in flows if when > time + 1e-9)


def annuity(reserve, **columns):
    row = {"id": "P", "product": "X", "issue_date": "2023-03-31", "issue_age": 68, "sex": "M", "payment": 100.0}
    return row | {"reserve": reserve, "form": "life"} | columns


def check(flows, step, product=PAYOUT, lump_sums=(), **columns):
    company = {"product": product, "inforce": [annuity(value(flows, 0), **columns)], "mortality": TABLES}
    books = run(**company, policy_payments=list(lump_sums), projection={"step": step, "years": 18})
    paid = [sum(amount for when, amount in flows if math.ceil(when - 1e-9) == year) for year in range(1, 19)]
    assert later(books, "scheduled_benefits") == close(paid)
    assert books.reserve.to_numpy() == close([value(flows, year) for year in range(19)])
    assert policies(**company, policy_payments=list(lump_sums)).reserve_ratio["P"] == close(1)


@pytest.mark.parametrize("step", STEPS)
def test_a_life_annuity_starts_one_period_after_issue(step):
    check(payments(12, 1 / 12 - DURATION, survival(MALE, 68)), step)


def test_rows_that_are_valued_in_several_parts_add_up(monkeypatch):
    monkeypatch.setattr(valuation, "_ROWS_AT_A_TIME", 2)
    flows = [payments(12, 1 / 12 - DURATION, survival(MALE, age)) for age in range(66, 73)]
    rows = [annuity(value(own, 0), id=str(age), issue_age=age) for age, own in enumerate(flows, 66)]
    company = {"product": PAYOUT, "inforce": rows, "mortality": TABLES}
    books, together = run(**company, projection={"years": 5}), [flow for own in flows for flow in own]
    assert books.reserve.to_numpy() == close([value(together, year) for year in range(6)])
    assert books.scheduled_benefits.sum() == close(sum(amount for when, amount in together if when < 5 + 1e-9))
    assert policies(**company).reserve_ratio.to_numpy() == close([1] * 7)


def test_an_annuity_certain_needs_no_mortality():
    product = {"kind": "structured-settlement", "valuation_rate": 0.09, "frequency": 2}
    row = {"form": "certain", "certain_years": 10, "valuation_rate": 0.04, "issue_age": None, "sex": None}
    check(payments(2, 0.5 - DURATION, lambda time: 0, 10), "quarterly", product, **row)


@pytest.mark.parametrize("step", STEPS)
def test_certain_and_life_with_increases(step):
    flows = payments(4, -2.625, survival(FEMALE, 68), certain_years=5, increase=0.03)
    row = {"first_payment": "2023-05-15", "payment_frequency": 4, "certain_years": 5, "increase": 0.03, "sex": "F"}
    check(flows, step, form="certain-and-life", **row)


def test_a_deferred_start_pays_the_stated_amount_first():
    flows = payments(1, 3.5, survival(MALE, 68), increase=0.02)
    check(flows, "annual", first_payment="2029-06-30", payment_frequency=1, increase=0.02)


@pytest.mark.parametrize(("share", "certain_years"), [(0.6, None), (None, None), (0.5, 6)])
def test_joint_and_survivor(share, certain_years):
    his, hers = survival(MALE, 68), survival(FEMALE, 65)

    def chance(time):
        both = his(time) * hers(time)
        return both + (share or 1) * (his(time) + hers(time) - 2 * both)

    row = {"joint_issue_age": 65, "joint_sex": "F", "survivor_share": share, "certain_years": certain_years}
    check(payments(12, 1 / 12 - DURATION, chance, certain_years or 0), "quarterly", form="joint", **row)


def test_a_contingent_annuity_falls_only_when_the_first_life_dies():
    his, hers = survival(MALE, 68), survival(FEMALE, 65)
    flows = payments(12, 1 / 12 - DURATION, lambda time: his(time) + 0.5 * hers(time) * (1 - his(time)))
    check(flows, "annual", form="joint", joint_issue_age=65, joint_sex="F", survivor_share=0.5, reduces_on="primary")


def test_blank_terms_that_move_the_payments_are_disclosed_with_their_reserve():
    joint = {"form": "joint", "joint_issue_age": 65, "joint_sex": "F", "first_payment": "2023-04-30"}
    rows = [annuity(700, id="A"), annuity(800, id="B", **joint), annuity(900, id="C", survivor_share=0.5, **joint)]
    rows.append(annuity(950, id="D", survivor_share=0.5, reduces_on="either", **joint))
    findings = prepare(product=PAYOUT, inforce=rows, mortality=TABLES).findings
    assumed = [(found.column, found.amount) for found in findings if found.check == "terms-assumed"]
    assert assumed == [("first_payment", 700), ("survivor_share", 800), ("reduces_on", 900)]


def test_lump_sums_are_certain_unless_they_need_the_life():
    alive = survival(MALE, 68)
    lump_sums = [
        {"id": "P", "date": "2028-06-30", "amount": 500},
        {"id": "P", "date": "2030-12-31", "amount": 800, "life_contingent": True},
    ]
    check([*payments(12, 1 / 12 - DURATION, alive), (2.5, 500), (5, 800 * alive(5))], "annual", lump_sums=lump_sums)


def test_generational_mortality_improves_to_the_middle_of_each_policy_year():
    def improved(q, age, policy_year):
        return 0.9 * q * (1 - SCALE[min(age, 74)]) ** (2022 + policy_year - 2012)

    mortality = {"table": "m.csv", "multiplier": 0.9, "improvement": "g.csv", "base_year": 2012}
    flows = payments(12, 1 / 12 - DURATION, survival(MALE, 68, rate=improved))
    check(flows, "quarterly", PAYOUT | {"mortality": mortality})


def test_survivors_follow_experience_and_their_reserve_the_valuation_table():
    alive = survival(MALE, 68)
    reserves = [alive(t) * value(payments(1, 1 - DURATION, survival(FEMALE, 68, start=t)), t) for t in range(4)]
    books = run(
        product=PAYOUT | {"valuation_mortality": "f.csv", "frequency": 1, "expenses": {"per_policy": 3}},
        inforce=[annuity(reserves[0])],
        mortality=TABLES,
    )
    assert books.reserve.to_numpy() == close(reserves)
    assert later(books, "scheduled_benefits") == close([100 * alive(t + 0.25) for t in range(3)])
    assert later(books, "expenses") == close([3 * alive(t) for t in range(3)])


def test_the_reserve_ratio_scales_the_reserve_but_not_the_payments():
    flows = [(1, 100), (2, 100), (3, 100)]
    row = annuity(1.05 * value(flows, 0), form="certain", certain_years=3, issue_date="2025-12-31")
    books = run(product=PAYOUT | {"frequency": 1, "expenses": {"of_account": 0.01}}, inforce=[row], mortality=TABLES)
    assert later(books, "scheduled_benefits") == close([100] * 3)
    assert books.reserve.to_numpy() == close([1.05 * value(flows, year) for year in range(4)])
    assert later(books, "expenses") == close(0.01 * books.reserve[:3])


def test_payments_within_a_step_cost_interest_to_its_end():
    flows = payments(4, 0.25 - DURATION, lambda time: 0, 10)
    row = annuity(value(flows, 0), form="certain", certain_years=10, payment_frequency=4)
    books = run(paths([0.06]), product=PAYOUT, inforce=[row], mortality=TABLES)
    assert books.investment_income[1] == close(0.06 * (value(flows, 0) - 25 * (0.75 + 0.5 + 0.25)))


def test_lr027_categories():
    rows = [annuity(700, id="not-withdrawable"), annuity(700, id="structured-settlement", product="Y")]
    products = {"X": PAYOUT, "Y": PAYOUT | {"kind": "structured-settlement"}}
    found = policies(products=products, inforce=rows, mortality=TABLES)
    assert list(found.category) == list(found.index)


def test_expenses_rest_on_the_opening_reserve_and_prices():
    expenses = {"of_account": 0.01, "per_policy": 3, "inflation": 0.1}
    product = {"kind": "payout-annuity", "valuation_rate": 0, "frequency": 1, "expenses": expenses}
    books = run(product=product, inforce=[policy(payment=500, form="certain", certain_years=2, count=2)])
    assert later(books, "expenses") == close([10 + 6, 5 + 6.6, 0])

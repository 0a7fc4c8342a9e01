"""Projecting each path once gives what projecting each row gives."""

from dataclasses import replace

import numpy as np
import pytest

from c3rbc.models import projection as engine
from c3rbc.models.liabilities import tailoring
from c3rbc.models.liabilities.deferred_annuity.folding import paths
from c3rbc.schemas.findings import InputError
from tests.models.company import calibrated, holding, policy
from tests.models.lookup import tables
from tests.models.projection.test_properties import day, random_curves
from tests.models.worked import STEPS, policies

COMMON = {
    "kind": "deferred-annuity",
    "mortality": "0.2% * 1.12 ^ (age - 60)",
    "market_rate": "ust(5)",
    "crediting": "0.5 * (earned_rate + market_rate) - 1%",
    "lapse": "min(50%, max(2%, 6% + 6 * (market_rate - credited_rate) - surrender_charge / 2))",
    "surrender_charge": [0.07, 0.06, 0.05, 0.03, 0.01, 0],
    "free_withdrawal": 0.1,
    "partial_withdrawal": 0.03,
    "annuitization": 0.01,
    "final_age": 88,
    "expenses": {"per_policy": 0.2, "of_account": 0.001, "inflation": 0.03},
}
CARVM = {"reserve": "carvm", "valuation_rate": 0.035}
PRODUCTS = [
    {"reset_years": 1, "shock_lapse": 0.2, "reserve": "cash-value"},
    {"bailout_rate": 0.03, "shock_lapse": 0.3, "premiums": {"suspension": 0.1}},
    CARVM | {"guarantee_years": 5, "mva": {"cap": 0.1}},
    CARVM | {"guarantee_years": 3, "renewal": {"years": 2, "window_days": 30, "surrender_charge": [0.03, 0.02]}},
    CARVM | {"reset_years": 1},
    {"reset_years": 0.6, "partial_withdrawal": "if(age > 80, 6%, 2%)"},
    {"kind": "indexed-annuity", "tested": True, "option_budget": "earned_rate - 1%"},
    {"guarantee_years": 3, "crediting": "0.9 * credited_rate"},
    {"guarantee_years": 3, "reset_years": 2, "mva": {"renews": "issue_age > 70"}},
]


@pytest.fixture(autouse=True)
def small_blocks_fold(monkeypatch):
    monkeypatch.setattr(paths, "LEAST_SAVED", 10)


CHOICES = [
    [
        {},
        {"reset_years": 1, "shock_lapse": 0.25},
        {
            "guarantee_years": 3,
            "reset_years": 1,
            "shock_lapse": 0.4,
            "shock_at": "guarantee-end",
            "mva": {"renews": False, "margin": 0.002},
        },
        {"guarantee_years": 5, "mva": {"form": "linear", "cap": 0.05}},
        {"guarantee_years": 3, "reset_years": 0.6, "mva": {}},
        {"guarantee_years": 3, "renewal": {"years": 2, "window_days": 45}, "mva": {"index": "ust(7)"}},
        {"guarantee_years": 4, "renewal": {"years": 3, "surrender_charge": [0.04, 0.02, 0.01]}, "mva": {}},
    ],
    [{}, {"reserve": "cash-value"}, CARVM, CARVM | {"valuation_rate": 0.022}],
    [
        {"partial_withdrawal": 0},
        {"partial_withdrawal": "if(age > 80, 25%, 2%)"},
        {"partial_withdrawal": "0.3% * (issue_age - 50) + 1% * policy_year"},
        {"partial_withdrawal": "if(age > 83, 100%, 12%)"},
        {"partial_withdrawal": "3 * ust(5)"},
    ],
    [{"annuitization": 0}, {"annuitization": "if(age > 84, 100%, age / 2000)"}, {"annuitization": "ust(1)"}],
    [
        {},
        {"premiums": {"suspension": "2 * ust(1)"}},
        {"premiums": {"load": [0.2, 0.1, 0.05, 0.02, 0.3, 0], "commission": [0.1, 0.07, 0.03, 0.01, 0.2, 0]}},
        {"premiums": {"years": 7}},
    ],
    [
        {},
        {"bailout_rate": 0.03},
        {"lapse": "max(1%, 10% + mva)"},
        {"lapse": "30% * cash_value_share - 20%"},
        {"lapse": "if(policy_year > 6, 100%, 5%)"},
        {"final_age": 84},
    ],
]
"""One of each list makes a product."""


def company(seed, product):
    rng, product = np.random.default_rng(seed), COMMON | product
    issued = np.array([0.1, 1.6, 3.1, 4.6]) + rng.uniform(0, 1.3, 4)
    rows = [
        policy(
            id=str(number),
            issue_date=day(-rng.choice(issued) - rng.integers(2) / 90),
            issue_age=int(rng.choice([62, 76, 77])),
            reserve=rng.uniform(5, 20),
            count=rng.integers(1, 4),
            credited_rate=rng.choice([0.03, 0.045]),
            guaranteed_rate=0.04 if seed % 5 == 4 and number % 2 else 0.02,
            premium=rng.uniform(1, 3) * (number % 3 == 0) if "premiums" in product else None,
            minimum_value=4.9 if seed % 4 == 3 and number % 50 == 0 else None,
            mva_rate=0.04 if "index" in product.get("mva", {}) else None,
        )
        for number in range(600)
    ]
    model = policies(product=product, inforce=rows).model_reserve
    return random_curves(rng), {
        "product": product,
        "inforce": [row | {"reserve": model[row["id"]] * rng.uniform(0.93, 1.07)} for row in rows],
        "assets": [holding(book_value=9000)],
        "segment": {"shortfall": {"method": "sell"}},
        "projection": {
            "years": 12,
            "step": list(STEPS)[seed % 3],
            "imr": True,
            "tax": {"rate": 0.21, "reserve_share": 0.97},
        }
        | {"terminal": "surrender" if seed % 2 else "book"},
    }


def assert_same_books(model, curves):
    short, long = (
        engine.project(replace(model, row_by_row=way), curves, 1).select_dtypes(float) for way in (False, True)
    )
    np.testing.assert_allclose(short, long, rtol=1e-9, atol=1e-8)


def drawn(seed):
    rng = np.random.default_rng(seed)
    return {key: value for options in CHOICES for key, value in options[rng.integers(len(options))].items()}


@pytest.mark.parametrize("seed", range(len(PRODUCTS) + 24))
def test_paths_give_the_books_of_the_rows_one_by_one(seed):
    curves, settings = company(seed, PRODUCTS[seed] if seed < len(PRODUCTS) else drawn(seed))
    model = calibrated(curves, **settings).model
    assert model.segments[0].products[0].block.fold(model.library)
    assert_same_books(model, curves)


@pytest.mark.parametrize(
    ("terms", "count"),
    [
        ({}, 1 + 3),
        ({"premiums": {"load": [0.3, 0.2, 0.1, 0]}}, 1 + 3 * 2),
        ({"guarantee_years": 7, "mva": {}}, (1 + 3) * 2),
    ],
)
def test_ages_days_and_premiums_do_not_keep_rows_apart(terms, count):
    """The accounts are one path, and the premiums of each of three ages another. Loads and guarantees turn mid-step."""
    product = {"partial_withdrawal": "age / 1000", "premiums": {}} | terms
    rows = [
        policy(id=f"{days} {age}", issue_date=day(-1 - days / 360), issue_age=age, premium=age % 2 * days)
        for days in range(10, 80, 3)
        for age in range(60, 66)
    ]
    curves = random_curves(np.random.default_rng(1))
    model = calibrated(curves, product=COMMON | product, inforce=rows, projection={"step": "quarterly"}).model
    assert len(model.segments[0].products[0].block.fold(model.library).paths.policies) == count
    assert_same_books(model, curves)


@pytest.mark.slow
def test_paths_in_a_kernel_of_their_own_give_the_same_bits(monkeypatch):
    terms = {"guarantee_years": 3, "reset_years": 1, "mva": {}, "premiums": {"suspension": 0.1}}
    curves, settings = company(7, CARVM | terms)
    model = calibrated(curves, **settings).model
    assert len(model.segments[0].products[0].block.fold(model.library).other_rows)
    general = engine.project(model, curves, 1)
    monkeypatch.setattr(tailoring, "LARGE", 1)
    assert engine.project(model, curves, 1).equals(general)


@pytest.mark.parametrize("withdrawals", ["by_age", "by_plan", "by_year"])
def test_rows_keep_their_own_entries_of_tables(withdrawals):
    entries = {
        "by_plan": tables.table(["plan"], ("A", 0.02), ("B", 0.15)),
        "by_age": tables.table(["tax", "age"], ("Q", "0-64", 0.01), ("Q", "65+", 0.2), ("N", "*", 0.04)),
        "by_year": tables.table(["tax", "year"], ("Q", 1, 0.01), ("Q", "2+", 0.12), ("N", "*", 0.03)),
        "lapses": tables.table(["plan", "policy_year"], ("A", "*", 0.03), ("B", "1-3", 0.01), ("B", "4+", 0.2)),
    }
    product = COMMON | {"partial_withdrawal": withdrawals, "lapse": "lapses + ust(5) / 2"}
    rows = [
        policy(id=f"{plan}{tax}{age}", issue_date="2024-05-17", issue_age=age, plan=plan, tax=tax)
        for plan in "AB"
        for tax in "QN"
        for age in range(58, 66)
    ]
    model = tables.model({"X": product}, rows, entries, {"step": "quarterly"})
    assert len(model.segments[0].products[0].block.fold(model.library).paths.policies) == 2 + 2 * (
        withdrawals == "by_year"
    )
    assert_same_books(model, tables.CURVES)


@pytest.mark.parametrize(
    ("changes", "column", "value"),
    [
        ({"lapse": "0.001 / (credited_rate - 4.5%)"}, "credited_rate", 0.045),
        ({"partial_withdrawal": "0.001 / abs(age - 71)"}, "issue_age", 62),
        ({"guarantee_years": 9, "mva": {"index": "0.0001 / (credited_rate - 4.5%)"}}, "credited_rate", 0.045),
    ],
)
def test_a_failing_formula_names_a_policy_for_which_it_fails(changes, column, value):
    curves, settings = company(0, changes | {"crediting": "credited_rate"})
    with pytest.raises(InputError) as error:
        engine.project(calibrated(curves, **settings).model, curves, 1)
    named = str(error.value).split("for policy ")[1].split()[0]
    assert settings["inforce"][int(named)][column] == value

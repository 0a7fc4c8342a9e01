"""Projecting each path once gives what projecting each row gives."""

from dataclasses import replace

import numpy as np
import pytest

from c3rbc.models import projection as engine
from c3rbc.models.liabilities.deferred_annuity.folding import paths
from c3rbc.schemas.findings import InputError
from tests.models.company import calibrated, holding, policy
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


def company(seed, **changes):
    rng, product = np.random.default_rng(seed), COMMON | PRODUCTS[seed] | changes
    issued = np.array([0.1, 1.6, 3.1, 4.6]) + rng.uniform(0, 1.3, 4)
    rows = [
        policy(
            id=str(number),
            issue_date=day(-rng.choice(issued) - rng.integers(2) / 90),
            issue_age=int(rng.choice([62, 79, 81])),
            reserve=rng.uniform(5, 20),
            count=rng.integers(1, 4),
            credited_rate=rng.choice([0.03, 0.045]),
            guaranteed_rate=0.04 if seed == 4 and number % 2 else 0.02,
            premium=float(number % 9 == 0) if "premiums" in product else None,
        )
        for number in range(400)
    ]
    model = policies(product=product, inforce=rows).model_reserve
    return random_curves(rng), {
        "product": product,
        "inforce": [row | {"reserve": model[row["id"]] * rng.uniform(0.93, 1.07)} for row in rows],
        "assets": [holding(book_value=6000)],
        "segment": {"shortfall": {"method": "sell"}},
        "projection": {
            "years": 12,
            "step": list(STEPS)[seed % 3],
            "imr": True,
            "tax": {"rate": 0.21, "reserve_share": 0.97},
        }
        | {"terminal": "surrender" if seed % 2 else "book"},
    }


@pytest.mark.parametrize("seed", range(len(PRODUCTS)))
def test_paths_give_the_books_of_the_rows_one_by_one(seed):
    curves, settings = company(seed)
    model = calibrated(curves, **settings).model
    fold = model.segments[0].products[0].block.fold(model.library)
    assert len(fold.paths.policies) + len(fold.others.policies) < 250
    short, long = (
        engine.project(replace(model, row_by_row=way), curves, 1).select_dtypes(float) for way in (False, True)
    )
    np.testing.assert_allclose(short, long, rtol=1e-9, atol=1e-8)


def test_a_failing_formula_names_a_policy_for_which_it_fails():
    curves, settings = company(0, lapse="0.001 / (credited_rate - 4.5%)", crediting="credited_rate")
    with pytest.raises(InputError) as error:
        engine.project(calibrated(curves, **settings).model, curves, 1)
    named = str(error.value).split("for policy ")[1].split()[0]
    assert settings["inforce"][int(named)]["credited_rate"] == 0.045

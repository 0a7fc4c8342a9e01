"""The kernel of deferred and indexed annuities against its plain-Python twin, on random policies and curves."""

import numpy as np
import pandas as pd
import pytest

from c3rbc.models.scenarios.curves import Curves
from tests.models.company import policy
from tests.models.projection import annuity_twin as twin
from tests.models.projection.test_twin import TENORS, month_end
from tests.models.worked import STEPS, policy_steps

YEARS = 9
FIXED = {
    "kind": "deferred-annuity",
    "mortality": twin.DEATHS,
    "guarantee_years": len(twin.FIRST),
    "surrender_charge": twin.FIRST,
    "renewal": {"years": len(twin.LATER), "surrender_charge": twin.LATER, "window_days": 45},
    "free_withdrawal": twin.FREE,
    "partial_withdrawal": twin.WITHDRAWALS,
    "mva": {"index": "ust(7)", "cap": twin.CAP, "margin": twin.MARGIN},
    "minimum_value_rate": twin.MINIMUM_RATE,
    "crediting": "ust(5) - 1%",
    "lapse": "6% + 3 * max(ust(5) - credited_rate, 0) + mva / 2 - 0.4% * charge_years_left",
    "shock_lapse": twin.SHOCK,
    "shock_at": "guarantee-end",
}
INDEXED = FIXED | {
    "kind": "indexed-annuity",
    "tested": True,
    "option_budget": "ust(2) - 1.5%",
    "option_return": twin.OPTION_RETURN,
    "valuation_rate": twin.VALUATION_RATE,
    "living_benefit": {
        "income_rate": twin.INCOME_RATE,
        "income_age": twin.INCOME_AGE,
        "roll_up": twin.ROLL_UP,
        "roll_up_years": twin.ROLL_UP_YEARS,
        "charge": twin.RIDER_CHARGE,
    },
}
FLEXIBLE = FIXED | {
    "mva": FIXED["mva"] | {"form": "linear", "renews": False},
    "premiums": {"suspension": twin.SUSPENSION, "load": twin.LOAD, "commission": twin.COMMISSION},
}
CARVM = FIXED | {
    "reserve": "carvm",
    "valuation_rate": twin.VALUATION_RATE,
    "renewal": FIXED["renewal"] | {"valuation_rate": twin.VALUATION_RATE},
}


@pytest.mark.parametrize("product", [FIXED, INDEXED, FLEXIBLE, CARVM], ids=["fixed", "indexed", "flexible", "carvm"])
@pytest.mark.parametrize(("seed", "step"), list(enumerate([*STEPS, *STEPS])))
def test_an_annuity_equals_its_twin(product, seed, step):
    rng, h = np.random.default_rng(seed), 1 / STEPS[step]
    rates = np.abs(np.array([0.035, 0.04, 0.047]) + np.cumsum(rng.normal(0.003, 0.015, (YEARS + 1, 1)), axis=0))
    own = twin.Annuity(
        h * rng.integers(1, 4 / h + 1),
        int(rng.integers(57, 61)),
        1000,
        rng.uniform(880, 990),
        *rng.uniform(0.01, 0.05, 2),
    )
    row = {"issue_date": month_end(-round(12 * own.duration)), "issue_age": own.issue_age, "account_value": 1000}
    row |= {
        "minimum_value": own.minimum,
        "mva_rate": own.index,
        "credited_rate": own.fixed_rate,
        "guaranteed_rate": 0.01,
    }
    own.carvm = product is CARVM
    if product is FLEXIBLE:
        own.linear, own.renews, own.premium = True, False, rng.uniform(50, 200)
        row["premium"] = own.premium
    if product is INDEXED:
        own.budget, own.fixed_share, own.base = rng.uniform(0.01, 0.04), rng.uniform(), rng.uniform(500, 2000)
        row |= {"option_budget": own.budget, "fixed_account": 1000 * own.fixed_share, "benefit_base": own.base}
    found = policy_steps(
        Curves(("1",), np.arange(YEARS + 1) * 12.0, TENORS, rates[None], 2),
        product=product,
        inforce=[policy(reserve=twin.reserve(own, own.duration, h), **row)],
        projection={"years": YEARS, "step": step},
    )

    def ust(term, time):
        return np.interp(time, range(YEARS + 1), [np.interp(term, TENORS, curve) for curve in rates])

    expected = pd.DataFrame([twin.live(own, ust, number * h, h) for number in range(YEARS * STEPS[step])])
    found = found[1:].reindex(columns=expected.columns, fill_value=0)
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-8, abs=1e-8)

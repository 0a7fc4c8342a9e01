import pytest

from tests.models.charge.cases import errors, file, reserve, scored

# Line 36 is 1,000 and C-3a is 790. The root is that of 1,200, 400, 300, 0 and 0, which is 1,300.
RISKS = {"c0": 690, "c1o": 410, "c1cs": 400, "c2": 300, "c4a": 10}
CONTROL_LEVEL = (2000 + 60 - 10) / 2


def filed(ratio, charge=None, **capital):
    capital = RISKS | {"total_adjusted_capital": ratio * CONTROL_LEVEL} | capital
    return file(**scored([790.0]), capital=capital, charge=charge or {})


def prior(margin):
    return {"total_adjusted_capital": margin * CONTROL_LEVEL + 100, "authorized_control_level": 100}


def test_the_ratio_and_the_two_tests():
    summary = filed(4).summary
    assert (summary["authorized_control_level"], summary["rbc_ratio"]) == pytest.approx((1025, 4))
    assert summary["significance_ratio"] == pytest.approx(300.2 / (300.2 + 1810))
    assert summary["stress_ratio"] == pytest.approx(4100 / (700 + ((410 + 7.5 * 300.2) ** 2 + 500**2) ** 0.5))
    assert not summary["significance_requires_testing"]
    assert not summary["stress_requires_testing"]
    assert filed(3).summary["stress_requires_testing"]


def test_health_risks_stand_alone_under_the_root_and_operational_risk_is_not_negative():
    summary = filed(4, c2=100, c3b=200, c4b=200, c4a=500).summary
    assert summary["authorized_control_level"] == pytest.approx((690 + 500 + 1300) / 2)


def test_market_risk_comes_from_line_37_unless_it_is_given():
    line_37 = {"variable_annuities": {"market_risk": 100}}
    assert filed(4, line_37, c1cs=321).summary["authorized_control_level"] == pytest.approx(1025)
    assert "market-risk" not in filed(4, line_37, c3c=79).checks
    given = filed(4, line_37, c1cs=300, c3c=100)
    assert given.summary["authorized_control_level"] == pytest.approx(1025)
    assert "market-risk" in given.checks


@pytest.mark.parametrize(
    ("ratio", "level"),
    [(2.001, "none"), (1.999, "company"), (1.499, "regulatory"), (0.999, "authorized"), (0.699, "mandatory")],
)
def test_action_levels(ratio, level):
    result = filed(ratio, {"earlier_estimate": 1000})
    assert result.summary["action_level"] == level
    assert result.summary["refiling_required"] == ("action-level" in result.checks) == (level != "none")


@pytest.mark.parametrize(
    ("ratio", "last_year", "three_ago", "outcome"),
    [
        (2.5, 2.09, 3.29, "passed"),
        (2.5, 2.11, 1.0, "failed"),
        (2.5, 1.0, 3.31, "failed"),
        (2.5, 2.11, None, "failed"),
        (2.5, 2.09, None, "prior years missing"),
        (2.5, None, None, "prior years missing"),
        (3.001, 9.0, 9.0, "not applicable"),
    ],
)
def test_the_trend_test(ratio, last_year, three_ago, outcome):
    result = filed(
        ratio, first_prior_year=last_year and prior(last_year), third_prior_year=three_ago and prior(three_ago)
    )
    assert result.summary["trend_test"] == outcome
    assert result.summary["action_level"] == ("company" if outcome == "failed" else "none")
    assert ("trend-test" in result.checks) == (outcome == "prior years missing")


def test_a_company_that_should_test_and_does_not_is_told():
    result = file({"reserves": [reserve("mva", 1e5)]}, capital={"total_adjusted_capital": 1e5, "c1o": 1000})
    assert result.summary["significance_ratio"] == pytest.approx(750.5 / 1750.5)
    assert "testing-required" in result.checks


def test_no_risk_at_all_has_no_ratio():
    assert errors({"reserves": [reserve("mva", 0.0)]}, capital={"total_adjusted_capital": 1}) == {"capital"}

import pytest

from tests.models.charge.cases import FRAMEWORK, bond, file, reserve, scored


def framework(score, **more):
    return file(**scored([score], rules=FRAMEWORK, valuation_date="1996-12-31", **more))


def test_tested_reserves_take_the_tested_factor_but_each_category_its_minimum():
    filed = framework(100.0, reserves=[reserve("mva", 10_000.0, "a")])
    assert filed.summary["factor"] == 0.005
    assert filed.summary["total_charge"] == pytest.approx(10_000 * 0.01 + 10_000 * 0.005)
    assert framework(277.0).summary["total_charge"] == pytest.approx(277)


@pytest.mark.parametrize(("each", "factor"), [(250.0, 0.03), (251.0, 0.08)])
def test_untested_type_one_reserves_take_the_super_factor_once_together_they_are_material(each, factor):
    untested = [reserve("book-no-charge", each, "x"), reserve("gic-like-debt", each, "y"), reserve("life", 1500.0)]
    filed = framework(200.0, base=8000.0, reserves=untested)
    assert filed.summary["total_charge"] == pytest.approx(200 + 2 * each * factor + 1500 * 0.0075)
    assert filed.finding("type-one-untested").severity == ("warning" if factor == 0.08 else "note")


def test_an_in_force_rows_kind_decides_whether_it_is_type_one():
    policies = [
        {"product": kind, "kind": kind, "category": "not-withdrawable", "tested": False, "reserve": amount}
        for kind, amount in (("gic", 1000.0), ("payout-annuity", 2000.0))
    ]
    filed = framework(200.0, frames={"policies": policies})
    assert (filed.line("2"), filed.line("3")) == pytest.approx((80, 15))


def test_only_untested_assets_with_rate_dependent_cash_flows_are_charged():
    assets = [
        bond(100.0),
        bond(100.0, "a", kind="mortgage-backed"),
        bond(200.0, kind="bond", call_date="2030-01-01"),
        bond(300.0, "x", kind="mortgage-backed", call_price=100.0),
        bond(400.0, kind="mortgage"),
        bond(800.0, kind="floater"),
        bond(700.0, kind="asset-backed"),
    ]
    filed = framework(200.0, frames={"assets": assets})
    assert [filed.line(f"5.{n}") for n in range(1, 6)] == pytest.approx([2, 2, 2, 6, 7])
    assert filed.summary["total_charge"] == pytest.approx(219)


def test_settings_of_lr027_are_named_as_unused():
    filed = framework(200.0, capital={"total_adjusted_capital": 1}, charge={"earlier_estimate": 5})
    unused = {finding.column for finding in filed.findings if finding.check == "unused-setting"}
    assert unused == {"capital", "charge.earlier_estimate"}
    assert "rbc_ratio" not in filed.summary

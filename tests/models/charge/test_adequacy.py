"""Lines 2 to 17 without a C-3 test, the stress test, and the lines that take an entered amount."""

import math

import pytest

from tests.models.charge.cases import FRAMEWORK, bond, errors, file, reserve, scored

CAPITAL = {"total_adjusted_capital": 900, "c1o": 300}


def stress(line_32, stressed):
    return pytest.approx(900 / (300 + 0.79 * (line_32 + 6.5 * stressed)))


@pytest.mark.parametrize(("stated", "line_17", "stressed"), [(True, 380, 380), (None, 0, 380), (False, 0, 0)])
def test_the_stress_test_counts_what_was_or_may_have_been_tested(stated, line_17, stressed):
    filed = file({"reserves": [reserve("book-no-charge", 10_000.0, adequacy_tested=stated)]}, capital=CAPITAL)
    assert (filed.line("17"), filed.line("36"), filed.line("1.2", "answer")) == (line_17, 380, "No")
    assert filed.summary["stress_ratio"] == stress(380, stressed)
    assert ("testing-required" in filed.checks, "adequacy-unstated" in filed.checks) == (True, stated is None)
    if stated is None:
        assert filed.summary["stress_ratio_as_stated"] == stress(380, 0)
        assert filed.finding("adequacy-unstated").amount == 10_000


def test_a_row_overrides_its_product():
    rows = [reserve("mva", 1000.0, product="G"), reserve("mva", 3000.0, product="G", adequacy_tested=False)]
    filed = file({"reserves": rows}, products={"G": {"kind": "gic", "segment": "a", "adequacy_tested": True}})
    assert (filed.line("2", "statement_value"), filed.line("18", "statement_value")) == (1000, 3000)


def test_business_left_out_of_the_c3_test_keeps_its_factor_charge():
    left_out = reserve("book-no-charge", 20_000.0, "b", adequacy_tested=True)
    filed = file(**scored([79.0], reserves=[left_out], capital=CAPITAL))
    assert (filed.line("17"), filed.line("28")) == (380, 760)
    assert filed.line("34") == pytest.approx(760 + 100)
    assert filed.summary["stress_ratio"] == stress(1140, 1140)
    assert filed.finding("adequacy-tested").amount == 20_000


def test_only_single_premium_life_stands_on_line_5():
    rows = [reserve("life", 100.0, product=name, adequacy_tested=True) for name in ("SPWL 2001", "Split term", None)]
    filed = file({"reserves": rows})
    assert (filed.line("5.5", "statement_value"), filed.line("21.5", "statement_value")) == (100, 200)
    assert filed.finding("adequacy-tested").amount == 200


def test_the_assets_of_adequacy_tested_business_stand_on_line_16():
    frames = {
        "reserves": [reserve("mva", 55.0, "a", adequacy_tested=True)],
        "assets": [bond(110.0, "a", call_price=100.0)],
    }
    filed = file(frames)
    assert (filed.line("16", "statement_value"), filed.line("31", "statement_value")) == (5, 5)


def test_the_framework_says_that_it_has_no_use_for_the_flag():
    assert "unused-setting" in file({"reserves": [reserve("mva", 5.0, adequacy_tested=True)]}, rules=FRAMEWORK).checks


@pytest.mark.parametrize(
    ("holding", "value"),
    [
        (bond(106.0, kind="mortgage-backed"), 6),
        (bond(106.0, kind="mortgage"), 6),
        (bond(106.0, kind="asset-backed", call_price=102.0), 4),
        (bond(97.0, kind="asset-backed"), 0),
        (bond(10.0, kind="mortgage-backed", par=0.0), 10),
        (bond(10.0, kind="asset-backed", par=None), 10),
        (bond(106.0, kind="bond"), 0),
        (bond(1e7, kind="preferred", par=25.0, call_price=100.0), 0),
        (bond(1e7, kind="bond", par=0.0, call_price=100.0), 0),
        (bond(106.0, kind="bond", call_price=100.0, make_whole_spread=0.002), 0),
        (bond(10.0, kind="interest-only"), 10),
        (bond(10.0, kind="bond", par=0.0), 0),
    ],
)
def test_line_31_takes_what_prepayment_would_lose(holding, value):
    filed = file({"reserves": [reserve("life", 1.0)], "assets": [holding, bond(100.0)]})
    assert filed.line("31") == pytest.approx(value * 0.5 / 0.79)


def test_pools_in_a_file_without_par_are_not_taken_for_strips():
    filed = file({"reserves": [reserve("life", 1.0)], "assets": [bond(106.0, kind="mortgage-backed", par=None)]})
    assert (filed.line("31"), filed.finding("callable-without-par").amount) == (0, 106)


def test_the_premium_that_is_left_out_as_protected_is_disclosed():
    held = [bond(105.0, kind="cmbs"), bond(103.0, kind="commercial-mortgage"), bond(90.0, kind="cmbs")]
    filed = file({"reserves": [reserve("life", 1.0)], "assets": held})
    assert (filed.line("31"), filed.finding("premium-not-charged").amount) == (0, 8)


def test_so_is_the_premium_of_bonds_that_a_class_makes_whole():
    classes = {"placements": {"match": {"id": "P*"}, "make_whole_spread": "0.5%"}}
    held = [bond(104.0, id="P1"), bond(109.0, id="Q1")]
    filed = file({"reserves": [reserve("life", 1.0)], "assets": held}, asset_classes=classes)
    assert (filed.line("31"), filed.finding("premium-not-charged").amount) == (0, 4)


def test_line_13_is_an_entered_amount():
    debt = {"reserves": [reserve("gic-like-debt", 1000.0, adequacy_tested=True)]}
    entered, silent = file(debt, charge={"gic_like_debt": 12}), file(debt)
    assert (entered.line("13"), entered.line("36"), silent.line("13")) == (12, 12, 38)
    assert entered.tables["segment_charges"]["total_charge"].sum() == pytest.approx(12)
    assert math.isnan(silent.line("13", "factor"))
    assert ("gic-like-debt" in entered.checks, silent.finding("gic-like-debt").amount) == (False, 1000)
    assert errors({"reserves": [reserve("mva", 1.0)]}, charge={"gic_like_debt": 12}) == {"gic-like-debt"}


def test_the_page_gives_sources_and_allows_not_applicable():
    filed = file({"reserves": [reserve("mva", 1.0)]}, charge={"certifications_attached": "n/a"})
    assert filed.line("1.4", "answer") == "N/A"
    assert [filed.line(line, "source") for line in ("2", "28", "21.2")] == [
        "Note 32 A1",
        "Note 32 A5",
        "Page 2, line 6",
    ]

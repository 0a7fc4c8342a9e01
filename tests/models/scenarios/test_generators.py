from datetime import date

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy.optimize import brentq

from c3rbc.models.scenarios import academy, phase1
from c3rbc.models.scenarios.stage import curves, scenario_set
from c3rbc.schemas.findings import InputError
from tests.models.charge.cases import FRAMEWORK, pack_named, project_of, tables_of

CURVE = {0.25: 0.0367, 1: 0.0348, 5: 0.0373, 10: 0.0418, 20: 0.0479, 30: 0.0484}
WALK = {"universe": [{"1y": n / 100, "10y": n / 100 + 0.01} for n in range(1, 6)], "start": 3}
MOVES = {-1: 0.3, 0: 0.5, 2: 0.2}


def made(model, curve=CURVE, years=10, frames=None, **keys):
    keys = WALK | keys if model == "markov" else {"curve": "curve.csv", **keys}
    project = project_of(scenarios={"generate": {"model": model, **keys}}, projection={"years": years})
    opening = {"tenor": list(curve), "rate": list(curve.values())}
    tables, findings = scenario_set(project, pack_named(FRAMEWORK), tables_of(opening_curve=opening, **frames or {}))
    return (None if tables["scenarios"].empty else curves(project, tables)), findings


def generated(model, **keys):
    return made(model, **keys)[0]


def test_phase1_meets_the_check_figures_of_the_1999_report():
    paths = generated("c3-phase1", curve={1: 0.0571, 20: 0.0705}, years=30, count=1000)
    months = np.arange(1, 361) / 12
    long = paths.rate(20, months)
    spread = paths.rate(1, months) - long
    # The report has 100 paths, so each figure must lie within 2.5 standard errors of a mean of 100 of ours.
    for ours, printed in ((long, 0.0676), (spread, -0.0109), (spread > 0, 0.206)):
        assert abs(ours.mean() - printed) < 2.5 * ours.mean(axis=1).std() / 10


def test_phase1_meets_an_independent_run_of_ten_thousand_paths():
    normals = np.random.RandomState(7).standard_normal((10_000, 360, 3))
    short, long = phase1.short_and_long(0.0571, 0.0705, normals, -2.40 / 0.347)
    for ours, theirs in ((long, 0.0712), (short - long, -0.0108), (short > long, 0.199)):
        assert abs(ours.mean() - theirs) < 3 * 2**0.5 * ours.mean(axis=1).std() / 100


def test_phase1_follows_its_equations_month_by_month():
    normals = np.random.RandomState(3).standard_normal((1, 30, 3))
    level, spread, variance, expected = np.log(0.04), -0.033, -6.0, []
    for month, (z1, z2, z3) in enumerate(normals[0]):
        if month in (12, 24):
            variance += -2.40 - 0.347 * variance + 0.59 * z3
        gap = level - np.log(0.0655)
        level += -0.0048 * gap + 0.210 * (spread + 0.0105) + np.exp(variance / 2) * z1
        spread += -0.042 * (spread + 0.0105) - 0.00024 * gap + 0.0038091 * (0.16 * z1 + 0.9744**0.5 * z2)
        long = np.exp(level)
        expected.append((long + spread if long + spread >= 0.004 else long / 4, long))
    assert any(short == long / 4 for short, long in expected)
    np.testing.assert_allclose(np.concatenate(phase1.short_and_long(0.007, 0.04, normals, -6.0)).T, expected)


@pytest.mark.parametrize(("short", "long"), [(0.0571, 0.0705), (0.005, 0.02), (0.16, 0.12), (0.45, 0.5)])
def test_phase1_curves_price_their_bonds_at_par(short, long):
    three_month = 1.1785 * short - 0.2616 * long + 0.0045
    a = [0.99276, 0.86814, 0.62614, 0.55221, 0.40933, 0.32122, 0.30691]
    b = [0.11358, 0.19985, 0.48208, 0.51409, 0.62311, 0.68682, 0.60731]
    c = [-0.00436, -0.00316, -0.00649, -0.00415, -0.00003, 0.00320, 0.01102]

    def price(coupon, years, far):
        forwards = [three_month, *(np.array(a) * three_month + np.array(b) * far + c), far]
        by_quarter = np.repeat(forwards, [1, 1, 2, 4, 4, 8, 8, 12, 80])
        discounts = np.cumprod((1 + by_quarter / 2) ** -0.5)[1 : int(4 * years) : 2]
        return coupon / 2 * discounts.sum() + discounts[-1]

    far = brentq(lambda forward: price(long, 20, forward) - 1, 0, 1, xtol=1e-14)
    curve = dict(zip(phase1.TENORS, phase1.whole_curves(np.array([short]), np.array([long]))[0], strict=True))
    assert (curve[0.25], curve[1], curve[20]) == pytest.approx((three_month, short, long))
    for years in (0.5, 2, 3, 5, 7, 10, 30):
        assert price(curve[years], years, far) == pytest.approx(1, abs=1e-10)


def test_academy_reproduces_the_sample_path(public_data):
    sample = np.loadtxt(public_data / "scenarios" / "academy_sample_path.csv", delimiter=",")
    curve = dict(zip((0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30), sample[0], strict=True))
    paths = generated("academy", curve=curve, years=30, count=3, seed=42, mean_reversion="3.5%")
    assert abs(paths.rates[0] - sample).max() < 1e-7


def test_academy_reverts_to_the_given_level_and_discloses_its_default():
    assert [finding.check for finding in made("academy", count=1)[1]] == ["mean-reversion"]
    low, high = (generated("academy", count=50, years=30, mean_reversion=level) for level in (0.02, 0.08))
    assert low.rate(20, 30).mean() < 0.035 < 0.055 < high.rate(20, 30).mean()
    assert low.rates.min() == 0.0001


def history(months=620):
    """3% until 2014, 6% until 2021, 2% until 2024, and 40% in 2025."""
    days = pd.date_range(end="2025-12-01", periods=months, freq="MS")
    return pd.DataFrame(
        {"date": days, "rate": np.select([days.year < y for y in (2015, 2022, 2025)], [0.03, 0.06, 0.02], 0.4)}
    )


@pytest.mark.parametrize("day", [date(2024, 12, 31), date(2025, 9, 30)])
def test_the_vm20_level_comes_from_the_history_to_last_december(day):
    # 20% of 3%, 30% of 4.8% and 50% of 2% make 3.04%.
    assert academy.vm20_mean_reversion(history(), day)[0] == 0.03
    with pytest.raises(InputError, match="lacks 12 of the 600 months"):
        academy.vm20_mean_reversion(history(600), day)


def test_academy_takes_its_level_from_a_history():
    from_history = generated("academy", count=2, history="gs20.csv", frames={"rate_history": history()})
    np.testing.assert_array_equal(from_history.rates, generated("academy", count=2, mean_reversion=0.03).rates)


@pytest.mark.parametrize(("model", "keys"), [("c3-phase1", {}), ("academy", {}), ("markov", {"moves": MOVES})])
def test_a_path_depends_on_the_seed_and_not_on_the_count_or_horizon(model, keys):
    few, many = generated(model, count=103, years=4, **keys), generated(model, count=230, years=6, **keys)
    np.testing.assert_array_equal(few.rates, many.rates[:103, : len(few.months)])
    assert not np.array_equal(few.rates, generated(model, count=103, years=4, seed=2, **keys).rates)


def test_a_seed_gives_the_same_first_step_everywhere():
    # 1.62434536 is the first normal number of seed 1 in every NumPy release.
    expected = 0.0479 * np.exp(-0.0048 * np.log(4.79 / 6.55) - 0.210 * 0.0026 + np.exp(-1.2 / 0.347) * 1.62434536)
    assert generated("c3-phase1", count=1).rate(20, 1 / 12).item() == round(expected, 8)


@pytest.mark.parametrize("model", ["c3-phase1", "academy", "new-york-7"])
def test_month_0_is_the_actual_curve_and_year_30_holds_level(model):
    curve = CURVE | {15: 0.05}
    paths = generated(model, curve=curve, years=40, count=2)
    for tenor, rate in curve.items():
        assert paths.rate(tenor, 0) == pytest.approx(rate)
    np.testing.assert_array_equal(paths.at(40), paths.at(30))


@pytest.mark.parametrize("curve", [{2: 0.03, 30: 0.04}, {1: 0.03, 10: 0.04}, {1: 0.0, 20: 0.0}])
def test_a_curve_that_cannot_start_a_generator_is_refused(curve):
    assert [(f.severity, f.check) for f in made("c3-phase1", curve=curve)[1]] == [("error", "opening-curve")]


def test_the_new_york_seven():
    paths = generated("new-york-7", curve={1: 0.07, 5: 0.08, 20: 0.09}, years=12)
    shifts = 100 * (paths.rate(20, [0, 1, 3, 5, 7, 10, 12]) - 0.09)
    assert dict(zip(paths.ids, shifts.round(9).tolist(), strict=True)) == {
        "level": [0, 0, 0, 0, 0, 0, 0],
        "rising": [0, 0.5, 1.5, 2.5, 3.5, 5, 5],
        "up-down": [0, 1, 3, 5, 3, 0, 0],
        "pop-up": [0, 3, 3, 3, 3, 3, 3],
        "falling": [0, -0.5, -1.5, -2.5, -3.5, -4, -4],
        "down-up": [0, -1, -3, -4, -3, 0, 0],
        "pop-down": [0, -3, -3, -3, -3, -3, -3],
    }
    assert [finding.check for finding in made("new-york-7", count=200)[1]] == ["unused-setting"]


def test_markov_moves_with_the_given_probabilities_and_stops_at_the_ends():
    visited = (100 * generated("markov", moves=MOVES, count=4000).rate(1, range(11))).round()
    assert (visited[:, 0] == 3).all()
    before, after = visited[:, :-1], visited[:, 1:]
    for curve, expected in {1: [0.8, 0, 0.2, 0, 0], 3: [0, 0.3, 0.5, 0, 0.2], 4: [0, 0, 0.3, 0.5, 0.2]}.items():
        assert [(after[before == curve] == n).mean() for n in range(1, 6)] == pytest.approx(expected, abs=0.02)


def test_markov_follows_a_transition_matrix():
    cycle = np.roll(np.eye(5), 1, axis=1).tolist()
    assert generated("markov", transitions=cycle, count=1).rate(1, range(5))[0].tolist() == [
        0.03,
        0.04,
        0.05,
        0.01,
        0.02,
    ]


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ({"file": "a.csv"}, "go together"),
        ({"file": "a.csv", "generate": {"model": "academy", "curve": "c"}}, "not both"),
        ({"set": "naic-50", "generate": {"model": "c3-phase1", "curve": "c", "count": 50}}, "cannot be scored as"),
        ({"compounding": "annual", "generate": {"model": "academy", "curve": "c"}}, "semi-annual"),
        ({"generate": {"model": "academy"}}, "needs curve"),
        ({"generate": {"model": "academy", "curve": {"1q": 0.01}}}, "not a tenor"),
        ({"generate": {"model": "academy", "curve": {"12m": 0.01, "1y": 0.02}}}, "twice"),
        ({"generate": {"model": "c3-phase1", "curve": "c", "mean_reversion": 0.03}}, "only to the model academy"),
        ({"generate": {"model": "markov", **WALK}}, "moves or transitions"),
        ({"generate": {"model": "markov", **WALK, "moves": {0: 0.7}}}, "not to 100%"),
        ({"generate": {"model": "markov", **WALK, "moves": MOVES, "start": 6}}, "has 5 curves"),
        ({"generate": {"model": "markov", **WALK, "transitions": [[1]]}}, "5 rows"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(scenarios, message):
    with pytest.raises(ValidationError, match=message):
        project_of(scenarios=scenarios)

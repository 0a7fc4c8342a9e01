import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from c3rbc.models.scenarios.stage import scenario_set
from tests.models.charge.cases import FRAMEWORK, errors, file, level_rates, pack_named, project_of, scored, tables_of


def checked(rows, years=2, kind="deterministic", **frames):
    project = project_of(scenarios={"file": "rates.csv", "set": kind}, projection={"years": years})
    return scenario_set(project, pack_named(FRAMEWORK), tables_of(scenarios=rows, **frames))


def checks(rows, **keys):
    return [finding.check for finding in checked(rows, **keys)[1]]


@pytest.mark.parametrize(
    ("kind", "count"), [("random", 50), ("random", 99), ("naic-50", 49), ("naic-50", 200), ("naic-12", 50)]
)
def test_a_set_of_the_wrong_size_is_refused(kind, count):
    assert errors(**scored(range(count), kind)) == {"scenario-count"}


def test_unequal_weights_need_a_percentile():
    assert errors(**scored(range(12), "naic-12", weights=range(1, 13))) == {"scenario-weights"}
    assert errors(**scored(range(12), "naic-12", weights=[3] * 12)) == set()
    assert "scenario-weights" in file(**scored([1, 2], weights=[1, 2])).checks


@pytest.mark.parametrize("weights", [[1, -1, 2], [0, 0, 0], [1, None, 1], [1, 1]])
def test_impossible_weights_are_refused(weights):
    assert errors(**scored([1, 2, 3], "random", weights=weights, rules=FRAMEWORK)) == {"scenario-weights"}


def test_a_percentile_of_the_adverse_fifty_is_a_warning():
    assert "scenario-kind" in file(**scored(range(50), "naic-50", rules=FRAMEWORK)).checks


def test_a_tested_segment_needs_scenarios():
    assert errors(scored([1])["frames"]) == {"no-scenarios"}


def test_gaps_are_refused():
    rows = level_rates(2, 2)
    assert checks(rows) == []
    assert "scenario 2 lacks the 1-year rate at month 12" in str(checked(rows[:4] + rows[5:])[1][0])
    assert checks([*rows, rows[0]]) == ["scenario-gap"]
    for month in (0, 12):
        assert checks([row for row in rows if row["month"] != month]) == ["scenario-gap"]


def test_a_set_must_reach_the_horizon_or_year_30():
    assert checks(level_rates(1, 9), years=10) == ["scenario-horizon"]
    assert checks(level_rates(1, 29), years=40) == ["scenario-horizon"]
    assert checks(level_rates(1, 30), years=40) == []


def test_a_set_is_cut_to_the_horizon_and_checking_it_again_changes_nothing():
    weights = [{"scenario": str(n), "weight": n} for n in range(1, 8)]
    once, _ = checked(level_rates(7, 5), scenario_weights=weights)
    assert once["scenarios"]["month"].max() == 24
    twice, _ = checked(once["scenarios"], scenario_weights=once["scenario_weights"])
    for name, frame in once.items():
        assert_frame_equal(frame, twice[name], check_exact=True)


def test_doubtful_paths_are_warnings():
    rows = level_rates(2, 2)
    assert checks(rows, kind="random") == ["scenario-repeated"]
    assert checks([rows[0] | {"rate": 0.01}, *rows[1:]], kind="random") == ["scenario-opening"]
    assert checks([*rows[:-1], rows[-1] | {"rate": 0.7}]) == ["scenario-extreme"]
    assert checks([row | {"tenor": 10.0} for row in rows]) == ["scenario-tenors"]


def test_percentiles_and_inversions():
    rows = [
        row | {"tenor": tenor, "rate": int(row["scenario"]) / 1000 if tenor == 1 and row["month"] else 0.0805}
        for row in level_rates(100, 1)
        for tenor in (1.0, 20.0)
    ]
    tables, _ = checked(rows, years=1)
    spread = tables["scenario_percentiles"].set_index(["tenor", "year"]).loc[1, 1]
    np.testing.assert_allclose(spread * 1000, [50.5, 1, 1, 5, 25, 50, 75, 95, 99, 100])
    assert tables["scenario_inversions"].iloc[0].tolist() == pytest.approx([1, 0.2, 0.03])
    weights = [{"scenario": str(n), "weight": 1.0 * (n > 60)} for n in range(1, 101)]
    weighted, _ = checked(rows, years=1, scenario_weights=weights)
    assert weighted["scenario_inversions"]["inverted"].item() == pytest.approx(0.5)
    assert weighted["scenario_percentiles"]["p50"][1] == 0.08

import math

import numpy as np
import pytest

from c3rbc.models.compiled import LANES, exp, kernel, lane_records, lanes_of, log
from c3rbc.models.steps import interest_per_step, years_from


@kernel
def exp_and_log(rows):
    for row in range(len(rows)):
        values = lanes_of(rows[row])
        values.exp, values.log = exp(values.x), log(values.x)


def computed(numbers):
    rows = lane_records(len(numbers) // LANES, ["x", "exp", "log"])
    rows["x"] = np.reshape(numbers, (-1, LANES))
    exp_and_log(rows)
    return rows["exp"].ravel(), rows["log"].ravel()


def test_exp_and_log_agree_with_the_c_library_to_the_last_bits():
    random = np.random.default_rng(1)
    wide, positive = random.uniform(-700, 700, 16000), np.exp(random.uniform(-700, 700, 16000))
    near_one = 1 + random.normal(size=16000) * 10.0 ** random.integers(-12, 0, 16000)
    np.testing.assert_allclose(computed(wide)[0], np.exp(wide), rtol=1e-15)
    np.testing.assert_allclose(computed(positive)[1], np.log(positive), rtol=1e-15)
    np.testing.assert_allclose(computed(near_one)[1], np.log(near_one), rtol=1e-15)


def test_exp_and_log_at_the_edges():
    edges = np.resize([0, 1, -1, math.inf, -math.inf, math.nan, 1e5, -1e5], LANES)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(computed(edges), [np.exp(edges), np.log(edges)], rtol=1e-15)


@kernel
def quarterly(rows):
    for row in range(len(rows)):
        values = lanes_of(rows[row])
        values.quarterly = interest_per_step(values.yearly, 4)


def test_a_quarters_interest_compounds_to_the_years_whatever_the_other_lanes_hold():
    yearly = np.r_[np.linspace(-0.9, 3, 1600), np.linspace(-0.02, 0.18, 3184), np.zeros(LANES)]
    order, rows = np.random.default_rng(1).permutation(len(yearly)), lane_records(300, ["yearly", "quarterly"])
    found = []
    for rates in (yearly, yearly[order]):
        rows["yearly"] = rates.reshape(-1, LANES)
        quarterly(rows)
        found.append(rows["quarterly"].flatten())
    np.testing.assert_allclose(found[0], np.expm1(np.log1p(yearly) / 4), rtol=0, atol=1e-15)
    assert (found[0][order] == found[1]).all()
    assert not found[0][-LANES:].any()


@pytest.mark.parametrize(
    ("start", "end", "days"),
    [
        ("2025-12-31", "2026-12-31", 360),
        ("2025-12-31", "2026-01-01", 1),
        ("2025-12-31", "2028-02-29", 780),
        ("2025-09-30", "2026-02-15", 135),
        ("2025-12-31", "2020-06-30", -1980),
        ("2025-12-31", "9999-01-01", 7973 * 360 + 1),
    ],
)
def test_time_is_in_thirty_day_months(start, end, days):
    assert years_from(np.datetime64(start), [end]) == pytest.approx([days / 360])

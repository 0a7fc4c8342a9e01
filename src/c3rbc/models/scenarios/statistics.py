"""Figures by which a scenario set can be judged."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from c3rbc.models.scenarios.curves import Curves, Floats
from c3rbc.schemas.tables.scenarios import PERCENTILES, SCENARIO_INVERSIONS, SCENARIO_PERCENTILES


def weighted_quantiles(values: Floats, levels: Iterable[float], probabilities: Floats | None) -> Floats:
    """For each level and column, the smallest value whose cumulative probability reaches it. A row is a scenario."""
    # A hair below each level, so that rounding in the sum of the probabilities cannot skip a scenario.
    reached = np.array(list(levels)) - 1e-10
    return np.asarray(np.quantile(values, reached, axis=0, weights=probabilities, method="inverted_cdf"))


def percentiles(curves: Curves, probabilities: Floats, years: int) -> pd.DataFrame:
    """The table `scenario_percentiles`."""
    rates = curves.at(np.arange(years + 1)).transpose(0, 2, 1).reshape(len(curves.ids), -1)
    quantiles = weighted_quantiles(rates, [level / 100 for level in PERCENTILES], probabilities)
    columns = {
        "tenor": np.repeat(curves.tenors, years + 1),
        "year": np.tile(np.arange(years + 1), len(curves.tenors)),
        "mean": np.average(rates, axis=0, weights=probabilities),
        "lowest": rates.min(axis=0),
        "highest": rates.max(axis=0),
    }
    columns |= {f"p{level}": quantile for level, quantile in zip(PERCENTILES, quantiles, strict=True)}
    return SCENARIO_PERCENTILES.conform(pd.DataFrame(columns))


def inversions(curves: Curves, probabilities: Floats, years: int) -> pd.DataFrame:
    """The table `scenario_inversions`."""
    months = curves.months[(curves.months > 0) & (curves.months <= 12 * years)]
    slope = curves.rate(20, months / 12) - curves.rate(1, months / 12)
    by_month = pd.DataFrame(
        {
            "year": np.ceil(months / 12).astype(int),
            "inverted": np.average(slope < 0, axis=0, weights=probabilities),
            "mean_slope": np.average(slope, axis=0, weights=probabilities),
        }
    )
    return SCENARIO_INVERSIONS.conform(by_month.groupby("year", as_index=False).mean())

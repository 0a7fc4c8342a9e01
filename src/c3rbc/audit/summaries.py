"""Groupings and percentiles of a run's tables, for display. Nothing here feeds the charge."""

import numpy as np
import pandas as pd

_LEVELS = {"p5": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}


def percentiles(paths: pd.DataFrame, value: str, *, by: str, weights: pd.Series | None = None) -> pd.DataFrame:
    """The range and percentiles of a column across scenarios, with a row for each value of `by`.

    A percentile is the smallest value whose cumulative weight reaches it. `weights` is indexed by scenario; without
    it the scenarios are equally likely.
    """
    grid = paths.pivot(index="scenario", columns=by, values=value)
    chances = None if weights is None else weights.loc[grid.index].to_numpy(float)
    levels = np.quantile(grid.to_numpy(float), list(_LEVELS.values()), axis=0, method="inverted_cdf", weights=chances)
    return pd.DataFrame({"min": grid.min(), **dict(zip(_LEVELS, levels, strict=True)), "max": grid.max()})

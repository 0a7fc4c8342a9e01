"""The American Academy of Actuaries' later interest-rate generator, as the pyesg project documents it."""

import math
from datetime import date

import numpy as np
import pandas as pd

from c3rbc.models.scenarios.curves import Floats
from c3rbc.schemas.findings import refusal

DEFAULT_MEAN_REVERSION = 0.035
_CORRELATION = -0.19197
_FLOOR = 0.0001


def paths(opening: Floats, tenors: Floats, normals: Floats, mean_reversion: float) -> Floats:
    """Rates by scenario, month and tenor, from three independent normals for each scenario and month."""
    count, months, _ = normals.shape
    one, twenty = np.interp([1, 20], tenors, opening)
    long, slope, volatility = np.full(count, twenty), np.full(count, twenty - one), np.full(count, 0.0287)
    misfit = opening - _nelson_siegel(long, slope, tenors)
    rates = np.empty((count, months + 1, len(tenors)))
    rates[:, 0] = opening
    for month in range(1, months + 1):
        z1, independent, z3 = normals[:, month - 1].T
        z2 = _CORRELATION * z1 + math.sqrt(1 - _CORRELATION**2) * independent
        drift = 0.00509 * np.log(mean_reversion / long) + 0.25164 * (0.01 - slope)
        long, slope, volatility = (
            np.clip(long * np.exp(drift), 0.0115, 0.18) * np.exp(volatility * z1),
            slope + 0.02685 * (0.01 - slope) + 0.0002 * np.log(long / mean_reversion) + 0.04148 * long * z2,
            volatility * np.exp(0.04001 * np.log(0.0287 / volatility) + 0.11489 * z3),
        )
        rates[:, month] = np.maximum(_nelson_siegel(long, slope, tenors) + misfit * max(1 - month / 12, 0), _FLOOR)
    return rates


def _nelson_siegel(long: Floats, slope: Floats, tenors: Floats) -> Floats:
    """The curve through each scenario's 1-year and 20-year rates."""

    def shape(term: Floats | float) -> Floats:
        return np.asarray((1 - np.exp(-0.4 * term)) / (0.4 * term))

    towards_one_year = (shape(tenors) - shape(20.0)) / (shape(1.0) - shape(20.0))
    return long[:, None] - slope[:, None] * towards_one_year


def vm20_mean_reversion(history: pd.DataFrame, valuation_date: date) -> float:
    """20% of the 600-month median, 30% of the 120-month mean and 50% of the 36-month mean, to the nearest 0.25%.

    The months end with the last December on or before the valuation date, since VM-20 resets the level each January.
    """
    year = valuation_date.year - ((valuation_date.month, valuation_date.day) != (12, 31))
    months = pd.period_range(end=f"{year}-12", periods=600, freq="M")
    monthly = history.groupby(history["date"].dt.to_period("M"))["rate"].mean().reindex(months)
    if len(missing := monthly.index[monthly.isna()]):
        raise refusal(
            "rate-history",
            f"the history lacks {len(missing)} of the 600 months to December {year}, from {missing[0]}.",
            "Give every month (the Treasury has no 20-year rate for 1987 to 1993, so fill those in), "
            "or set scenarios.generate.mean_reversion instead.",
            key="scenarios.generate.history",
        )
    level = 0.2 * monthly.median() + 0.3 * monthly.iloc[-120:].mean() + 0.5 * monthly.iloc[-36:].mean()
    return math.floor(level * 400 + 0.5) / 400

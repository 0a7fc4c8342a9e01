"""From the `scenarios.generate` settings to a scenario set."""

from collections.abc import Callable
from functools import partial

import numpy as np

from c3rbc.models.scenarios import academy, markov, new_york, phase1
from c3rbc.models.scenarios.curves import Curves, Floats
from c3rbc.schemas.findings import Finding, refusal
from c3rbc.schemas.project import Project
from c3rbc.schemas.projection import MAX_YEARS
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.scenarios import Generate, tenor_years
from c3rbc.schemas.tables import Tables

LAST_MONTH = 360
"""The curve of year 30 holds level for all later years."""

# Processors differ in the last bit of exp and log. Rounding hides that, so a seed gives one set everywhere.
_DECIMALS = 8
_PATHS_AT_ONCE = 100
_CURVE_KEY = "scenarios.generate.curve"


def generate(
    project: Project, settings: Generate, pack: RulePack, tables: Tables, years: int
) -> tuple[Curves, list[Finding]]:
    """The set up to the horizon. A path depends on neither the count nor the horizon."""
    months = min(12 * years, LAST_MONTH)
    times = np.arange(months + 1.0)
    ids = tuple(str(number) for number in range(1, settings.count + 1))
    findings: list[Finding] = []
    if settings.model == "markov":
        times = 12 * np.arange(years + 1.0)
        tenors, rates = _walk(settings, years)
    elif settings.model == "new-york-7":
        tenors, opening = _opening_curve(tables)
        ids, rates = new_york.IDS, new_york.paths(opening, tenors, months)
        if {"count", "seed"} & settings.model_fields_set:
            message = "new-york-7 is seven fixed paths, so count and seed are not used."
            findings.append(Finding("warning", "unused-setting", message, column="scenarios.generate"))
    else:
        tenors, opening = _on_generated_tenors(*_opening_curve(tables))
        if settings.model == "academy":
            level, findings = _mean_reversion(project, settings, tables)
            model = partial(academy.paths, opening, tenors, mean_reversion=level)
        else:
            model = partial(phase1.paths, opening, tenors, opening_log_variance=pack.phase1_opening_log_variance.value)
        rates = _simulate(model, settings, months)
    return Curves(ids, times, tenors, rates.round(_DECIMALS), project.scenarios.periods_a_year), findings


def _random_numbers(seed: int) -> np.random.RandomState:
    """NumPy promises that this stream, unlike its newer ones, is the same in every release and on every platform."""
    return np.random.RandomState(seed)


def _simulate(model: Callable[[Floats], Floats], settings: Generate, months: int) -> Floats:
    """Each path takes its own 30 years of numbers from one stream, however few of them it needs."""
    stream = _random_numbers(settings.seed)
    sizes = [min(_PATHS_AT_ONCE, settings.count - done) for done in range(0, settings.count, _PATHS_AT_ONCE)]
    return np.concatenate([model(stream.standard_normal((size, LAST_MONTH, 3))[:, :months]) for size in sizes])


def _walk(settings: Generate, years: int) -> tuple[Floats, Floats]:
    assert settings.universe and settings.start
    curves = np.array([sorted((tenor_years(t), rate) for t, rate in curve.items()) for curve in settings.universe])
    transitions = np.array(settings.transitions or markov.transition_matrix(settings.moves or {}, len(curves)))
    uniforms = _random_numbers(settings.seed).random_sample((settings.count, MAX_YEARS))[:, :years]
    return curves[0, :, 0], markov.paths(curves[:, :, 1], settings.start - 1, transitions, uniforms)


def _opening_curve(tables: Tables) -> tuple[Floats, Floats]:
    curve = tables["opening_curve"].sort_values("tenor")
    return curve["tenor"].to_numpy(float), curve["rate"].to_numpy(float)


def _on_generated_tenors(tenors: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The curve at the generators' ten tenors, and at any others that it gives from 1 to 30 years."""
    if tenors[0] > 1 or tenors[-1] < 20:
        message = f"the generator starts from the 1-year and 20-year rates, and the curve spans {tenors[0]:g} to "
        raise refusal("opening-curve", f"{message}{tenors[-1]:g} years.", "Give both rates.", key=_CURVE_KEY)
    if np.interp(20, tenors, rates) <= 0:
        message = "the generator is lognormal, so the 20-year rate must be above 0."
        raise refusal("opening-curve", message, "Correct the curve, or use a scenario file.", key=_CURVE_KEY)
    generated = np.union1d(phase1.TENORS, tenors[(tenors >= 1) & (tenors <= 30)])
    return generated, np.interp(generated, tenors, rates)


def _mean_reversion(project: Project, settings: Generate, tables: Tables) -> tuple[float, list[Finding]]:
    key = "scenarios.generate.mean_reversion"
    if settings.mean_reversion is not None:
        return settings.mean_reversion, []
    if settings.history is not None:
        level, finding = academy.vm20_mean_reversion(tables["rate_history"], project.valuation_date)
        return level, [finding]
    level = academy.DEFAULT_MEAN_REVERSION
    message = f"the 20-year rate reverts to {level:.2%}, a default that may not be the level prescribed for this year."
    remedy = "Set it, or give scenarios.generate.history."
    return level, [Finding("warning", "mean-reversion", message, remedy, column=key)]

"""Yearly death rates for each life by policy year, from tables or from an assumption."""

import re
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from c3rbc.models.compiled import Floats, Integers
from c3rbc.models.liabilities.policies import Policies
from c3rbc.models.lookup import POLICY_YEARS, Lookup, Varying, aligned
from c3rbc.models.mortality_tables import improvement_factors, unusable_scale, without_select_rates, wrong_content
from c3rbc.models.review import SHARE, Mask
from c3rbc.schemas.products import BySex, MortalityTables
from c3rbc.schemas.products.mortality import is_own_table
from c3rbc.schemas.values import Assumption

_YEARS = np.arange(1, POLICY_YEARS + 1)
_OLDEST = 120
"""Past this age, death is certain on a table of the project's own."""
_AGES = 2 * POLICY_YEARS + 1


class Lives(NamedTuple):
    """Lives that share a sex, an age and a year of issue share a cell: a row of `rates`, by policy year."""

    cell: Integers
    rates: Floats

    def per_step(self, steps_per_year: int) -> Floats:
        """The force of mortality is level within a policy year."""
        return 1 - (1 - self.rates) ** (1 / steps_per_year)

    def experienced(self, policies: Policies) -> "Lives":
        """With the projection's `mortality_multiplier`, which reserves and charges do not take."""
        return self._replace(rates=_scaled(self.rates, policies.projection.mortality_multiplier))


class Published:
    """The rows of one table that apply to one sex. What follows from them alone is worked out once for all products."""

    def __init__(self, table: pd.DataFrame, sex: str) -> None:
        self.exists, self.by_sex = not table.empty, bool(table["sex"].notna().any())
        self.rows = rows = table[table["sex"].isna() | (table["sex"] == sex)]
        self.sexes_named = set(re.findall(r"\b(?:fe)?male\b", str(rows["name"].iloc[0]).lower()) if len(rows) else ())
        self.wrong_content = cache(partial(wrong_content, rows))
        self.unusable_scale = cache(partial(unusable_scale, rows))
        self.by_policy_year = cache(partial(_by_policy_year, rows))


def _scaled(rates: Floats, factor: Floats | float) -> Floats:
    """Certain death stays certain."""
    return np.where(rates >= 1, 1, np.minimum(rates * factor, 1))


def lives(
    policies: Policies,
    setting: str,
    mortality: MortalityTables | Assumption | None,
    among: Mask | bool = True,
    columns: tuple[str, str] = ("issue_age", "sex"),
    *,
    for_life: bool = False,
) -> Lives:
    """`among` marks the rows that need rates, `for_life` beyond the horizon. `columns` are the life's age and sex."""
    if isinstance(mortality, MortalityTables) and not np.any(among):
        mortality = None
    lookup = (policies.lookup_for_life(*columns) if for_life else policies.lookup).only(among)
    key = policies.key(setting)
    if not isinstance(mortality, MortalityTables):
        rates = _assumed(lookup, key, mortality or 0.0, among, columns[0])
        return Lives(rates.cell, rates.table())
    base, improvement = _published(policies, lookup, key, mortality, among, columns)
    multiplier = lookup.varying(f"{key}.multiplier", mortality.multiplier, (0, 10), policies.TIME)
    cell, (given, factor, own) = aligned(base, improvement, multiplier)
    return Lives(cell, Varying(cell, _scaled(given, own * factor)).table())


def _assumed(lookup: Lookup, key: str, mortality: Assumption, among: Mask | bool, age_column: str) -> Varying:
    """Rates from a formula, which may name the project's own tables."""
    rows = lookup.rows
    formula = rows.review.parse(key, mortality, lookup.scope(Policies.TIME))
    if "age" in formula.names:
        rows.need(age_column, f"{key} depends on age", among)
    rates, age = lookup.evaluate(formula), lookup.value("age")
    if not formula.inputs:
        known = np.isfinite(age.values[:, 0, 0]) if "age" in formula.names else slice(None)
        rows.review.within(key, [np.minimum(rates.values[known], 1).min(initial=0)], SHARE)
    elif rates.values.shape[2] > 1:
        rows.review.setting("formula", key, "It cannot depend on the projection year.", "Use an `improvement` scale.")
    else:
        cell, (given, ages) = aligned(rates, age)
        given, ages = np.broadcast_arrays(given, ages)
        ended = np.logical_or.accumulate(given >= 1, axis=1)
        first_end = np.where(ended.any(axis=(1, 2)), ended[:, :, 0].argmax(axis=1) + 1, POLICY_YEARS)[cell]
        living = lookup.until(np.minimum(lookup.last, np.maximum(first_end, lookup.first)))
        if living.check(key, formula):
            # A scaled table may pass 1 at the oldest ages. Earlier, it is in percent or per thousand.
            living.within(key, Varying(cell, np.where(ages >= 95, np.minimum(given, 1), given)), SHARE)
            _check_ageing(living, key, Varying(cell, given), formula.inputs)
        rates = Varying(cell, np.where(ages > _OLDEST, 1, given))
    return rates.apply(lambda values: np.clip(np.nan_to_num(values[:, :, :1]), 0, 1)).compact()


def _check_ageing(lookup: Lookup, key: str, rates: Varying, inputs: list[str]) -> None:
    """A select grid's last column would hold for life, though it is meant to give way to rates by attained age."""
    keys = {name for table in inputs for name in lookup.keys_of(table)}
    if "policy_year" in keys and "age" not in keys:
        last = np.asarray(lookup.last)
        level = (last - 5 >= lookup.first) & (rates.at(last) == rates.at(last - 5)) & (rates.at(last) > rates.at())
        message = f"The death rates of {key} stop rising with age, since the table's last policy year holds for life."
        remedy = "Add a table by attained age, as in if(policy_year <= 25, select, ultimate)."
        lookup.rows.report("warning", "mortality-level", level, "issue_date", message, remedy)


def _published(
    policies: Policies,
    lookup: Lookup,
    key: str,
    mortality: MortalityTables,
    among: Mask | bool,
    columns: tuple[str, str],
) -> tuple[Varying, Varying]:
    """The table's rates, and the factors of improvement."""
    age_column, sex_column = columns
    issue_age = np.clip(policies.numbers(age_column, 0), 0, POLICY_YEARS).astype(np.int64)
    policies.need(age_column, f"{key} is a table by age", among)
    female = policies.among(sex_column, "F")
    # A policy year takes the improvement of the calendar year in which its middle falls.
    day = policies.review.valuation_date
    first_year = np.floor(day.year + day.timetuple().tm_yday / 366 - policies.duration + 0.5).astype(np.int64)
    cells, cell = np.unique(
        ((first_year if mortality.improvement else 0) * _AGES + issue_age) * 2 + female, return_inverse=True
    )
    rates, factors = np.zeros((len(cells), POLICY_YEARS)), np.ones((len(cells), POLICY_YEARS))
    last_age, own = np.full(len(cells), np.inf), {}
    for sex, chosen in (("M", cells % 2 == 0), ("F", cells % 2 == 1)):
        of_sex = (female == (sex == "F")) & among
        year, age = np.divmod(cells[chosen] // 2, _AGES)
        table = _table(policies, mortality.table, sex, sex_column, of_sex)
        if is_own_table(name := _name(mortality.table, sex), policies.review.catalogue.declared):
            own[sex] = _assumed(lookup.only(of_sex), key, name, of_sex, age_column)
        elif table:
            _check_content(policies, key, table, "mortality")
            if mortality.select:
                _check_select_ages(policies, key, table.rows, issue_age, of_sex, age_column)
            by_issue_age, last_age[chosen] = table.by_policy_year(mortality.select)
            rates[chosen] = by_issue_age[age]
        if (
            mortality.improvement
            and mortality.base_year
            and (scale := _table(policies, mortality.improvement, sex, sex_column, of_sex))
        ):
            _check_content(policies, key, scale, "improvement")
            if fault := scale.unusable_scale(mortality.base_year):
                policies.review.setting("mortality-table", key, fault)
            else:
                reached = age[:, None] + _YEARS - 1, year[:, None] + _YEARS - 1
                factors[chosen] = improvement_factors(scale.rows, *reached, mortality.base_year)

    # The policy year that is lived next is the first that needs a rate.
    coming = np.minimum(policies.duration.astype(np.int64), POLICY_YEARS - 1)
    gap_ahead = np.logical_or.accumulate(np.isnan(rates)[:, ::-1], axis=1)[:, ::-1]
    outside = gap_ahead[cell, coming] | (issue_age + policies.policy_year - 1 > last_age[cell])
    policies.report(
        "error",
        "age-outside-table",
        outside & among & ~policies.blank(age_column),
        age_column,
        f"The age reached lies outside the table of {key}.",
        "Correct the age or the issue date, or name a table that covers it.",
    )
    base = Varying(cell, np.nan_to_num(rates)[:, :, None]) if len(cells) else Varying.shared(0, 0.0)
    for sex, given in own.items():
        joined, (applies, theirs, others) = aligned(Varying.by_row(female == (sex == "F")), given, base)
        base = Varying(joined, np.where(applies, theirs, others))
    return base, Varying(cell, factors[:, :, None]) if len(cells) else base


def _check_select_ages(
    policies: Policies, key: str, table: pd.DataFrame, issue_age: Integers, among: Mask, age_column: str
) -> None:
    skipped, beyond = without_select_rates(table, issue_age, policies.policy_year)
    message = f"The table of {key} has no select rates for this issue age, so the ultimate ones would be used."
    remedy = "Give select rates for every issue age, or set select: false."
    policies.report("error", "select-ages", skipped & among, age_column, message, remedy)
    beyond &= among & ~policies.blank(age_column)
    policies.report("warning", "select-ages", beyond, age_column, message.replace("would be", "are"), remedy)


def _name(source: str | BySex, sex: str) -> str:
    return source if isinstance(source, str) else source.male if sex == "M" else source.female


def _check_content(policies: Policies, key: str, table: Published, wanted: str) -> None:
    if fault := table.wrong_content(wanted):
        policies.review.setting("table-content", key, fault, "Name death rates in `table`, a scale in `improvement`.")


def _table(policies: Policies, source: str | BySex, sex: str, sex_column: str, among: Mask) -> Published | None:
    """None where no life needs it, where it has no rows for this sex, or where the reader has reported it as faulty."""
    if not among.any():
        return None
    name, known = _name(source, sex), policies.review.mortality
    if (name, sex) not in known:
        known[name, sex] = Published(policies.tables["mortality"][policies.tables["mortality"]["source"] == name], sex)
    table = known[name, sex]
    if isinstance(source, BySex) or table.by_sex:
        policies.need(sex_column, "mortality differs by sex", among)
    if table.exists and table.rows.empty:
        policies.report("error", "mortality-table", among, sex_column, f"{name} has no rates for this sex.")
    if table.sexes_named == {"female" if sex == "M" else "male"}:
        message, remedy = f"{name} is a table for the other sex.", "Give `male` and `female` tables."
        policies.report("warning", "mortality-sex", among & ~policies.blank(sex_column), sex_column, message, remedy)
    return None if table.rows.empty else table


def _by_policy_year(table: pd.DataFrame, select: bool) -> tuple[Floats, float]:
    """For each issue age, select rates, then ultimate ones, then certain death; and the table's last age.

    A gap is not-a-number.
    """
    table = table[table["age"] < POLICY_YEARS]
    age, rate = table["age"].to_numpy(np.int64), table["rate"].to_numpy(float)
    year = table["policy_year"].to_numpy(float, na_value=np.nan)
    is_ultimate, is_select = np.isnan(year), (year <= POLICY_YEARS) & select
    last_age = float((age + np.nan_to_num(year, nan=1) - 1)[is_ultimate | is_select].max(initial=0))
    ultimate = np.where(np.arange(_AGES) > last_age, 1, np.nan)
    ultimate[age[is_ultimate]] = rate[is_ultimate]
    by_issue_age = np.full((POLICY_YEARS + 1, POLICY_YEARS), np.nan)
    by_issue_age[age[is_select], year[is_select].astype(int) - 1] = rate[is_select]
    attained = np.arange(POLICY_YEARS + 1)[:, None] + _YEARS - 1
    rates = np.where(np.isnan(by_issue_age), ultimate[attained], by_issue_age)
    return np.where(np.isnan(rates) & np.logical_or.accumulate(rates >= 1, axis=1), 1, rates), last_age

"""The in-force rows of one product, with its settings worked out for each of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from c3rbc.models.compiled import Floats, Integers, Records, records
from c3rbc.models.formulas import FormulaNumber, Scope
from c3rbc.models.formulas.parser import FEEDS, FUNCTIONS
from c3rbc.models.liabilities.block import NAMES
from c3rbc.models.lookup import POLICY_YEARS, Facts, KernelInputs, Lookup, Varying, shared_records
from c3rbc.models.review import RATE, SHARE, Mask, Rows
from c3rbc.models.steps import DAY, INSTANT
from c3rbc.schemas.attributes import attribute_names
from c3rbc.schemas.products import Gic, InterestSensitive, Liability, Premiums
from c3rbc.schemas.sections.projection import MAX_YEARS, Projection
from c3rbc.schemas.standard import standard_formulas
from c3rbc.schemas.tables import TABLES, Tables
from c3rbc.schemas.values import Assumption

YEARS, COST = (0.0, 100.0), (0.0, 0.2)

OLDEST_ASKED = 100
"""To run-off or for life, a table must answer up to this age. After it, its last value holds."""

_POLICY_YEARS = np.arange(1.0, POLICY_YEARS + 1)


class Upkeep(NamedTuple):
    """A product's expenses. Each row has its index in `plans`, and a plan its row of `growth`, which is by step."""

    varies: bool
    plans: Records
    growth: Floats


@dataclass(frozen=True)
class Policies(Rows):
    TIME: ClassVar = ("policy_year", "age")

    name: str
    product: Liability
    projection: Projection
    tables: Tables
    portion: Floats | None = None
    """The share of each row that is projected, where treaties bear on that."""
    names: list[str] = field(default_factory=lambda: list(NAMES), init=False)
    """What the kernel shows to formulas. A kind whose kernel shows more adds to it."""
    _derived: dict[str, Any] = field(default_factory=dict, init=False)

    @cached_property
    def duration(self) -> Floats:
        """Years from issue to the valuation date. A later issue, where that is waived, counts as made on that date."""
        return np.clip(np.nan_to_num(-self.times("issue_date")), 0, POLICY_YEARS)

    @property
    def policy_year(self) -> Floats:
        """The policy year just lived on the valuation date."""
        return np.clip(np.ceil(self.duration - INSTANT), 1, None)

    def key(self, setting: str) -> str:
        return f"products.{self.name}.{setting}"

    def offer(self, **facts: Any) -> None:
        """More for formulas to name and for tables to be keyed by: arrays by row, or `Varying`, or their functions."""
        self._derived.update(facts)

    def _lookup(self, age_column: str, sex_column: str, derived: dict[str, Any], years: int) -> Lookup:
        issue_age = self.numbers(age_column)
        derived |= {
            "policy_year": Varying.shared(len(self), _POLICY_YEARS),
            "age": lambda: Varying.by_row(issue_age).apply(lambda age: age + _POLICY_YEARS[:, None] - 1),
            "issue_year": lambda: self.frame["issue_date"].dt.year.to_numpy(float),
            "guaranteed_rate": lambda: self.numbers("guaranteed_rate", 0),
        }
        attributes = [name for name in attribute_names(self.tables, "inforce") if name not in (*self.TIME, "year")]
        own = {"issue_age": issue_age, "sex": self.column(sex_column)}
        left = np.fmin(years, self.times("maturity")) if isinstance(self.product, Gic) else years
        oldest = OLDEST_ASKED if years >= MAX_YEARS else POLICY_YEARS - 11
        last = np.maximum(np.fmin(np.ceil(self.duration + left - INSTANT), oldest + 1 - issue_age), self.policy_year)
        facts = Facts(self.frame, TABLES["inforce"], attributes, derived, own)
        return Lookup(self, facts, self.policy_year.astype(np.int64), last.astype(np.int64), years, self.terms)

    @cached_property
    def lookup(self) -> Lookup:
        """Over the years of the filing; or for an untested product, on the valuation date alone."""
        return self._lookup("issue_age", "sex", self._derived, self.projection.most_years * self.product.tested)

    def lookup_for_life(self, age_column: str, sex_column: str) -> Lookup:
        """As long as the life with this age and sex lasts."""
        return self._lookup(age_column, sex_column, dict(self._derived), MAX_YEARS)

    @cached_property
    def terms(self) -> Mapping[str, Assumption]:
        if not isinstance(self.product, InterestSensitive):
            return {}
        reserved = {*NAMES, *FEEDS, *FUNCTIONS, "market_rate"} - {"atan", "psa"}
        for name in sorted(reserved & self.product.terms.keys()):
            self.review.setting("formula", self.key(f"terms.{name}"), "The name is taken.", "Choose another.")
        own = {name: term for name, term in self.product.terms.items() if name not in reserved}
        market: dict[str, Assumption] = (
            {} if self.product.market_rate is None else {"market_rate": self.product.market_rate}
        )
        return {**standard_formulas(), **own, **market}

    @cached_property
    def scope(self) -> Scope:
        """Terms are checked whether or not a formula names them."""
        scope = self.lookup.scope(tuple(self.names), market=True)
        if "market_rate" in self.terms:
            self.review.parse(self.key("market_rate"), "market_rate", scope, RATE)
        for name in (name for name in self.terms if "." not in name):
            self.review.parse(self.key("terms"), name, scope, (-math.inf, math.inf))
        return scope

    @cached_property
    def inputs(self) -> KernelInputs:
        return KernelInputs(self.lookup)

    def formula(
        self, setting: str, assumption: Assumption | None, bounds: tuple[float, float] = SHARE
    ) -> FormulaNumber:
        """The number by which the kernel calls an assumption."""
        number = self.inputs.formula(self.key(setting), assumption, self.scope, bounds)
        if assumption is not None and "age" in self.review.library.formulas[number].names:
            self.need("issue_age", f"{self.key(setting)} depends on age")
        return number

    def number(
        self,
        setting: str,
        value: float | str | None,
        bounds: tuple[float, float],
        default: float | None = None,
        column: str | None = None,
    ) -> Floats:
        """A setting for each row, which its own `column` overrides. With a `default`, it may be left blank."""
        lookup = self.lookup.only(self.blank(column)) if column and isinstance(value, str) else self.lookup
        values = lookup.numbers(self.key(setting), value, bounds, optional=default is not None)
        values = self.numbers(column, values) if column else values
        return np.where(np.isnan(values), 0.0 if default is None else default, values)

    def frequency(self, value: int | str, column: str | None = None) -> Integers:
        """Payments a year. The reader has refused any other value in a row's own `column`."""
        values = self.number("frequency", value, (1, 12), column=column)
        odd = ~np.isin(values, (1, 2, 4, 12))
        if (hit := odd & (self.blank(column) if column else True)).any():
            message = "For some rows it is not 1, 2, 4 or 12."
            self.lookup.refuse("formula", self.key("frequency"), message, hit, values[hit][0])
        return np.where(odd, 12, values).astype(np.int64)

    def by_policy_year(self, setting: str, assumption: Assumption, bounds: tuple[float, float] = SHARE) -> Varying:
        """A term of the contract, which cannot depend on the scenario."""
        return self.lookup.varying(self.key(setting), assumption, bounds, self.TIME)

    def surrender_charges(self, assumption: Assumption, bounds: tuple[float, float] = SHARE) -> Varying:
        """By policy year. A contract's falling schedule is easily copied without the 0 that follows it."""
        charges = self.by_policy_year("surrender_charge", assumption, bounds)
        table = charges.table()
        for_ever = (table[:, -1] > 0) & (table[:, -1] < table.max(axis=1))
        if (
            for_ever.any()
            and self.product.tested
            and (isinstance(assumption, list) or self.lookup.reads_table(assumption, self.TIME))
        ):
            kind = "list" if isinstance(assumption, list) else "schedule"
            message = (
                f"The last value of a {kind} holds, so a charge of {table[for_ever, -1].max():.2%} applies for ever."
            )
            remedy = f"If the charge ends, close the {kind} with 0."
            self.review.warn("charge-never-ends", self.key("surrender_charge"), message, remedy)
        return charges

    @cached_property
    def quota_share(self) -> Floats:
        return self.number("quota_share", self.product.quota_share, (0, 1 - 1e-9))

    @property
    def share(self) -> Floats:
        return 1 - self.quota_share if self.portion is None else self.portion

    def retained(self, column: str, default: ArrayLike | None = None) -> Floats:
        """An amount or a count, net of reinsurance."""
        return self.numbers(column, default) * self.share

    def account_value(self) -> Floats:
        message = "It is blank, so the reserve is taken as the account value."
        self.report("warning", "account-value-assumed", self.blank("account_value"), "account_value", message)
        return self.retained("account_value", self.numbers("reserve"))

    def credited_rates(self, among: Mask | bool = True) -> tuple[Floats, Floats]:
        """The current rate, which is never below the guarantee, and the guarantee."""
        self.need("credited_rate", "the product credits interest", among)
        guaranteed = self.guaranteed_rates()
        return np.maximum(self.numbers("credited_rate", 0), guaranteed), guaranteed

    def guaranteed_rates(self) -> Floats:
        message = "It is blank, so the guarantee is taken as 0%, which understates the risk of low rates if it is more."
        self.report("warning", "guarantee-assumed", self.blank("guaranteed_rate"), "guaranteed_rate", message)
        return self.numbers("guaranteed_rate", 0)

    def valuation_rates(self, rate: float | str | None, why: str) -> Floats:
        self.need("valuation_rate", why, rate is None)
        return self.number("valuation_rate", rate, RATE, column="valuation_rate")

    def unused(self, column: str, why: str, hit: Mask | None = None) -> None:
        """Disclose values that the product's terms leave out: those of the rows that are hit, or else any but 0."""
        hit = self.numbers(column, 0) != 0 if hit is None else hit
        self.report("warning", "value-not-used", hit, column, f"It is not projected, because {why}.")

    def scheduled_payments(self) -> tuple[Rows, Floats, Floats, Integers]:
        """The `policy_payments` still to come, with their times, retained amounts and owners' positions."""
        table = self.tables["policy_payments"]
        owner = np.zeros(0, np.int64)
        if len(table):
            owners = pd.DataFrame({"id": self.frame["id"].array, "owner": np.arange(len(self))})
            table = table[table["date"] > pd.Timestamp(self.review.valuation_date)].merge(owners, on="id")
            owner = table["owner"].to_numpy(np.int64)
        rows = Rows(table, "amount", self.review)
        amounts = rows.numbers("amount") * self.share[owner]
        return rows, np.maximum(rows.times("date"), DAY), amounts, owner

    @cached_property
    def _upkeep(self) -> tuple[Integers, Upkeep]:
        expenses, scale, per_year = (
            self.product.expenses,
            self.projection.expense_multiplier,
            self.projection.steps_per_year,
        )
        of_account = self.by_policy_year("expenses.of_account", expenses.of_account, COST)
        per_policy = self.by_policy_year("expenses.per_policy", expenses.per_policy, (0, math.inf))
        inflation = Varying.by_row(self.number("expenses.inflation", expenses.inflation, RATE))
        by_year = {
            "of_account": of_account.apply(lambda own: own * scale),
            "per_policy": per_policy.apply(lambda own: own * scale),
        }
        plan, plans = shared_records({"growth": inflation.cell}, by_year)
        growth = (1 + inflation.values[:, 0]) ** (np.arange(MAX_YEARS * per_year) / per_year)
        return plan, Upkeep(len(plans) > 1 or of_account.moves or per_policy.moves, plans, growth)

    @property
    def upkeep(self) -> Upkeep:
        return self._upkeep[1]

    @cached_property
    def premium_plans(self) -> tuple[Integers, Records]:
        """Each row's index, and the terms of premiums that it indexes."""
        premiums = getattr(self.product, "premiums", None) or Premiums()
        commission = self.by_policy_year("premiums.commission", premiums.commission, (0, 3))
        years = self.number("premiums.years", premiums.years, YEARS, math.inf)
        return shared_records(
            {"years": years, "tax": self.number("premiums.tax", premiums.tax, COST)},
            {"load": self.by_policy_year("premiums.load", premiums.load), "commission": commission},
        )

    def records(self, **fields: ArrayLike) -> Records:
        """The fields that every kind has, and a kind's own, which also replace any of those."""
        taxed = self.number(
            "tax_reserve_share", self.product.tax_reserve_share, (0, 1.5), self.projection.tax.reserve_share
        )
        common: dict[str, ArrayLike] = {
            "duration": self.duration,
            "issue_age": self.numbers("issue_age", 0),
            "count": self.retained("count", 1),
            "account_value": 0.0,
            "cash_value": 0.0,
            "loan": 0.0,
            "model_reserve": 0.0,
            "reserve_ratio": 1.0,
            "untaxed_share": 1 - np.minimum(taxed, 1.0),
            "upkeep": self._upkeep[0],
            "inputs": 0,
        }
        if "premium" in fields:
            common["premium_plan"] = self.premium_plans[0]
        return records(**(common | fields))

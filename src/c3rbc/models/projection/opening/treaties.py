"""Reinsurance: which rows each treaty cedes, the bridge from the extract to the page, and the expense allowance."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from c3rbc.models.compiled import Floats, Record
from c3rbc.models.formulas import Library
from c3rbc.models.liabilities import Block, Policies
from c3rbc.models.liabilities.tailoring import tailored
from c3rbc.models.lookup.matching import NONE, Matches
from c3rbc.models.review import Mask, Review
from c3rbc.models.steps import NO_IMR, Step, ledgers
from c3rbc.schemas.findings import Finding
from c3rbc.schemas.project import Project
from c3rbc.schemas.sections.treaties import Treaty
from c3rbc.schemas.tables import Tables
from c3rbc.schemas.wording import quoted, suggestion

_ROUNDING = 1e-9


def _covered(name: str, treaty: Treaty, policies: Policies) -> Mask:
    covered = np.full(len(policies), not treaty.products or policies.name in treaty.products)
    for column, values in treaty.match.items() if covered.any() else ():
        key, facts = f"treaties.{name}.match.{column}", policies.lookup.facts
        if column not in (known := [name for name in facts.key_names if name not in policies.TIME]):
            message = "This is neither an attribute nor a column of the in-force extract."
            policies.review.setting("bad-setting", key, message, suggestion(column, known))
            return np.zeros_like(covered)
        entry = Matches(pd.DataFrame({column: values}), [facts.key(column)]).entry
        covered &= (entry.values[:, 0, 0] != NONE)[entry.cell]
    return covered


def cessions(project: Project, policies: Policies) -> dict[str, Floats]:
    """For each treaty that covers any of the rows, the share of each row that it takes."""
    shares = {
        name: np.where(_covered(name, treaty, policies), treaty.share, 0.0) for name, treaty in project.treaties.items()
    }
    shares = {name: share for name, share in shares.items() if share.any()}
    message, remedy = "Its treaties and quota share add up to over 100%.", "Each share is of the gross amount."
    too_much = sum(shares.values(), policies.quota_share) > 1 + _ROUNDING
    policies.report("error", "over-ceded", too_much, "reserve", message, remedy)
    return shares


def kept_share(policies: Policies, shares: dict[str, Floats]) -> Floats:
    kept: Floats = 1 - sum(shares.values(), policies.quota_share)
    return np.where(kept > _ROUNDING, kept, 0.0)


def filed_amounts(project: Project, policies: Policies, shares: dict[str, Floats]) -> dict[str, Floats]:
    """Columns of `policies`. Modco reserves stay on the company's books, and the page takes them off."""
    modco = sum(
        (own for name, own in shares.items() if project.treaties[name].kind == "modco"), np.zeros(len(policies))
    )
    reserve, loans, booked = (
        policies.numbers("reserve"),
        policies.numbers("policy_loan", 0),
        kept_share(policies, shares) + modco,
    )
    ceded = {"ceded_share": np.maximum(1 - booked, 0), "modco_share": modco, "modco_ceded": (reserve - loans) * modco}
    return {"reserve": reserve * booked, "policy_loans": loans * booked} | ceded


def bridge(project: Project, policies: Policies, shares: dict[str, Floats]) -> Iterator[dict[str, Any]]:
    """The product's rows of `reserve_bridge`."""
    reserve, loans = policies.numbers("reserve", 0), policies.numbers("policy_loan", 0)

    def row(step: str, amounts: Floats, **more: Any) -> dict[str, Any]:
        return {"product": policies.name, "step": step, "amount": float(amounts.sum()) + 0.0} | more

    yield row("extract", reserve)
    if policies.quota_share.any():
        yield row("quota-share", -reserve * policies.quota_share)
    for name, share in shares.items():
        treaty, net = project.treaties[name], (reserve - loans) * share
        withheld = {"withheld": float(net.sum()), "withheld_in": treaty.assets or policies.product.segment}
        yield row(
            treaty.kind,
            -net if treaty.kind == "modco" else -reserve * share,
            treaty=name,
            **withheld if treaty.withholds else {},
        )
    if loans.any():
        yield row("policy-loans", -filed_amounts(project, policies, shares)["policy_loans"])


def check_treaties(project: Project, steps: pd.DataFrame, tables: Tables, review: Review) -> None:
    """A treaty that cedes nothing, or whose assets are not there, is a slip."""
    for name, treaty in project.treaties.items():
        key = f"treaties.{name}"
        for product in (product for product in treaty.products if product not in project.products):
            message = f"There is no product {quoted(product)}."
            review.setting("bad-setting", f"{key}.products", message, suggestion(product, project.products))
        for product in sorted(set(treaty.products) & set(tables["reserves"]["product"].dropna())):
            message = f"Treaties cede in-force rows only, and {quoted(product)} has reserves in inputs.reserves."
            review.warn("treaty-not-used", f"{key}.products", message, "Give those net, with any modco_ceded.")
        if not (steps["treaty"] == name).any():
            review.setting("treaty-not-used", key, "It covers no in-force row.", "Check its products and its match.")
    held = tables["assets"].groupby("segment")["book_value"].sum()
    for segment, amount in steps.groupby("withheld_in")["withheld"].sum().items():
        if (missing := amount - held.get(segment, 0.0)) > 0.02 * amount:
            message = f"The segment {quoted(segment)} holds less than the assets that treaties withhold in it."
            remedy = "If another segment holds them, name it in the treaty's `assets`, or they may back the test."
            review.findings.append(
                Finding("warning", "withheld-assets", message, remedy, column="treaties", amount=missing)
            )


class Ceded(NamedTuple):
    """The ceded part of a product, under a treaty whose allowance is not simply its share of the expenses."""

    block: Block
    allowance: float


class CededRun:
    """The company pays the expenses of the ceded policies, and takes the allowance. All else is the reinsurer's."""

    def __init__(self, ceded: Ceded, library: Library, scenarios: Sequence[str]) -> None:
        self.allowance, self.state = ceded.allowance, ceded.block.start(scenarios)
        self.advance, self.books = tailored(ceded.block, library), ledgers(1)
        self.books["reserve"] = ceded.block.opening["reserve"]

    def post(self, step: Step, ledger: Record) -> None:
        allowed = self.allowance * step.length * self.books["reserve"][0]
        self.books.view(float)[:] = 0
        self.advance(self.state, step._replace(imr_schedule=NO_IMR), self.books[0, ...])
        ledger["expenses"] += self.books["expenses"][0] - allowed

"""From the in-force extract to blocks that are ready to project, and to the `policies` table."""

import gc
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from c3rbc.models.compiled import Floats, Integers
from c3rbc.models.liabilities import KINDS, Block, Policies
from c3rbc.models.lookup import Catalogue
from c3rbc.models.projection.model import ProductModel
from c3rbc.models.projection.opening import treaties
from c3rbc.models.review import Review
from c3rbc.schemas.attributes import with_attributes
from c3rbc.schemas.products import Accumulation, Gic, LifeInsurance, PayoutAnnuity
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.tables import Tables
from c3rbc.schemas.tables.model import POLICIES, RESERVE_BRIDGE

IDLE = "setting-not-used"
RATIO_NOTED, RATIO_REFUSED = 1.1, 2.0
"""How far, either way, a row's extract reserve may be from the model's."""
_ROWS_BETWEEN_SWEEPS = 50_000
"""A product's rows and its lookups refer to each other, so only the garbage collector frees them."""


def _tie_to_extract(block: Block, policies: Policies, first_finding: int) -> Block:
    """Each row keeps its ratio of extract reserve to model reserve, so that day one shows no gain or loss.

    The model's reserve means nothing after a fault in the product, whose findings are those from `first_finding` on.
    """
    extract, model = policies.retained("reserve"), block.policies["model_reserve"]
    ratio = np.divide(extract, model, out=np.ones(len(model)), where=model > 0)
    if not any(found.severity == "error" for found in policies.review.findings[first_finding:]):
        remedy = "Check the row's amounts and the product's reserve basis."
        message = "The model finds nothing to reserve for in this row, so its reserve cannot be projected."
        policies.report("error", "no-model-reserve", (model <= 0) & (extract != 0), "reserve", message, remedy)
        far = (ratio > RATIO_REFUSED) | (ratio < 1 / RATIO_REFUSED)
        message = "It is over twice or under half the model's reserve, and the row would keep that ratio throughout."
        policies.report("error", "reserve-far-from-model", far, "reserve", message, remedy)
        message = "It is over 10% from the model's reserve, and the row keeps that ratio throughout."
        policies.report(
            "warning", "reserve-against-model", ~far & (np.abs(ratio - 1) > RATIO_NOTED - 1), "reserve", message, remedy
        )
        short = block.policies["cash_value"] > extract * 1.001 + 0.5
        message = "It is under the model's cash value, so it is raised to that in the first step, at a loss."
        policies.report(
            "warning", "reserve-raised", short, "reserve", message, "Check the product's surrender charges."
        )
    rows = block.policies
    rows["reserve_ratio"], rows["inputs"] = ratio, policies.inputs.places()
    return block.with_policies(rows)


class Built(NamedTuple):
    """The tested products; and for all products, their rows of `policies` and the table `reserve_bridge`."""

    models: list[ProductModel]
    policies: pd.DataFrame
    bridge: pd.DataFrame
    settings: dict[str, Any]
    """All of the project that they may rest on."""
    review: Review
    """As it stood once they were built."""


_NOT_OF_PRODUCTS: dict[str, Any] = {
    **dict.fromkeys(("company", "segments", "charge", "capital", "report", "sensitivities", "waivers"), True),
    "projection": {
        **dict.fromkeys(("lapse_multiplier", "default_multiplier", "spread_shift", "hedges", "profits"), True),
        **dict.fromkeys(("imr", "negative_imr_limit", "terminal", "owner_dividends"), True),
        "tax": {"rate", "losses", "capital_losses"},
    },
}


def _check_tested(project: Project, policies: Policies, pack: RulePack) -> None:
    """What a tested product's kind rules out."""
    product = policies.product
    if not project.is_adequacy and product.ruled_as not in pack.testable_kinds.value:
        message = f"The rule pack {pack.name} does not allow {product.ruled_as} to be tested."
        remedy = f"Set {policies.key('tested')}: false to charge it by factor."
        policies.review.setting("not-testable", policies.key("kind"), message, remedy)
    if not isinstance(product, LifeInsurance):
        message, remedy = "Only life insurance is projected with policy loans.", "Give reserve and account net of it."
        policies.report("error", "loan-terms", policies.numbers("policy_loan", 0) > 0, "policy_loan", message, remedy)
    if not isinstance(product, Gic):
        ends = (policies.times("maturity") <= policies.projection.most_years) & ~policies.among("form", "temporary")
        policies.unused("maturity", "only a GIC ends on that date, so the row stays in force after it", ends)
        for column in ("put_date", "call_date"):
            policies.unused(column, "the product is not a GIC or funding agreement", ~policies.blank(column))
    if not isinstance(product, PayoutAnnuity):
        policies.unused("rated_age", "the product is not a payout annuity")
    if not isinstance(product, Accumulation):
        for column in ("minimum_value", "mva_rate", "option_budget", "benefit_base"):
            policies.unused(column, "the product is not a deferred annuity")


def _block(policies: Policies, first_finding: int) -> Block:
    block = _tie_to_extract(KINDS[type(policies.product)].build(policies.product, policies), policies, first_finding)
    return replace(block, steps_per_year=policies.projection.steps_per_year)


def _part_of(policies: Policies, share: Floats, review: Review) -> Policies:
    return replace(policies, frame=policies.frame[share > 0], portion=share[share > 0], review=review)


def _model(
    project: Project, policies: Policies, shares: dict[str, Floats], first_finding: int
) -> tuple[ProductModel, pd.Index]:
    """What the company keeps of a product, with the labels of those rows."""
    review = policies.review
    kept = _part_of(policies, treaties.kept_share(policies, shares), review) if shares else policies
    block, ceded = _block(kept, first_finding), []
    if len(kept) < len(policies):  # A setting may serve only the rows that are ceded.
        review.findings[first_finding:] = [found for found in review.findings[first_finding:] if found.check != IDLE]
    for name, share in shares.items():
        if (allowance := project.treaties[name].expense_allowance) is not None:
            theirs = _part_of(policies, share, replace(review, findings=[]))
            ceded.append(treaties.Ceded(_block(theirs, 0), allowance))
            review.findings += [
                found for found in theirs.review.findings if found.severity == "error" and found.check != IDLE
            ]
    return ProductModel(policies.name, pd.Index(kept.column("id")), block, tuple(ceded)), kept.frame.index


def _policies_table(inforce: pd.DataFrame, parts: list[tuple[Integers, dict[str, Any]]]) -> pd.DataFrame:
    """In the extract's order. Each part has the places of some rows, and by column one value or one for each."""
    columns: dict[str, NDArray[Any]] = {}
    listed = np.zeros(len(inforce), np.bool_)
    for places, values in parts:
        listed[places] = True
        for name, own in values.items():
            if name not in columns:
                columns[name] = np.full(len(inforce), np.nan, float if np.asarray(own).dtype == float else object)
            columns[name][places] = own
    return POLICIES.conform(inforce[["id", "product", "source_file", "source_row"]].assign(**columns)[listed])


def build_products(
    project: Project, pack: RulePack, tables: Tables, review: Review, earlier: Built | None = None
) -> Built:
    """`earlier` was built from the same tables and rules. It serves again unless a setting of it has changed."""
    settings = project.model_dump(exclude=_NOT_OF_PRODUCTS, warnings=False)
    if earlier and earlier.settings == settings:
        review.findings = list(dict.fromkeys([*review.findings, *earlier.review.findings]))
        review.library, review.catalogue = earlier.review.library.copy(), earlier.review.catalogue
        return earlier
    known = len(review.findings)
    inforce, models, steps = with_attributes(tables, "inforce").reset_index(drop=True), [], list[dict[str, Any]]()
    by_product, parts = inforce.groupby("product").indices, list[tuple[Integers, dict[str, Any]]]()
    unswept = 0
    for name, product in project.products.items():
        places = np.asarray(by_product.get(name, ()), np.int64)
        frame, first_finding = inforce.take(places), len(review.findings)
        policies = Policies(frame, "reserve", review, name, product, project.projection, tables)
        if frame.empty:
            message = "No in-force row has this product, so its settings are not used."
            review.warn("setting-not-used", f"products.{name}", message)
        shares = treaties.cessions(project, policies)
        steps += treaties.bridge(project, policies, shares) if len(frame) else ()
        filed = {
            "kind": product.kind,
            "segment": product.segment,
            "category": product.category or KINDS[type(product)].categories(product, policies),
            "tested": product.tested & (treaties.kept_share(policies, shares) > 0),
            "count": policies.numbers("count", 1),
        }
        parts.append((places, filed | treaties.filed_amounts(project, policies, shares)))
        if product.tested:
            _check_tested(project, policies, pack)
            model, rows = _model(project, policies, shares, first_finding)
            modelled = {key: model.block.policies[key] for key in ("model_reserve", "reserve_ratio")}
            parts.append((rows.to_numpy(), modelled))
            if len(rows) or model.ceded:
                models.append(model)
        del frame, policies
        if (unswept := unswept + len(places)) > _ROWS_BETWEEN_SWEEPS:
            unswept = 0
            gc.collect()
    as_it_stands = replace(review, findings=review.findings[known:], library=review.library.copy())
    bridge = RESERVE_BRIDGE.conform(pd.DataFrame(steps))
    return Built(models, _policies_table(inforce, parts), bridge, settings, as_it_stands)


@np.errstate(all="ignore")
def entries_used(project: Project, pack: RulePack, tables: Tables, id: str) -> pd.DataFrame:
    """The cells of the assumption tables that one policy reads within the horizon, each with the setting that does."""
    review = Review(project.valuation_date, catalogue=Catalogue.of(project, tables, traced=id))
    names = set(tables["inforce"]["product"][tables["inforce"]["id"] == id])
    products = {name: product for name, product in project.products.items() if name in names}
    build_products(project.model_copy(update={"products": products}), pack, tables, review)
    none = review.catalogue.cells[:0].assign(setting="")
    return pd.concat([none, *review.catalogue.trace], ignore_index=True).drop_duplicates()

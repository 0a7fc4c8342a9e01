"""From a project and its accepted tables to a `Model`, with the model's own checks."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from c3rbc.models.assets.hedges import read_derivatives
from c3rbc.models.assets.opening import open_assets
from c3rbc.models.liabilities.gic import Gics
from c3rbc.models.liabilities.payout_annuity import PayoutAnnuities
from c3rbc.models.lookup import Catalogue
from c3rbc.models.projection.imported import read_imported
from c3rbc.models.projection.model import Model, Prepared, ProductModel, SegmentModel
from c3rbc.models.projection.opening.assets import fit_segment, make_room
from c3rbc.models.projection.opening.products import Built, build_products
from c3rbc.models.projection.opening.treaties import check_treaties
from c3rbc.models.recognition import recognise
from c3rbc.models.recognition.hedges import is_hedge
from c3rbc.models.review import Review, Rows
from c3rbc.models.scenarios.curves import Curves
from c3rbc.models.scope import withheld_shares
from c3rbc.models.steps import Path
from c3rbc.schemas.checks import WAIVABLE
from c3rbc.schemas.findings import Finding
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.sections.segments import Segment
from c3rbc.schemas.tables import Tables
from c3rbc.schemas.tables.asset_results import HEDGES
from c3rbc.schemas.tables.model import HOLDINGS, POLICIES, SEGMENTS

MOST_SHORT = 0.02
"""Opening assets that are short by no more than this are scaled up without being asked."""


def _opening_assets(name: str, segment: Segment, held: float, needed: float, review: Review) -> tuple[float, float]:
    """The scale on the segment's own assets, and what is added to them, so that together they equal what is needed."""
    gap, key = needed - held, f"segments.{name}.top_up"
    if gap <= 1e-9 * needed:
        return needed / held, 0.0
    short = f"Assets with accrued interest, {held:,.0f}, are {gap / needed:.2%} short of the reserves, {needed:,.0f}"
    if (not segment.top_up and gap > MOST_SHORT * needed) or (segment.top_up == "pro-rata" and held <= 0):
        remedy = "Check the holdings' `segment` (inputs.assets.defaults can set it), or set top_up to cash or reinvest."
        review.setting("assets-short", key, f"{short}.", remedy)
        return 1.0, 0.0
    pro_rata = segment.top_up in (None, False, "pro-rata")
    filler = "more of the same assets" if pro_rata else "cash" if segment.top_up == "cash" else "the reinvestment mix"
    review.findings.append(
        Finding("warning", "assets-topped-up", f"{short}. The gap is filled with {filler}.", column=key, amount=gap)
    )
    return (needed / held, 0.0) if pro_rata else (1.0, gap)


def _segment(
    name: str,
    products: list[ProductModel],
    project: Project,
    pack: RulePack,
    tables: Tables,
    held: pd.DataFrame,
    review: Review,
) -> SegmentModel:
    settings, projection = project.segments[name], project.projection
    contracts, flows = (table[table["segment"] == name] for table in (tables["derivatives"], tables["cash_flows"]))
    assets = open_assets(name, project, pack, held, tables, review)
    derivatives = read_derivatives(contracts, settings, review)
    sides = flows["side"].mask(is_hedge(tables)[flows.index], "hedge") if len(flows) else flows["side"]
    other_assets, hedges, other_liabilities = (
        read_imported(flows[sides == side], projection, review) for side in ("asset", "hedge", "liability")
    )
    items = Rows(hedges.items, "book_value", review)
    message = "The item opens at no value, pays out or is named as a hedge, so it is taken as one, and is not sliced."
    items.report(
        "warning", "imported-hedge", items.among("side", "asset"), "side", message, "If it is, say so in `side`."
    )
    Rows(other_liabilities.items, "book_value", review).need("category", "a liability needs its line of the filing")
    if settings.opening_imr and not projection.imr:
        review.setting(
            "setting-not-used", f"segments.{name}.opening_imr", "It has no effect with projection.imr: false."
        )

    reserve = other_liabilities.book_value + math.fsum(product.block.opening["reserve"] for product in products)
    segment = SegmentModel(
        name, settings, tuple(products), assets, derivatives, hedges, other_assets, other_liabilities, reserve, 1.0, 0.0
    )
    if _blocked(review):
        return segment
    if min(reserve, reserve + segment.imr) <= 0:
        review.setting(
            "no-reserve", f"segments.{name}", "The segment's reserves, net of loans and with any IMR, are not above 0."
        )
        return segment
    book = float(assets.holdings["book"].sum()) + other_assets.book_value
    hedge_book = math.fsum(derivatives.contracts["premium"]) + hedges.book_value
    if hedge_book >= reserve + segment.imr:
        review.setting("derivative", f"segments.{name}", "Its hedges have a book value above its reserves.")
        return segment
    withheld = withheld_shares(tables).get(name, 0.0)
    scale, top_up = _opening_assets(name, settings, book * (1 - withheld), reserve + segment.imr - hedge_book, review)
    segment = replace(segment, scale=scale * (1 - withheld), top_up=top_up, withheld=withheld)
    if projection.hedges:
        return replace(segment, hedge_book=hedge_book)
    derivatives, hedges = (
        read_derivatives(contracts[:0], settings, review),
        read_imported(flows[:0], projection, review),
    )
    return make_room(replace(segment, derivatives=derivatives, imported_hedges=hedges), -hedge_book)


def _blocked(review: Review) -> bool:
    """Whether there is an error that no waiver can lift. Totals then mean little."""
    return any(f.severity == "error" and f.check not in WAIVABLE and f.check != "assets-short" for f in review.findings)


def _check_owners(project: Project, tables: Tables, products: list[ProductModel], review: Review) -> None:
    """Side tables must not hold rows that nothing uses."""
    payments = Rows(tables["policy_payments"], "amount", review)
    if len(payments):
        unscheduled = [product.ids for product in products if not isinstance(product.block, Gics | PayoutAnnuities)]
        hit = payments.frame["id"].isin(pd.Index([]).append(unscheduled)).to_numpy()
        payments.report(
            "error", "scheduled-payment", hit, "id", "Only GICs and payout annuities take scheduled payments."
        )
    flows = Rows(tables["cash_flows"].drop_duplicates(["id", "segment", "side"]), "book_value", review)
    if not len(flows):
        return
    projected = {project.products[product.name].segment for product in products}
    projected |= set(flows.frame["segment"][flows.among("side", "liability")]) & project.segments.keys()
    remedy = "Name a segment that has tested products, or one under `segments` that has an imported liability."
    flows.report(
        "error",
        "imported-cash-flows",
        ~flows.among("segment", *projected),
        "segment",
        "The segment is not projected here.",
        remedy,
    )
    twice = flows.among("side", "asset", "hedge") & flows.frame["id"].isin(tables["derivatives"]["id"]).to_numpy()
    twice |= flows.among("side", "asset") & flows.frame["id"].isin(tables["assets"]["id"]).to_numpy()
    twice |= flows.among("side", "liability") & flows.frame["id"].isin(tables["inforce"]["id"]).to_numpy()
    message, remedy = (
        "The id is also in an extract, so it would count twice.",
        "Remove it from the extract, or rename the item.",
    )
    flows.report("error", "imported-cash-flows", twice, "id", message, remedy)


def _check_tax_reserves(project: Project, tables: Tables, review: Review) -> None:
    key, share = "projection.tax.reserve_share", project.projection.tax.reserve_share
    shares = {
        f"products.{name}.tax_reserve_share": product.tax_reserve_share for name, product in project.products.items()
    }
    for name in (name for name, own in ({key: share} | shares).items() if isinstance(own, float) and own > 1):
        review.warn("setting-not-used", name, "A tax reserve is at most the statutory one, so 100% is taken.")
    flows = tables["cash_flows"]
    imported = flows[(flows["side"] == "liability") & (flows["month"] == 0)].drop_duplicates(["id", "segment"])
    if share < 1 and len(imported):
        message = "Imported liabilities give no cash values, so their tax reserve is taken as the statutory one."
        amount = float(imported["book_value"].sum())
        review.findings.append(Finding("note", "imported-tax-reserve", message, column=key, amount=amount))


@np.errstate(all="ignore")
def prepare(
    project: Project, pack: RulePack, tables: Tables, held: pd.DataFrame | None = None, earlier: Built | None = None
) -> Prepared:
    """Check all that needs no scenarios, and build the model. The tables may hold values that the reader refused.

    `held` has the holdings as they are recognised, where that is already done.
    """
    review = Review(project.valuation_date, catalogue=Catalogue.of(project, tables))
    if held is None:
        held, review.findings = recognise(project, tables)
    built = build_products(project, pack, tables, review, earlier)
    products, bridge = built.models, built.bridge
    check_treaties(project, bridge, tables, review)
    tables = {**tables, "reserve_bridge": bridge}
    _check_owners(project, tables, products, review)
    _check_tax_reserves(project, tables, review)
    flows, segments = tables["cash_flows"], []
    for name in project.segments:
        own = [product for product in products if project.products[product.name].segment == name]
        if own or ((flows["segment"] == name) & (flows["side"] == "liability")).any():
            segments.append(_segment(name, own, project, pack, tables, held, review))
        elif project.segments[name].model_fields_set:
            message = "Nothing is projected in this segment, so its settings are not used."
            review.warn("setting-not-used", f"segments.{name}", message)

    contracts = Rows(tables["derivatives"], "notional", review)
    named = contracts.among("segment", *project.segments, *(product.segment for product in project.products.values()))
    message, remedy = (
        "The project has no such segment, so the hedge would be left out.",
        "Correct the row, or set it aside.",
    )
    contracts.report("error", "derivative", ~named, "segment", message, remedy)
    untested = named & ~contracts.among("segment", *(segment.name for segment in segments))
    contracts.report(
        "warning", "row-not-used", untested, "segment", "Its segment is not projected here, so it is not used."
    )
    review.add(*review.catalogue.unused())

    in_order = [built.policies]
    for items in (
        segment.imported_liabilities.items for segment in segments if len(segment.imported_liabilities.items)
    ):
        known = items[["id", "segment", "category", "source_file", "source_row"]]
        in_order.append(
            known.assign(
                product=items["id"],
                kind="imported",
                tested=True,
                count=1.0,
                reserve=items["book_value"],
                policy_loans=0.0,
            )
        )
    policies = POLICIES.conform(pd.concat(in_order, ignore_index=True)) if len(in_order) > 1 else built.policies

    tax_rate = project.projection.tax.rate if project.projection.tax.rate is not None else pack.tax_rate.value
    model = Model(project.valuation_date, project.projection, tax_rate, tuple(segments), review.library)
    usable = segments and not any(f.severity == "error" and f.check not in WAIVABLE for f in review.findings)
    return Prepared(model if usable else None, {"policies": policies, "reserve_bridge": bridge}, review.findings, built)


def _opening_curve(curves: Curves, review: Review) -> Curves:
    if np.ptp(curves.at(0.0), axis=0).max() > 1e-9:
        message = "The scenarios start from different curves. Spreads and margins are fitted to their median."
        review.warn("opening-curves-differ", "scenarios", message)
    return replace(curves, ids=("opening",), months=np.zeros(1), rates=curves.median_opening()[None, None])


@np.errstate(all="ignore")
def calibrate(model: Model, curves: Curves) -> Prepared:
    """Fit spreads to fair values on the opening curve."""
    review = Review(model.valuation_date)
    opening = _opening_curve(curves, review)
    path = Path(opening, model.library, model.projection.steps_per_year, 0)
    for segment in model.segments:
        for imported in (segment.imported_assets, segment.imported_hedges, segment.imported_liabilities):
            imported.check_scenarios(curves.ids, review)
    segments, holdings, hedges, totals = zip(
        *(fit_segment(own, opening, path, review) for own in model.segments), strict=True
    )
    if path.fault[0] >= 0:
        key = model.library.keys[int(path.fault[0])]
        review.setting("formula-not-finite", key, "The formula gives NaN or infinity on the opening curve.")
    tables = {
        "holdings": HOLDINGS.conform(pd.concat(holdings, ignore_index=True)),
        "hedges": HEDGES.conform(pd.concat(hedges, ignore_index=True)),
        "segments": SEGMENTS.conform(pd.DataFrame(totals)),
    }
    calibrated = replace(model, segments=tuple(segments), calibrated=True)
    return Prepared(None if _blocked(review) else calibrated, tables, review.findings)

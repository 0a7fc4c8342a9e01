"""A model through a scenario set, into the `projection` table."""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from c3rbc.models.adequacy import reserve
from c3rbc.models.compiled import LANES, Floats, Records
from c3rbc.models.projection.company import CompanyRun
from c3rbc.models.projection.model import Model
from c3rbc.models.projection.results.by_asset_class import AssetResults
from c3rbc.models.projection.results.by_product import ProductResults
from c3rbc.models.projection.segment import SegmentRun
from c3rbc.models.scenarios.curves import Curves
from c3rbc.models.steps import BALANCES, REPORTED, Path, ledgers
from c3rbc.models.threads import spread
from c3rbc.schemas.findings import InputError
from c3rbc.schemas.statements import STATEMENTS
from c3rbc.schemas.tables.horizon import RUN_OFF_PATHS

TOLERANCE = 1e-9
"""Of the largest amount on the books: the most by which they may fail to balance in a step."""

_SOURCES = next(line.columns for line in STATEMENTS["funds"].lines if line.total)

Books = dict[str, Floats]
"""Each reported field by scenario, segment and year."""


class UnbalancedError(ArithmeticError):
    """The books of a step do not balance, so the projection cannot be trusted."""


def batches(curves: Curves) -> list[Curves]:
    positions = np.arange(len(curves.ids))
    return [curves.select(positions[first : first + LANES]) for first in range(0, len(positions), LANES)]


def check_books(history: Records, segment: str, scenarios: tuple[str, ...]) -> None:
    now, before = history[1:], history[:-1]
    credited = now["deposits"] + now["interest_credited"] - now["policy_charges"] - now["account_released"]
    change_in_surplus = now["surplus"] - now["terminal_adjustment"] - before["surplus"]
    gaps = {
        "the change in surplus is not the gain less dividends": change_in_surplus - now["gain"] + now["dividends"],
        "sources of cash are not its uses": sum(sign * now[name] for name, sign in _SOURCES.items()) - now["purchases"],
        "account values do not roll forward": before["account_value"] + credited - now["account_value"],
    }
    amounts = np.abs([history[name] for name in ("book_assets", "reserve", "borrowing", "account_value")])
    allowed = TOLERANCE * np.maximum.accumulate(amounts.max(axis=0))[1:]
    for fault, gap in gaps.items():
        for step, lane in np.argwhere(~(np.abs(gap) <= allowed)):
            place = f"segment {segment}, scenario {scenarios[lane]}, step {step + 1}"
            raise UnbalancedError(f"The books do not balance in {place}: {fault}, by {gap[step, lane]:,.2f}.")


def _yearly(history: Records, name: str, per_year: int) -> Floats:
    """By scenario, segment and year, from ledgers by segment and step."""
    values: Floats = history["borrowing" if name == "peak_borrowing" else name]
    if name in BALANCES:
        return values[:, ::per_year].transpose(2, 0, 1)
    combine = np.maximum if name == "peak_borrowing" else np.add
    return combine.reduceat(values, np.r_[0, 1 : history.shape[1] : per_year], axis=1).transpose(2, 0, 1)


def _limit_negative_imr(books: Books, limit: float) -> None:
    """What passes the company's limit is charged to the segments whose IMR is negative, in proportion."""
    negative = np.maximum(-books["imr"], 0)
    excess = np.maximum(-books["imr"].sum(axis=1, keepdims=True) - limit, 0)
    refused = negative * excess / np.maximum(negative.sum(axis=1, keepdims=True), 1e-300)
    refused[:, :, 0] = 0  # An opening balance beyond the limit is charged to the first year.
    charged = np.diff(refused, prepend=refused[:, :, :1])
    at_market = np.where(books["terminal_adjustment"] != 0, refused, 0)  # A surplus at market holds no IMR.
    changes = {"imr_not_admitted": refused, "imr": refused, "imr_increase": charged, "gain": -charged}
    for name, change in (changes | {"terminal_adjustment": at_market, "surplus": at_market - refused}).items():
        books[name] = books[name] + change


def _books(run: CompanyRun, batch: Curves) -> Books:
    for segment in run.segments:
        check_books(segment.history, segment.segment.name, segment.path.curves.ids)
    history, settings = np.stack([segment.history for segment in run.segments]), run.model.projection
    books = {name: _yearly(history, name, settings.steps_per_year)[: len(batch.ids)] for name in REPORTED}
    if settings.negative_imr_limit is not None:
        _limit_negative_imr(books, settings.negative_imr_limit)
    return books


def run_segments(model: Model, batch: Curves, surplus: ArrayLike = 0.0) -> Books:
    run = CompanyRun(model, batch, surplus)
    for number in range(1, model.steps + 1):
        run.advance(number)
    return _books(run, batch)


def _rows(model: Model, batch: Curves, books: Books, years: int) -> pd.DataFrame:
    names = [segment.name for segment in model.segments]
    scenario, segment, year = np.indices((len(batch.ids), len(names), years + 1)).reshape(3, -1)
    amounts = np.array([values[:, :, : years + 1].ravel() for values in books.values()]) + 0.0
    rows = pd.DataFrame(amounts.T, columns=list(books))
    rows.insert(0, "scenario", pd.Index(batch.ids, dtype="str").take(scenario))
    rows.insert(1, "segment", pd.Index(names, dtype="str").take(segment))
    rows.insert(2, "year", year)
    return rows


def _project(model: Model, batch: Curves, years: int) -> dict[str, pd.DataFrame]:
    """Run the model to its end, and report in full on the first so many years."""
    run = CompanyRun(model, batch)
    run.value_until(years)
    products = ProductResults(run, years) if model.detailed else None
    assets = AssetResults(run, years) if model.by_class else None
    for number in range(1, model.steps + 1):
        steps = run.advance(number)
        if assets:
            assets.add(steps)
        if products:
            products.add(number)
    books = _books(run, batch)
    tables = {"projection": _rows(model, batch, books, years)}
    if products:
        tables["product_results"] = products.table(batch.ids)
    if assets:
        tables["asset_results"] = assets.table(batch.ids)
    if model.years > years:
        brief = {name: books[name] for name in RUN_OFF_PATHS.schema.names if name in books}
        tables["run_off_paths"] = _rows(model, batch, brief, model.years)
    return tables


def _ending_surplus(model: Model, curves: Curves, shares: Floats) -> Floats:
    """At book, by scenario and segment, with these shares of the reserves in further opening assets."""
    ends = []
    for first, batch in zip(range(0, len(shares), LANES), batches(curves), strict=True):
        lanes = np.minimum(np.arange(LANES), len(batch.ids) - 1)
        books = run_segments(model, batch, shares[first + lanes].T)
        ends.append((books["surplus"] - books["terminal_adjustment"])[:, :, -1])
    return np.concatenate(ends)


def project_batch(model: Model, batch: Curves) -> dict[str, pd.DataFrame]:
    """The rows of `projection`, and of the tables that go with it, for one of `batches`.

    A horizon at book value lies on the way to run-off, so one projection serves both. A formula that fails only
    beyond the horizon leaves the batch without `run_off_paths`, which the filing then says.
    """
    if model.adequacy:
        tables = _project(model, batch, model.years)
        return tables | dict(reserve.results(partial(_ending_surplus, model), batch, tables["projection"]))
    longer = {}
    if model.look_ahead > model.years:
        with suppress(InputError):
            longer = _project(model.over(model.look_ahead, "book"), batch, model.years)
    if longer and model.projection.terminal == "book":
        return longer
    return longer | _project(model, batch, model.years)


def project(model: Model, curves: Curves, threads: int | None = None) -> pd.DataFrame:
    return pd.concat(
        spread(lambda batch: project_batch(model, batch)["projection"], batches(curves), threads), ignore_index=True
    )


def opening_asset_flows(model: Model, curves: Curves) -> tuple[Floats, Floats]:
    """The opening assets run off without sales or purchases: steps' ends, and cash by scenario and step.

    It goes past the horizon, on the last curve given. Equity is sold at its end, and imported assets at the horizon.
    """
    per_year = model.projection.steps_per_year
    terms = [term for segment in model.segments for term in segment.assets.table["term"].dropna()]
    terms += [purchase.term for segment in model.segments if segment.top_up for purchase in segment.settings.mix(1)]
    steps = max(int(np.ceil(max(terms, default=0) * per_year - 1e-9)), model.steps)
    flows = []
    for batch in batches(curves):
        path, history = Path(batch, model.library, per_year, steps), ledgers(steps + 1)
        for segment in model.segments:
            run = SegmentRun(model, segment, model.path(batch))
            for number in range(1, steps + 1):
                step = path.step(number, path.rate(1)[0])
                run.portfolio.collect(segment.settings.investment_expense, step, history[number, ...])
            history["maturities"][steps] += run.portfolio.value(path.markets[steps]).sum(axis=0)
            history["maturities"][: model.steps + 1] += run.imported_assets["cash"] + run.hedges.steps["cash"]
            history["maturities"][model.steps] += run.imported_assets["market"][-1] + run.hedges.steps["market"][-1]
        cash = history["interest_received"] + history["maturities"] + history["calls"]
        flows.append(cash[1:].T[: len(batch.ids)])
    return np.arange(1, steps + 1) / per_year, np.concatenate(flows)

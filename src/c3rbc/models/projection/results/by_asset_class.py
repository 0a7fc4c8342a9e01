"""A batch's results by class of asset. Each class lives through each step once more, on its own."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from c3rbc.models.assets.portfolio import Portfolio
from c3rbc.models.compiled import LANES, Floats, each
from c3rbc.models.projection.company import CompanyRun
from c3rbc.models.projection.segment import SegmentRun
from c3rbc.models.steps import INSTANT, NO_IMR, Step, ledgers
from c3rbc.schemas.tables.asset_results import ASSET_FIELDS

REST = "waiting cash and loans"
Figures = dict[str, Floats]


def _classes(run: SegmentRun) -> dict[str, Portfolio]:
    """Copies. Cash that tops the segment up has no owner, and counts as cash."""
    holdings = run.portfolio.holdings
    kinds = np.append(run.segment.assets.table["kind"].to_numpy(object), "cash")[holdings["owner"]]
    names = np.where(holdings["slot"] >= 0, "purchases", kinds)
    return {name: run.portfolio.copy(names == name) for name in sorted(set(names))}


def _held(run: SegmentRun, unsold: Portfolio, left: Portfolio | None, step: Step) -> Figures:
    [ledger] = each(ledgers(1))
    unsold.collect(run.settings.investment_expense, step._replace(imr_schedule=NO_IMR), ledger)
    sold, book, bought = unsold.value(step.closing).sum(axis=0), np.zeros(LANES), np.zeros(LANES)
    if left is not None:
        new = left.holdings["bought"] > step.end - INSTANT
        sold = sold - left.value(step.closing)[~new].sum(axis=0)
        book, bought = left.positions["book"].sum(axis=0), left.positions["book"][new].sum(axis=0)
    sales = sold * (1 - run.settings.sale_cost)
    figures = {name: ledger[name] for name in ASSET_FIELDS if name in ledger.dtype.names}
    return figures | {
        "call_gains": ledger["realized_gains"],
        "realized_gains": ledger["realized_gains"] + sales - (unsold.positions["book"].sum(axis=0) - book + bought),
        "sales": sales,
        "purchases": bought,
        "book_value": book,
    }


def _others(run: SegmentRun, number: int) -> dict[str, Figures]:
    ledger, found = run.history[number], {}
    if run.hedges.any:
        found["hedges"] = {
            "investment_income": ledger["hedge_income"],
            "interest_received": ledger["hedge_cash"],
            "realized_gains": run.hedges.steps["gain"][number],
            "book_value": ledger["hedge_book"],
        }
    if len(run.segment.imported_assets.items):
        before, now = run.imported_assets[max(number - 1, 0)], run.imported_assets[number]
        found["imported"] = {
            "investment_income": now["cash"] + now["book"] - before["book"] - run.imported_gain["amount"],
            "realized_gains": run.imported_gain["amount"],
            "maturities": now["cash"],
            "book_value": now["book"],
        }
    return found


class AssetResults:
    """The classes add up to the segment's books, since `REST` has the interest on cash within a step and on loans."""

    def __init__(self, run: CompanyRun, years: int) -> None:
        self.run, self.years, self.per_year = run, years, run.model.projection.steps_per_year
        self.classes = [_classes(segment) for segment in run.segments]
        self.values: dict[tuple[str, str], Floats] = defaultdict(
            lambda: np.zeros((len(ASSET_FIELDS), years + 1, LANES))
        )
        for segment, classes in zip(run.segments, self.classes, strict=True):
            held = {name: {"book_value": own.positions["book"].sum(axis=0)} for name, own in classes.items()}
            self._keep(segment, 0, held)

    def add(self, steps: Sequence[Step]) -> None:
        if steps[0].number > self.years * self.per_year:
            return
        for place, (segment, step) in enumerate(zip(self.run.segments, steps, strict=True)):
            before, self.classes[place] = self.classes[place], _classes(segment)
            held = {name: _held(segment, own, self.classes[place].get(name), step) for name, own in before.items()}
            self._keep(segment, step.number, held)

    def _keep(self, segment: SegmentRun, number: int, held: dict[str, Figures]) -> None:
        ledger, classes = segment.history[number], held | _others(segment, number)
        rest = ledger["investment_income"] - sum(own.get("investment_income", 0) for own in classes.values())
        classes[REST] = {"investment_income": rest, "interest_received": rest, "book_value": -ledger["borrowing"]}
        for name, figures in classes.items():
            for field, amount in figures.items():
                if field != "book_value" or number % self.per_year == 0:
                    self.values[segment.segment.name, name][ASSET_FIELDS.index(field), -(-number // self.per_year)] += (
                        amount
                    )

    def table(self, scenarios: Sequence[str]) -> pd.DataFrame:
        lanes, places, years = np.indices((len(scenarios), len(self.values), self.years + 1)).reshape(3, -1)
        owners, values = np.array(list(self.values), object), np.array(list(self.values.values()))
        keys = {
            "scenario": np.array(scenarios, object)[lanes],
            "segment": owners[places, 0],
            "class": owners[places, 1],
        }
        amounts = {name: values[places, field, years, lanes] + 0.0 for field, name in enumerate(ASSET_FIELDS)}
        return pd.DataFrame({**keys, "year": years, **amounts})

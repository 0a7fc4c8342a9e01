"""One segment through one batch of scenarios, a step at a time, in the order that money moves."""

import numpy as np
from numpy.typing import ArrayLike

from c3rbc.models.assets.kinds import KIND_NUMBERS
from c3rbc.models.assets.portfolio import Portfolio
from c3rbc.models.assets.position import holding_records
from c3rbc.models.assets.purchases import Buyer, Plan, plan_purchases
from c3rbc.models.compiled import LANES, Caller, Floats, Record, Records, each, lane_record, lane_records, rows_of
from c3rbc.models.liabilities.tailoring import tailored
from c3rbc.models.projection import balances, books
from c3rbc.models.projection.hedging import Hedges
from c3rbc.models.projection.matching import liability_duration, matching_shares
from c3rbc.models.projection.model import Model, ProductModel, SegmentModel
from c3rbc.models.projection.opening.treaties import CededRun
from c3rbc.models.projection.tax import tax_rules
from c3rbc.models.steps import NO_IMR, SHORT_TERM, Path, Step, imr_schedule, ledgers
from c3rbc.models.threads import once
from c3rbc.schemas.findings import refusal


class SegmentRun:
    """`history` has a ledger for the opening and for each step. `surplus` is opening surplus, as a share of reserve.

    A step is `live`, then `close` as often as the other segments change its tax, and then `settle`.
    """

    def __init__(self, model: Model, segment: SegmentModel, path: Path, surplus: ArrayLike = 0.0) -> None:
        self.model, self.segment, self.settings, self.path = model, segment, segment.settings, path
        self.history = ledgers(model.steps + 1)
        self._call = Caller()
        self.ledgers = each(self.history)
        self.blocks = [product.block for product in segment.products]
        shortcuts = [
            None if model.row_by_row else block.shortcut(model.library, path.curves.ids) for block in self.blocks
        ]
        ways = list(zip(self.blocks, shortcuts, strict=True))
        self.states = [None if shortcut else block.start(path.curves.ids) for block, shortcut in ways]
        self.advances = [shortcut or tailored(block, model.library) for block, shortcut in ways]
        self.ceded = [
            [CededRun(own, model.library, path.curves.ids) for own in product.ceded] for product in segment.products
        ]
        self.product_ledgers = ledgers(len(segment.liability_names))
        self._product_ledgers = each(self.product_ledgers)
        self._parts = self.product_ledgers.view(float).reshape(-1, self.history.itemsize // 8)
        self._sums = self.history.view(float).reshape(len(self.history), -1)
        self.earned = lane_records(model.steps + 1, ["rate"])
        """By step. It is the one-year rate until the step comes, and stays so without assets."""
        self.earned["rate"] = path.rate(1)
        self.accounting = _accounting(model, segment)
        self.imr_schedule = imr_schedule(model.steps) if model.projection.imr else NO_IMR
        self.queue: Records | None = None
        """The order of sales, once the step has turned out to need one."""
        self.on_offer: tuple[Records, Records] = (None, None)
        """The holdings and positions on which that sale is worked out."""
        self.valued_steps = model.steps
        """Up to which step `market_assets` is wanted."""

        more = 1 + np.broadcast_to(surplus, LANES) * segment.reserve / (
            segment.reserve + segment.imr - segment.hedge_book
        )
        self.portfolio, self.buyer = _opening_assets(segment, path, model.steps, more)
        self._places = lane_records(len(self.portfolio.holdings), ["ahead", "among"])
        self.imported_assets = segment.imported_assets.in_lanes(path.curves.ids, model.steps)
        self.imported_assets.view(float).reshape(-1, LANES)[:] *= segment.scale * more
        self.imported_gain = lane_record("amount")
        self._has_imported_assets = not segment.imported_assets.items.empty
        self.hedges = Hedges(segment, path)
        self.held = balances.Held(self.portfolio.sums, self.imported_assets, self.hedges.steps)
        self.imported_liabilities = segment.imported_liabilities.in_lanes(path.curves.ids, model.steps)

        opening = self.history[0]
        for block, own in zip(self.blocks, self.product_ledgers, strict=False):
            for name, amount in block.opening.items():
                own[name] = amount
                opening[name] += amount
        self.product_ledgers["reserve"][len(self.blocks) :] = segment.imported_liabilities.book_value
        opening["reserve"], opening["imr"] = segment.reserve, segment.imr
        if self.settings.opening_imr:
            steps = self.settings.opening_imr.years * path.per_year
            releases = (
                segment.imr / (1 - model.tax_rate) / steps * np.clip(steps - np.arange(-1, model.steps + 1), 0, 1)
            )
            opening["imr_release"] = releases[0]
            self.imr_schedule["ending"][1:] = -np.diff(releases)[:, None]
        self._strike_balances(0, sold_out=False)

    def live(self, number: int) -> Step:
        """All that happens in a step before its books are closed."""
        last_day = number == self.model.steps and self.model.projection.terminal == "surrender"
        ledger, before, expense = self.ledgers[number], self.ledgers[number - 1], self.settings.investment_expense
        per_year, size = self.path.per_year, self.accounting.size
        self._call(balances.set_earned_rate, self.held, before, number, per_year, expense, size, self.earned)
        multiplier = self.model.projection.lapse_multiplier
        step = self.path.step(number, self.earned["rate"][number - 1], last_day, self.imr_schedule, multiplier)
        self._credit_and_decrement(step)
        self.portfolio.collect(expense, step, ledger)
        if self.hedges.any or self._has_imported_assets:
            self._call(balances.post_outside, self.held, step, ledger, self.imported_gain)
            self.hedges.defer_gains(step, ledger)
        self._call(books.post_financing, ledger, before, self.accounting, step)
        self.queue = None
        return step

    def close(self, step: Step) -> None:
        """Work out tax, gain and cash, with whatever sale they call for. Nothing is sold yet."""
        portfolio, ledger, before = self.portfolio, self.ledgers[step.number], self.ledgers[step.number - 1]
        short = self._call(books.close_books, ledger, before, self.accounting, step)
        if step.last_day or (short and self.settings.shortfall.method == "sell"):
            if self.queue is None:
                portfolio.value(step.closing)
                self._line_up(step)
            self._call(books.close_with_sale, *self.on_offer, self.queue, ledger, before, self.accounting, step)

    def settle(self, step: Step) -> None:
        """Raise any shortfall, repay loans, invest the rest, and strike the balances."""
        portfolio, ledger, before = self.portfolio, self.ledgers[step.number], self.ledgers[step.number - 1]
        if self.queue is not None:
            self._call(books.sell, portfolio.holdings, portfolio.positions, self.queue, ledger, self.accounting, step)
        self._call(balances.borrow_or_spare, ledger, before)
        spare = ledger["purchases"]
        self.buyer.buy(step.number, spare, self._shares(step, spare))
        self._strike_balances(step.number, step.last_day)
        self._stop_on_fault(step.number)
        if step.number == self.model.steps and self.model.projection.terminal == "market":
            self._restate_at_market(step, ledger)

    def _credit_and_decrement(self, step: Step) -> None:
        self._parts.fill(0)
        for place, product in enumerate(self.segment.products):
            self.advances[place](self.states[place], step, self._product_ledgers[place])
            self._stop_on_fault(step.number, product)
            for ceded in self.ceded[place]:
                ceded.post(step, self._product_ledgers[place])
                self._stop_on_fault(step.number)
        if len(self._parts) > len(self.blocks):
            now, ledger = self.imported_liabilities[step.number], self.product_ledgers[-1]
            ledger["scheduled_benefits"] += now["cash"]
            ledger["waiting"] -= now["waiting"]
            ledger["surrenders" if step.last_day else "reserve"] += now["market" if step.last_day else "book"]
        np.add.reduce(self._parts, out=self._sums[step.number])

    def _shares(self, step: Step, spare: Floats) -> Floats | None:
        """How spare cash is split over the mix, where that follows a target for duration."""
        if (target := self.settings.match_duration) is None:
            return None
        duration = (
            liability_duration(self.blocks, self.states, self.product_ledgers[: len(self.blocks)], step)
            if isinstance(target, str)
            else target
        )
        return matching_shares(duration, spare, step.number, self.portfolio, self.buyer, self.path)

    def _line_up(self, step: Step) -> None:
        """Set the order in which positions are sold. A sale pro rata can be worked out on their totals."""
        order, holdings, positions = self.settings.shortfall.order, self.portfolio.holdings, self.portfolio.positions
        if order == "pro-rata":
            self.queue, self.on_offer = self._places[:1], self.portfolio.saleable(step)
            self.queue["among"] = np.add.reduce(self.on_offer[1]["book"])
            return
        if order == "least-loss-first":
            keys = -np.round(positions["market"] / np.maximum(positions["book"], 1e-300), 9)
        else:
            keys = np.round(holdings["acquired" if order == "oldest-first" else "maturity"], 9)[:, None]
        queue = self._places[: len(holdings)]
        books.line_up(keys, keys.argsort(axis=0, kind="stable"), holdings, positions, step.last_day, queue)
        self.queue, self.on_offer = queue, (holdings, positions)

    def _strike_balances(self, number: int, sold_out: bool) -> None:
        market = self.path.markets[number]
        valued = number % self.path.per_year == 0 and number <= self.valued_steps and not sold_out
        if valued and self.queue is not None and self.settings.match_duration is None:
            self.portfolio.value_rows(self.buyer.rows(number), market)  # The others were valued for the sale.
        elif valued:
            self.portfolio.value(market)
        self.portfolio.totals(market.time, 1 / self.path.per_year, valued=valued)
        self._call(balances.strike, self.held, number, sold_out, valued, self.settings.sale_cost, self.ledgers[number])

    def _restate_at_market(self, step: Step, ledger: Record) -> None:
        liabilities = self.imported_liabilities[step.number]["market"].copy()
        for block, state, own in zip(self.blocks, self.states, self.product_ledgers, strict=False):
            value = block.market_value(state, step.closing)
            liabilities += own["reserve"] if value is None else value
        ledger["terminal_adjustment"] = ledger["market_assets"] - liabilities - ledger["surplus"]
        ledger["surplus"] += ledger["terminal_adjustment"]

    def _stop_on_fault(self, number: int, product: ProductModel | None = None) -> None:
        if self.path.fault[0] < 0:
            return
        formula, row, lanes = (int(value) for value in self.path.fault)
        scenario = self.path.curves.ids[(lanes & -lanes).bit_length() - 1]
        year, within = divmod(number - 1, self.path.per_year)
        period = f"year {year + 1}" + (f", step {within + 1} of {self.path.per_year}" if self.path.per_year > 1 else "")
        whose = f" for policy {product.ids[row]}" if product else ""
        raise refusal(
            "formula-not-finite",
            f"The formula gives NaN or infinity{whose} in scenario {scenario}, {period}.",
            "Look for a division by zero or a fractional power of a negative number, and guard it with max or if.",
            key=self.model.library.keys[formula],
        )


def _opening_assets(segment: SegmentModel, path: Path, steps: int, more: Floats) -> tuple[Portfolio, Buyer]:
    """`more` scales all of them, by lane."""
    settings, per_year = segment.settings, path.per_year
    in_cash = settings.top_up == "cash" and segment.top_up > 0

    def planned() -> Plan:
        holdings = segment.assets.holdings
        if in_cash:
            holdings = np.concatenate([holdings, holding_records(kind=KIND_NUMBERS["cash"], maturity=1 / per_year)])
        return plan_purchases(holdings, segment.assets, settings, per_year, steps)

    plan = once(segment, f"_plan_{per_year}_{steps}", planned)
    holdings = rows_of(plan.holdings, np.arange(len(plan.holdings)))
    portfolio = Portfolio.opening(holdings, plan.rules, segment.scale * more)
    if in_cash:  # It is no share of anything, so it takes no scale.
        portfolio.positions["book"][(holdings["owner"] < 0) & (holdings["slot"] < 0)] = segment.top_up * more
    portfolio.positions["force"][holdings["kind"] == KIND_NUMBERS["cash"]] = np.log1p(path.rate(SHORT_TERM)[0])
    buyer = Buyer(plan, settings, portfolio, path)
    buyer.buy(0, more * (0 if in_cash else segment.top_up))
    return portfolio, buyer


def _accounting(model: Model, segment: SegmentModel) -> books.Accounting:
    projection = model.projection
    return books.Accounting(
        tax=tax_rules(model.tax_rate, projection.tax),
        released=projection.profits == "released",
        share_of_gain=projection.owner_dividends.share_of_gain,
        minimum_of_reserve=projection.owner_dividends.minimum_of_reserve,
        loan_spread=segment.settings.shortfall.spread,
        sale_cost=segment.settings.sale_cost,
        size=segment.reserve,
    )

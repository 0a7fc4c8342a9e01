"""Interest rates as kernels see them, for one batch of scenarios."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from c3rbc.models.compiled import LANES, Floats, Integers, Lanes, Records, greater, inline, lane_records, lanes_of, log
from c3rbc.models.formulas import Feed, Library
from c3rbc.models.scenarios.curves import Curves

SHORT_TERM = 0.25
"""The term of the Treasury rate that cash earns while it waits for the step's end."""

_EARNED_RATE, _YEAR = Feed("earned_rate"), Feed("year")

NO_IMR = lane_records(0, ["ending", "years"])


class Market(NamedTuple):
    """The curve at one moment, and what formulas need to run on it."""

    time: float
    tenors: Floats
    curve: Records
    compounding: float
    feeds: Floats
    code: Integers
    fault: Floats


class Step(NamedTuple):
    """With `last_day`, everything is surrendered and sold when the step ends. Without an IMR, its schedule is empty."""

    number: int
    per_year: int
    start: float
    end: float
    length: float
    last_day: bool
    opening: Market
    closing: Market
    imr_schedule: Records
    lapse_multiplier: float = 1.0


@inline
def treasury_rate(market: Market, term: float) -> Lanes:
    """As quoted: linear between tenors and flat beyond them."""
    above = 0
    while above < len(market.tenors) - 1 and market.tenors[above] < term:
        above += 1
    rate = lanes_of(market.curve[above]).rate
    if above == 0 or term >= market.tenors[above]:
        return rate
    share = (market.tenors[above] - term) / (market.tenors[above] - market.tenors[above - 1])
    return rate + share * (lanes_of(market.curve[above - 1]).rate - rate)


@inline
def discount_force(market: Market, term: float, spread: Lanes) -> Lanes:
    """The Treasury rate for a term plus a spread, as a force of interest."""
    return market.compounding * log(greater(1 + (treasury_rate(market, term) + spread) / market.compounding, 0.01))


def _trailing_mean(curves: Curves, term: float, years: float, times: Floats) -> Floats:
    """The mean over time of a rate in the years up to each time. Before the valuation date it stood as on that day."""
    months = np.arange(round(times[-1] * 12) + 2) / 12
    rates = curves.rate(term, months)
    area = np.cumsum(np.column_stack([np.zeros(len(rates)), (rates[:, 1:] + rates[:, :-1]) / 24]), axis=1)
    since = times - years
    within = np.array([np.interp(times, months, row) - np.interp(since, months, row) for row in area])
    return (within + rates[:, :1] * np.maximum(-since, 0)) / years


class Path:
    """The market at every step's end, for at most `LANES` scenarios. Spare lanes repeat the last of them."""

    BUMP = 0.001
    """The shift of the whole curve, each way, that measures duration."""

    def __init__(self, curves: Curves, library: Library, steps_per_year: int, steps: int) -> None:
        self.library = library
        self.curves = curves = curves.select(np.minimum(np.arange(LANES), len(curves.ids) - 1))
        self.per_year = steps_per_year
        self.times = times = np.arange(steps + 1) / steps_per_year
        self.fault = np.full(3, -1.0)
        """Formula number, row and a bit for each lane, of the first result that was not finite."""
        self.feeds = {feed: slot for slot, feed in enumerate(library.feeds)}
        values = np.zeros((steps + 1, len(self.feeds), LANES))
        for feed, slot in self.feeds.items():
            if feed.name == "ust":
                values[:, slot] = curves.rate(feed.term, times).T
            elif feed.name == "ust_avg":
                values[:, slot] = _trailing_mean(curves, feed.term, feed.years, times).T
            elif feed.name == "step_years":
                values[:, slot] = 1 / steps_per_year
        values[:, self.feeds[_YEAR]] = 1
        curve = lane_records((steps + 1) * len(curves.tenors), ["rate"]).reshape(steps + 1, -1)
        curve["rate"] = curves.at(times).transpose(1, 2, 0)
        tenors, code = np.array(curves.tenors, float), library.code(with_products=steps > 0)
        self.markets = [
            Market(float(time), tenors, curve[k], float(curves.compounding), values[k], code, self.fault)
            for k, time in enumerate(times)
        ]
        self._values = values

    def rate(self, term: float) -> Floats:
        """By time and lane."""
        return self.curves.rate(term, self.times).T

    @cached_property
    def _bumped(self) -> list["Path"]:
        shifted = (replace(self.curves, rates=self.curves.rates + shift) for shift in (-self.BUMP, self.BUMP))
        return [Path(curves, self.library, self.per_year, len(self.times) - 1) for curves in shifted]

    def bumped(self, number: int) -> list[Market]:
        """The market at a step's end with every rate lower, and then higher, by `BUMP`."""
        slots = [self.feeds[_EARNED_RATE], self.feeds[_YEAR]]
        markets = [path.markets[number]._replace(fault=self.fault) for path in self._bumped]
        for market in markets:
            market.feeds[slots] = self._values[number, slots]
        return markets

    def step(
        self,
        number: int,
        earned_rate: Floats,
        last_day: bool = False,
        imr_schedule: Records = NO_IMR,
        lapse_multiplier: float = 1.0,
    ) -> Step:
        """Step 1 starts on the valuation date."""
        both = self._values[number - 1 : number + 1]
        both[:, self.feeds[_EARNED_RATE]] = earned_rate
        both[:, self.feeds[_YEAR]] = (number - 1) // self.per_year + 1
        opening, closing = self.markets[number - 1 : number + 1]
        return Step(
            number,
            self.per_year,
            opening.time,
            closing.time,
            1 / self.per_year,
            last_day,
            opening,
            closing,
            imr_schedule,
            lapse_multiplier,
        )

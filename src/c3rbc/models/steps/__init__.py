"""What assets and liabilities share in a step: the time, the market and the ledger that both post to."""

from c3rbc.models.steps.calendar import DAY, INSTANT, interest_per_step, payments_after, per_step, years_from
from c3rbc.models.steps.imr import defer, imr_schedule
from c3rbc.models.steps.ledger import BALANCES, REPORTED, ledgers
from c3rbc.models.steps.market import NO_IMR, SHORT_TERM, Market, Path, Step, discount_force, treasury_rate

__all__ = [
    "BALANCES",
    "DAY",
    "INSTANT",
    "NO_IMR",
    "REPORTED",
    "SHORT_TERM",
    "Market",
    "Path",
    "Step",
    "defer",
    "discount_force",
    "imr_schedule",
    "interest_per_step",
    "ledgers",
    "payments_after",
    "per_step",
    "treasury_rate",
    "years_from",
]

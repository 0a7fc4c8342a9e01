"""The `projection` section of the project file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from c3rbc.schemas.values import Cost, Number, Section, Share

MAX_YEARS = 100


class Tax(Section):
    """Federal income tax."""

    rate: Annotated[Share, Field(lt=1)] | None = None
    """The income tax rate. Without it, the rule pack's."""
    losses: Literal["credit", "no-credit", "carry-forward"] = "credit"
    """A year's loss earns a refund, earns nothing, or is set against later gains."""
    reserve_share: Annotated[Number, Field(gt=0, le=1.5)] = 1.0
    """Tax reserves as a share of statutory reserves."""


class OwnerDividends(Section):
    """Owners take the greater of two amounts at each step."""

    share_of_gain: Share = 0.0
    """Share of the after-tax gain."""
    minimum_of_reserve: Cost = 0.0
    """Yearly share of the opening reserve."""


class Projection(Section):
    """The horizon, the step and the accounting."""

    years: Annotated[int, Field(ge=1, le=MAX_YEARS)] = 10
    """Length of the projection."""
    step: Literal["annual", "quarterly", "monthly"] = "quarterly"
    """Length of a step."""
    profits: Literal["retained", "released"] = "retained"
    """Whether gains stay in the segment or leave it at every step."""
    terminal: Literal["book", "market", "surrender"] = "book"
    """The last surplus is at book, is restated at market, or follows lapsing and selling everything."""
    imr: bool = True
    """Whether gains on sales are deferred in the interest maintenance reserve."""
    tax: Tax = Tax()
    """Income tax."""
    owner_dividends: OwnerDividends = OwnerDividends()
    """Dividends to the company's owners."""
    lapse_multiplier: Annotated[Number, Field(ge=0, le=10)] = 1.0
    """Scales every product's lapse, shock lapse and benefit-responsive withdrawals, for sensitivities."""

    @property
    def steps_per_year(self) -> int:
        return {"annual": 1, "quarterly": 4, "monthly": 12}[self.step]

    @model_validator(mode="after")
    def _dividends_need_retained_profits(self) -> Self:
        if self.profits == "released" and self.owner_dividends != OwnerDividends():
            raise ValueError("owner_dividends do not apply with profits: released, where the whole gain leaves")
        return self

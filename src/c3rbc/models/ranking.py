"""From the scenarios' scores to a charge: weighted ranks, a percentile, or the worst."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from c3rbc.models.scenarios.curves import Floats
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.summary import Method

PROBABILITY_TOLERANCE = 1e-10
"""A sum of probabilities reaches a percentile if it is this close, since 98 hundredths add up to just under 0.98."""

RESAMPLES = 1000


@dataclass(frozen=True)
class Rule:
    """How one set's scores become a charge. Every array that a method takes is in order of rank, worst first."""

    method: Method
    rank_weights: dict[int, float] = field(default_factory=dict)
    share_of_worst: float = 0.0
    percentile: float | None = None

    def weights(self, scores: Floats, probabilities: Floats) -> Floats:
        """The weight of each score in the charge."""
        weights = np.zeros(len(scores))
        if self.percentile is not None:
            weights[percentile_position(probabilities, self.percentile)] = 1
            return weights
        weights[np.array(list(self.rank_weights)) - 1] = list(self.rank_weights.values())
        if self.share_of_worst and self.share_of_worst * scores[0] > (weights * scores).sum():
            weights[:] = 0
            weights[0] = self.share_of_worst
        return weights

    def charge(self, scores: Floats, probabilities: Floats) -> float:
        return max(float((self.weights(scores, probabilities) * scores).sum()), 0.0)

    def bootstrap_interval(self, scores: Floats, probabilities: Floats) -> tuple[float, float]:
        """The middle 95% of the charges of sets that are drawn from this one with replacement."""
        stream = np.random.RandomState(0)
        possible = np.flatnonzero(probabilities)
        charges = []
        for _ in range(RESAMPLES):
            drawn = np.sort(possible[(stream.random_sample(len(possible)) * len(possible)).astype(int)])
            charges.append(self.charge(scores[drawn], probabilities[drawn] / probabilities[drawn].sum()))
        low, high = np.quantile(charges, [0.025, 0.975])
        return float(low), float(high)


def rule_for(project: Project, pack: RulePack, count: int) -> Rule:
    """The rule for the project's kind of set, which has `count` scenarios."""
    kind = project.scenarios.kind
    if kind == "deterministic":
        return Rule("worst", {1: 1.0})
    if pack.framework is not None:
        return Rule("percentile", percentile=project.charge.percentile or pack.framework.percentile.value)
    assert pack.ranking is not None
    prescribed = (pack.ranking.naic_12 if kind == "naic-12" else pack.ranking.naic_50).value
    weights: dict[int, float] = defaultdict(float)
    for rank, weight in sorted(prescribed.weights.items()):
        # The prescribed 50 are the worst of a larger draw, so their ranks are ranks in that draw.
        weights[-(-rank * count // pack.ranking.drawn_from.value) if kind == "random" else rank] += weight
    return Rule("rank-weights", dict(weights), prescribed.share_of_worst)


def worst_first(scores: Floats) -> NDArray[np.intp]:
    """Positions in order of rank. Equal scores keep their order."""
    return np.argsort(-scores, kind="stable")


def cumulative(probabilities: Floats) -> Floats:
    """For each rank, the probability of it and all better ones."""
    return probabilities[::-1].cumsum()[::-1]


def percentile_position(probabilities: Floats, percentile: float) -> int:
    """The place of the smallest score whose cumulative probability reaches the percentile."""
    return int(np.flatnonzero(cumulative(probabilities) >= percentile - PROBABILITY_TOLERANCE)[-1])

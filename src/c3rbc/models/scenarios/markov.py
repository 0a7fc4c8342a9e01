"""A random walk over a universe of curves (Tulin and Deakins, "Modeling the C-3 Risk", section I.G)."""

import numpy as np

from c3rbc.models.scenarios.curves import Floats


def transition_matrix(moves: dict[int, float], size: int) -> Floats:
    """The probability of each curve a year after each curve. A move that would leave the universe stops at its end."""
    matrix = np.zeros((size, size))
    for curve in range(size):
        for move, probability in sorted(moves.items()):
            matrix[curve, min(max(curve + move, 0), size - 1)] += probability
    return matrix


def paths(universe: Floats, start: int, transitions: Floats, uniforms: Floats) -> Floats:
    """Rates by scenario, year and tenor, from one uniform number for each scenario and year. `start` counts from 0."""
    cumulative = transitions.cumsum(axis=1)
    cumulative /= cumulative[:, -1:]
    visited = [np.full(len(uniforms), start)]
    for draw in uniforms.T:
        visited.append((cumulative[visited[-1]] <= draw[:, None]).sum(axis=1))
    return universe.take(np.stack(visited, axis=1), axis=0)

"""Strictly convex quadratic programs, as least-distance problems for SciPy's non-negative least squares."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

_SLACK = 1e-11


class Solution(NamedTuple):
    step: np.ndarray
    multipliers: np.ndarray  # of the rows, then of the upper bounds, then of the lower ones


def minimise_quadratic(
    root: np.ndarray,
    gradient: np.ndarray,
    rows: np.ndarray,
    room: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    likely: np.ndarray,
) -> Solution | None:
    """The least of gradient·d + |rootᵀd|²/2 with rows·d ≤ room within the bounds; None if no d is.

    Only the `likely` constraints enter at first, and the others once they are broken, so many cost little.
    """
    size = len(gradient)
    normals, room = np.concatenate([rows, np.eye(size), -np.eye(size)]), np.r_[room, bounds[1], -bounds[0]]
    free_step = -solve_triangular(root, gradient, lower=True)
    working, multipliers = likely.copy(), np.zeros(len(room))
    while True:
        shift = np.zeros(size)
        if working.any():
            columns = solve_triangular(root, normals[working].T, lower=True)
            found = _least_distance(columns, room[working] - free_step @ columns)
            if found is None:
                return None
            multipliers[working] = found
            shift = -columns @ found
        step = solve_triangular(root.T, free_step + shift)
        broken = np.where(working, 0.0, normals @ step - room)
        if broken.max() <= _SLACK:
            sound = (normals @ step - room).max() < 1e-5
            return Solution(step.clip(*bounds), multipliers) if sound else None
        worst = np.argsort(-broken)[: 2 * size + 10]
        working[worst[broken[worst] > _SLACK]] = True


def _least_distance(columns: np.ndarray, room: np.ndarray) -> np.ndarray | None:
    """The multipliers of the shortest z with columnsᵀz ≤ room (Lawson and Hanson)."""
    norms = np.maximum(np.sqrt((columns**2).sum(axis=0) + room**2), 1e-300)
    matrix = np.vstack([columns, room]) / norms
    try:
        weights, _ = nnls(matrix, -np.eye(len(matrix))[-1], maxiter=10 * sum(matrix.shape))
    except RuntimeError:
        return None
    gap = 1 + matrix[-1] @ weights
    return weights / norms / gap if gap > 1e-10 else None

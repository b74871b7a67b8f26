"""What relaxing each limit would save, and how nearly a design is optimal."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from jaxfem.design.sizing.problem import excess
from jaxfem.design.sizing.search import Point, Search
from jaxfem.design.sizing.sqp import localised

REACHED = 1e-4
"""A ratio or an area that is this near to its limit has reached it."""

_MOST_ROWS = 2000


class Prices(NamedTuple):
    """The fall of the objective per unit relative relaxation."""

    of_limits: np.ndarray
    of_bounds: np.ndarray  # by variable: positive at the lower bound, negative at the upper one
    optimality: float


def fitted_prices(search: Search, point: Point) -> Prices:
    """The multipliers that best balance the objective's gradient. Limits that are alike share theirs evenly."""
    space, local = search.space, localised(search, point, 1.0)
    free = space.lower < space.upper
    rows = np.argsort(-local.excess)[: min((local.excess > -REACHED).sum(), _MOST_ROWS)]
    low, high = ((abs(point.x - bound) < REACHED)[free] for bound in (space.lower, space.upper))
    bounds = np.eye(free.sum())
    normals = np.concatenate([local.jacobian[rows], -bounds[low], bounds[high]]).T
    multipliers = np.zeros(len(point.ratios))
    if rows.size:
        ridge = 1e-5 * np.eye(len(rows), normals.shape[1])
        target = np.r_[-local.gradient, np.zeros(len(rows))]
        multipliers[rows] = nnls(np.vstack([normals, ridge]), target, maxiter=100 * len(target))[0][
            : len(rows)
        ]
    gradient = np.zeros(len(free))
    gradient[free] = local.gradient + multipliers @ local.jacobian
    return prices_of(search, point, multipliers, gradient, max(abs(local.gradient).sum(), 1e-300))


def prices_of(
    search: Search, point: Point, multipliers: np.ndarray, gradient: np.ndarray, unit: float
) -> Prices:
    """From the Lagrangian's `gradient`. The residual adds what the bounds leave of it, and the unused slack."""
    low, high = point.x - search.space.lower < REACHED, search.space.upper - point.x < REACHED
    held = (low & (gradient > 0)) | (high & (gradient < 0))
    residual = abs(gradient[~held]).sum() + multipliers @ abs(excess(point.ratios))
    return Prices(multipliers, np.where(held, gradient, 0.0), float(residual / unit))

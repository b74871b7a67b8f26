"""An augmented Lagrangian for many variables: one factorisation and one adjoint solve a step.

Each round takes a few L-BFGS-B steps and then updates the multipliers. A member's limit is worth about that
member's share of the mass, so those shares scale both the penalties and the variables.
"""

import contextlib

import numpy as np
from scipy.optimize import Bounds, minimize

from jaxfem.design.sizing.limits import MEMBER_KINDS
from jaxfem.design.sizing.multipliers import Prices, prices_of
from jaxfem.design.sizing.problem import excess
from jaxfem.design.sizing.search import Point, Search

_ROUNDS = 40
_STEPS = 15  # in a round
_MOVE = 1.0
_RESIDUAL, _VIOLATION = 1e-2, 1e-4  # at which the search has converged
_GROWTH, _FIRST = 1.2, 3.0


class _Failed(Exception):
    """A trial design could not be analysed."""


def minimise(search: Search, point: Point) -> tuple[Point, Prices, bool]:
    """The last design, its multipliers, and whether it converged. A feasible one is in `search.best`."""
    space, is_mass = search.space, search.problem.objective is None
    if is_mass and point.ratios.max(initial=0.0) > 0:
        scaled = search.analyse(space.grown(point.x, np.log(point.ratios.max()) + 1e-9))
        point = point if scaled.failed else scaled
    slopes = abs(point.gradient) + 1e-3 * abs(point.gradient).mean() + 1e-300
    reference, multipliers = point.x, np.zeros(len(point.ratios))
    stiffness, move, converged = _FIRST, _MOVE, False
    for _ in range(_ROUNDS):
        # Mass is linear in the areas, so its gradient needs no analysis.
        costs = slopes * np.exp((point.x - reference) * (is_mass & (np.arange(len(slopes)) < space.groups)))
        unit = costs.sum()
        worth, owner = _worth(search, costs / unit)
        penalties = stiffness * np.maximum(worth, multipliers / unit) * unit
        pressed = (owner >= 0) & (multipliers + penalties * excess(point.ratios) > -0.05 * penalties)
        curvature = costs.copy()
        np.maximum.at(curvature, owner[pressed], (costs[owner] + penalties)[pressed])
        point, failed = _round(search, point, multipliers, penalties, curvature, move)
        move = move / 4 if failed else min(2 * move, _MOVE)
        multipliers = np.maximum(multipliers + penalties * excess(point.ratios), 0.0)
        prices = prices_of(search, point, multipliers, point.gradient, unit)
        if DEBUG:
            print(
                search.analyses,
                f"{point.objective:.6g} v {point.violation:.1e} scaled {point.objective * (1 + point.violation):.6g} res {prices.optimality:.1e} rho {stiffness:.3g} sum {multipliers.sum() / unit:.3g}",
            )
        if converged := prices.optimality < _RESIDUAL and point.violation < _VIOLATION:
            break
        stiffness *= _GROWTH
    search.scaled_up(point)
    return point, prices, converged


DEBUG = False


def _worth(search: Search, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A guess at each limit's multiplier if it is reached, and the variable that it belongs to, or -1."""
    rows, group_of = search.rows, search.problem.variables.group_of
    owner = np.where(rows.kind < MEMBER_KINDS, group_of.take(rows.subject, mode="clip"), -1)
    members = np.bincount(group_of[group_of >= 0], minlength=len(shares))
    alike = np.bincount(rows.kind)[rows.kind] / len(search.problem.model.labels.governing)
    return np.where(owner >= 0, (shares / np.maximum(members, 1))[owner], np.minimum(10 / alike, 1.0)), owner


def _round(
    search: Search,
    start: Point,
    multipliers: np.ndarray,
    penalties: np.ndarray,
    curvature: np.ndarray,
    move: float,
) -> tuple[Point, bool]:
    """The best design of a few steps, and whether an analysis failed."""
    space, unit = search.space, curvature.sum()
    scale = np.sqrt(curvature / unit)
    best, least, failed = start, np.inf, True

    def lagrangian(step: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal best, least
        point, value = search.penalise(space.clip(start.x + step / scale), 1.0, multipliers, penalties)
        if point.failed:
            raise _Failed
        if value < least:
            best, least = point, value
        return value / unit, point.gradient / unit / scale

    lower, upper = (np.clip(bound - start.x, -move, move) * scale for bound in (space.lower, space.upper))
    options = {"maxfun": _STEPS, "maxcor": 8, "ftol": 0.0, "gtol": 0.0}
    with contextlib.suppress(_Failed):
        minimize(
            lagrangian, 0 * scale, jac=True, method="L-BFGS-B", bounds=Bounds(lower, upper), options=options
        )
        failed = False
    return best, failed

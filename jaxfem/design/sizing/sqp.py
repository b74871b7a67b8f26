"""Sequential quadratic programming for few variables, with one analysis a step.

The Hessian starts from the curvature that convex approximations in reciprocal areas would have. That is
exact for a determinate truss, and damped BFGS updates learn the rest. A trust region guards each step.
"""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from jaxfem.design.sizing.problem import excess, excess_slope
from jaxfem.design.sizing.quadratic import Solution, minimise_quadratic
from jaxfem.design.sizing.search import Point, Search

MARGIN = 1e-9  # the steps aim this far inside each limit, so that they end on its safe side
_TOLERANCE = 1e-8  # on the relative gain that a step promises
_RADIUS = 1.5
_MOST_STEPS = 300
_PAIRS = 12
_PATIENCE = 4  # a step must beat the worst of this many designs before it
_DAMP = 0.2


class Outcome(NamedTuple):
    point: Point
    converged: bool


class Local(NamedTuple):
    """A point as the method sees it: scaled, and in the free variables."""

    point: Point
    value: float
    gradient: np.ndarray
    excess: np.ndarray
    jacobian: np.ndarray

    def merit(self, price: float) -> float:
        return self.value + price * self.excess.max(initial=0.0)


def objective_unit(search: Search, point: Point) -> float | None:
    """The size of a change in the user's objective that matters. None for the mass, whose logarithm serves."""
    if search.problem.objective is None:
        return None
    return float(abs(point.gradient).sum()) or abs(point.objective) or 1.0


def localised(search: Search, point: Point, unit: float | None) -> Local:
    free = search.space.lower < search.space.upper
    value = np.log(point.objective) if unit is None else point.objective / unit
    jacobian = point.jacobian[:, free] * excess_slope(point.ratios)[:, None]
    gradient = point.gradient[free] / (unit or point.objective)
    return Local(point, value, gradient, excess(point.ratios) + MARGIN, jacobian)


def minimise(search: Search, point: Point) -> Outcome:
    """A local optimum from an analysed start; or, where no step finds a feasible design, the nearest to one."""
    outcome = _descend(search, point)
    if not outcome.point.feasible:
        outcome = Outcome(
            search.scaled_up(outcome.point) if outcome.point.violation < 1e-3 else outcome.point, False
        )
    if not outcome.point.feasible:
        nearest = _least_violation(search, outcome.point)
        outcome = _descend(search, nearest) if nearest.violation < 1e-4 else Outcome(nearest, False)
    return outcome


def _descend(search: Search, start: Point) -> Outcome:
    space, unit = search.space, objective_unit(search, start)
    free = space.lower < space.upper
    here = localised(search, start, unit)
    count, is_area = len(here.excess), np.flatnonzero(free) < space.groups
    multipliers = np.zeros(count + 2 * free.sum())
    pairs: deque[tuple[np.ndarray, np.ndarray]] = deque(maxlen=_PAIRS if is_area.all() else 100)
    recent = deque([(here.value, here.excess.max(initial=0.0))], maxlen=_PATIENCE)
    radius, price, stalls, peak = _RADIUS, 0.0, 0, np.zeros(free.sum())
    for iteration in range(_MOST_STEPS):
        x = here.point.x
        box = np.maximum((space.lower - x)[free], -radius), np.minimum((space.upper - x)[free], radius)
        pressing = np.flatnonzero(multipliers[:count])
        curvature = abs(here.gradient) + multipliers[pressing] @ abs(here.jacobian[pressing])
        curvature *= 2 if iteration == 0 else 1
        # The slope says nothing about the curvature in the user's variables, so keep the largest seen.
        peak = np.maximum(0.9 * peak, curvature)
        diagonal = np.where(is_area, curvature, peak + 1e-3 * peak.max()) + 1e-9
        solution, share = _step(here, _hessian_root(diagonal, pairs), box, multipliers > 0)
        if solution is None:
            return Outcome(here.point, False)
        step, multipliers = solution
        pressure = multipliers[:count]
        price = max(1.5 * pressure.sum(), price / 2, 1e-3)
        violation = here.excess.max(initial=0.0)
        gain = price * share * violation - here.gradient @ step
        if here.point.feasible and abs(here.gradient @ step) < _TOLERANCE * _scale(here, unit):
            return Outcome(here.point, radius > 1e-4)
        stalls = stalls + 1 if share < 0.2 else 0
        if stalls > 3 or radius < 1e-7:
            break
        moved = x.copy()
        moved[free] += step
        trial = search.analyse(space.clip(moved))
        length = abs(step).max()
        if trial.failed:
            radius = length / 3
            continue
        there = localised(search, trial, unit)
        pairs.append((step, there.gradient - here.gradient + pressure @ (there.jacobian - here.jacobian)))
        achieved = here.merit(price) - there.merit(price)
        if achieved < 0.1 * gain:
            radius = max(length / 2, radius / 4)
        elif achieved > 0.5 * gain:
            radius = min(max(radius, 2 * length), _RADIUS)
        if there.merit(price) <= max(value + price * over for value, over in recent) - 1e-4 * gain + 1e-14:
            here = there
            recent.append((here.value, here.excess.max(initial=0.0)))
        else:
            radius = length / 3
    return Outcome(here.point, False)


def _scale(here: Local, unit: float | None) -> float:
    """A misfit that falls towards zero is followed as it falls."""
    return 1.0 if unit is None else float(np.clip(abs(here.value), 1e-7, 1.0))


def _step(
    here: Local, root: np.ndarray, box: tuple[np.ndarray, np.ndarray], likely: np.ndarray
) -> tuple[Solution | None, float]:
    """The step, and the share of the violation that it promises to remove."""
    violation = here.excess.max(initial=0.0)
    for share in (1.0, 0.6, 0.3, 0.1, 0.02, 0.0):
        room = (1 - share) * violation - here.excess
        if solution := minimise_quadratic(root, here.gradient, here.jacobian, room, box, likely):
            return solution, share
    return None, 0.0


def _hessian_root(diagonal: np.ndarray, pairs: deque[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    hessian = np.diag(diagonal)
    for step, change in pairs:
        expected = hessian @ step
        assumed, found = step @ expected, step @ change
        if assumed <= 0:
            continue
        if found < _DAMP * assumed:  # Powell's damping keeps the matrix positive definite
            change = expected + (change - expected) * (1 - _DAMP) * assumed / (assumed - found)
        hessian += np.outer(change, change / (step @ change)) - np.outer(expected, expected / assumed)
    try:
        return np.linalg.cholesky(hessian + np.diag(1e-6 * diagonal))
    except np.linalg.LinAlgError:
        return np.diag(np.sqrt(diagonal))


def _least_violation(search: Search, start: Point) -> Point:
    """Least squares leave only those limits broken that cannot be met together."""
    space, latest, nearest = search.space, start, start
    free = space.lower < space.upper

    def analysed(values: np.ndarray) -> Local:
        nonlocal latest, nearest
        x = start.x.copy()
        x[free] += values - 1
        if (x != latest.x).any():
            latest = search.analyse(space.clip(x))._replace(x=x)
            nearest = min(nearest, latest, key=lambda point: point.rank)
        return localised(search, latest, 1.0)

    def residuals(values: np.ndarray) -> np.ndarray:
        return np.maximum(analysed(values).excess + 1e-6, 0.0)

    def jacobian(values: np.ndarray) -> np.ndarray:
        local = analysed(values)
        return local.jacobian * (local.excess > -1e-6)[:, None]

    # Starting from ones gives the first trust region a useful size.
    bounds = [(bound - start.x)[free] + 1 for bound in (space.lower, space.upper)]
    least_squares(residuals, np.ones(free.sum()), jacobian, bounds, ftol=1e-6, gtol=1e-12, max_nfev=60)  # pyright: ignore[reportArgumentType]
    return nearest

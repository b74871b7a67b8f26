"""Sequential quadratic programming for few variables, with one analysis a step.

The Hessian starts from the curvature that convex approximations in reciprocal areas would have. That is
exact for a determinate truss, and damped BFGS updates learn the rest. A trust region guards each step.
"""

from collections import deque

import numpy as np

from jaxfem.design.sizing.feasibility import least_violation
from jaxfem.design.sizing.local import Local, Planes, change_of_slope, localised, planes_at
from jaxfem.design.sizing.multipliers import Outcome, fitted_prices
from jaxfem.design.sizing.quadratic import Solution, minimise_quadratic
from jaxfem.design.sizing.search import Point, Search

_TOLERANCE = 1e-8  # on the relative gain that a step promises
_RADIUS = 1.5
_MOST_STEPS = 300
_PAIRS = 12
_TANGENTS = 6  # earlier designs that help to model the frequencies
_PATIENCE = 4  # a step must beat the worst of this many designs before it
_DAMP = 0.2
_PENALTY = 10.0


def minimise(search: Search, point: Point) -> Outcome:
    """A local optimum from an analysed start; or, if no step finds a feasible design, the nearest to one."""
    outcome = _descend(search, point)
    if not outcome.point.feasible and outcome.point.violation < 1e-3:
        outcome = Outcome(search.scaled_up(outcome.point))
    if not outcome.point.feasible:
        nearest = least_violation(search, outcome.point)
        outcome = _descend(search, nearest) if nearest.violation < 1e-4 else Outcome(nearest)
    if outcome.point.feasible and outcome.prices is None:
        planes = planes_at(search, localised(search, outcome.point, 1.0), ())
        unit = _objective_unit(search, point) or 0.0
        outcome = outcome._replace(prices=fitted_prices(search.space, outcome.point, planes, unit))
    return outcome


def _descend(search: Search, start: Point) -> Outcome:
    space, unit = search.space, _objective_unit(search, start)
    here = localised(search, start, unit)
    hessian = _Hessian(np.flatnonzero(space.free) < space.groups)
    multipliers, at_bounds = np.zeros(len(here.excess)), np.zeros(2 * len(here.x), bool)
    earlier, recent = deque([here], maxlen=_TANGENTS), deque([here], maxlen=_PATIENCE)
    radius, price, stalls = _RADIUS, 0.0, 0
    for _ in range(_MOST_STEPS):
        lower = np.maximum(space.lower[space.free] - here.x, -radius)
        upper = np.minimum(space.upper[space.free] - here.x, radius)
        planes = planes_at(search, here, earlier)
        likely = np.r_[multipliers[planes.row] > 0, at_bounds]
        solution, share = _step(here, planes, hessian.root(here, multipliers), (lower, upper), likely)
        if solution is None:
            break
        step, at_bounds = solution.step, solution.multipliers[len(planes.row) :] > 0
        multipliers = np.bincount(planes.row, solution.multipliers[: len(planes.row)], len(multipliers))
        if here.point.feasible and abs(here.gradient @ step) < _TOLERANCE * _scale(here, unit):
            return Outcome(here.point, radius > 1e-5, fitted_prices(space, here.point, planes, unit or 0.0))
        stalls = stalls + 1 if share < 0.2 else 0
        if stalls > 3 or radius < 1e-7:
            break
        moved, length = here.point.x.copy(), abs(step).max()
        moved[space.free] += step
        trial = search.analyse(space.clip(moved))
        if trial.failed:
            radius = length / 3
            continue
        there = localised(search, trial, unit)
        hessian.pairs.append((step, change_of_slope(search, here, there, multipliers)))
        earlier.append(there)

        price = max(1.5 * multipliers.sum(), price / 2, 1e-3)
        gain = max(price * share * here.violation - here.gradient @ step, 1e-300)
        merit = _merit(there, price)
        success = max((_merit(here, price) - merit) / gain, _smooth_success(here, there, multipliers, price))
        if success < 0.1:
            radius = max(length / 2, radius / 4)
        elif success > 0.4:
            radius = min(max(radius, 2 * length), _RADIUS)
        if success > 0.1 or merit <= max(_merit(past, price) for past in recent) - 1e-4 * gain + 1e-14:
            here = there
            recent.append(here)
        else:
            radius = length / 3
    return Outcome(here.point)


def _objective_unit(search: Search, point: Point) -> float | None:
    """The size of a change in the user's objective that matters. None for mass, whose logarithm serves."""
    if search.problem.objective is None:
        return None
    return float(abs(point.gradient).sum()) or abs(point.objective) or 1.0


def _scale(here: Local, unit: float | None) -> float:
    """A misfit that falls towards zero is followed as it falls."""
    return 1.0 if unit is None else float(np.clip(abs(here.value), 1e-7, 1.0))


def _merit(local: Local, price: float) -> float:
    return local.value + price * local.violation


def _smooth_success(here: Local, there: Local, multipliers: np.ndarray, price: float) -> float:
    """The part of its promised fall that an augmented Lagrangian achieved.

    A long step along curved limits breaks them slightly, for which `_merit` would reject it.
    """
    penalty, step = _PENALTY * price, there.x - here.x

    def lagrangian(value: float, excess: np.ndarray) -> float:
        return value + (np.maximum(multipliers + penalty * excess, 0.0) ** 2).sum() / (2 * penalty)

    before, predicted = lagrangian(here.value, here.excess), here.value + float(here.gradient @ step)
    promised = before - lagrangian(predicted, here.excess + here.jacobian @ step)
    return (before - lagrangian(there.value, there.excess)) / promised if promised > 1e-14 else 0.0


def _step(
    here: Local, planes: Planes, root: np.ndarray, box: tuple[np.ndarray, np.ndarray], likely: np.ndarray
) -> tuple[Solution | None, float]:
    """The step, and the share of the violation that it promises to remove."""
    for share in (1.0, 0.6, 0.3, 0.1, 0.02, 0.0):
        room = (1 - share) * here.violation - planes.excess
        if solution := minimise_quadratic(root, here.gradient, planes.jacobian, room, box, likely):
            return solution, share
    return None, 0.0


class _Hessian:
    def __init__(self, is_area: np.ndarray) -> None:
        self.is_area, self.peak = is_area, np.zeros(len(is_area))
        self.pairs: deque[tuple[np.ndarray, np.ndarray]] = deque(maxlen=_PAIRS if is_area.all() else 100)

    def root(self, here: Local, multipliers: np.ndarray) -> np.ndarray:
        """Its Cholesky factor."""
        pressing = np.flatnonzero(multipliers)
        curvature = abs(here.gradient) + multipliers[pressing] @ abs(here.jacobian[pressing])
        curvature *= 1 if self.peak.any() else 2  # the first step has no multipliers yet
        # The slope says nothing about the curvature in the user's variables, so keep the largest seen.
        self.peak = np.maximum(0.9 * self.peak, curvature)
        diagonal = np.where(self.is_area, curvature, self.peak + 1e-3 * self.peak.max()) + 1e-9
        matrix = np.diag(diagonal)
        for step, change in self.pairs:
            expected = matrix @ step
            assumed, found = step @ expected, step @ change
            if assumed <= 0:
                continue
            if found < _DAMP * assumed:  # Powell's damping keeps the matrix positive definite
                change = expected + (change - expected) * (1 - _DAMP) * assumed / (assumed - found)
            matrix += np.outer(change, change / (step @ change)) - np.outer(expected, expected / assumed)
        try:
            return np.linalg.cholesky(matrix + np.diag(1e-6 * diagonal))
        except np.linalg.LinAlgError:
            return np.diag(np.sqrt(diagonal))

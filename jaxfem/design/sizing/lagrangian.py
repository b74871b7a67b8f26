"""An augmented Lagrangian for many variables: one factorisation and one adjoint solve a step.

Each round takes a few projected steps of optax's L-BFGS and then updates the multipliers. A member's limit is
worth about that member's share of the mass, so those shares scale both the penalties and the variables.
"""

import jax
import numpy as np
import optax

from jaxfem.design.sizing.limits import MEMBER_KINDS
from jaxfem.design.sizing.multipliers import Outcome, Prices, prices_of
from jaxfem.design.sizing.problem import excess
from jaxfem.design.sizing.search import ROUND_OFF, Point, Search

_ROUNDS = 60
_STEPS = 15  # analyses in a round
_MOVE = 1.0  # the most that a step changes a logarithm
_RESIDUAL, _VIOLATION = 1e-2, 2e-4  # at which the search has converged
_STALLED_RESIDUAL, _STALLED_VIOLATION = 3e-2, 2e-3  # the same, once it gains no more
_STALL, _GAIN = 5, 1e-4  # rounds, and the least that they must gain
_SOFTEST, _STIFFEST = 3.0, 1e3  # penalties over the worth of their limits
_FEW = 50  # of the displacements or the user's limits are expected to govern
_HOPELESS = 1e6  # multipliers grow without end when the limits cannot be met

_LBFGS = optax.scale_by_lbfgs(memory_size=8)
_forget, _direction = jax.jit(_LBFGS.init), jax.jit(_LBFGS.update)


def minimise(search: Search, point: Point) -> Outcome:
    """A local optimum from an analysed start, made feasible if that is possible."""
    if search.problem.objective is None and point.ratios.max(initial=0.0) > 0:
        scaled = search.analyse(search.space.grown(point.x, np.log(point.ratios.max()) + ROUND_OFF))
        point = point if scaled.failed else scaled
    method, best, merits = _Method(search, point), Outcome(point), []
    for _ in range(_ROUNDS):
        reached = method.advance(point)
        if reached is None:
            break
        point, prices = reached
        merits.append(point.objective + method.unit * point.violation)
        if merits[-1] == min(merits):
            best = Outcome(point, False, prices)
        stalled = min(merits[:-_STALL], default=np.inf) < min(merits[-_STALL:]) + _GAIN * method.unit
        if stalled and point.violation < _STALLED_VIOLATION:
            converged = prices.optimality < _STALLED_RESIDUAL
        elif point.violation < _VIOLATION and prices.optimality < _RESIDUAL:
            converged = True
        else:
            continue
        if (scaled := search.scaled_up(point)).feasible:
            return Outcome(scaled, converged, prices)
        # Larger areas do not help every limit, so aim inside them.
        method.margin += point.violation
    scaled = search.scaled_up(best.point)
    return best._replace(point=scaled) if scaled.feasible else Outcome(search.scaled_up(point))


class _Method:
    """The multipliers and penalties, from round to round."""

    def __init__(self, search: Search, start: Point) -> None:
        self.search, self.start, self.margin = search, start.x, 0.0
        self.slopes = _sizes(start.gradient)
        self.unit = self.slopes.sum()
        self.multipliers = np.zeros(len(start.ratios))
        self.stiffness, self.softest = np.full(len(start.ratios), _SOFTEST), _SOFTEST
        rows, self.group_of = search.rows, search.problem.variables.group_of
        self.owner = np.where(rows.kind < MEMBER_KINDS, self.group_of.take(rows.subject, mode="clip"), -1)

    def advance(self, point: Point) -> tuple[Point, Prices] | None:
        """One round; None if it is of no use to go on."""
        space, owner, costs = self.search.space, self.owner, self._costs(point.x)
        self.unit = costs.sum()
        penalties = self.stiffness * np.maximum(self._worth(costs), self.multipliers)
        shifted = self.multipliers + penalties * self.margin
        pressed = (owner >= 0) & (shifted + penalties * excess(point.ratios) > -0.05 * penalties)
        curvature = costs.copy()
        np.maximum.at(curvature, owner[pressed], (costs[owner] + penalties)[pressed])
        point = _round(self.search, point.x, shifted, penalties, curvature)
        if point.failed or self.multipliers.sum() > _HOPELESS * self.unit:
            return None
        self.multipliers = np.maximum(shifted + penalties * excess(point.ratios), 0.0)
        prices = prices_of(space, point, self.multipliers, point.gradient, self.unit)
        # Stiff penalties stall L-BFGS. So stiffen the worst limits, and all only while it keeps up.
        worst = point.ratios - 1 > 0.3 * point.violation
        self.softest *= 1.3 if prices.optimality < _RESIDUAL else 1.0
        self.stiffness = np.clip(self.stiffness * np.where(worst, 2.0, 1.0), self.softest, _STIFFEST)
        return point, prices

    def _costs(self, x: np.ndarray) -> np.ndarray:
        """The size of the objective's gradient. That of the mass follows the areas, with no analysis."""
        problem = self.search.problem
        if problem.objective is None and not problem.variables.own:
            return self.slopes * np.exp((x - self.start) * (np.arange(len(x)) < self.search.space.groups))
        # The gradient of a misfit vanishes, and then says nothing of its curvature.
        least = 0.0 if problem.objective is None else 1e-2 * self.slopes
        return _sizes(self.search.analyse(x).gradient) + least

    def _worth(self, costs: np.ndarray) -> np.ndarray:
        """A guess at each limit's multiplier if it is reached."""
        kind, sets = self.search.rows.kind, len(self.search.problem.model.labels.governing)
        members = np.bincount(self.group_of[self.group_of >= 0], minlength=len(costs))
        few = np.where(kind < MEMBER_KINDS, 1, _FEW)  # every member may reach its own limit
        shared = self.unit * np.minimum(few * sets / np.bincount(kind)[kind], 1.0)
        return np.where(self.owner >= 0, (costs / np.maximum(members, 1))[self.owner], shared)


def _sizes(gradient: np.ndarray) -> np.ndarray:
    return abs(gradient) + 1e-3 * abs(gradient).mean() + 1e-300


def _round(
    search: Search, x: np.ndarray, multipliers: np.ndarray, penalties: np.ndarray, curvature: np.ndarray
) -> Point:
    """Descend in variables that are scaled to the same curvature."""
    space, unit, stop = search.space, curvature.sum(), search.analyses + _STEPS
    scale, memory = np.sqrt(curvature / unit), _forget(x)
    here, value = search.penalise(x, 1.0, multipliers, penalties)
    while search.analyses < stop and not here.failed:
        held = np.where(here.gradient > 0, here.x <= space.lower, here.x >= space.upper)
        slope = np.where(held, 0.0, here.gradient / unit / scale)
        direction, memory = _direction(slope, memory, here.x * scale)
        step = np.where(held, 0.0, -np.asarray(direction) / scale).clip(-_MOVE, _MOVE)
        for _ in range(_STEPS):
            moved = space.clip(here.x + step)
            promised = here.gradient @ (here.x - moved)
            if not promised > 1e-14 * unit:
                return here
            there, reached = search.penalise(moved, 1.0, multipliers, penalties)
            if not there.failed and reached < value - 1e-4 * promised:
                break
            step *= 0.2 if there.failed else max(promised / (reached - value + promised) / 2, 0.1)
        else:
            return here
        if (there.gradient - here.gradient) @ (there.x - here.x) <= 0:
            memory = _forget(x)  # L-BFGS cannot hold negative curvature
        here, value = there, reached
    return here

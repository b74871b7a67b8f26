"""An augmented Lagrangian for many variables: one factorisation and one adjoint solve a step.

Each round takes a few projected steps of optax's L-BFGS and then updates the multipliers. A member's limit is
worth about that member's share of the mass, so those shares scale both the penalties and the variables.
"""

import jax
import numpy as np
import optax

from jaxfem.design.sizing.limits import MEMBER_KINDS
from jaxfem.design.sizing.multipliers import Outcome, prices_of
from jaxfem.design.sizing.problem import excess
from jaxfem.design.sizing.search import Point, Search

_ROUNDS = 50
_STEPS = 15  # analyses in a round
_MOVE = 1.0  # the most that a step changes a logarithm
_RESIDUAL, _VIOLATION = 1e-2, 3e-4  # at which the search has converged
_FIRST, _GROWTH = 3.0, 2.0  # of the penalties
_STIFFEST = 1e3
_HOPELESS = 1e6  # multipliers grow without end when the limits cannot be met

_LBFGS = optax.scale_by_lbfgs(memory_size=8)
_forget, _direction = jax.jit(_LBFGS.init), jax.jit(_LBFGS.update)
DEBUG = False


def minimise(search: Search, point: Point) -> Outcome:
    """A local optimum from an analysed start, scaled until it is feasible."""
    space, is_mass = search.space, search.problem.objective is None
    if is_mass and point.ratios.max(initial=0.0) > 0:
        scaled = search.analyse(space.grown(point.x, np.log(point.ratios.max()) + 1e-9))
        point = point if scaled.failed else scaled
    slopes = abs(point.gradient) + 1e-3 * abs(point.gradient).mean() + 1e-300
    reference, multipliers = point.x, np.zeros(len(point.ratios))
    stiffness, least, prices, converged = _FIRST, _FIRST, None, False
    for _ in range(_ROUNDS):
        # Mass is linear in the areas, so its gradient needs no analysis.
        costs = slopes * np.exp((point.x - reference) * (is_mass & (np.arange(len(slopes)) < space.groups)))
        unit = costs.sum()
        worth, owner = _worth(search, costs / unit)
        penalties = stiffness * np.maximum(worth * unit, multipliers)
        pressed = (owner >= 0) & (multipliers + penalties * excess(point.ratios) > -0.05 * penalties)
        curvature = costs.copy()
        np.maximum.at(curvature, owner[pressed], (costs[owner] + penalties)[pressed])
        reached = _round(search, point.x, multipliers, penalties, curvature)
        if reached.failed:
            break
        point, multipliers = reached, np.maximum(multipliers + penalties * excess(reached.ratios), 0.0)
        prices = prices_of(space, point, multipliers, point.gradient, unit)
        if DEBUG:
            print(
                search.analyses, f"{point.objective:.6g} v {point.violation:.1e} res {prices.optimality:.1e}"
            )
        converged = prices.optimality < _RESIDUAL and point.violation < _VIOLATION
        if converged or multipliers.sum() > _HOPELESS * unit:
            break
        worst = point.ratios - 1 > max(_VIOLATION, _SHARE * point.violation)
        least *= _DECAY if prices.optimality < _RESIDUAL else 1
        stiffness = np.clip(stiffness * np.where(worst, _GROWTH, 1), least, _STIFFEST)
    return Outcome(search.scaled_up(point), converged, prices)


def _worth(search: Search, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A guess at each limit's multiplier if it is reached, and the variable that it belongs to, or -1."""
    rows, group_of = search.rows, search.problem.variables.group_of
    owner = np.where(rows.kind < MEMBER_KINDS, group_of.take(rows.subject, mode="clip"), -1)
    members = np.bincount(group_of[group_of >= 0], minlength=len(shares))
    alike = np.bincount(rows.kind)[rows.kind] / len(search.problem.model.labels.governing)
    return np.where(
        owner >= 0, (shares / np.maximum(members, 1))[owner], np.minimum(_FEW / alike, 1.0)
    ), owner


_FEW = 50
_SHARE = 0.3
_DECAY = 1.3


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

"""An analysed design as the constrained method sees it: in logarithms, and in the variables that are free."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from jaxfem.design.sizing.limits import FREQUENCY
from jaxfem.design.sizing.problem import excess, excess_slope
from jaxfem.design.sizing.search import Point, Search

MARGIN = 1e-9
"""Steps aim this far inside each limit, so that they end on its safe side."""


class Planes(NamedTuple):
    """Linear models of the limits. A frequency may have several."""

    row: np.ndarray  # the limit that each one models
    excess: np.ndarray
    jacobian: np.ndarray


class Local(NamedTuple):
    point: Point
    x: np.ndarray
    value: float
    gradient: np.ndarray
    excess: np.ndarray
    jacobian: np.ndarray

    @property
    def violation(self) -> float:
        return self.excess.max(initial=0.0)


def localised(search: Search, point: Point, unit: float | None) -> Local:
    """The objective is measured in `unit`, or by its logarithm if there is none."""
    free = search.space.free
    value = np.log(point.objective) if unit is None else point.objective / unit
    jacobian = point.jacobian[:, free] * excess_slope(point.ratios)[:, None]
    gradient = point.gradient[free] / (unit or point.objective)
    return Local(point, point.x[free], value, gradient, excess(point.ratios) + MARGIN, jacobian)


def planes_at(search: Search, here: Local, earlier: Iterable[Local]) -> Planes:
    """Every limit's tangent, and the frequencies' tangents at `earlier` designs.

    Optima tend to lie where two modes meet. There a frequency has the point of a cone, which one tangent
    cannot describe. An earlier tangent is lowered by the error that curvature may have given it.
    """
    parts = [(np.arange(len(here.excess)), here.excess, here.jacobian)]
    modes = np.flatnonzero(search.rows.kind == FREQUENCY)
    for other in earlier:
        if other is not here:
            slopes, way = other.jacobian[modes], here.x - other.x
            miss = abs(here.excess[modes] - other.excess[modes] - slopes @ way)
            parts.append((modes, here.excess[modes] - np.maximum(miss, abs(slopes) @ way**2), slopes))
    return Planes(*map(np.concatenate, zip(*parts, strict=True)))


def change_of_slope(search: Search, here: Local, there: Local, multipliers: np.ndarray) -> np.ndarray:
    """Of the Lagrangian. Modes that may have crossed on the way count by their mean, which is smooth."""
    changes = there.jacobian - here.jacobian
    modes = np.flatnonzero(search.rows.kind == FREQUENCY)
    periods = here.point.ratios[modes] / search.problem.limits.frequency.allowed
    gaps = -np.diff(np.log(np.maximum(periods, 1e-300)))  # a mode that does not exist has the period 0
    for cluster in np.split(modes, np.flatnonzero(gaps > abs(there.x - here.x).max()) + 1):
        changes[cluster] = changes[cluster].sum(axis=0) / max(len(cluster), 1)
    return there.gradient - here.gradient + multipliers @ changes

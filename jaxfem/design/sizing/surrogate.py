"""What one analysis predicts for the catalogue designs around it, and their best by branch and bound."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from jaxfem.arrays import Numeric
from jaxfem.design.sizing.catalogue import Catalogue
from jaxfem.design.sizing.search import Point

_MOST_ROWS = 400
_NODES = 200  # a limit on work, not on time, so that results do not depend on the machine


class Surrogate(NamedTuple):
    """Limits are linear in the reciprocals of the section properties, and the objective in the area."""

    objective: float
    ratios: np.ndarray  # (rows,): only the largest
    costs: np.ndarray  # (groups, options): the change of the objective
    effects: np.ndarray  # (groups, options, rows): the change of each ratio
    distances: np.ndarray  # (groups, options): in the logarithm of the area

    def predict(self, choices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The objective and the largest ratio of each of (designs, groups)."""
        ratios = np.tile(self.ratios, (len(choices), 1))
        for effects, column in zip(self.effects, choices.T, strict=True):
            ratios += effects[column]
        costs = self.costs[np.arange(len(self.costs)), choices].sum(axis=1)
        return self.objective + costs, ratios.max(axis=1, initial=0.0)

    def window(self, width: int) -> np.ndarray:
        """(groups, options): the `width` nearest options on either side of each group's area."""
        below = (self.distances < -1e-9).sum(axis=1, keepdims=True)
        up_to = (self.distances < 1e-9).sum(axis=1, keepdims=True)
        options = np.arange(self.distances.shape[1])
        return (options >= below - width) & (options < up_to + width)

    def best(self, width: int, excluded: np.ndarray) -> np.ndarray | None:
        """The best predicted choices within the window that are none of the (designs, groups) `excluded`."""
        window = self.window(width)
        group, option = np.nonzero(window)
        groups = np.arange(len(window))
        reachable = (
            self.ratios + np.where(window[..., None], self.effects, -np.inf).max(axis=1).sum(axis=0) > 1
        )
        excluded = excluded[window[groups, excluded].all(axis=1)]
        room: Numeric = 1 + 1e-9 - self.ratios[reachable]
        constraints = [
            LinearConstraint(group == groups[:, None], 1, 1),
            LinearConstraint(self.effects[group, option][:, reachable].T, ub=room),
            LinearConstraint(excluded[:, group] == option, ub=len(groups) - 1),
        ]
        costs = self.costs[group, option]
        options = {"node_limit": _NODES, "mip_rel_gap": 1e-3}
        found = milp(
            costs / (abs(costs).max() or 1.0),
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=constraints,
            options=options,
        )
        return None if found.x is None else option[found.x > 0.5]


def surrogate_at(point: Point, catalogue: Catalogue) -> Surrogate:
    slopes, count = catalogue.trend()[0], len(catalogue.properties)
    rows = np.argsort(-point.ratios)[: min(_MOST_ROWS, (point.ratios > 0.2).sum())]
    # Symmetric members repeat their rows.
    rows = rows[
        np.unique(np.c_[point.ratios[rows], point.jacobian[rows]].round(9), axis=0, return_index=True)[1]
    ]
    derivatives = np.vstack([point.gradient, point.jacobian[rows]]).reshape(len(rows) + 1, count, -1)
    steps = catalogue.coordinates().T[:, None, :] - point.x.reshape(count, -1, 1)
    # From distances off the trends to the properties' own logarithms.
    derivatives[:, 0] -= np.einsum("rpg,p->rg", derivatives[:, 1:], slopes[1:])
    steps[1:] += slopes[1:, None, None] * steps[0]
    costs = np.einsum("pg,pgo->go", derivatives[0], np.expm1(steps))
    effects = np.einsum("rpg,pgo->gor", derivatives[1:], -np.expm1(-steps))
    return Surrogate(point.objective, point.ratios[rows], costs, effects, steps[0])

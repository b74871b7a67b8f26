"""The search of a catalogue, from the relaxed optima.

Branch and bound on an approximation proposes each design, and its analysis gives the next approximation.
Then the lighter neighbours of the best designs are analysed in batches, the most promising first.
"""

import numpy as np

from jaxfem.design.sizing.catalogue import Catalogue
from jaxfem.design.sizing.rounding import rounded_up, trim
from jaxfem.design.sizing.search import Point, Search
from jaxfem.design.sizing.surrogate import Surrogate, surrogate_at

_BUDGET = 1900  # analyses, with those of the relaxation
_WORK = 2_000_000  # members, summed over the analyses of neighbours
_MOST_GROUPS = 80
_WALKS, _WALK = 3, 8
_WALKED_GROUPS = 60  # summed over the walks, as branch and bound slows quickly with their number
_CENTRES = 30
_DRAWS = 20_000
_TRIALS = 96  # neighbours of one design


def choose(search: Search, catalogue: Catalogue, relaxed: list[Point]) -> None:
    """Leave the best catalogue design in `search.best`."""
    rounded = rounded_up(search, catalogue, relaxed[0])
    if rounded.feasible:
        trim(search, catalogue, rounded)
    if not search.has_jacobians or search.space.groups > _MOST_GROUPS:
        return
    explorer = _Explorer(search, catalogue)
    distinct: list[Point] = []
    for point in relaxed:
        if all(abs(point.x - other.x).max() > 0.1 for other in distinct):
            distinct.append(point)

    for point in distinct[: np.clip(_WALKED_GROUPS // search.space.groups, 1, _WALKS)]:
        explorer.walk(point)
    explorer.comb()


class _Explorer:
    def __init__(self, search: Search, catalogue: Catalogue) -> None:
        self.search, self.catalogue = search, catalogue
        self.seen: dict[tuple[int, ...], tuple[float, float]] = {}  # choices -> objective and violation
        self.random = np.random.default_rng(0)
        self.width = 3 if catalogue.rows is None else 8
        if search.best is not None:
            self._note(catalogue.nearest(search.best.x), search.best)

    def walk(self, point: Point) -> None:
        for _ in range(_WALK):
            excluded = np.array(list(self.seen), int).reshape(-1, self.search.space.groups)
            choices = surrogate_at(point, self.catalogue).best(self.width, excluded)
            if choices is None:
                return
            found = self._note(choices, self.search.analyse(self.catalogue.vector(choices)))
            point = point if found.failed else found

    def comb(self) -> None:
        """Around the best design, and then around those that are nearly as good or nearly feasible."""
        search, combed = self.search, set()
        stop = min(_BUDGET - _TRIALS, search.analyses + _WORK // len(search.problem.model.members))
        while search.analyses < stop and len(combed) < _CENTRES and (centres := self.seen.keys() - combed):
            centre = min(centres, key=self._promise)
            combed.add(centre)
            point = search.analyse(self.catalogue.vector(np.array(centre)))
            if point.failed:
                return
            trials = self._neighbours(surrogate_at(point, self.catalogue), np.array(centre))
            for first in range(0, len(trials), search.batch_size):
                batch = trials[first : first + search.batch_size]
                for choices, found in zip(
                    batch, search.analyse_all(self.catalogue.vector(batch)), strict=True
                ):
                    self._note(choices, found)

    def _promise(self, choices: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        objective, violation = self.seen[choices]
        return (np.inf if np.isnan(objective) else objective + 2 * abs(objective) * violation), choices

    def _neighbours(self, surrogate: Surrogate, centre: np.ndarray) -> np.ndarray:
        """Designs that change a few groups and would beat the best, in order of their predicted ratio."""
        groups, options = surrogate.costs.shape
        changes = self.random.integers(1, 6, (_DRAWS, 1))
        steps = self.random.geometric(2 / self.width, (_DRAWS, 5)) * self.random.choice([-1, 1], (_DRAWS, 5))
        drawn = np.tile(centre, (_DRAWS, 1))
        changed = self.random.integers(0, groups, steps.shape)
        np.add.at(drawn, (np.arange(_DRAWS)[:, None], changed), steps * (np.arange(5) < changes))
        drawn = drawn.clip(0, options - 1)
        best = self.search.best
        if best is not None and best.feasible:
            objectives = surrogate.objective + surrogate.costs[np.arange(groups), drawn].sum(axis=1)
            drawn = drawn[objectives < best.objective - 1e-10 * abs(best.objective)]
        ratios = surrogate.predict(drawn)[1]
        ranked = dict.fromkeys(map(tuple, drawn[np.argsort(ratios)[: (ratios < 1.1).sum()]].tolist()))
        return np.array([choices for choices in ranked if choices not in self.seen][:_TRIALS], int)

    def _note(self, choices: np.ndarray, point: Point) -> Point:
        self.seen[tuple(choices.tolist())] = point.objective, point.violation
        return point

"""From relaxed areas to a catalogue's, with adjoint gradients only: for any number of groups."""

import numpy as np

from jaxfem.design.sizing.catalogue import Catalogue
from jaxfem.design.sizing.limits import MEMBER_KINDS
from jaxfem.design.sizing.problem import excess, excess_slope
from jaxfem.design.sizing.search import Point, Search

_MOST_REPAIRS = 40
_MOST_TRIALS = 300


def rounded_up(search: Search, catalogue: Catalogue, relaxed: Point) -> Point:
    """Round each area up, then enlarge the groups that help most until every limit holds."""
    search.end_relaxation()
    last = len(catalogue.areas) - 1
    choices = np.searchsorted(np.log(catalogue.areas), relaxed.x[: search.space.groups] - 1e-4).clip(max=last)
    point = search.analyse(catalogue.vector(choices))
    for _ in range(_MOST_REPAIRS):
        if point.feasible:
            break
        grows = choices < last
        if not point.failed:
            over = np.maximum(excess(point.ratios), 0.0)
            relief = -_change(search, catalogue, choices, 1, _slope(search, point, over))
            grows &= _worthwhile(relief, _change(search, catalogue, choices, 1, point.gradient), over @ over)
            grows |= (_own_ratios(search, point) > 1) & (choices < last)
        if not grows.any():
            break
        choices = choices + grows
        point = search.analyse(catalogue.vector(choices))
    return point


def trim(search: Search, catalogue: Catalogue, point: Point) -> None:
    """Take groups one size down, many at a time, for as long as every limit holds."""
    choices, stop = catalogue.nearest(point.x), search.analyses + _MOST_TRIALS
    refused, count = np.zeros(len(choices), bool), len(choices)
    while search.analyses < stop:
        nearness = np.exp(30 * np.minimum(point.ratios - 1, 0.0))
        harm = _change(search, catalogue, choices, -1, _slope(search, point, nearness / nearness.sum()))
        saving = -_change(search, catalogue, choices, -1, point.gradient)
        shrink = catalogue.areas[choices] / catalogue.areas[np.maximum(choices - 1, 0)]
        hopeful = np.flatnonzero((saving > 0) & ~refused & (_own_ratios(search, point) * shrink < 1.02))
        hopeful = hopeful[np.argsort(harm[hopeful] / saving[hopeful])]
        if not hopeful.size:
            return
        tried = hopeful[:count]
        trial = choices.copy()
        trial[tried] -= 1
        found = search.analyse(catalogue.vector(trial))
        overloaded = tried[_own_ratios(search, found)[tried] > 1] if not found.failed else tried[:0]
        if found.feasible:
            point, choices, count = found, trial, 2 * len(tried)
        elif overloaded.size or len(tried) == 1:
            refused[overloaded if overloaded.size else tried] = True
        else:
            count = len(tried) // 2


def _slope(search: Search, point: Point, weights: np.ndarray) -> np.ndarray:
    """The gradient of the weighted sum of the limits' excesses."""
    if point.jacobian.size:
        return (weights * excess_slope(point.ratios)) @ point.jacobian
    return search.penalise(point.x, 0.0, weights, np.full(len(weights), 1e-150))[0].gradient


def _change(
    search: Search, catalogue: Catalogue, choices: np.ndarray, by: int, slope: np.ndarray
) -> np.ndarray:
    """For each group, what the next option up or down would change to first order."""
    step = catalogue.vector((choices + by).clip(0, len(catalogue.areas) - 1)) - catalogue.vector(choices)
    return (step * slope).reshape(-1, search.space.groups).sum(axis=0)


def _worthwhile(relief: np.ndarray, cost: np.ndarray, needed: float) -> np.ndarray:
    """The groups that together give the `needed` relief most cheaply."""
    order = np.argsort(-relief / np.maximum(cost, 1e-12 * cost.max() + 1e-300))
    before = np.zeros(len(relief))
    before[order] = np.cumsum(relief[order]) - relief[order]
    return (relief > 0) & (before < needed)


def _own_ratios(search: Search, point: Point) -> np.ndarray:
    """Each group's largest ratio to a stress or buckling limit."""
    own, largest = search.rows.kind < MEMBER_KINDS, np.zeros(search.space.groups + 1)
    np.maximum.at(largest, search.problem.variables.group_of[search.rows.subject[own]], point.ratios[own])
    return largest[:-1]

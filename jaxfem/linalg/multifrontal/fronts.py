"""The symbolic factorisation: which nodes each front eliminates, and which it passes its update to."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from jaxfem.linalg.dissection import Dissection

_PIECES = 3  # of the widest separator; narrower fronts share shapes more readily


class Fronts(NamedTuple):
    """Nodes are named by their position in the order of elimination."""

    starts: np.ndarray  # (fronts + 1,) each front's pivots are a range of positions
    boundary_starts: np.ndarray  # (fronts + 1,) into `boundaries`
    boundaries: np.ndarray  # the later nodes that each front is coupled to, ascending
    rounds: np.ndarray  # (fronts,) a front depends only on fronts of earlier rounds

    @property
    def pivot_counts(self) -> np.ndarray:
        return np.diff(self.starts)

    @property
    def boundary_counts(self) -> np.ndarray:
        return np.diff(self.boundary_starts)


def find_fronts(dissection: Dissection, ends: np.ndarray, tile: int) -> Fronts:
    """`ends` is (2, edges), in positions. Wide separators are split at multiples of `tile` nodes."""
    starts, stages = _split(dissection, tile)
    count, nodes = len(stages), starts[-1]
    owner = np.repeat(np.arange(count), np.diff(starts))
    waiting: defaultdict[int, list[np.ndarray]] = defaultdict(list)

    def couple(fronts: np.ndarray, rows: np.ndarray) -> None:
        outside = rows >= starts[fronts + 1]
        keys, stage = (fronts * nodes + rows)[outside], stages[fronts[outside]]
        for value in np.flatnonzero(np.bincount(stage)).tolist():
            waiting[value].append(keys[stage == value])

    couple(owner[ends.min(axis=0)], ends.max(axis=0))
    rounds, found = np.zeros(count, int), [np.zeros(0, np.int64)]
    while waiting:
        keys = np.sort(np.concatenate(waiting.pop(min(waiting))))
        found.append(keys[np.diff(keys, prepend=-1) > 0])
        fronts, rows = np.divmod(found[-1], nodes)
        first = np.diff(fronts, prepend=-1) > 0
        parents = owner[rows[first]]
        np.maximum.at(rounds, parents, rounds[fronts[first]] + 1)
        couple(parents[np.cumsum(first) - 1], rows)
    fronts, rows = np.divmod(np.sort(np.concatenate(found)), nodes)
    return Fronts(starts, np.searchsorted(fronts, np.arange(count + 1)), rows, rounds)


def _split(dissection: Dissection, tile: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each front starts, and its stage: fronts of one stage are independent."""
    sizes = np.diff(dissection.starts)
    widest = tile * max(4, -(-sizes.max() // (_PIECES * tile)))
    pieces = -(-sizes // widest)
    group = np.repeat(np.arange(len(sizes)), pieces)
    piece = np.arange(len(group)) - (np.cumsum(pieces) - pieces)[group]
    starts = np.append(dissection.starts[group] + piece * widest, dissection.starts[-1])
    return starts, (dissection.depths[0] - dissection.depths[group]) * _PIECES + piece

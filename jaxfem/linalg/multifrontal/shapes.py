"""Pad the fronts to a few shapes. Each shape costs compilation, and each padded entry costs time."""

from typing import NamedTuple

import numpy as np

from jaxfem.linalg.indexing import in_batches
from jaxfem.linalg.multifrontal.fronts import Fronts

_MOST_SHAPES = 10
# Rough times in nanoseconds, fitted on a CPU.
_WORTH_A_SHAPE = 4e6
_PER_BATCH = 1e5
_BATCH_ENTRIES = 2**19


class Shape(NamedTuple):
    pivots: int  # nodes
    boundary: int  # nodes
    batches: np.ndarray  # (batches, fronts in each), with -1 for an empty place
    schedule: np.ndarray  # (rounds + 1,) the first batch of each round


def choose_shapes(fronts: Fronts, block: int, tile: int) -> list[Shape]:
    """Shapes whose sides are multiples of `tile` nodes."""
    needed = -(-np.stack([fronts.pivot_counts, fronts.boundary_counts], axis=1) // tile) * tile
    sizes = _merged(needed, block)
    fits = np.all(needed[:, None] <= sizes, axis=2)
    chosen = np.where(fits, _cost(block * sizes), np.inf).argmin(axis=1)
    members = [np.flatnonzero(chosen == shape) for shape in np.unique(chosen)]
    return [_batched(group, needed[group].max(axis=0), fronts.rounds, block) for group in members]


def _cost(sizes: np.ndarray) -> np.ndarray:
    """The time to eliminate one front, given its counts of pivots and of boundary unknowns."""
    pivots, boundary = sizes[..., 0].astype(float), sizes[..., 1].astype(float)
    return boundary**2 * (3 + pivots / 40) + pivots * (pivots + boundary) * (10 + pivots / 10)


def _merged(needed: np.ndarray, block: int) -> np.ndarray:
    """Merge the two sizes that lose the least by it, until few are left and each is worth having."""
    bins = np.ceil(8 * np.log2(needed + 1)).astype(int) @ [1000, 1]
    _, kind, counts = np.unique(bins, return_inverse=True, return_counts=True)
    sizes = np.zeros((len(counts), 2), int)
    np.maximum.at(sizes, kind, needed)
    while len(sizes) > 1:
        joined, alone = np.maximum(sizes[:, None], sizes), counts * _cost(block * sizes)
        loss = (counts[:, None] + counts) * _cost(block * joined) - alone[:, None] - alone
        np.fill_diagonal(loss, np.inf)
        kept, dropped = np.unravel_index(loss.argmin(), loss.shape)
        if len(sizes) <= _MOST_SHAPES and loss[kept, dropped] > _WORTH_A_SHAPE:
            break
        sizes[kept], counts[kept] = joined[kept, dropped], counts[kept] + counts[dropped]
        sizes, counts = np.delete(sizes, dropped, axis=0), np.delete(counts, dropped)
    return sizes


def _batched(members: np.ndarray, size: np.ndarray, rounds: np.ndarray, block: int) -> Shape:
    members = members[np.argsort(rounds[members], kind="stable")]
    counts = np.bincount(rounds[members], minlength=rounds.max() + 1)
    widths = np.arange(1, max(1, min(counts.max(), _BATCH_ENTRIES // (block * size.sum()) ** 2)) + 1)
    times = np.ceil(counts / widths[:, None]).sum(axis=1) * (_PER_BATCH + widths * _cost(block * size))
    width = int(widths[times.argmin()])
    batches, schedule = in_batches(members, counts, width)
    return Shape(int(size[0]), int(size[1]), batches, schedule)

"""The aggregates, and the index arrays for a product with the matrix and for its coarse version.

Each aggregate has the same number of *seats* for nodes, and a vector is (all seats, block). A *source* is
a row of [diagonal blocks; couplings; their transposes; one zero block].
"""

from typing import NamedTuple

import numpy as np

from jaxfem.arrays import Numeric
from jaxfem.linalg.dissection import partition
from jaxfem.linalg.indexing import in_batches, unknown_graph
from jaxfem.linalg.interface import Pattern

_MOST_COARSE_UNKNOWNS = 4096
_LEAST_SEATS = 8
_MOST_NEIGHBOURS = 27
_BATCH = 64


class Rows(NamedTuple):
    """What a device needs for its own aggregates, which are the first axis of each array."""

    nodes: Numeric  # (aggregates, seats)
    free: Numeric  # (aggregates, seats, block): False throughout an empty seat
    modes: Numeric  # (aggregates, seats, modes): one, and the position within the aggregate
    neighbours: Numeric  # (aggregates, seats, width): seats, its own among them
    sources: Numeric  # (aggregates, seats, width)


class Surplus(NamedTuple):
    """The blocks of nodes that have more neighbours than most, such as a hub."""

    rows: Numeric
    columns: Numeric
    sources: Numeric


class Coarse(NamedTuple):
    """The blocks on and below the diagonal, in batches that each fall in one block of the coarse matrix."""

    sources: Numeric  # (batches, blocks)
    rows: Numeric  # (batches, blocks): seats
    columns: Numeric
    pairs: Numeric  # (batches, 2): aggregates
    used: Numeric  # (aggregates, modes, block): False where a mode adds nothing to the earlier ones


class Layout(NamedTuple):
    free: Numeric
    edges: Numeric
    seats: Numeric  # (nodes,)
    rows: Rows
    surplus: Surplus
    coarse: Coarse


def lay_out(pattern: Pattern) -> Layout:
    """The pattern must have an unknown."""
    active, coupled, edges = unknown_graph(pattern)
    points = np.nan_to_num(np.asarray(pattern.points, float), posinf=0, neginf=0)
    part = partition(edges, points[active], _halvings(active.sum(), pattern))
    sizes = np.bincount(part)
    nodes, _ = in_batches(np.flatnonzero(active)[np.argsort(part, kind="stable")], sizes, sizes.max())
    taken = nodes >= 0
    seats = np.zeros(len(active), int)
    seats[nodes[taken]] = np.flatnonzero(taken)
    free, modes = pattern.free[nodes] & taken[..., None], _modes(points[nodes], taken)

    count, edge = len(active), np.flatnonzero(coupled)
    row, column = seats[pattern.edges[edge].T]
    zero = count + 2 * len(coupled)
    own = seats[active]
    lower = np.append(own, row), np.append(own, column), np.append(np.flatnonzero(active), count + edge)
    whole = map(np.append, lower, (column, row, count + len(coupled) + edge))
    neighbours, sources, surplus = _by_row(*whole, shape=nodes.shape, zero=zero)
    return Layout(
        pattern.free,
        pattern.edges,
        seats.astype(np.int32),
        Rows(np.maximum(nodes, 0).astype(np.int32), free, modes, neighbours, sources),
        surplus,
        _coarse(*lower, nodes.shape, zero, _independent(modes, free)),
    )


def _halvings(nodes: int, pattern: Pattern) -> int:
    """So many that the dense coarse solve costs a fraction of a product with the matrix."""
    block, modes = pattern.free.shape[1], 1 + pattern.points.shape[1]
    unknowns = min(_MOST_COARSE_UNKNOWNS, max(400, 1.5 * block * np.sqrt(len(pattern.edges))))
    return int(np.log2(max(1, min(unknowns / (block * modes), nodes / _LEAST_SEATS))))


def _modes(points: np.ndarray, taken: np.ndarray) -> np.ndarray:
    taken = taken[..., None]
    offsets = np.where(taken, points - points.mean(axis=1, keepdims=True, where=taken), 0)
    radius = np.abs(offsets).max(axis=(1, 2), keepdims=True)
    return np.concatenate([taken, offsets / np.where(radius > 0, radius, 1)], axis=2)


def _independent(modes: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Gram-Schmidt in each direction: flat aggregates and supports make some modes depend on others."""
    gram = (modes.mT[:, None] * free.mT[:, :, None]) @ modes[:, None]
    used = []
    for mode in range(modes.shape[2]):
        column, pivot = gram[..., mode, None], gram[..., mode, mode]
        used.append(pivot > 1e-4)
        gram = gram - column * column.mT / np.where(used[-1], pivot, np.inf)[..., None, None]
    return np.stack(used, axis=1)


def _by_row(
    rows: np.ndarray, columns: np.ndarray, sources: np.ndarray, shape: tuple[int, ...], zero: int
) -> tuple[np.ndarray, np.ndarray, Surplus]:
    """Give every seat the same number of neighbours, so that a product needs no scatter."""
    order = np.argsort(rows * np.prod(shape) + columns)
    rows, columns, sources = (part[order].astype(np.int32) for part in (rows, columns, sources))
    degrees = np.bincount(rows, minlength=np.prod(shape))
    width = int(np.clip(np.quantile(degrees, 0.8, method="higher"), 1, _MOST_NEIGHBOURS))
    rank = np.arange(len(rows)) - (np.cumsum(degrees) - degrees)[rows]
    fits = rank < width
    neighbours, own = (np.full((len(degrees), width), empty, np.int32) for empty in (0, zero))
    neighbours[rows[fits], rank[fits]], own[rows[fits], rank[fits]] = columns[fits], sources[fits]
    surplus = Surplus(rows[~fits], columns[~fits], sources[~fits])
    return neighbours.reshape(*shape, width), own.reshape(*shape, width), surplus


def _coarse(
    rows: np.ndarray,
    columns: np.ndarray,
    sources: np.ndarray,
    shape: tuple[int, ...],
    zero: int,
    used: np.ndarray,
) -> Coarse:
    pair = rows // shape[1] * shape[0] + columns // shape[1]
    batches, _ = in_batches(np.argsort(pair, kind="stable"), np.bincount(pair), _BATCH)
    pairs = np.stack(np.divmod(pair[batches[:, 0]], shape[0]), axis=1)
    indices = np.append(sources, zero)[batches], rows[batches], columns[batches], pairs
    return Coarse(*(part.astype(np.int32) for part in indices), used=used)

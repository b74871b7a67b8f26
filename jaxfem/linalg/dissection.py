"""Nested dissection of a graph, with all the parts of one depth cut at once.

Each part is halved along several sweeps, some through space and some through the graph, and keeps the one
with the smallest separator. So positions help where they are good, and do no harm where they are not.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_bipartite_matching

_GRAPH_SWEEPS = 3


class Dissection(NamedTuple):
    """Groups of nodes, each a separator or a leaf. No edge joins two groups of one depth."""

    order: np.ndarray  # the nodes in order of elimination
    starts: np.ndarray  # (groups + 1,) where each group begins in that order
    depths: np.ndarray  # (groups,) descending


def dissect(edges: np.ndarray, points: np.ndarray, leaf: int) -> Dissection:
    """Cut the graph until no part has more than `leaf` nodes."""
    ranks = _spatial_ranks(points)
    nodes, part = np.arange(len(points)), np.zeros(len(points), np.int64)
    ends = np.ascontiguousarray(edges.T, np.int32)
    depths, groups = np.zeros_like(part), np.zeros_like(part)
    placed = _hubs(ends, len(nodes))
    depth = 0
    while True:
        placed |= np.bincount(part)[part] <= leaf
        depths[nodes[placed]], groups[nodes[placed]] = depth, part[placed]
        depth += 1
        nodes, part, ends = _without(placed, nodes, part, ends)
        if not len(nodes):
            break
        side = _best_halves(part, ends, ranks[:, nodes])
        separator = _cover(ends, side)
        depths[nodes[separator]], groups[nodes[separator]] = depth, part[separator]
        depth += 1
        nodes, part, ends = _without(separator, nodes, 2 * part + side, ends)
        placed = np.zeros(len(nodes), bool)
    order = np.lexsort((groups, -depths))
    depths, groups = depths[order], groups[order]
    starts = np.flatnonzero(np.diff(depths, prepend=-1) | np.diff(groups, prepend=-1))
    return Dissection(order, np.append(starts, len(order)), depths[starts])


def partition(edges: np.ndarray, points: np.ndarray, halvings: int) -> np.ndarray:
    """The part of each node, among 2**halvings compact parts of equal size, none of them empty."""
    ranks, part = _spatial_ranks(points), np.zeros(len(points), np.int64)
    ends = np.ascontiguousarray(edges.T, np.int32)
    ends = ends.compress(~_hubs(ends, len(part)).take(ends).any(axis=0), axis=1)
    for _ in range(halvings):
        part = 2 * part + _best_halves(part, ends, ranks)
        ends = ends.compress(part.take(ends[0]) == part.take(ends[1]), axis=1)
    return part


def _hubs(ends: np.ndarray, count: int) -> np.ndarray:
    """The few nodes with so many neighbours that they would make everything seem close. They go last."""
    degrees = np.bincount(ends.ravel(), minlength=count)
    if not count:
        return degrees > 0
    ranked = np.sort(degrees)
    return degrees > max(32, 8 * ranked[count // 2], ranked[-int(np.sqrt(count))])


def _without(
    gone: np.ndarray, nodes: np.ndarray, part: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rest of the graph, with its nodes and parts numbered from zero again."""
    if gone.any():
        number = np.cumsum(~gone, dtype=np.int32) - 1
        ends = number.take(ends.compress(~(gone.take(ends[0]) | gone.take(ends[1])), axis=1))
        nodes, part = nodes[~gone], part[~gone]
    return nodes, (np.cumsum(np.bincount(part) > 0) - 1)[part], ends


def _spatial_ranks(points: np.ndarray) -> np.ndarray:
    """Each node's rank along each axis and each diagonal."""
    axes = [axis for axis in np.nan_to_num(points, posinf=0, neginf=0).T if len(axis) and np.ptp(axis) > 0]
    axes += [first + sign * second for first, second in combinations(axes, 2) for sign in (1, -1)]
    ranks = np.empty((len(axes), len(points)), np.int32)
    for rank, axis in zip(ranks, axes, strict=True):
        rank[np.argsort(axis, kind="stable")] = np.arange(len(points))
    return ranks


def _best_halves(part: np.ndarray, ends: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """Which half of its part each node is in."""
    sizes = np.bincount(part)
    second_half = np.arange(len(part)) >= np.repeat(np.cumsum(sizes) - sizes // 2, sizes)
    best, least = np.zeros(len(part), bool), np.full(len(sizes), len(part) + 1)
    # Ties go to the earlier sweep: on a grid, slanting cuts leave parts with shorter borders.
    for key in (*_graph_sweeps(ends, len(part)), *ranks[::-1]):
        side = np.empty(len(part), bool)
        side[np.argsort(part * (int(key.max()) + 1) + key)] = second_half
        touching = np.zeros(len(part), bool)
        touching[ends.compress(side.take(ends[0]) != side.take(ends[1]), axis=1)] = True
        borders = np.bincount(2 * part[touching] + side[touching], minlength=2 * len(sizes))
        size = np.minimum(borders[::2], borders[1::2])
        best, least = np.where((size < least)[part], side, best), np.minimum(size, least)
    return best


def _graph_sweeps(ends: np.ndarray, count: int) -> Iterator[np.ndarray]:
    """Ranks in breadth-first searches of every component, each from where the last one ended."""
    graph = _graph(ends.ravel(), ends[::-1].ravel(), count)
    components, component = connected_components(graph, connection="strong")
    seeds = np.empty(components, np.int32)
    seeds[component] = np.arange(count)
    for _ in range(_GRAPH_SWEEPS):
        order = _reached(graph, seeds)
        order = order[np.argsort(component[order], kind="stable")]
        seeds = order[np.cumsum(np.bincount(component)) - 1]
        rank = np.empty(count, np.int32)
        rank[order] = np.arange(count)
        yield rank


def _cover(ends: np.ndarray, side: np.ndarray) -> np.ndarray:
    """The fewest nodes that touch every edge between the halves, by König's theorem."""
    cut = ends.compress(side.take(ends[0]) != side.take(ends[1]), axis=1)
    left, right = np.where(side[cut[0]], cut[::-1], cut)
    partner = maximum_bipartite_matching(_graph(left, right, len(side)), perm_type="column")
    matched = np.flatnonzero(partner >= 0)
    alternating = _graph(np.append(left, partner[matched]), np.append(right, matched), len(side))
    reached = np.zeros(len(side), bool)
    reached[_reached(alternating, np.unique(left[partner[left] < 0]))] = True
    return np.where(side, reached, (partner >= 0) & ~reached)


def _graph(origins: np.ndarray, targets: np.ndarray, count: int) -> csr_array:
    ends = (origins.astype(np.int32), targets.astype(np.int32))
    return csr_array((np.ones(len(origins)), ends), shape=(count, count))


def _reached(graph: csr_array, seeds: np.ndarray) -> np.ndarray:
    """The nodes in breadth-first order from all the seeds, by way of one extra node that leads to them."""
    count = len(graph.indptr) - 1
    targets = np.concatenate([graph.indices, seeds], dtype=np.int32)
    starts = np.append(graph.indptr, len(targets)).astype(np.int32)
    rooted = csr_array((np.ones(len(targets)), targets, starts), shape=(count + 1, count + 1))
    return breadth_first_order(rooted, count, return_predecessors=False)[1:]

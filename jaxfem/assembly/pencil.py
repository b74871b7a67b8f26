"""The sparse matrices K and B of an eigenproblem, on the host, with a chosen number of terms in each strand.

    unknowns --expand--> movements --gather--> local values --rows--> measures

Movements are the joints' in global axes, then the strands' own. Local values are the joints' again, then each
strand's unknowns. An entry of `gather` and the weight of a measure are each one of the model's coefficients,
found by its *slot* in their flat list. The other matrices are constant, which keeps derivatives simple.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import jax
import numpy as np
from scipy import sparse

from jaxfem.arrays import Numeric, namespace, take
from jaxfem.assembly.layout import support_turns
from jaxfem.assembly.strands import Coefficients, Strands, Wiring, wiring_of
from jaxfem.elements.legendre import Form, measures
from jaxfem.model.topology import Topology


def flattened(coefficients: Coefficients) -> Numeric:
    """Every coefficient in one vector, and then a 1 for what is constant."""
    leaves = [leaf.ravel() for leaf in jax.tree.leaves(coefficients)]
    return namespace(leaves).concatenate([*leaves, np.ones(1, leaves[0].dtype)])


@dataclass(frozen=True, eq=False)
class Outline:
    """What is known of an eigenproblem before its numbers are."""

    topology: Topology
    shapes: Any  # the coefficients, with a `jax.ShapeDtypeStruct` for each array

    @classmethod
    def of(cls, topology: Topology, coefficients: Coefficients) -> "Outline":
        return cls(topology, jax.tree.map(lambda leaf: jax.ShapeDtypeStruct(leaf.shape, float), coefficients))

    @cached_property
    def wiring(self) -> tuple[Wiring, ...]:
        return wiring_of(self.topology)

    @cached_property
    def size(self) -> int:
        return sum(leaf.size for leaf in jax.tree.leaves(self.shapes)) + 1

    def unflattened(self, flat: np.ndarray) -> Coefficients:
        leaves, structure = jax.tree.flatten(self.shapes)
        parts = np.split(flat, np.cumsum([leaf.size for leaf in leaves]))
        return structure.unflatten(
            part.reshape(leaf.shape) for part, leaf in zip(parts, leaves, strict=False)
        )


class Batch(NamedTuple):
    """The strands of one `Strands` that have the same form and number of terms."""

    family: int  # which `Strands`
    rows: np.ndarray
    measures: dict[str, sparse.csr_array]
    places: np.ndarray  # (strands, unknowns) among the local values


class Energy(NamedTuple):
    """A quadratic form, as a weighted sum of squares."""

    rows: Any  # from the local values to the measures
    slots: np.ndarray
    weights: np.ndarray

    def forces(self, local: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        return self.rows.T @ ((self.weights if weights is None else weights)[:, None] * (self.rows @ local))

    def products(self, local: np.ndarray) -> np.ndarray:
        """The form between every two columns. It lacks the round-off of the assembled matrix."""
        measured = self.rows @ local
        return measured.T @ (self.weights[:, None] * measured)

    def matrix(self, to_local: Any) -> Any:
        measured = self.rows @ to_local
        return sparse.csr_array(measured.T) @ (sparse.diags_array(self.weights) @ measured)


class Pencil:
    """`terms` has an array for each `Strands`. `spinning` members get no inertia about their own axes."""

    def __init__(
        self,
        outline: Outline,
        flat: np.ndarray,
        idle: Numeric,
        terms: Sequence[np.ndarray],
        spinning: np.ndarray,
    ) -> None:
        self.outline, self.flat, topology = outline, flat, outline.topology
        self.coefficients, self._slots = outline.unflattened(flat), outline.unflattened(np.arange(len(flat)))
        self.batches = list(_batches(outline, terms))
        self.local_size = topology.fixed.size + sum(batch.places.size for batch in self.batches)
        self.entries, movements = self._entries()
        self._gather_shape = self.local_size, movements
        self.gather = self.gather_with(flat)

        turns = support_turns(topology)
        turns = sparse.eye_array(topology.fixed.size) if turns is None else _block_diagonal(turns)
        free, own = np.flatnonzero(~topology.fixed), movements - topology.fixed.size
        self.expand = sparse.block_diag([sparse.csc_array(turns)[:, free], sparse.eye_array(own)], "csr")
        self.joint_scale = self._joint_scale()
        self.idle_rows = None
        if idle is not None:
            self.idle_rows = _block_diagonal(idle * self.joint_scale[:, -1:, None] ** 0.5) @ turns.T
        self.elastic = self._energy([*self._on_joints(turns), *self._on_strands("elastic", spinning)])
        self.driving = self._energy([*self._on_masses(), *self._on_strands("driving", spinning)])

    def gather_with(self, flat: np.ndarray) -> Any:
        rows, columns, slots = self.entries
        return sparse.csr_array((flat[slots], (rows, columns)), self._gather_shape)

    def series(self, batch: Batch, local: np.ndarray) -> np.ndarray:
        """(columns, strands, terms): the Legendre series of the strands' values."""
        own = local[batch.places.T]
        return (batch.measures["value"] @ own.reshape(len(own), -1)).reshape(-1, *own.shape[1:]).T

    def _entries(self) -> tuple[tuple[np.ndarray, ...], int]:
        """The rows, columns and slots of `gather`, and its number of columns."""
        topology, one = self.outline.topology, len(self.flat) - 1
        movements, dimension = topology.fixed.size, topology.dimension
        entries = [(np.arange(movements), np.arange(movements), one)]
        for batch in self.batches:
            wiring, slots = self.outline.wiring[batch.family], self._slots.strands[batch.family]
            first = topology.connectivity[wiring.members[batch.rows]] * topology.fixed.shape[1]
            released = wiring.released[batch.rows]
            ends = [(slots.direction, dimension * wiring.twists), (slots.turn, dimension)]
            for column in range(released.shape[1]):
                (vector, offset), held = ends[column // 2], ~released[:, column]
                joint = first[held, column % 2, None] + offset + np.arange(vector.shape[1])
                entries.append((batch.places[held, column, None], joint, vector[batch.rows[held]]))
            own = np.ones(batch.places.shape, bool)
            own[:, : released.shape[1]] = released
            if wiring.twists:
                own[:, 0] &= ~released[:, 1]  # stills a member that is released at both ends
            entries.append((batch.places[own], movements + np.arange(own.sum()), one))
            movements += int(own.sum())
        parts = zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
        return tuple(np.concatenate([array.ravel() for array in part]) for part in parts), movements

    def _joint_scale(self) -> np.ndarray:
        """The stiffness that each direction would have if nothing cancelled, and no end were released."""
        topology = self.outline.topology
        scale, dimension = np.zeros(topology.fixed.shape), topology.dimension
        for wiring, strands in zip(self.outline.wiring, self.coefficients.strands, strict=True):
            ends, weights = topology.connectivity[wiring.members].ravel(), strands.elastic
            parts = []
            if strands.turn is not None:
                bending = weights["curvature"]
                parts = [
                    (slice(dimension), 0.75 * bending),
                    (slice(dimension, None), bending * (strands.turn**2).sum(1)),
                ]
            elif weights and not wiring.twists:
                parts = [(slice(dimension), weights["slope"] / 4)]
            for directions, stiffness in parts:
                scale[:, directions] += np.bincount(ends, stiffness.repeat(2), len(scale))[:, None]
        return np.where(scale > 0, scale, scale.max(0))

    def _on_joints(self, turns: Any) -> Iterator[tuple[Any, np.ndarray]]:
        if self._slots.springs is not None:
            yield turns.T, self._slots.springs.ravel()
        if self.idle_rows is not None:
            yield self.idle_rows, np.full(turns.shape[0], len(self.flat) - 1)

    def _on_masses(self) -> Iterator[tuple[Any, np.ndarray]]:
        if (slots := self._slots.masses) is not None:
            topology = self.outline.topology
            shifts = sparse.eye_array(topology.dimension, topology.fixed.shape[1])
            yield sparse.kron(sparse.eye_array(len(slots)), shifts), slots.repeat(topology.dimension)

    def _on_strands(self, energy: str, spinning: np.ndarray) -> Iterator[tuple[Any, np.ndarray]]:
        for batch in self.batches:
            wiring, rows, places = self.outline.wiring[batch.family], batch.rows, batch.places
            if wiring.twists and energy == "driving":
                rows, places = take((rows, places), ~spinning[wiring.members[rows]])
            slots: Strands = self._slots.strands[batch.family]
            for name, slot in getattr(slots, energy).items():
                one = batch.measures[name]
                if one.nnz:
                    starts = np.append(0, np.tile(np.diff(one.indptr), len(rows)).cumsum())
                    matrix = np.tile(one.data, len(rows)), places[:, one.indices].ravel(), starts
                    yield (
                        sparse.csr_array(matrix, (len(starts) - 1, self.local_size)),
                        slot[rows].repeat(len(one.indptr) - 1),
                    )

    def _energy(self, parts: list[tuple[Any, np.ndarray]]) -> Energy:
        blocks: list[Any] = [sparse.csr_array(rows) for rows, _ in parts]
        for block in blocks:
            block.resize((block.shape[0], self.local_size))
        slots = np.concatenate([slots for _, slots in parts])
        return Energy(sparse.vstack(blocks, "csr"), slots, self.flat[slots])


def _batches(outline: Outline, terms: Sequence[np.ndarray]) -> Iterator[Batch]:
    start = outline.topology.fixed.size
    for family, (wiring, counts) in enumerate(zip(outline.wiring, terms, strict=True)):
        keys = counts * len(Form) + wiring.forms
        for key in np.unique(keys):
            count, form = divmod(int(key), len(Form))
            rows = np.flatnonzero(keys == key)
            own: Any = measures(Form(form), count)
            places = start + np.arange(len(rows) * own["value"].shape[1]).reshape(len(rows), -1)
            start += places.size
            yield Batch(family, rows, own, places)


def _block_diagonal(blocks: np.ndarray) -> Any:
    matrix = sparse.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1))).tocsr()
    matrix.eliminate_zeros()
    return matrix

"""A solved eigenproblem on the host: its values, and what is observed of each shape."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from jaxfem.analysis.eigen.refinement import Problem, converged
from jaxfem.analysis.eigen.search import REPEATED
from jaxfem.arrays import Numeric, namespace
from jaxfem.assembly.pencil import Batch, Outline
from jaxfem.assembly.strands import Coefficients
from jaxfem.elements.legendre import polynomials
from jaxfem.model.model import Model
from jaxfem.results.shapes import Curves

_SAMPLES = 61  # along each member, to find a shape's largest translation


class Observed(NamedTuple):
    """Linear measures of the shapes. Their sizes do not depend on the length of any series."""

    joints: Numeric  # (modes, nodes, directions)
    means: list[Numeric]  # (modes, members) for each `Strands`: the mean of its value
    peak: Numeric  # (modes,): the largest translation

    @staticmethod
    def size(outline: Outline) -> int:
        return outline.topology.fixed.size + sum(len(wiring.members) for wiring in outline.wiring) + 1

    @classmethod
    def of(cls, outline: Outline, flat: Numeric) -> "Observed":
        fixed = outline.topology.fixed
        sizes = [fixed.size, *(len(wiring.members) for wiring in outline.wiring)]
        joints, *means, peak = namespace(flat).split(flat, np.cumsum(sizes), axis=1)
        return cls(joints.reshape(len(flat), *fixed.shape), means, peak[:, 0])

    def momentum(self, outline: Outline, coefficients: Coefficients) -> Numeric:
        """(modes, dim): the sum of mass times translation."""
        total = sum(
            (mean * strands.driving["value"]) @ strands.direction
            for wiring, strands, mean in zip(outline.wiring, coefficients.strands, self.means, strict=True)
            if not wiring.twists
        )
        if coefficients.masses is None:
            return total
        return total + coefficients.masses @ self.joints[..., : outline.topology.dimension]


class Peak(NamedTuple):
    """Where a shape translates most."""

    member: int
    twists: bool  # nothing translates, and `member` is the one that turns most
    # Its size is the sum of these factors times these local values.
    places: np.ndarray
    factors: np.ndarray


class Spectrum:
    """The shapes have x·B·x = 1. Modes that do not exist have the value inf and the shape 0."""

    def __init__(self, problem: Problem) -> None:
        self.wanted, self.outline = problem.wanted, problem.outline
        self.matrices, (self.found, self.vectors, self.whole) = converged(problem)
        self.pencil, self.count = self.matrices.pencil, min(len(self.found), problem.wanted)
        self.values = self._padded(self.found, np.inf)
        self._labels = np.cumsum(np.diff(self.found, prepend=0.0) > REPEATED * self.found)
        self.repeated = self._padded(
            np.array([len(self.copies(i)) > 1 for i in range(self.count)], bool), False
        )
        self.repeated[-1] |= not self.whole
        if "value" in self.pencil.coefficients.strands[0].driving:
            self._align_with_axes()
        self.peaks = [self._oriented(mode) for mode in range(self.count)]

    def copies(self, mode: int) -> np.ndarray:
        """The modes that share this one's value, itself included."""
        return np.flatnonzero(self._labels == self._labels[mode])

    @cached_property
    def observed(self) -> np.ndarray:
        """(modes, Observed.size)"""
        local = self.matrices.to_local @ self.vectors[:, : self.count]
        rows = [self.observe(mode, local[:, mode]) for mode in range(self.count)]
        return self._padded(np.reshape(rows, (self.count, Observed.size(self.outline))), 0.0)

    def observe(self, mode: int, local: np.ndarray) -> np.ndarray:
        peak = self.peaks[mode]
        return np.append(self._observer @ local, peak.factors @ local[peak.places])

    def observe_transposed(self, mode: int, weights: np.ndarray) -> np.ndarray:
        peak, local = self.peaks[mode], self._observer.T @ weights[:-1]
        local[peak.places] += weights[-1] * peak.factors
        return local

    def curves(self, scale: np.ndarray | float = 1.0) -> tuple[Curves, ...]:
        """The translations along the members, with each mode times its `scale`."""
        local = self.matrices.to_local @ (self._padded(self.vectors.T, 0.0).T * scale)
        return tuple(
            Curves(self._members(batch), self._direction(batch), self.pencil.series(batch, local))
            for batch in self._translations
        )

    def moving_joints(self, model: Model) -> list[str]:
        """The joint that each mode moves most, with its direction; "" if a member moves far more."""
        observed, named = Observed.of(self.outline, self.observed), []
        for peak, joints, largest in zip(self.peaks, observed.joints, observed.peak, strict=False):
            shifts = abs(joints[:, : model.topology.dimension])
            node, axis = np.unravel_index(_first_largest(shifts), shifts.shape)
            moves = not peak.twists and shifts.max() > largest / 2
            named.append(f"node '{model.nodes[int(node)]}' ({model.directions[axis]})" if moves else "")
        return named

    @cached_property
    def _translations(self) -> list[Batch]:
        return [batch for batch in self.pencil.batches if not self.outline.wiring[batch.family].twists]

    @cached_property
    def _observer(self) -> sparse.csr_array:
        joints = np.arange(self.outline.topology.fixed.size)
        starts = np.cumsum([len(joints), *(len(wiring.members) for wiring in self.outline.wiring)])
        entries: list[tuple[np.ndarray, ...]] = [(np.ones(len(joints)), joints, joints)]
        for batch in self.pencil.batches:
            mean = batch.measures["value"][[0]]
            parts = mean.data, starts[batch.family] + batch.rows[:, None], batch.places[:, mean.indices]
            entries.append(tuple(part.ravel() for part in np.broadcast_arrays(*parts)))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((values, (rows, columns)), (starts[-1], self.pencil.local_size))

    def _members(self, batch: Batch) -> np.ndarray:
        return self.outline.wiring[batch.family].members[batch.rows]

    def _direction(self, batch: Batch) -> np.ndarray:
        return self.pencil.coefficients.strands[batch.family].direction[batch.rows]

    def _padded(self, by_mode: np.ndarray, filler: float) -> np.ndarray:
        padded = np.full((self.wanted, *by_mode.shape[1:]), filler, by_mode.dtype)
        padded[: self.count] = by_mode[: self.count]
        return padded

    def _align_with_axes(self) -> None:
        """Mix the shapes of a repeated frequency, so that the first has all their participation along x."""
        for first in np.unique([self.copies(mode)[0] for mode in np.flatnonzero(self.repeated).tolist()]):
            copies = self.copies(first)
            seen = self._observer @ (self.matrices.to_local @ self.vectors[:, copies])
            observed = Observed.of(self.outline, np.pad(seen.T, ((0, 0), (0, 1))))
            momentum = observed.momentum(self.outline, self.pencil.coefficients)
            sizes = np.linalg.norm(momentum, axis=0)
            if sizes.any():
                self.vectors[:, copies] = (
                    self.vectors[:, copies] @ linalg.qr(momentum[:, sizes > 1e-6 * sizes.max()])[0]
                )

    def _oriented(self, mode: int) -> Peak:
        """Give the shape the sign that makes its largest translation positive, and say where that is."""
        topology, local = self.outline.topology, self.matrices.to_local @ self.vectors[:, [mode]]
        points = _SAMPLES if topology.has_beams else 2
        squares, samplers = np.zeros((len(topology.kinds), points)), []
        for batch in self._translations:
            values: Any = batch.measures["value"]
            samplers.append(values.T @ polynomials(values.shape[0], points))
            squares[self._members(batch)] += (local[batch.places, 0] @ samplers[-1]) ** 2
        member, point = divmod(_first_largest(squares), points)
        translation, places, factors = np.zeros(topology.dimension), [], []
        for batch, sampler in zip(self._translations, samplers, strict=True):
            for row in np.flatnonzero(self._members(batch) == member):
                value = local[batch.places[row], 0] @ sampler[:, point]
                translation += value * self._direction(batch)[row]
                places.append(batch.places[row])
                factors.append(sampler[:, point] * value)
        size = np.linalg.norm(translation)
        twists = bool(size <= 1e-7 * abs(local).max())
        leading = local[:, 0] if twists else translation
        sign = np.sign(leading[_first_largest(abs(leading))])
        self.vectors[:, mode] *= sign
        if twists:
            for batch in self.pencil.batches:
                squares[self._members(batch), 0] += (local[batch.places, 0] ** 2).sum(1)
            member = _first_largest(squares[:, 0])
        return Peak(member, twists, np.concatenate(places), sign * np.concatenate(factors) / (size or 1.0))


def _first_largest(sizes: np.ndarray) -> int:
    """Round-off must not choose between the equal peaks of a symmetric shape."""
    return int(np.argmax(sizes >= (1 - 1e-7) * sizes.max()))

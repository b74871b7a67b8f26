"""Diagrams as Chebyshev polynomials, piece by piece, on the host.

Members are cut wherever a load starts or ends. First-order diagrams are then polynomials of degree 5 at most.
With an axial force or soil, the pieces are cut short enough for degree 15 to match them to round-off.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from jaxfem.arrays import Numeric, namespace, ragged_range
from jaxfem.assembly.groups import groups_of
from jaxfem.assembly.loading import load_positions
from jaxfem.assembly.members import elements
from jaxfem.elements.beam import Beam, law
from jaxfem.model.model import Model, Numbers
from jaxfem.results.diagrams import SetState, components, lengths_of, members_of

_PHASE = 2.5  # radians of the solution's fastest wave in one piece
_MOST_PIECES = 1024  # between two loads; past this they crowd towards the ends, where such a solution varies
INTERIOR = -1


class Pieces(NamedTuple):
    """Stretches without a jump or a kink, in order along each member."""

    member: np.ndarray
    bounds: np.ndarray  # (pieces, 2)
    anchors: np.ndarray  # (pieces, 2): into `breakpoints`, or INTERIOR
    coefficients: np.ndarray  # (pieces, COMPONENTS, degree + 1), in t from -1 to 1

    def position(self, piece: Numeric, t: Numeric) -> np.ndarray:
        return (self.bounds[piece, 0] * (1 - t) + self.bounds[piece, 1] * (1 + t)) / 2

    def sample(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (pieces, points) positions and (pieces, COMPONENTS, points) values at `t` in every piece."""
        basis = chebyshev.chebvander(t, self.coefficients.shape[-1] - 1)
        return self.position(np.arange(len(self.member))[:, None], t), self.coefficients @ basis.T


def breakpoints(model: Model, numbers: Numbers, members: np.ndarray) -> tuple[np.ndarray, Numeric]:
    """The member and the position of the ends of `members` and of their loads."""
    xp, length = namespace(numbers), lengths_of(model, numbers, members)
    owners, positions = [members, members], [0 * length, length]
    if (rows := model.topology.member_loads) is not None:
        own = np.flatnonzero(np.isin(rows.member, members))
        spans = lengths_of(model, numbers, rows.member[own])[:, None]
        owners.append(rows.member[own].repeat(2))
        positions.append(load_positions(numbers.member_load_positions[own], spans).ravel())
    return np.concatenate(owners), xp.concatenate(positions)


def pieces_of(model: Model, state: SetState, members: np.ndarray) -> Pieces:
    """`members` must be rising, and the state in NumPy."""
    owner, position = breakpoints(model, state.numbers, members)
    order = np.lexsort((position, owner))
    anchors = np.stack([order[:-1], order[1:]], axis=1)
    span = np.diff(position[anchors])[:, 0]
    keep = (owner[order[:-1]] == owner[order[1:]]) & (span > 1e-12 * position[order[1:]])
    anchors, span = anchors[keep], span[keep]

    phase = _wavenumbers(model, state, members)[owner[anchors[:, 0]]] * span
    counts = np.clip(np.ceil(phase / _PHASE), 1, _MOST_PIECES).astype(int)
    segment, within = ragged_range(counts)
    steps = (within[:, None] + np.arange(2)) / counts[segment, None]
    share = np.where(counts[segment, None] < _MOST_PIECES, steps, _crowded(steps, phase[segment, None]))
    ends = position[anchors[segment]]
    bounds = ends[:, :1] * (1 - share) + ends[:, 1:] * share
    member = owner[anchors[segment, 0]]

    degree = 15 if phase.any() else 5 if model.topology.has_beams else 3
    t = chebyshev.chebpts2(degree + 1)
    pieces = Pieces(member, bounds, np.where(steps % 1 == 0, anchors[segment], INTERIOR), np.zeros(0))
    x, side = pieces.position(np.arange(len(member))[:, None], t), bounds.mean(axis=1)
    values = components(model, state, member.repeat(len(t)), x.ravel(), side.repeat(len(t)))
    fit = np.linalg.inv(chebyshev.chebvander(t, degree))
    return pieces._replace(coefficients=values.reshape(len(member), len(t), -1).mT @ fit.T)


def _crowded(steps: np.ndarray, phase: np.ndarray) -> np.ndarray:
    rate = np.log(np.maximum(phase / _MOST_PIECES / _PHASE, 1.0)) * 2 + 1e-6
    from_end = np.expm1(rate * 2 * np.minimum(steps, 1 - steps)) / np.expm1(rate) / 2
    return np.where(steps < 0.5, from_end, 1 - from_end)


def _wavenumbers(model: Model, state: SetState, members: np.ndarray) -> np.ndarray:
    wavenumbers = np.zeros(len(model.members))
    for group in groups_of(model.topology, members):
        batch = elements(state.numbers, group, state.axial if model.analysis == "p_delta" else None)
        if isinstance(batch, Beam):
            wavenumbers[members_of(model, group)] = law(batch.flexure).wavenumber(batch.flexure).max(-1)
    return np.nan_to_num(wavenumbers)

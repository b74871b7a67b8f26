"""What an engineer should know about a finished result."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from jaxfem.assembly import loading
from jaxfem.assembly.groups import whole_model
from jaxfem.assembly.layout import plan_of
from jaxfem.errors import listing
from jaxfem.model.labels import Ids
from jaxfem.model.model import Model
from jaxfem.results import diagrams, extremes
from jaxfem.results.diagrams import SetState
from jaxfem.results.pieces import pieces_of

if TYPE_CHECKING:
    from jaxfem.results.result import Result

_ROUGH = 1e-6
_VARYING = 0.02  # of the Euler load: taking the mean of such a force changes a cantilever's sway by 1.5 %
_FAINT = 1e-3  # of the largest soil pressure: the waves far from a load pull, but by next to nothing


def cautions(result: "Result") -> list[str]:
    model, residual = result.model, np.asarray(result.residual)
    found = []
    if (rough := np.flatnonzero(residual > _ROUGH)).size:
        found.append(
            f"Round-off leaves the joints out of balance by {residual[rough].max():.0e} of the largest "
            "force, so the member forces are no more exact than that. Join very short members, or bring very "
            "different stiffnesses closer together."
        )
    if (spinning := plan_of(model.topology).spinning_joints(model)).size:
        found.append(
            f"Nothing stops the members at node {_names(model.nodes, spinning)} from spinning about their "
            "own axes. No load turns them, so that rotation is taken as zero."
        )
    if model.foundation is not None:
        found += _rigid_on_soil(model)
    if model.foundation is not None or (model.analysis != "linear" and model.Iz is not None):
        for index in (i for i in model.labels.governing if np.isfinite(residual[i])):
            state = result.state(index)
            notes = (*_soil_pulls(model, state), *slender_bars(model, state), *_varying_force(model, state))
            found += [f"Load set '{model.load_sets[index]}': {note}" for note in notes]
    return found


def _names(ids: Ids, positions: np.ndarray) -> str:
    return listing([f"'{ids[i]}'" for i in positions])


def _rigid_on_soil(model: Model) -> Iterator[str]:
    """Members that touch are judged together, as a long beam may be drawn in short members."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    members = np.flatnonzero(np.asarray(model.foundation))
    if not members.size:
        return
    k, E, Iz = (np.asarray(part)[members] for part in (model.foundation, model.E, model.Iz))
    ends, nodes = model.connectivity[members], len(model.nodes)
    run = connected_components(coo_array((k, tuple(ends.T)), (nodes, nodes)), directed=False)[1][ends[:, 0]]
    beta_length = np.bincount(run, (k / (4 * E * Iz)) ** 0.25 * model.lengths[members])[run]
    if (rigid := beta_length < math.pi / 4).any():
        yield (
            f"Member {_names(model.members, members[rigid])} is practically rigid on its soil: "
            f"βL = {beta_length[rigid].max():.3g} is below π/4."
        )


def _soil_pulls(model: Model, state: SetState) -> Iterator[str]:
    if state.numbers.foundation is None:
        return
    chords = np.diff(state.numbers.coordinates[model.connectivity], axis=1)[:, 0]
    # A pile has soil on both sides.
    lying = np.linalg.norm(chords[:, :-1], axis=1) > 1e-4 * abs(chords[:, -1])
    members = np.flatnonzero((state.numbers.foundation > 0) & lying)
    if not members.size:
        return
    pieces = pieces_of(model, state, members)
    pressure = extremes.curve(pieces, diagrams.fibres(model, state.numbers, pieces.member), "soil_pressure")
    x, grid = (
        pieces.position(np.arange(len(pieces.member))[:, None], extremes.GRID),
        extremes.on_grid(pressure, pieces),
    )
    pulls = grid < -_FAINT * abs(grid).max()
    piece, t = extremes.crossings(pressure, grid, np.ones(len(grid), bool))
    stretches = []
    for member in np.unique(pieces.member[pulls.any(axis=1)]):
        own = pieces.member == member
        zeros = np.concatenate([[0], pieces.position(piece, t)[own[piece]], [x[own].max()]])
        after = np.unique(np.searchsorted(zeros, x[own][pulls[own]]).clip(1, len(zeros) - 1))
        stretches += [
            f"member '{model.members[member]}' from x = {zeros[i - 1]:.4g} to {zeros[i]:.4g}" for i in after
        ]
    if stretches:
        yield (
            f"the soil would have to pull under {listing(stretches)}. Real soil lets go there, unless loads "
            "that the model leaves out hold the beam down."
        )


def euler_loads(model: Model) -> np.ndarray:
    """(members,): the compression at which each bar bows. It is inf for a beam, and without an inertia."""
    return np.where(model.topology.is_beam, np.inf, _pinned_loads(model))


def _pinned_loads(model: Model) -> np.ndarray:
    weak = np.full(len(model.members), np.inf)
    for inertia in (model.Iz, model.Iy)[: model.topology.dimension - 1]:
        if inertia is not None:
            weak = np.where(np.asarray(inertia) > 0, np.minimum(weak, np.asarray(inertia)), weak)
    return math.pi**2 * np.asarray(model.E) * weak / model.lengths**2


def slender_bars(model: Model, state: SetState) -> Iterator[str]:
    if model.analysis != "linear" and (past := np.flatnonzero(-state.axial > euler_loads(model))).size:
        yield (
            f"bar {_names(model.members, past)} carries more than its Euler load. A bar stays straight in "
            "the analysis; make it a beam with released ends to include its buckling."
        )


def _varying_force(model: Model, state: SetState) -> Iterator[str]:
    if model.analysis != "p_delta" or not model.topology.has_beams:
        return
    if (applied := loading.span_loads(state.numbers, whole_model(model.topology), state.weights)) is None:
        return
    along = abs(loading.totals(applied, model.lengths).force[:, 0])
    stiffness = _pinned_loads(model) + np.maximum(state.axial, 0)
    if (varying := np.flatnonzero(model.topology.is_beam & (along > _VARYING * stiffness))).size:
        yield (
            f"the axial force varies much along member {_names(model.members, varying)}, and P-Delta takes "
            "its mean. Divide the member at its axial loads, or into several pieces."
        )

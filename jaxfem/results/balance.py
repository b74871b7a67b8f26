"""The equilibrium of the whole structure, summed on the host from the loads as they were given."""

import numpy as np

from jaxfem.arrays import Numeric, times_vector
from jaxfem.assembly import loading
from jaxfem.assembly.groups import whole_model
from jaxfem.assembly.members import axes_of
from jaxfem.elements.fields import COMPONENTS
from jaxfem.model.model import Model
from jaxfem.model.topology import FORCES, components
from jaxfem.results import diagrams
from jaxfem.results.diagrams import SetState
from jaxfem.results.pieces import pieces_of
from jaxfem.results.turning import moved_loads


def resultant_names(model: Model) -> tuple[str, ...]:
    return tuple(FORCES[i] for i in components(model.topology.dimension, rotations=True))


def resultants(model: Model, state: SetState, reactions: np.ndarray) -> dict[str, np.ndarray]:
    """The force and the moment about the origin of the loads, reactions, soil and sway, and their sum."""
    numbers, topology = state.numbers, model.topology
    members = np.arange(len(model.members))
    everything, is_large = whole_model(topology), model.analysis == "large_displacement"
    points, length = _in_space(numbers.coordinates), diagrams.lengths_of(model, numbers, members)
    if is_large:
        points = points + _in_space(state.displacement[:, : topology.dimension])
    axes = np.tile(np.eye(3), (len(members), 1, 1))
    axes[:, : topology.dimension, : topology.dimension] = axes_of(numbers, everything)

    def at_joints(forces: np.ndarray) -> np.ndarray:
        six = np.zeros((len(points), 6))
        six[:, topology.components] = forces
        return _total(points, six[:, :3], six[:, 3:])

    def on_members(member: np.ndarray, force: np.ndarray, moment_at_end: np.ndarray) -> np.ndarray:
        local = (times_vector(axes[member].mT, part) for part in (force, moment_at_end))
        return _total(points[topology.connectivity[member, 1]], *local)

    parts = {
        "loads": at_joints(loading.joint_loads(numbers, state.weights)),
        "reactions": at_joints(reactions),
    }
    if (applied := loading.span_loads(numbers, everything, state.weights)) is not None:
        whole = loading.totals(applied, length)
        couples = np.zeros_like(whole.moment)
        np.add.at(couples, applied.member, applied.loads.couple)
        force, turning = (_in_space(part, 4) for part in (whole.force, couples - whole.moment))
        parts["loads"] += on_members(members, force[:, :3], np.c_[force[:, 3], -turning[:, 2], turning[:, 1]])
        if is_large:
            parts["loads"][3:] += moved_loads(model, state)
    if numbers.foundation is not None and (on_soil := np.flatnonzero(numbers.foundation)).size:
        pieces = pieces_of(model, state, on_soil)
        t, weights = np.polynomial.legendre.leggauss(9)
        x, values = pieces.sample(t)
        push = -numbers.foundation[pieces.member, None] * values[:, COMPONENTS.index("dy")]
        push *= weights * np.diff(pieces.bounds) / 2
        moment = (push * (x - length[pieces.member, None])).sum(axis=1)
        parts["soil"] = on_members(
            pieces.member, np.outer(push.sum(axis=1), [0, 1, 0]), np.outer(moment, [0, 0, 1])
        )
    if model.analysis == "p_delta":
        ends = np.concatenate([0 * length, length])
        moved = diagrams.components(model, state, np.tile(members, 2), ends, ends)[:, 6:9].reshape(2, -1, 3)
        couple = np.cross(moved[1] - moved[0], np.outer(state.axial, [1, 0, 0]))
        parts["sway"] = on_members(members, 0 * couple, couple)
    parts["sum"] = np.sum(list(parts.values()), axis=0)
    return {name: part[list(components(topology.dimension, rotations=True))] for name, part in parts.items()}


def _in_space(vectors: Numeric, width: int = 3) -> np.ndarray:
    return np.pad(vectors, ((0, 0), (0, width - vectors.shape[1])))


def _total(points: np.ndarray, forces: np.ndarray, moments: np.ndarray) -> np.ndarray:
    return np.concatenate([forces.sum(axis=0), (moments + np.cross(points, forces)).sum(axis=0)])

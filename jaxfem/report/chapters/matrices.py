"""The matrices of the stiffness method, taken from the energies that the analysis itself minimises."""

from typing import Any, NamedTuple

import jax
import numpy as np
from scipy.linalg import block_diag

from jaxfem.arrays import take
from jaxfem.assembly import loading
from jaxfem.assembly.groups import groups_of
from jaxfem.assembly.layout import plan_of, support_turns
from jaxfem.assembly.members import axes_of, elements
from jaxfem.results.diagrams import members_of
from jaxfem.results.result import Result


class Member(NamedTuple):
    """Its joints push on it with `stiffness @ u[freedoms] + held`, in global axes."""

    freedoms: np.ndarray
    directions: tuple[str, ...]  # of each end
    turn: np.ndarray  # from global to local axes
    stiffness: np.ndarray
    held: np.ndarray
    flexure: Any  # a beam's bending properties, for each plane

    @property
    def local(self) -> np.ndarray:
        return self.turn @ self.stiffness @ self.turn.T


class System(NamedTuple):
    """K u = F + R, along each support's own axes."""

    members: list[Member]
    stiffness: np.ndarray  # with the springs
    joint_loads: np.ndarray
    held: np.ndarray  # the members' fixed-end forces, assembled
    displacement: np.ndarray  # as the analysis found it
    free: np.ndarray
    idle: np.ndarray  # rotations that no member resists


def system_of(result: Result, index: int) -> System:
    model, state = result.model, result.state(index)
    members, size = _members(result, index), model.fixed.size
    stiffness, held = np.zeros((size, size)), np.zeros(size)
    for member in members:
        stiffness[np.ix_(member.freedoms, member.freedoms)] += member.stiffness
        held[member.freedoms] += member.held
    turns = support_turns(model.topology)
    back = np.eye(size) if turns is None else np.asarray(block_diag(*turns.mT))
    stiffness = back @ stiffness @ back.T
    if state.numbers.springs is not None:
        stiffness += np.diag(state.numbers.springs.ravel())
    projectors = plan_of(model.topology).layout(model).idle
    idle = np.zeros(size, bool) if projectors is None else np.einsum("nii->ni", projectors).ravel() > 1 - 1e-9
    loads = loading.joint_loads(state.numbers, state.weights).ravel()
    loads, held, moved = (back @ vector for vector in (loads, held, state.displacement.ravel()))
    return System(members, stiffness, loads, held, moved, ~model.fixed.ravel() & ~idle, idle)


def _members(result: Result, index: int) -> list[Member]:
    model, state, found = result.model, result.state(index), {}
    numbers, dimension, width = state.numbers, model.topology.dimension, len(model.directions)
    for group in groups_of(model.topology):
        batch: Any = elements(numbers, group, state.axial if model.analysis == "p_delta" else None)
        applied, axes = loading.span_loads(numbers, group, state.weights), axes_of(numbers, group)
        count, size, passed = len(group.nodes), dimension if group.are_bars else width, 0.0
        if applied is not None and group.are_bars:
            batch, passed = loading.load_bars(batch, axes, applied)
        elif applied is not None:
            batch = loading.load_beams(batch, applied)
        gradient, hessian = map(np.asarray, _derivatives(batch, np.zeros((count, 2, size)), group.are_bars))
        for row, member in enumerate(members_of(model, group)):
            end = axes[row] if group.are_bars else block_diag(axes[row], axes[row] if dimension == 3 else 1)
            found[member] = Member(
                (group.nodes[row, :, None] * width + np.arange(size)).ravel(),
                model.directions[:size],
                np.asarray(block_diag(end, end)),
                hessian[row].reshape(2 * size, 2 * size),
                (gradient - passed)[row].ravel(),
                None if group.are_bars else take(batch.flexure._replace(length=None), row),
            )
    return [found[member] for member in range(len(found))]


@jax.jit(static_argnums=2)
def _derivatives(batch: Any, at_rest: jax.Array, are_bars: bool) -> tuple[jax.Array, jax.Array]:
    def energy(element: Any, ends: jax.Array) -> jax.Array:
        return element.energy(ends[1] - ends[0] if are_bars else ends)

    return jax.vmap(jax.grad(energy, 1))(batch, at_rest), jax.vmap(jax.hessian(energy, 1))(batch, at_rest)

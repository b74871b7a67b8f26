"""Joint forces and stiffness: derivatives of the elements' energies, vmapped and scatter-added."""

from functools import reduce
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from jaxfem.arrays import Numeric, times_vector
from jaxfem.assembly import loading
from jaxfem.assembly.groups import Group
from jaxfem.assembly.layout import Layout
from jaxfem.assembly.members import axes_of, elements
from jaxfem.elements.axes import length_of
from jaxfem.linalg.indexing import TRUSTED
from jaxfem.linalg.interface import Blocks
from jaxfem.model.model import Numbers


class Structure(NamedTuple):
    """The elements of a model, and optionally one load set on them.

    Vectors are (nodes, directions) along each support's own axes. An element is any pytree with `energy` and
    `axial_force` of a bar's shift, or of a beam's two joint displacements.
    """

    numbers: Numbers
    layout: Layout
    elements: tuple[Any, ...]  # one batch for each group
    scale: jax.Array  # the stiffness that each direction would have if nothing cancelled
    loads: Numeric = 0.0  # on the joints; those on beams are in their energy
    settlements: Numeric = None

    def loaded(self, weights: jax.Array) -> "Structure":
        """The structure under the load set that has these factors on the cases."""
        numbers, loaded = self.numbers, []
        loads = loading.joint_loads(numbers, weights)
        for group, batch in zip(self.layout.groups, self.elements, strict=True):
            applied = loading.span_loads(numbers, group, weights)
            if applied is not None and group.are_bars:
                batch, shares = loading.load_bars(batch, axes_of(numbers, group), applied)
                loads = loads.at[group.nodes, : shares.shape[-1]].add(shares)
            elif applied is not None:
                batch = loading.load_beams(batch, applied)
            loaded.append(batch)
        settlements = None if numbers.settlements is None else jnp.tensordot(weights, numbers.settlements, 1)
        return self._replace(elements=tuple(loaded), loads=self.to_supports(loads), settlements=settlements)

    def to_global(self, vector: jax.Array) -> jax.Array:
        return vector if self.layout.turns is None else times_vector(self.layout.turns, vector)

    def to_supports(self, vector: jax.Array) -> jax.Array:
        return vector if self.layout.turns is None else times_vector(self.layout.turns.mT, vector)

    def settled(self, unknowns: jax.Array) -> jax.Array:
        """The displacement with these values where it is free, and the settlements where it is not."""
        return jnp.where(self.layout.free, unknowns, 0.0 if self.settlements is None else self.settlements)

    def end_forces(self, displacement: jax.Array) -> tuple[jax.Array, ...]:
        """For each group, the gradient of each element's energy, in global axes."""
        movements = self._movements(displacement)
        return tuple(jax.vmap(jax.grad(_energy, 1))(batch, movement) for _, batch, movement in movements)

    def at_joints(self, end_forces: tuple[jax.Array, ...], gross: bool = False) -> jax.Array:
        """The sum of the end forces at each joint, or with `gross` of their magnitudes."""
        total = jnp.zeros(self.layout.free.shape)
        for group, forces in zip(self.layout.groups, end_forces, strict=True):
            forces = jnp.abs(forces) if gross else forces
            if group.are_bars:
                total = _add(total, group.nodes[:, 0], forces, negated=not gross)
                total = _add(total, group.nodes[:, 1], forces)
            else:
                total = _add(total, group.nodes.ravel(), forces.reshape(-1, forces.shape[-1]))
        return jnp.abs(self.to_supports(total)) if gross else self.to_supports(total)

    def member_forces(self, displacement: jax.Array, gross: bool = False) -> jax.Array:
        """The forces that the members need from the joints."""
        return self.at_joints(self.end_forces(displacement), gross)

    def residual(self, displacement: jax.Array, end_forces: tuple[jax.Array, ...] | None = None) -> jax.Array:
        """The gradient of the total energy in the free directions, and zero in the others."""
        forces = self.at_joints(end_forces or self.end_forces(displacement)) - self.loads
        if (springs := self.springs()) is not None:
            forces += times_vector(springs, displacement)
        return jnp.where(self.layout.free, forces, 0.0)

    def times(self, unknowns: jax.Array) -> jax.Array:
        """The stiffness of an unloaded structure times a vector, element by element."""
        return self.residual(jnp.where(self.layout.free, unknowns, 0.0))

    def axial_forces(self, displacement: jax.Array) -> jax.Array:
        """(members,): the mean along each member."""
        forces = jnp.zeros_like(self.numbers.E)
        for group, batch, movement in self._movements(displacement):
            own = batch.axial_force(movement)
            forces = own if group.members is None else forces.at[group.members].set(own)
        return forces

    def stiffness(self, displacement: jax.Array | None = None) -> Blocks:
        """The Hessian of the total energy, at `displacement` if the energy is not quadratic."""
        nodes, size = self.layout.free.shape
        springs = self.springs()
        diagonal, coupling = jnp.zeros((nodes, size, size)), jnp.zeros((len(self.layout.edges), size, size))
        movements = self._movements(jnp.zeros((nodes, size)) if displacement is None else displacement)
        for (group, batch, movement), slots in zip(movements, self.layout.slots, strict=True):
            hessian = jax.vmap(jax.hessian(_energy, 1))(batch, movement)
            start, end = group.nodes.T
            if group.are_bars:
                own, shared = (hessian, hessian), hessian
            else:
                own = hessian[:, 0, :, 0], hessian[:, 1, :, 1]
                shared = jnp.where((start > end)[:, None, None], hessian[:, 0, :, 1], hessian[:, 1, :, 0])
            diagonal, coupling = (
                _add(_add(diagonal, start, own[0]), end, own[1]),
                _add(coupling, slots, shared, negated=group.are_bars),
            )
        if (turns := self.layout.turns) is not None:
            row, column = self.layout.edges.T
            diagonal, coupling = turns.mT @ diagonal @ turns, turns[row].mT @ coupling @ turns[column]
        return Blocks(diagonal if springs is None else diagonal + springs, coupling)

    def springs(self) -> jax.Array | None:
        """(nodes, directions, directions): the supports' springs, and those that still idle rotations."""
        springs, idle = self.numbers.springs, self.layout.idle
        parts = [] if springs is None else [springs[:, :, None] * jnp.eye(springs.shape[1])]
        if idle is not None:
            parts.append(idle * self.scale[:, -1:, None])
        return reduce(jnp.add, parts) if parts else None

    def _movements(self, displacement: jax.Array) -> list[tuple[Group, Any, jax.Array]]:
        displacement = self.to_global(displacement)
        translation = displacement[:, : self.numbers.coordinates.shape[1]]
        return [
            (group, batch, _shift(translation, group) if group.are_bars else displacement[group.nodes])
            for group, batch in zip(self.layout.groups, self.elements, strict=True)
        ]


def structure_of(numbers: Numbers, layout: Layout, axial: jax.Array | None = None) -> Structure:
    """The unloaded structure; to second order if the members' `axial` forces are given."""
    batches = tuple(elements(numbers, group, axial) for group in layout.groups)
    return Structure(numbers, layout, batches, _scale(*jax.lax.stop_gradient((numbers, batches)), layout))


def _energy(element: Any, movement: jax.Array) -> jax.Array:
    return element.energy(movement)


def _shift(translation: jax.Array, group: Group) -> jax.Array:
    return translation[group.nodes[:, 1]] - translation[group.nodes[:, 0]]


def _add(total: jax.Array, rows: jax.Array, values: jax.Array, negated: bool = False) -> jax.Array:
    """Scatter-add. A bar's values fill only the translations of a frame's joints."""
    padding = [
        (0, 0),
        *((0, whole - part) for whole, part in zip(total.shape[1:], values.shape[1:], strict=True)),
    ]
    flat = jnp.pad(values, padding).reshape(len(values), -1)
    places = total.reshape(len(total), -1).at[rows]
    return (places.subtract if negated else places.add)(flat, **TRUSTED).reshape(total.shape)


def _scale(numbers: Numbers, batches: tuple[Any, ...], layout: Layout) -> jax.Array:
    """It ignores directions and hinges, so that a stiffness which is only round-off shows as such."""
    (nodes, size), dimension = layout.free.shape, numbers.coordinates.shape[1]
    shifting, turning = jnp.zeros(nodes), jnp.zeros(nodes)
    for group, batch in zip(layout.groups, batches, strict=True):
        if group.are_bars:
            stretch = batch.EA / length_of(batch.chord)
        else:
            length, EI = batch.flexure.length[:, 0], batch.flexure.EI.max(-1)
            stretch = batch.rigidities[:, 0] / length + 12 * EI / length**3
            turning = turning.at[group.nodes].add((4 * EI / length)[:, None])
        shifting = shifting.at[group.nodes].add(stretch[:, None])
    scale = jnp.where(jnp.arange(size) < dimension, shifting[:, None], turning[:, None])
    return jnp.where(scale > 0, scale, scale.max(0))

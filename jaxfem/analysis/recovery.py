"""From a displacement in equilibrium to the reactions, forces and checks of its load set."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

from jaxfem.arrays import times_vector
from jaxfem.assembly.structure import Structure
from jaxfem.elements.beam import Beam
from jaxfem.results.solution import Solution
from jaxfem.results.status import Status

_NEGLIGIBLE = 1e-9  # of the largest force times the model's size: a moment below this is round-off
_BATCH = 2_000_000  # load sets times members and member loads, beyond which sets take turns


def recover(structure: Structure, displacement: jax.Array) -> Solution:
    """The solution of one load set. Its status is OK unless a moment met no resistance."""
    numbers, layout = structure.numbers, structure.layout
    support = 0.0 if numbers.springs is None else -numbers.springs * displacement
    end_forces = structure.end_forces(displacement)
    needed = structure.at_joints(end_forces) - structure.loads
    reactions = structure.to_global(jnp.where(layout.free, support, needed))
    residual, unresisted = _checks(
        *jax.lax.stop_gradient((structure, displacement, end_forces, needed - support))
    )
    status = jnp.where(unresisted, Status.UNRESISTED_MOMENT, Status.OK)
    return Solution(
        structure.to_global(displacement), reactions, structure.axial_forces(displacement), residual, status
    )


def unresisted_moments(structure: Structure, displacement: jax.Array) -> jax.Array | None:
    """The moments on idle rotations and on members that are free to spin; None if there are neither."""
    layout, parts = structure.layout, []
    if layout.idle is not None:
        parts.append(jnp.abs(times_vector(layout.idle, displacement)) * structure.scale)
    for group, batch in zip(layout.groups, structure.elements, strict=True):
        if isinstance(batch, Beam) and batch.loading is not None and batch.releases.rods is not None:
            torque = jnp.abs(batch.loading.rods.force[:, -1]) * batch.releases.rods[:, :, -1].all(-1)
            parts.append(jnp.zeros_like(displacement).at[group.nodes[:, 1], -1].add(torque))
    return sum(parts[1:], parts[0]) if parts else None


def over_sets(function: Callable[..., Any], structure: Structure, *by_set: jax.Array) -> Any:
    """Map over load sets: at once if that takes little memory, else one by one."""
    numbers = structure.numbers
    size = len(numbers.E) + (0 if numbers.member_loads is None else len(numbers.member_loads))
    if len(by_set[0]) == 1:
        return jax.tree.map(lambda leaf: leaf[None], function(*(part[0] for part in by_set)))
    if len(by_set[0]) * size <= _BATCH:
        return jax.vmap(function)(*by_set)
    return jax.lax.map(lambda parts: function(*parts), by_set)


def withheld(solution: Solution, status: jax.Array) -> Solution:
    """The solution with NaN for each failed load set, in its values and in their derivatives.

    Multiplying by NaN would also spoil the gradients of the other sets. Posing the mask as a linear solve
    lets a derivative that does not involve the failed set stay zero.
    """
    failed = status != Status.OK

    def mask(values: jax.Array) -> jax.Array:
        where = failed.reshape(-1, *(1,) * (values.ndim - 1))

        def spoil(_: Any, part: jax.Array) -> jax.Array:
            return jnp.where(where & (part != 0), jnp.nan, part)

        linear = jax.lax.custom_linear_solve(lambda part: part, values, spoil, symmetric=True)
        return linear + jnp.where(where, jnp.nan, 0.0)

    displacements, reactions, axial_forces, residual = map(mask, solution[:4])
    return Solution(displacements, reactions, axial_forces, residual, status.astype(jnp.int32), *solution[5:])


def _checks(
    structure: Structure, displacement: jax.Array, end_forces: tuple[jax.Array, ...], unbalanced: jax.Array
) -> tuple[jax.Array, Any]:
    """The largest force out of balance, relative to the largest at a joint; and if a moment is loose."""
    numbers = structure.numbers
    gross = structure.at_joints(end_forces, gross=True) + jnp.abs(structure.loads)
    if numbers.settlements is not None or numbers.alpha is not None or numbers.foundation is not None:
        # These can leave no force at any joint, so count what holding the joints would take.
        gross += structure.member_forces(structure.settled(jnp.zeros_like(displacement)), gross=True)
    is_force = jnp.arange(gross.shape[1]) < numbers.coordinates.shape[1]
    arm = jnp.where(is_force, 1.0, jnp.ptp(numbers.coordinates, axis=0).max())
    largest = (gross / arm).max()
    unit = arm * jnp.where(largest > 0, largest, 1.0)
    loose = unresisted_moments(structure, displacement)
    residual = jnp.where(structure.layout.free, jnp.abs(unbalanced) / unit, 0.0).max()
    return residual, loose is not None and (loose / unit).max() > _NEGLIGIBLE

"""Second-order analysis: each member's stiffness and span loads follow its axial force."""

from functools import partial

import jax
import jax.numpy as jnp

from jaxfem.analysis import newton
from jaxfem.analysis.executables import stored
from jaxfem.analysis.linear import factorise, first_order, opaque, overall_status, probe_scale
from jaxfem.analysis.recovery import recover, withheld
from jaxfem.assembly.layout import Layout
from jaxfem.assembly.loading import set_weights
from jaxfem.assembly.members import elements
from jaxfem.assembly.structure import Structure, structure_of
from jaxfem.elements.beam import Beam
from jaxfem.linalg.interface import Solver
from jaxfem.linalg.system import Factored
from jaxfem.model.model import Numbers
from jaxfem.results.solution import Solution
from jaxfem.results.status import Status


@stored
@jax.jit
def solve_p_delta(numbers: Numbers, layout: Layout, solver: Solver) -> Solution:
    numbers, layout, solver = opaque((numbers, layout, solver))
    linear = structure_of(numbers, layout)
    factored = factorise(linear, solver)
    by_set = set_weights(numbers), first_order(linear, factored)
    if len(by_set[0]) == 1:
        solution = jax.tree.map(
            lambda leaf: leaf[None], _solve_set(linear, factored, by_set[0][0], by_set[1][0])
        )
    else:
        solution = jax.lax.map(lambda one: _solve_set(linear, factored, *one), by_set)
    return withheld(solution, overall_status(linear, factored, solution.status))


def stable_factor(structure: Structure, solver: Solver) -> Factored:
    """The factor of a second-order structure, sound only if neither it nor any one member has buckled."""
    factored = factorise(structure, solver)
    beams = [batch.holds_between_joints().all() for batch in structure.elements if isinstance(batch, Beam)]
    return factored._replace(sound=jnp.stack([factored.sound, *beams]).all())


def _solve_set(linear: Structure, factored: Factored, weights: jax.Array, start: jax.Array) -> Solution:
    fixed_linear, fixed_weights, fixed_start = jax.lax.stop_gradient((linear, weights, start))
    scale = probe_scale(fixed_linear)

    tangent = partial(_tangent, fixed_linear, factored.solver, fixed_weights)
    found = newton.search(tangent, fixed_start, factored, scale)
    # A failed set goes on unloaded, so that its NaNs cannot reach the derivatives of the others.
    solved = found.reached == 1
    safe_weights = jnp.where(solved, weights, 0.0)
    factor = jax.tree.map(lambda *both: jnp.where(solved, *both), found.factored.factor, factored.factor)

    def residual(unknowns: jax.Array) -> jax.Array:
        loaded, displacement = _state(linear, safe_weights, unknowns)
        return loaded.residual(displacement)

    root = jnp.where(solved, found.unknowns, 0.0)
    unknowns = newton.implicit(residual, root, factored._replace(factor=factor), scale)
    solution = recover(*_state(linear, safe_weights, unknowns))
    failure = jnp.where(found.unstable_at_first, Status.BUCKLED, Status.LIMIT_POINT)
    return solution._replace(
        status=jnp.where(solved, solution.status, failure),
        history=found.history,
        first_order=linear.to_global(linear.loaded(weights).settled(start)),
    )


def _tangent(
    linear: Structure, solver: Solver, weights: jax.Array, unknowns: jax.Array, load_factor: jax.Array
) -> newton.Tangent:
    """The Jacobian is the Hessian at fixed axial forces, plus what each member's own force changes."""
    weights = load_factor * weights
    first = linear.loaded(weights)
    displacement = first.settled(unknowns)

    def end_forces(axial: jax.Array) -> tuple[tuple[jax.Array, ...], Structure]:
        unloaded = _second_order(linear, axial)
        return unloaded.loaded(weights).end_forces(displacement), unloaded

    axial = first.axial_forces(displacement)
    # A member's end forces depend on no other member's axial force, so one derivative serves them all.
    forces, rates, unloaded = jax.jvp(end_forces, (axial,), (jnp.ones_like(axial),), has_aux=True)

    def jacobian(change: jax.Array) -> jax.Array:
        groups, added = linear.layout.groups, linear.axial_forces(change)
        parts = zip(groups, unloaded.end_forces(change), rates, strict=True)
        return unloaded.residual(
            change, tuple(own + (rate.T * group.pick(added)).T for group, own, rate in parts)
        )

    gross = first.at_joints(forces, gross=True)
    # The second term stands in where loads are resisted without any movement.
    energy = jnp.sum(gross * (jnp.abs(displacement) + gross / linear.scale))
    return newton.Tangent(
        first.residual(displacement, forces), jacobian, stable_factor(unloaded, solver), energy
    )


def _state(linear: Structure, weights: jax.Array, unknowns: jax.Array) -> tuple[Structure, jax.Array]:
    """The loaded structure at the axial forces of this displacement, and the displacement."""
    first = linear.loaded(weights)
    displacement = first.settled(unknowns)
    return _second_order(linear, first.axial_forces(displacement)).loaded(weights), displacement


def _second_order(linear: Structure, axial: jax.Array) -> Structure:
    return linear._replace(
        elements=tuple(elements(linear.numbers, group, axial) for group in linear.layout.groups)
    )

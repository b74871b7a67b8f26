"""Second-order analysis: each member's stiffness and span loads follow its axial force."""

import jax
import jax.numpy as jnp

from jaxfem.analysis import newton
from jaxfem.analysis.linear import factorise, first_order, opaque, overall_status, probe_scale
from jaxfem.analysis.recovery import recover, withheld
from jaxfem.assembly.layout import Layout
from jaxfem.assembly.loading import set_weights
from jaxfem.assembly.structure import Structure, structure_of
from jaxfem.elements.beam import Beam
from jaxfem.linalg.interface import Solver
from jaxfem.linalg.system import Factored
from jaxfem.model.model import Numbers
from jaxfem.results.solution import Solution
from jaxfem.results.status import Status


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

    def tangent(unknowns: jax.Array, load_factor: jax.Array) -> newton.Tangent:
        def residual(unknowns: jax.Array) -> tuple[jax.Array, tuple[Structure, Structure, jax.Array]]:
            state = _state(fixed_linear, load_factor * fixed_weights, unknowns)
            return state[1].residual(state[2]), state

        value, jacobian, (unloaded, loaded, displacement) = jax.linearize(residual, unknowns, has_aux=True)
        gross = loaded.member_forces(displacement, gross=True)
        # The second term stands in where loads are resisted without any movement.
        energy = jnp.abs(jnp.sum(unknowns * unloaded.times(unknowns))) + jnp.sum(gross**2 / unloaded.scale)
        return newton.Tangent(value, jacobian, stable_factor(unloaded, factored.solver), energy)

    found = newton.search(tangent, fixed_start, factored, scale)
    # A failed set goes on unloaded, so that its NaNs cannot reach the derivatives of the others.
    solved = found.reached == 1
    safe_weights = jnp.where(solved, weights, 0.0)
    factor = jax.tree.map(lambda *both: jnp.where(solved, *both), found.factored.factor, factored.factor)

    def residual(unknowns: jax.Array) -> jax.Array:
        _, loaded, displacement = _state(linear, safe_weights, unknowns)
        return loaded.residual(displacement)

    root = jnp.where(solved, found.unknowns, 0.0)
    unknowns = newton.implicit(residual, root, factored._replace(factor=factor), scale)
    solution = recover(*_state(linear, safe_weights, unknowns)[1:])
    failure = jnp.where(found.unstable_at_first, Status.BUCKLED, Status.LIMIT_POINT)
    return solution._replace(
        status=jnp.where(solved, solution.status, failure),
        history=found.history,
        first_order=linear.to_global(linear.loaded(weights).settled(start)),
    )


def _state(
    linear: Structure, weights: jax.Array, unknowns: jax.Array
) -> tuple[Structure, Structure, jax.Array]:
    """The unloaded and the loaded structure at the axial forces of this displacement, and the displacement."""
    first = linear.loaded(weights)
    displacement = first.settled(unknowns)
    unloaded = structure_of(linear.numbers, linear.layout, first.axial_forces(displacement))
    return unloaded, unloaded.loaded(weights), displacement

"""First-order analysis: every load set on one factorisation."""

import jax
import jax.numpy as jnp

from jaxfem.analysis.executables import stored
from jaxfem.analysis.recovery import over_sets, recover, withheld
from jaxfem.assembly.layout import Layout
from jaxfem.assembly.loading import set_weights
from jaxfem.assembly.structure import Structure, structure_of
from jaxfem.linalg import system
from jaxfem.linalg.interface import Solver
from jaxfem.model.checks import is_valid
from jaxfem.model.model import Numbers
from jaxfem.results.solution import Solution
from jaxfem.results.status import Status


@stored
@jax.jit
def solve_linear(numbers: Numbers, layout: Layout, solver: Solver) -> Solution:
    numbers, layout, solver = opaque((numbers, layout, solver))
    structure = structure_of(numbers, layout)
    factored = factorise(structure, solver)

    def finish(weights: jax.Array, unknowns: jax.Array) -> Solution:
        loaded = structure.loaded(weights)
        return recover(loaded, loaded.settled(unknowns))

    solution = over_sets(finish, structure, set_weights(numbers), first_order(structure, factored))
    return withheld(solution, overall_status(structure, factored, solution.status))


def opaque(arguments: tuple[Numbers, Layout, Solver]) -> tuple[Numbers, Layout, Solver]:
    """Keep XLA from folding a model that a jit has closed over, which takes far longer than running."""
    return jax.tree.map(jax.lax.optimization_barrier, arguments)


def factorise(structure: Structure, solver: Solver) -> system.Factored:
    """Factorise the stiffness of an unloaded structure."""
    structure = jax.lax.stop_gradient(structure)
    return system.factorise(solver, structure.stiffness(), structure.times, probe_scale(structure))


def probe_scale(structure: Structure) -> jax.Array:
    springs = structure.numbers.springs
    return jnp.where(structure.layout.free, structure.scale + (0.0 if springs is None else springs), 0.0)


def first_order(structure: Structure, factored: system.Factored) -> jax.Array:
    """(load sets, nodes, directions): the unknowns. Only the cases are solved; the combinations are sums."""
    numbers, free = structure.numbers, structure.layout.free

    def right_side(weights: jax.Array) -> jax.Array:
        loaded = structure.loaded(weights)
        if all(part is None for part in (numbers.settlements, numbers.member_loads, numbers.gravity)):
            return jnp.where(free, loaded.loads, 0.0)
        return -loaded.residual(loaded.settled(jnp.zeros(free.shape)))

    loads = over_sets(right_side, structure, jnp.eye(len(numbers.loads)))
    cases = jax.vmap(lambda load: system.solve(factored, structure.times, load))(loads)
    return cases if numbers.factors is None else jnp.tensordot(set_weights(numbers), cases, 1)


def overall_status(structure: Structure, factored: system.Factored, by_set: jax.Array) -> jax.Array:
    """Invalid numbers and mechanisms fail every load set."""
    valid = is_valid(jax.lax.stop_gradient(structure.numbers), structure.layout.demands)
    return jnp.where(valid, jnp.where(factored.sound, by_set, Status.MECHANISM), Status.INVALID)

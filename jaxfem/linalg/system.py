"""One factorisation that is checked for singularity and serves derivatives of every order.

The factor is of the assembled matrix, whose round-off grows with its condition number. The operator applies
the same matrix term by term, without that loss. Their disagreement exposes a singular matrix that happened
to factorise, and tells how many steps of refinement an ill-conditioned one needs.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from jaxfem.linalg.interface import Blocks, Factor, Operator, Solver

_ACCURATE = 1e-11  # the relative error that is left unrefined
_HOPELESS = 0.3  # refinement that contracts less than this is not trusted
_PROBE_STEPS = 4


class Factored(NamedTuple):
    solver: Solver
    factor: Factor
    sound: jax.Array  # positive definite, and far enough from singular to be solved accurately
    refinements: jax.Array


def factorise(solver: Solver, matrix: Blocks, operator: Operator, scale: jax.Array) -> Factored:
    """Factorise and judge a matrix. Nothing given here may carry a derivative.

    `operator` multiplies by the matrix and is zero outside the unknowns. `scale` is the size that each
    diagonal entry would have if nothing cancelled, and zero outside the unknowns.
    """
    factor = solver.factor(matrix)
    contraction, softness = _probe(solver, factor, operator, scale)
    no_unknowns = ~jnp.any(scale > 0)
    regular = (contraction < _HOPELESS) & (softness > jnp.finfo(scale.dtype).eps / 2)
    sound = no_unknowns | (factor.positive_definite & regular)
    steps = jnp.ceil(jnp.log(_ACCURATE / 100) / jnp.log(contraction))
    refinements = jnp.where(sound & (contraction > _ACCURATE), steps, 0).astype(jnp.int32)
    return Factored(solver, factor, sound, refinements)


def solve(factored: Factored, operator: Operator, right_side: jax.Array) -> jax.Array:
    """Solve operator(x) = right_side, differentiably in the right side and in all that `operator` uses."""
    return jax.lax.custom_linear_solve(
        operator, right_side, lambda apply, b: refined(factored, apply, b), symmetric=True
    )


def refined(factored: Factored, operator: Operator, right_side: jax.Array) -> jax.Array:
    """The solution after as many refinements as the matrix needs. Not differentiable."""

    def improve(step: jax.Array, x: jax.Array) -> jax.Array:
        # A loop of no or one turn. Under vmap, a `cond` would apply the operator in the first step too.
        residual = jax.lax.fori_loop(0, jnp.minimum(step, 1), lambda _, b: b - operator(x), right_side)
        return x + factored.solver.solve(factored.factor, residual)

    return jax.lax.fori_loop(0, factored.refinements + 1, improve, jnp.zeros_like(right_side))


def noise(shape: tuple[int, ...]) -> jax.Array:
    """Fixed pseudo-random numbers of size 0.5 to 1.5 and either sign; cheaper to compile than jax.random."""
    bits = jnp.arange(1, shape[0] * shape[1] + 1, dtype=jnp.uint32) * jnp.uint32(0x9E3779B1)
    for multiplier in (0x85EBCA6B, 0xC2B2AE35):
        bits = (bits ^ (bits >> 15)) * jnp.uint32(multiplier)
    uniform = (bits / 2.0**31 - 1).astype(float).reshape(shape)
    return uniform + jnp.where(uniform < 0, -0.5, 0.5)


def _probe(
    solver: Solver, factor: Factor, operator: Operator, scale: jax.Array
) -> tuple[jax.Array, jax.Array]:
    """The factor by which refinement shrinks an error, and a bound on the least scaled eigenvalue.

    A random load drives every mechanism. Its response usually has the energy that the factor predicts, and
    the probe ends there. If not, power iteration on the error finds the contraction: 1 for a mechanism.
    """

    def unfinished(state: tuple[jax.Array, ...]) -> jax.Array:
        step, _, _, contraction, _ = state
        return (step == 0) | ((step < _PROBE_STEPS) & (contraction > _ACCURATE))

    def advance(state: tuple[jax.Array, ...]) -> tuple[jax.Array, ...]:
        step, error, load, _, softness = state
        error = solver.solve(factor, load) - error
        size = jnp.sqrt(jnp.sum(scale * error**2))
        error = error / jnp.where(size == 0, 1, size)
        force = operator(error)
        predicted = jnp.sum(error * load) / size
        mismatch = jnp.abs(1 - jnp.sum(error * force) / predicted)
        first = step == 0
        return step + 1, error, force, jnp.where(first, mismatch, size), jnp.where(first, predicted, softness)

    load = jnp.sqrt(scale) * noise(scale.shape)
    start = (jnp.int32(0), jnp.zeros_like(load), load, jnp.zeros(()), jnp.zeros(()))
    *_, contraction, softness = jax.lax.while_loop(unfinished, advance, start)
    return contraction, softness

"""Solving with a Jacobian that is nearly a factorised symmetric matrix."""

import jax
import jax.numpy as jnp

from jaxfem.linalg.interface import Operator
from jaxfem.linalg.system import Factored

_KEPT, _MOST_STEPS = 16, 100


def gmres(
    jacobian: Operator, right_side: jax.Array, factored: Factored, scale: jax.Array, tolerance: float
) -> jax.Array:
    """Minimal residuals, preconditioned by the factor; NaN if they do not converge.

    This is the conjugate-residual form, which applies the Jacobian and the factor in one place each and so
    compiles much faster than a library's restarted GMRES. Dividing by `scale` makes the norm free of units.
    """
    weight = jnp.where(scale > 0, 1 / scale, 0.0)

    def dot(left: jax.Array, right: jax.Array) -> jax.Array:
        return jnp.sum(left * weight * right, axis=(-2, -1))

    goal = max(tolerance, 10 * jnp.finfo(scale.dtype).eps) ** 2 * dot(right_side, right_side)

    def advance(state: tuple[jax.Array, ...]) -> tuple[jax.Array, ...]:
        step, x, residual, directions, images = state
        direction = factored.solver.solve(factored.factor, residual)
        image = jacobian(direction)
        overlap = dot(images, image)
        direction, image = (
            direction - jnp.tensordot(overlap, directions, 1),
            image - jnp.tensordot(overlap, images, 1),
        )
        norm = jnp.sqrt(dot(image, image))
        direction, image = direction / norm, image / norm
        length, slot = dot(residual, image), step % _KEPT
        kept = directions.at[slot].set(direction), images.at[slot].set(image)
        return step + 1, x + length * direction, residual - length * image, *kept

    def unfinished(state: tuple[jax.Array, ...]) -> jax.Array:
        return (state[0] < _MOST_STEPS) & (dot(state[2], state[2]) > goal)

    empty = jnp.zeros((_KEPT, *right_side.shape))
    start = (jnp.int32(0), jnp.zeros_like(right_side), right_side, empty, empty)
    _, x, residual, _, _ = jax.lax.while_loop(unfinished, advance, start)
    return jnp.where(dot(residual, residual) <= goal, x, jnp.nan)

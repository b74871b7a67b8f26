"""The two inverses that make the preconditioner. Either holds NaN if the matrix is not positive definite."""

import jax
import jax.numpy as jnp
from jax import lax

from jaxfem.linalg.cg.layout import Coarse
from jaxfem.linalg.indexing import TRUSTED


def coarse_inverse(coarse: Coarse, modes: jax.Array, blocks: jax.Array) -> jax.Array:
    """(aggregates, modes × block, all coarse unknowns). `blocks` are the sources, flattened."""
    aggregates, count, block = coarse.used.shape
    size, modes = count * block, modes.reshape(-1, count)
    rows, columns = (modes.at[seats].get(**TRUSTED) for seats in (coarse.rows, coarse.columns))
    # Adding the transpose will count the diagonal blocks twice.
    halves = jnp.where(coarse.rows == coarse.columns, 0.5, 1.0)[..., None, None]
    weights = (halves * rows[..., :, None] * columns[..., None, :]).reshape(*coarse.rows.shape, -1)
    parts = weights.mT @ blocks.at[coarse.sources].get(**TRUSTED)
    parts = parts.reshape(-1, count, count, block, block).swapaxes(2, 3).reshape(-1, size, size)
    used = coarse.used.reshape(aggregates, size)
    first, second = coarse.pairs.T
    parts = jnp.where(used[first][:, :, None] & used[second][:, None], parts, 0)
    matrix = jnp.zeros((aggregates, aggregates, size, size), parts.dtype)
    matrix = matrix.at[first, second].add(parts, **TRUSTED).at[second, first].add(parts.mT, **TRUSTED)
    used, identity = used.ravel(), jnp.eye(used.size, dtype=parts.dtype)
    matrix = matrix.swapaxes(1, 2).reshape(identity.shape) + identity * ~used
    # LAPACK works by columns, so the transpose of this symmetric matrix saves it a copy.
    lower = lax.linalg.cholesky(matrix.T, symmetrize_input=False)
    root = lax.linalg.triangular_solve(lower, identity * used, left_side=True, lower=True)
    return (root.T @ root).reshape(aggregates, size, -1)


def block_inverses(blocks: jax.Array) -> jax.Array:
    """Gauss-Jordan elimination on all blocks at once: a library call for each would cost far more."""
    index = jnp.arange(blocks.shape[-1])

    def eliminate(k: jax.Array, blocks: jax.Array) -> jax.Array:
        row, column, pivot = blocks[..., k, None, :], blocks[..., :, k, None], blocks[..., k, k, None, None]
        row = jnp.where(index == k, 1, row) / jnp.where(pivot > 0, pivot, jnp.nan)
        return jnp.where(index[:, None] == k, row, jnp.where(index == k, 0, blocks) - column * row)

    return lax.fori_loop(0, len(index), eliminate, blocks)

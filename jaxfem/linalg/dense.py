"""Dense Cholesky in XLA, for small models and big batches."""

import jax
import jax.numpy as jnp
import numpy as np

from jaxfem.linalg.indexing import TRUSTED
from jaxfem.linalg.interface import Blocks, Factor, Pattern, Solver


class Dense(Solver):
    entries: jax.Array  # (unknowns, unknowns): where each entry of the transpose is among the blocks
    unknowns: jax.Array  # (unknowns,): where each is in a flattened vector

    @classmethod
    def plan(cls, pattern: Pattern) -> "Dense":
        nodes, size = pattern.free.shape
        unknowns = np.flatnonzero(pattern.free)
        node, within = np.divmod(unknowns, size)
        blocks = np.full((nodes, nodes), -1)
        blocks[np.diag_indices(nodes)] = np.arange(nodes)
        blocks[tuple(pattern.edges.T)] = nodes + np.arange(len(pattern.edges))
        block = blocks[node[:, None], node]
        zero = (nodes + len(pattern.edges)) * size**2
        entries = np.where(block < 0, zero, (block * size + within[:, None]) * size + within)
        return cls(*jax.device_put((np.ascontiguousarray(entries.T, np.int32), unknowns.astype(np.int32))))

    def factor(self, matrix: Blocks) -> Factor:
        values = jnp.concatenate([matrix.diagonal.ravel(), matrix.coupling.ravel(), jnp.zeros(1)])
        # LAPACK works by columns, so gathering and keeping transposes saves a copy each way.
        lower = jax.lax.linalg.cholesky(values.at[self.entries].get(**TRUSTED).T, symmetrize_input=False)
        return Factor(lower.T, jnp.all(jnp.diagonal(lower) > 0))

    def solve(self, factor: Factor, right_side: jax.Array) -> jax.Array:
        solution = jax.scipy.linalg.cho_solve((factor.state, False), right_side.ravel()[self.unknowns])
        return jnp.zeros(right_side.size).at[self.unknowns].set(solution).reshape(right_side.shape)

"""One device's rows of the matrix and of the preconditioner, and their products with a vector."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxfem.arrays import inner
from jaxfem.linalg.cg.coarse import block_inverses, coarse_inverse
from jaxfem.linalg.cg.layout import Layout, Rows
from jaxfem.linalg.cg.mesh import Devices
from jaxfem.linalg.indexing import TRUSTED, masked
from jaxfem.linalg.interface import Blocks


class Share(NamedTuple):
    """The arrays are in the order in which a product reads them."""

    blocks: jax.Array  # (seats, width, block, block)
    surplus: jax.Array  # (surplus, block, block)
    diagonal_inverse: jax.Array  # (seats, block, block)
    coarse_inverse: jax.Array  # (coarse unknowns, all coarse unknowns)


def share_of(devices: Devices, layout: Layout, matrix: Blocks) -> Share:
    diagonal, coupling = masked(matrix, layout.edges, layout.free)
    blocks = jnp.concatenate([diagonal, coupling, coupling.mT, jnp.zeros_like(diagonal[:1])])
    rows = devices.deal(layout.rows)
    coarse = coarse_inverse(layout.coarse, layout.rows.modes, blocks.reshape(len(blocks), -1))
    return Share(
        blocks.at[_by_seat(rows.sources)].get(**TRUSTED),
        blocks.at[layout.surplus.sources].get(**TRUSTED),
        block_inverses(diagonal.at[rows.nodes.ravel()].get(**TRUSTED)),
        devices.deal(coarse).reshape(-1, coarse.shape[-1]),
    )


def times(devices: Devices, share: Share, layout: Layout, rows: Rows, vector: jax.Array) -> jax.Array:
    whole = devices.join(vector)
    neighbours = whole.at[_by_seat(rows.neighbours)].get(**TRUSTED)
    product = _sums([inner(share.blocks[..., i, :], neighbours) for i in range(whole.shape[1])])
    if len(share.surplus):
        extra = inner(share.surplus, whole.at[layout.surplus.columns].get(**TRUSTED)[:, None])
        own = product.at[layout.surplus.rows - devices.index() * len(product)]
        product = own.add(extra, mode="drop", wrap_negative_indices=False)
    return jnp.where(rows.free.reshape(vector.shape), product, 0)


def precondition(devices: Devices, share: Share, rows: Rows, residual: jax.Array) -> jax.Array:
    count, block = rows.modes.shape[-1], residual.shape[-1]
    by_aggregate = residual.reshape(rows.free.shape)
    loads = _sums([rows.modes[..., m] * by_aggregate[..., i] for m in range(count) for i in range(block)])
    amounts = share.coarse_inverse @ devices.join(loads).ravel()[: share.coarse_inverse.shape[1]]
    smooth = inner(amounts.reshape(-1, 1, count, block).mT, rows.modes[:, :, None])
    guess = inner(share.diagonal_inverse, residual[:, None]) + smooth.reshape(residual.shape)
    return jnp.where(rows.free.reshape(residual.shape), guess, 0)


def dot(devices: Devices, first: jax.Array, second: jax.Array) -> jax.Array:
    return devices.sum(_sums([first[None, :, i] * second[None, :, i] for i in range(first.shape[1])]))


def _by_seat(indices: jax.Array) -> jax.Array:
    return indices.reshape(-1, indices.shape[-1])


def _sums(terms: list[jax.Array]) -> jax.Array:
    """Each term's sum along its second axis, side by side.

    One reduction with many results is the only way to make XLA read their shared inputs once. It is three
    times as fast as any product of small matrices.
    """
    zeros = [np.zeros((), term.dtype) for term in terms]
    totals = jax.lax.reduce(terms, zeros, lambda left, right: list(map(jnp.add, left, right)), (1,))
    return jnp.stack(totals, axis=1)

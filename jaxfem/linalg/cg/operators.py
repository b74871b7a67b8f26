"""One device's rows of the matrix and of the preconditioner, and their products with a vector."""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from jaxfem.linalg.cg.coarse import block_inverses, coarse_inverse
from jaxfem.linalg.cg.layout import Layout, Rows
from jaxfem.linalg.cg.mesh import Devices
from jaxfem.linalg.indexing import TRUSTED, masked
from jaxfem.linalg.interface import Blocks


class Share(NamedTuple):
    """Blocks are transposed, and the arrays are in the order in which a product reads them."""

    blocks: jax.Array  # (width, seats, block, block)
    surplus: jax.Array  # (surplus, block, block)
    diagonal_inverse: jax.Array  # (seats, block, block)
    coarse_inverse: jax.Array  # (coarse unknowns, all coarse unknowns)


def share_of(devices: Devices, layout: Layout, matrix: Blocks) -> Share:
    diagonal, coupling = masked(matrix, layout.edges, layout.free)
    blocks = jnp.concatenate([diagonal, coupling, coupling.mT, jnp.zeros_like(diagonal[:1])])
    rows = devices.deal(layout.rows)
    coarse = coarse_inverse(layout.coarse, layout.rows.modes, blocks.reshape(len(blocks), -1))
    return Share(
        blocks.at[_by_neighbour(rows.sources)].get(**TRUSTED).mT,
        blocks.at[layout.surplus.sources].get(**TRUSTED).mT,
        block_inverses(diagonal.at[rows.nodes.ravel()].get(**TRUSTED)),
        devices.deal(coarse).reshape(-1, coarse.shape[-1]),
    )


def times(devices: Devices, share: Share, layout: Layout, rows: Rows, vector: jax.Array) -> jax.Array:
    whole = devices.join(vector)
    neighbours = whole.at[_by_neighbour(rows.neighbours)].get(**TRUSTED)
    product = _total([_product(*pair) for pair in zip(share.blocks, neighbours, strict=True)])
    if len(share.surplus):
        extra = _product(share.surplus, whole.at[layout.surplus.columns].get(**TRUSTED))
        own = product.at[layout.surplus.rows - devices.index() * len(product)]
        product = own.add(extra, mode="drop", wrap_negative_indices=False)
    return jnp.where(rows.free.reshape(vector.shape), product, 0)


def precondition(devices: Devices, share: Share, rows: Rows, residual: jax.Array) -> jax.Array:
    loads = devices.join(rows.modes.mT @ residual.reshape(rows.free.shape)).ravel()
    amounts = share.coarse_inverse @ loads[: share.coarse_inverse.shape[1]]
    smooth = _product(amounts.reshape(len(rows.modes), 1, -1, residual.shape[1]), rows.modes)
    guess = _product(share.diagonal_inverse, residual) + smooth.reshape(residual.shape)
    return jnp.where(rows.free.reshape(residual.shape), guess, 0)


def _by_neighbour(indices: jax.Array) -> jax.Array:
    return indices.reshape(-1, indices.shape[-1]).T


def _product(transposes: jax.Array, vectors: jax.Array) -> jax.Array:
    """Matrices times vectors, written out: XLA fuses these sums, and is far slower at small products."""
    return _total([transposes[..., k, :] * vectors[..., k, None] for k in range(vectors.shape[-1])])


def _total(terms: list[jax.Array]) -> jax.Array:
    return sum(terms[1:], terms[0])

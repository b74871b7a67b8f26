"""Deal the first axis of some arrays out to the devices of the mesh that `jax.set_mesh` has set, if any."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
from jax.sharding import PartitionSpec


@dataclass(frozen=True)
class Devices:
    axes: tuple[str, ...]
    count: int

    @classmethod
    def current(cls) -> "Devices":
        mesh = jax.sharding.get_abstract_mesh()
        # Inside a user's own shard_map, each device has a different problem.
        if mesh.empty or mesh.size == 1 or mesh.manual_axes:
            return cls((), 1)
        return cls(tuple(mesh.axis_names), mesh.size)

    def deal(self, tree: Any) -> Any:
        """This device's rows of whole arrays, which are padded with zeros to divide evenly."""

        def share(array: jax.Array) -> jax.Array:
            length = -(-len(array) // self.count)
            padding = [(0, length * self.count - len(array))] + [(0, 0)] * (array.ndim - 1)
            return jax.lax.dynamic_slice_in_dim(jnp.pad(array, padding), self.index() * length, length)

        return jax.tree.map(share, tree) if self.axes else tree

    def run(self, function: Callable[..., tuple[Any, Any]], dealt: Any, whole: Any) -> tuple[Any, Any]:
        """`function(dealt, whole)` on each device. It too returns dealt arrays and whole ones."""
        if not self.axes:
            return function(dealt, whole)
        specs = (PartitionSpec(self.axes), PartitionSpec())
        return jax.shard_map(function, in_specs=specs, out_specs=specs, check_vma=False)(dealt, whole)

    def index(self) -> jax.Array | int:
        return jax.lax.axis_index(self.axes) if self.axes else 0

    def join(self, rows: jax.Array) -> jax.Array:
        return jax.lax.all_gather(rows, self.axes, tiled=True) if self.axes else rows

    def sum(self, values: jax.Array) -> jax.Array:
        return jax.lax.psum(jnp.sum(values), self.axes) if self.axes else jnp.sum(values)

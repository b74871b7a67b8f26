"""Conjugate gradients on the node and edge blocks, for bulky lattices and for several devices.

The host groups the nodes into compact aggregates (`layout`). The preconditioner adds the inverse of each
diagonal block to an exact solve among the movements that are linear in position on each aggregate, which
include its rigid ones (`coarse`). The aggregates are dealt out to the devices of the current mesh (`mesh`).
"""

from jaxfem.linalg.cg.solver import Cg

__all__ = ["Cg"]

"""A native sparse LDLᵀ on the host, for large models on a CPU.

Compiled code holds only a ticket for its factor. Every call also carries the pattern and the values, so
whatever the caches have dropped is computed again, and a ticket can never fetch another matrix's factor.
"""

import hashlib
import logging
import os
import threading
from collections import defaultdict
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxfem.linalg import backends
from jaxfem.linalg.callback import on_host
from jaxfem.linalg.host import Analysis, Ldlt, Singular, lower_triangle
from jaxfem.linalg.interface import Blocks, Factor, Pattern, Solver
from jaxfem.linalg.store import Budget, Store

_TICKET = jax.ShapeDtypeStruct((16,), np.uint8)
_VERDICT = jax.ShapeDtypeStruct((), np.bool_)


class _Planned(NamedTuple):
    analysis: Analysis
    places: np.ndarray  # of the lower triangle's entries among the flattened blocks
    unknowns: np.ndarray


analyses: Store[_Planned] = Store(Budget(items=16, nbytes=2**29))
# Nothing tells us when a factor is finished with. A batch may fill the large budget; the next
# factorisation first cuts what is left over to the small one.
factors: Store[Ldlt] = Store(Budget(items=4096, nbytes=2**32))
_LEFT_OVER = Budget(items=16, nbytes=2**26)
_analysing = threading.Lock()


class Sparse(Solver):
    digest: jax.Array  # of the other two
    edges: jax.Array
    free: jax.Array

    @classmethod
    def plan(cls, pattern: Pattern) -> "Sparse":
        edges, free = np.ascontiguousarray(pattern.edges, np.int32), np.ascontiguousarray(pattern.free, bool)
        digest = hashlib.sha256(f"{free.shape}".encode() + free.tobytes() + edges.tobytes()).digest()
        return cls(*jax.device_put((np.frombuffer(digest, np.uint8), edges, free)))

    def factor(self, matrix: Blocks) -> Factor:
        blocks = jnp.concatenate(matrix)
        ticket, definite = on_host(_factor, (_TICKET, _VERDICT), self.digest, self.edges, self.free, blocks)
        return Factor((ticket, blocks), definite)

    def solve(self, factor: Factor, right_side: jax.Array) -> jax.Array:
        ticket, blocks = factor.state
        result = jax.ShapeDtypeStruct(right_side.shape, right_side.dtype)
        return on_host(_solve, [result], ticket, right_side, self.digest, self.edges, self.free, blocks)[0]


def _factor(outputs: list[np.ndarray], *system: np.ndarray) -> None:
    tickets, definite = outputs
    factors.trim(_LEFT_OVER)
    for index in np.ndindex(definite.shape):
        ticket = os.urandom(_TICKET.size)
        found = _fetch(ticket, *(_entry(array, index) for array in system))
        definite[index] = found is not None
        tickets[index] = np.frombuffer(ticket, np.uint8) if found else 0


def _solve(outputs: list[np.ndarray], tickets: np.ndarray, sides: np.ndarray, *system: np.ndarray) -> None:
    (solutions,) = outputs
    sharing = defaultdict(list)
    for index in np.ndindex(solutions.shape[:-2]):
        sharing[_entry(tickets, index).tobytes()].append(index)
    for ticket, indices in sharing.items():
        found = _fetch(ticket, *(_entry(array, indices[0]) for array in system)) if any(ticket) else None
        if found is None:
            for index in indices:
                solutions[index] = np.nan
            continue
        factor, unknowns = found
        columns = factor.solve(np.array([_entry(sides, index).take(unknowns) for index in indices]).T)
        for index, column in zip(indices, columns.T, strict=True):
            solutions[index] = 0
            solutions[index].reshape(-1)[unknowns] = column


def _entry(array: np.ndarray, index: tuple[int, ...]) -> np.ndarray:
    """One member of a batch, whose axes have length one where all members are the same."""
    return array[tuple(min(i, length - 1) for i, length in zip(index, array.shape, strict=False))]


def _fetch(
    ticket: bytes, digest: np.ndarray, edges: np.ndarray, free: np.ndarray, blocks: np.ndarray
) -> tuple[Ldlt, np.ndarray] | None:
    """The factor and the places of its unknowns, or None unless the matrix is positive definite."""
    try:
        planned = _planned(digest, edges, free)
        factor = factors.get(ticket)
        if factor is None:
            factor = planned.analysis.factor_values(blocks.reshape(-1)[planned.places])
            if factor.negative:
                return None
            factors.put(ticket, factor, factor.nbytes)
        return factor, planned.unknowns
    except Singular:
        return None
    except Exception:  # such as a lack of memory; compiled code cannot take an exception
        logging.getLogger("jaxfem").exception("The sparse solver failed.")
        return None


def _planned(digest: np.ndarray, edges: np.ndarray, free: np.ndarray) -> _Planned:
    library = backends.library()
    key = (library, digest.tobytes())
    if planned := analyses.get(key):
        return planned
    with _analysing:
        if planned := analyses.get(key):
            return planned
        lower = lower_triangle(edges, free)
        planned = _Planned(Analysis(lower, library), lower.data, np.flatnonzero(free))
        analyses.put(key, planned, planned.analysis.nbytes + planned.places.nbytes)
        return planned

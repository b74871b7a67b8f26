"""Bare MKL PARDISO: a Cholesky factorisation and one solve, with neither assembly nor analysis timed."""

import time
from typing import Any

import numpy as np
from pypardiso import PyPardisoSolver
from scipy.sparse import csr_matrix, diags, triu

from contenders import Analysis, Truss

_POSITIVE_DEFINITE, _ANALYSE, _FACTORISE_AND_SOLVE = 2, 11, 23


def build(truss: Truss) -> Analysis:
    chords = np.diff(truss.coordinates[truss.connectivity], axis=1)[:, 0]
    lengths, free = np.linalg.norm(chords, axis=1), ~truss.fixed
    cosines = np.stack([-chords, chords], axis=1) / lengths[:, None, None]
    columns = 3 * truss.connectivity[:, :, None] + np.arange(3)
    stretch = csr_matrix((cosines.ravel(), columns.ravel(), 6 * np.arange(len(lengths) + 1)))[:, free.ravel()]
    # Entries that happen to cancel stay in the pattern, so that it serves any areas.
    reach = stretch.copy()
    reach.data[:] = 1
    upper = triu(reach.T @ reach, format="csr").sorted_indices()
    places, load = upper.nonzero(), np.asfortranarray(truss.loads[free][:, None])
    solver = PyPardisoSolver(mtype=_POSITIVE_DEFINITE)
    solver.set_phase(_ANALYSE)
    solver._call_pardiso(upper, load)
    solver.set_phase(_FACTORISE_AND_SOLVE)

    def analyse(areas: np.ndarray) -> dict[str, Any]:
        upper.data = np.asarray(
            (stretch.T @ diags(truss.E * areas / lengths) @ stretch).tocsr()[places]
        ).ravel()
        displacements, start = np.zeros(free.shape), time.perf_counter()
        displacements[free] = solver._call_pardiso(upper, load).ravel()
        return {"displacements": displacements, "seconds": time.perf_counter() - start}

    return analyse

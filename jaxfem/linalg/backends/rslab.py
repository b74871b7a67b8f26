"""rslab's supernodal Bunch-Kaufman LDLᵀ: the default."""

import os
import sys
from typing import Any

import numpy as np
import rslab
from scipy.sparse import csc_array

from jaxfem.linalg.backends import Singular


class Numeric:
    def __init__(self, factor: Any) -> None:
        self._factor = factor
        _, self.negative, zero = factor.inertia
        self.nbytes = factor.heap_bytes
        if zero:
            raise Singular("The matrix has a zero pivot.")

    def solve(self, columns: np.ndarray) -> np.ndarray:
        if columns.shape[1] == 1:
            return self._factor.solve(np.ascontiguousarray(columns[:, 0]))[:, None]
        return self._factor.solve_many(np.ascontiguousarray(columns))


class Symbolic:
    def __init__(self, lower: csc_array) -> None:
        # Of the quick orderings that race nested dissection, minimum fill won on every structure tried.
        self._analysis: Any = rslab.analyze(
            lower, path="ldlt", threads=("auto", _cores()), race_candidates=["amf"]
        )
        self.nbytes = self._analysis.heap_bytes

    def factor(self, values: np.ndarray) -> Numeric:
        try:
            return Numeric(self._analysis.factor(values))
        except RuntimeError as error:
            raise Singular(str(error)) from error


def _cores() -> int:
    """Left to itself, rslab takes up to four threads on any machine."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1

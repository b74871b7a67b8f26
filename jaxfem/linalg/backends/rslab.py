"""rslab's supernodal Bunch-Kaufman LDLᵀ: the default."""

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
        self._analysis: Any = rslab.analyze(lower, path="ldlt")
        self.nbytes = self._analysis.heap_bytes

    def factor(self, values: np.ndarray) -> Numeric:
        try:
            return Numeric(self._analysis.factor(values))
        except RuntimeError as error:
            raise Singular(str(error)) from error

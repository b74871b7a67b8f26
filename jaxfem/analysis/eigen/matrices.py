"""A pencil assembled and scaled, ready to be factorised at any shift."""

import numpy as np
from scipy import sparse

from jaxfem.assembly.pencil import Pencil
from jaxfem.linalg import host
from jaxfem.results.status import Status

_HOPELESS = 0.3  # as for a static solve: a factor that misjudges an energy by this much is not trusted


class Unsolved(ArithmeticError):
    def __init__(self, status: Status) -> None:
        super().__init__(status.name)
        self.status = status


class Matrices:
    """K and B over unknowns that are scaled to give K a unit diagonal."""

    def __init__(self, pencil: Pencil) -> None:
        self.pencil = pencil
        to_local = pencil.gather @ pencil.expand
        K = pencil.elastic.matrix(to_local)
        self._diagonal = K.diagonal()
        if not (self._diagonal > 0).all():
            raise Unsolved(Status.MECHANISM)
        unit = sparse.diags_array(self._diagonal**-0.5)
        self.size = len(self._diagonal)
        self.expand, self.to_local = pencil.expand @ unit, to_local @ unit
        self.K, self.B = unit @ K @ unit, pencil.driving.matrix(self.to_local)
        # One complex matrix puts both on one pattern, so that each shift needs only the numeric work.
        both = sparse.csc_array(sparse.tril(self.K + 1j * self.B))
        both.sort_indices()
        self._values = both.data
        self._analysis = host.Analysis(
            sparse.csc_array((np.ones(both.nnz), both.indices, both.indptr), both.shape)
        )

    def factor(self, shift: float) -> host.Ldlt:
        """The factor of K - shift·B. Its `negative` counts the eigenvalues between 0 and the shift."""
        for nudge in (0.0, 1e-13, 1e-11, 1e-9):
            try:
                return self._analysis.factor_values(
                    np.real(self._values) - shift * (1 - nudge) * np.imag(self._values)
                )
            except host.Singular:
                if shift == 0:
                    break
        raise Unsolved(Status.NOT_CONVERGED if shift else Status.MECHANISM)

    def residual(self, vectors: np.ndarray, values: np.ndarray | float) -> np.ndarray:
        """K·x - λ·B·x term by term, without the round-off of the assembled matrices."""
        local, pencil = self.to_local @ vectors, self.pencil
        return self.to_local.T @ (pencil.elastic.forces(local) - pencil.driving.forces(local) * values)

    def energies(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """K and B between every two columns, term by term."""
        local = self.to_local @ vectors
        return self.pencil.elastic.products(local), self.pencil.driving.products(local)

    def sound_factor(self) -> host.Ldlt:
        """The factor of K, unless the structure is a mechanism: one may factorise thanks to round-off."""
        factor, joints = self.factor(0.0), self.pencil.joint_scale[~self.pencil.outline.topology.fixed]
        scale = np.ones(self.size)
        scale[: len(joints)] = np.maximum(joints / self._diagonal[: len(joints)], 1.0)
        motion = np.random.default_rng(0).standard_normal(self.size) / np.sqrt(scale)
        for _ in range(3):
            load = scale * motion / np.sqrt(motion @ (scale * motion))
            motion = factor.solve(load)
            energy = self.energies(motion[:, None])[0].item()
            stiff = energy > np.finfo(float).eps / 2 * (motion @ (scale * motion))
            if factor.negative or not (stiff and abs(energy / (motion @ load) - 1) < _HOPELESS):
                raise Unsolved(Status.MECHANISM)
        return factor

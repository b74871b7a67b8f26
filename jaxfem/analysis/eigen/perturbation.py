"""How eigenvalues and shapes change with the coefficients, on the host.

Let a load ℓ act on what is observed of a shape, y. The stationary value of x·K·x + 2ℓ·y under x·B·x = 1 is
the eigenvalue at ℓ = 0, and its gradient in (coefficients, ℓ) is (∂λ, 2y). So one symmetric operator, its
Hessian, gives the second derivatives of λ and the first of y, forward and in reverse.

A repeated value is taken as the mean of its copies, which is smooth although each copy is not.
"""

import numpy as np

from jaxfem.analysis.eigen.spectrum import Spectrum
from jaxfem.assembly.pencil import Energy
from jaxfem.linalg.host import Ldlt

_OFFSET = 1e-11  # of the shift from the eigenvalue; far less than the gap to any other
_MOST_STEPS = 20


class Perturbation:
    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum, self.pencil, self.matrices = spectrum, spectrum.pencil, spectrum.matrices
        self._factors: dict[int, Ldlt] = {}

    def gradients(self) -> np.ndarray:
        """(modes, coefficients)"""
        spectrum, pencil = self.spectrum, self.pencil
        gradients = np.zeros((spectrum.wanted, len(pencil.flat)))
        for mode in range(spectrum.count):
            copies = spectrum.copies(mode)
            if copies[0] < mode:
                gradients[mode] = gradients[copies[0]]
                continue
            vectors, value = spectrum.vectors[:, copies], spectrum.found[copies].mean()
            local = self.matrices.to_local @ vectors
            gradients[mode] = (
                self._by_weight(pencil.elastic, local, local)
                - self._by_weight(pencil.driving, local, value * local)
                + 2 * self._by_entry(self._forces(local, value), self.matrices.expand @ vectors)
            ) / len(copies)
        return gradients

    def hessians_times(self, directions: np.ndarray) -> np.ndarray:
        """Each mode's Hessian times that mode's row of (modes, coefficients and loads)."""
        spectrum, products = self.spectrum, np.zeros(directions.shape)
        for mode in np.flatnonzero(directions[: spectrum.count].any(axis=1)).tolist():
            if np.isfinite(directions[mode]).all() and (
                spectrum.whole or spectrum.copies(mode)[-1] < spectrum.count - 1
            ):
                products[mode] = self._hessian_times(
                    mode, *np.split(directions[mode], [len(self.pencil.flat)])
                )
            else:
                products[mode] = np.nan
        return products

    def _hessian_times(self, mode: int, change: np.ndarray, load: np.ndarray) -> np.ndarray:
        """Each name that starts with `d` is the derivative of the name that follows."""
        spectrum, matrices, elastic, driving = (
            self.spectrum,
            self.matrices,
            self.pencil.elastic,
            self.pencil.driving,
        )
        copies = spectrum.copies(mode)
        vectors, value, single = spectrum.vectors[:, copies], spectrum.found[copies].mean(), len(copies) == 1
        movements, local = matrices.expand @ vectors, matrices.to_local @ vectors
        inertia, forces = driving.forces(local), self._forces(local, value)

        # First with the unknowns held still.
        d_gather = self.pencil.gather_with(change)
        d_local = d_gather @ movements
        d_inertia = driving.forces(local, change[driving.slots])
        d_forces = (
            elastic.forces(local, change[elastic.slots]) - value * d_inertia + self._forces(d_local, value)
        )
        if single:
            d_forces += spectrum.observe_transposed(mode, load)[:, None]
        unbalanced = matrices.to_local.T @ d_forces + matrices.expand.T @ (d_gather.T @ forces)
        d_values = vectors.T @ unbalanced
        d_norms = local.T @ d_inertia + d_local.T @ inertia + inertia.T @ d_local

        d_vectors = self._response(copies, value, -unbalanced) - vectors @ d_norms / 2
        moved = matrices.to_local @ d_vectors
        d_local, d_forces = d_local + moved, d_forces + self._forces(moved, value) - inertia @ d_values
        d_gradient = (
            2 * self._by_weight(elastic, local, d_local)
            - self._by_weight(driving, local, 2 * value * d_local + local @ d_values)
            + 2 * self._by_entry(d_forces, movements)
            + 2 * self._by_entry(forces, matrices.expand @ d_vectors)
        ) / len(copies)
        # The shapes of a repeated value have no derivative. The caller turns any change in them into NaN.
        d_observed = spectrum.observe(mode, d_local[:, 0]) if single else np.ones(len(load))
        return np.append(d_gradient, 2 * d_observed)

    def _response(self, copies: np.ndarray, value: float, loads: np.ndarray) -> np.ndarray:
        """Solve (K - λ·B)·x = loads among the other modes."""
        matrices, vectors = self.matrices, self.spectrum.vectors[:, copies]
        if copies[0] not in self._factors:
            self._factors[copies[0]] = matrices.factor(value * (1 - _OFFSET))
        inertia, response, previous = matrices.B @ vectors, np.zeros(loads.shape), np.inf
        for _ in range(_MOST_STEPS):
            left = loads - matrices.residual(response, value)
            step = self._factors[copies[0]].solve(left - inertia @ (vectors.T @ left))
            step -= vectors @ (inertia.T @ step)
            response, size = response + step, np.linalg.norm(step)
            if not 1e-10 * np.linalg.norm(response) < size < previous / 2:
                break
            previous = size
        return response

    def _forces(self, local: np.ndarray, value: float) -> np.ndarray:
        return self.pencil.elastic.forces(local) - value * self.pencil.driving.forces(local)

    def _by_weight(self, energy: Energy, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return self._to_slots(energy.slots, (energy.rows @ left) * (energy.rows @ right))

    def _by_entry(self, forces: np.ndarray, movements: np.ndarray) -> np.ndarray:
        rows, columns, slots = self.pencil.entries
        return self._to_slots(slots, forces[rows] * movements[columns])

    def _to_slots(self, slots: np.ndarray, by_copy: np.ndarray) -> np.ndarray:
        return np.bincount(slots, by_copy.sum(1), len(self.pencil.flat))

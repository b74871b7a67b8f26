"""Fields along a member as Legendre series of any length, for buckling and vibration.

On ξ in [-1, 1] a *strand* is one field of a member: a rod's movement u, or the deflection w and the turn
t = θ·L/2 of one plane of bending. Its unknowns are its end values, then terms that vanish at both ends.
Each energy is a weight times the mean square of one measure:

    value = u or w    slope = value'    turn = t    curvature = t'    shear = w' - t

The polynomials are orthogonal, so that mean square is a plain sum, and the matrices are banded. An axial
force that varies linearly weighs two more: the slope's square times (1 - ξ)/2, and times (1 + ξ)/2.
"""

from collections.abc import Mapping
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

END_SLOPES = ("slope_at_start", "slope_at_end")


class Form(IntEnum):
    ROD = 0  # (u1, u2, ...); one term keeps it straight
    BENDING = 1  # (w1, w2, t1, t2, ...), like all below
    SHEARING = 2
    LINEAR = 3
    LINEAR_REDUCED = 4


@lru_cache(maxsize=256)
def measures(form: Form, terms: int) -> dict[str, sparse.csr_array]:
    """For each measure, the matrix from a strand's unknowns to its orthonormal Legendre coefficients.

    `terms` is the length of the series for a rod's slope, or for the curvature and the shear.
    """
    width = {Form.ROD: terms + 1, Form.BENDING: terms + 2, Form.SHEARING: 2 * terms + 2}.get(form, 4)
    unknown: Any = sparse.eye_array(width, format="csr")
    middle, rise = (unknown[[0]] + unknown[[1]]) / 2, (unknown[[1]] - unknown[[0]]) / 2
    series: dict[str, Any]
    if form == Form.ROD:
        series = {"slope": sparse.vstack([rise, unknown[2:]])}
    else:
        turn, bow = (unknown[[2]] + unknown[[3]]) / 2, (unknown[[3]] - unknown[[2]]) / 2
        if form >= Form.LINEAR:
            shear = sparse.vstack([rise - turn, -bow * (form == Form.LINEAR)])
            series = {"slope": rise, "turn": _integral(bow, turn), "curvature": bow, "shear": shear}
        else:
            shear = sparse.csr_array(sparse.eye_array(terms + 1, width, k=terms + 2))
            # The linear term of the curvature is the one that takes the deflection to its end value.
            curvature = sparse.vstack([bow, 3 * (turn - rise + shear[[0]]), unknown[4 : terms + 2]])
            turns = _integral(curvature, turn)
            series = {"slope": turns + shear, "turn": turns, "curvature": curvature, "shear": shear}
    series["value"] = _integral(series["slope"], middle)
    series = {name: sparse.diags_array(_norms(rows.shape[0])) @ rows for name, rows in series.items()}
    for name, end in zip(END_SLOPES, (-1, 1), strict=True):
        series[name] = _towards(end, series["slope"].shape[0]) @ series["slope"]
    return {name: sparse.csr_array(rows) for name, rows in series.items()}


def polynomials(count: int, points: int) -> np.ndarray:
    """(count, points): the orthonormal polynomials at equally spaced points from end to end."""
    return (np.polynomial.legendre.legvander(np.linspace(-1, 1, points), count - 1) / _norms(count)).T


def terms_needed(weights: Mapping[str, Any], shears: Any) -> np.ndarray:
    """The terms that give a strand's energy to 1e-12, from the signed weight on each measure.

    The exact field is a sum of exp(s·ξ), and the Legendre coefficients of those are Bessel functions.
    """
    if END_SLOPES[0] not in weights:
        return _uniform_terms(weights, weights.get("slope", 0.0), shears)
    start, end = (weights[name] for name in END_SLOPES)
    return np.maximum(_uniform_terms(weights, start, shears), _uniform_terms(weights, end, shears))


def _uniform_terms(weights: Mapping[str, Any], slope: Any, shears: Any) -> np.ndarray:
    value, turn = (weights.get(name, 0.0) for name in ("value", "turn"))
    if "curvature" not in weights:
        return _terms_for(np.sqrt(value / slope + 0j))
    flexibility = np.where(shears, 1 / np.where(shears, weights["shear"], 1.0), 0.0)
    engesser = np.maximum(1 + flexibility * slope, 1e-12)
    quartic = weights["curvature"] * engesser
    half = (flexibility * value * weights["curvature"] + turn * engesser + slope) / (2 * quartic)
    spread = np.sqrt(half**2 - value * (1 + flexibility * turn) / quartic + 0j)
    return np.maximum(_terms_for(np.sqrt(half + spread)), _terms_for(np.sqrt(half - spread)))


def _terms_for(root: np.ndarray) -> np.ndarray:
    size = abs(root)
    wave = size + 5.6 * np.cbrt(size) + 1.2
    boundary_layer = size * np.sqrt(28 / np.maximum(np.real(root), 1e-30)) + 3
    return np.ceil(np.minimum(wave, boundary_layer).clip(max=1e9)).astype(int)


def _integral(series: Any, mean_of_ends: Any) -> Any:
    """The series of the antiderivative whose two end values have this mean."""
    count = series.shape[0]
    share = 1 / (2 * np.arange(count) + 1)
    steps = sparse.diags_array([share, -share[1:]], offsets=[-1, 1], shape=(count + 1, count))  # pyright: ignore[reportArgumentType]
    return steps @ series + sparse.eye_array(count + 1, 1) @ mean_of_ends


def _towards(end: int, count: int) -> Any:
    """The Cholesky factor of the orthonormal polynomials' mean products with (1 + end·ξ)/2."""
    n = np.arange(count)
    own, next_one = np.sqrt((n + 1) / (4 * n + 2)), end * np.sqrt((n + 1) / (4 * n + 6))
    return sparse.diags_array([own, next_one[:-1]], offsets=[0, 1], shape=(count, count))  # pyright: ignore[reportArgumentType]


def _norms(count: int) -> np.ndarray:
    return (2 * np.arange(count) + 1) ** -0.5

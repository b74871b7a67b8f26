"""Solutions of y'' = S·y for a 2 × 2 matrix S, smooth in S and bounded at any length.

Modes that grow little along the member are "slow" and use power series, which have the right derivatives
at S = 0. Modes that grow much are "fast" and use exponentials that decay away from their source.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax

from jaxfem.arrays import Numeric, namespace, repeat
from jaxfem.elements.pairs import Matrix, Pair

# A mode that grows by more than e^6 along the member is fast, and one under e^2 slow. Between them it
# joins the other mode, so that two modes which are treated apart are always far apart.
_FAST, _SLOW = 6.0**2, 2.0**2
_TERMS = 17  # enough up to the buckling load of a clamped member, where S·L² is -4π²
_DOUBLINGS, _SQUARINGS = 10, 24

Operator = Callable[[Pair], Pair]
Series = tuple[tuple[Numeric, Numeric], ...]
"""Cn(x) = Σ Sʲ x^(2j+n) / (2j+n)! for n = 0 to 3, each as the (p, q) of p·I + q·S. C0 is cosh(√S x)."""


class Fast(NamedTuple):
    project: Operator
    root: Operator  # √S
    inverse_root: Operator
    decay: Callable[[Numeric], Operator]  # x -> exp(-√S x)


class Spectrum(NamedTuple):
    slow: Matrix
    series: Callable[[Numeric], Series]
    fast: Fast | None

    def slow_part(self, vector: Pair) -> Pair:
        return vector if self.fast is None else vector - self.fast.project(vector)

    def combine(self, series: Series, *vectors: Pair) -> Pair:
        """The sum of Cn applied to the nth vector."""
        plain, raised = (vectors[0] * coefficient for coefficient in series[0])
        for (p, q), vector in zip(series[1:], vectors[1:], strict=False):
            plain, raised = plain + vector * p, raised + vector * q
        return plain + self.slow(raised)


def polynomial(S: Matrix) -> Spectrum:
    """For S² = 0, where the series end: no axial force and no soil."""
    return Spectrum(S, lambda x: _from_highest(x, 0.0, 1 / 24, 1 / 120), None)


def single_root(S: Matrix, length: Numeric) -> Spectrum:
    """For a singular S: an axial force but no soil."""
    xp = namespace(S.d, length)
    is_fast = S.trace * length**2 > _FAST
    square = xp.where(is_fast, S.trace, 1.0)
    root, slow = xp.sqrt(square), S.where(~is_fast, 0.0)

    def series(x: Numeric) -> Series:
        z = slow.trace * x**2
        return _from_highest(x, z, _stumpff(4, z), _stumpff(5, z))

    def scaling(factor: Numeric) -> Operator:
        return lambda vector: vector * factor

    project = S.affine(0.0, xp.where(is_fast, 1 / square, 0.0))
    return Spectrum(
        slow, series, Fast(project, scaling(root), scaling(1 / root), lambda x: scaling(xp.exp(-root * x)))
    )


def general(S: Matrix, length: Numeric) -> Spectrum:
    """For any S with a determinant that is not negative: soil, with or without an axial force."""
    xp = namespace(S.a, S.d, length)
    trace, determinant = S.trace, S.determinant
    discriminant = trace**2 - 4 * determinant
    spread = xp.sqrt(abs(discriminant))
    paired = (trace + 2 * xp.sqrt(abs(determinant))) / 4
    most, least = (xp.where(discriminant > 0, (trace + s) / 2, paired) * length**2 for s in (spread, -spread))
    both, one = (most > _FAST) & (least > _SLOW), (most > _FAST) & (least <= _SLOW)

    gap = xp.sqrt(xp.where(one, discriminant, 1.0))
    larger = xp.where(one, (trace + gap) / 2, 1 / length**2)
    smaller = xp.where(one, determinant / larger, 0.0)
    project = S.affine(xp.where(both, 1.0, -smaller / gap), xp.where(one, 1 / gap, 0.0))
    slow, fast = S.where(~(both | one), smaller), S.where(both, larger)
    mean = xp.sqrt(fast.determinant)
    norm = xp.sqrt(fast.trace + 2 * mean)
    root = fast.affine(mean / norm, 1 / norm)
    return Spectrum(
        slow, partial(_doubled_series, slow), Fast(project, root, root.inverse(), partial(_decay, root))
    )


def _from_highest(x: Numeric, z: Numeric, c4: Numeric, c5: Numeric) -> Series:
    """With S² = trace·S and z = trace·x², Cn is xⁿ/n! + S·xⁿ⁺²·cₙ₊₂(z), where c are Stumpff's functions."""
    x2, x3 = x**2, x**3
    return (
        (1.0, x2 * (1 / 2 + z * c4)),
        (x, x3 * (1 / 6 + z * c5)),
        (x2 / 2, x2 * x2 * c4),
        (x3 / 6, x2 * x3 * c5),
    )


def _stumpff(n: int, z: Numeric) -> Numeric:
    coefficients = tuple(1 / math.factorial(2 * j + n) for j in range(_TERMS))
    return (_compact_horner if isinstance(z, jax.Array) else _horner)(coefficients, z)


def _horner(coefficients: tuple[float, ...], z: Numeric) -> Numeric:
    total = 0 * z
    for coefficient in reversed(coefficients):
        total = total * z + coefficient
    return total


_jitted_horner = jax.jit(_horner, static_argnums=0)


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _compact_horner(coefficients: tuple[float, ...], z: Numeric) -> Numeric:
    """Differentiating the coefficients, not the loop, keeps higher derivatives quick to compile."""
    return _jitted_horner(coefficients, z)


@_compact_horner.defjvp
def _horner_jvp(
    coefficients: tuple[float, ...], primals: Numeric, tangents: Numeric
) -> tuple[Numeric, Numeric]:
    slopes = tuple(j * coefficient for j, coefficient in enumerate(coefficients))[1:]
    return _compact_horner(coefficients, *primals), _compact_horner(slopes, *primals) * tangents[0]


def _product(S: Matrix) -> Callable[[Numeric, Numeric], tuple[Numeric, Numeric]]:
    """Multiplication of functions of S in their (p, q) form, by Cayley-Hamilton."""
    trace, determinant = S.trace, S.determinant
    return lambda f, g: (
        f[0] * g[0] - determinant * f[1] * g[1],
        f[0] * g[1] + f[1] * g[0] + trace * f[1] * g[1],
    )


def _doubled_series(S: Matrix, x: Numeric) -> Series:
    """The series on a short piece, doubled by the addition theorems."""
    times, trace, determinant = _product(S), S.trace, S.determinant

    def lower(constant: Numeric, higher: Numeric) -> tuple[Numeric, Numeric]:
        return constant - determinant * higher[1], higher[0] + trace * higher[1]

    def double(state: Series) -> Series:
        c1, c2, c3 = state
        carried = times(c1, c2)
        halves = (times(lower(1.0, c2), c1), times(c1, c1), (carried[0] + c3[0], carried[1] + c3[1]))
        return tuple((2 * p, 2 * q) for p, q in halves)

    piece = x / 2**_DOUBLINGS + 0 * trace
    short = {n: (piece**n / math.factorial(n), 0 * piece) for n in (8, 9)}
    for n in range(7, 0, -1):
        short[n] = lower(piece**n / math.factorial(n), short[n + 2])
    c1, c2, c3 = repeat(double, (short[1], short[2], short[3]), _DOUBLINGS)
    return lower(1.0, c2), c1, c2, c3


def _decay(root: Matrix, x: Numeric) -> Matrix:
    """exp(-root·x) by squaring. It carries the exponential less one, which loses no digits."""
    times = _product(root)

    def square(excess: tuple[Numeric, Numeric]) -> tuple[Numeric, Numeric]:
        return times(excess, (excess[0] + 2, excess[1]))

    step = -x / 2**_SQUARINGS + 0 * root.trace
    tail = times((0.0, step), (1 / 2, step / 6))
    p, q = repeat(square, times((0.0, step), (1 + tail[0], tail[1])), _SQUARINGS)
    return root.affine(1 + p, q)

"""Lengthening each member's series until the eigenvalues are those of the continuous structure.

A shorter series can only raise an eigenvalue. So once every member resolves its waves at the last eigenvalue
found, it resolves every true mode below that one, and the count on the pencil holds for the structure.
"""

from typing import NamedTuple

import numpy as np

from jaxfem.analysis.eigen.matrices import Matrices, Unsolved
from jaxfem.analysis.eigen.search import Eigenpairs, estimate, lowest
from jaxfem.arrays import Numeric
from jaxfem.assembly.pencil import Outline, Pencil
from jaxfem.assembly.strands import Strands, Wiring
from jaxfem.elements.legendre import Form, terms_needed
from jaxfem.linalg.host import Ldlt
from jaxfem.results.status import Status

_MOST_TERMS = 4096
_SPECULATIVE_TERMS = 32  # for members that only stiffen a mode that may not exist


class Problem(NamedTuple):
    outline: Outline
    wanted: int
    flat: np.ndarray  # the coefficients
    idle: Numeric  # the projectors on the rotations that nothing resists, or None
    ceiling: float  # eigenvalues above it count as infinite; inf where B is a mass


def converged(problem: Problem) -> tuple[Matrices, Eigenpairs]:
    """The last pencil and its eigenpairs. Raises `Unsolved`."""
    outline, flat, idle = problem.outline, problem.flat, problem.idle
    if not np.isfinite(flat).all():
        raise Unsolved(Status.INVALID)
    families = list(zip(outline.wiring, outline.unflattened(flat).strands, strict=True))
    terms, spinning = _first_terms(families, problem.wanted), _released_twists(outline)
    matrices = Matrices(Pencil(outline, flat, idle, terms, spinning))
    nothing = Eigenpairs(np.zeros(0), np.zeros((matrices.size, 0)))
    if not matrices.size:
        return matrices, nothing
    factor = matrices.sound_factor()
    if (with_joints := _spinning_with_joints(matrices, factor)).any():
        spinning = spinning | with_joints
        matrices = Matrices(Pencil(outline, flat, idle, terms, spinning))
    if not (matrices.pencil.driving.weights > 0).any() or not abs(matrices.B).max():
        return matrices, nothing
    guess = estimate(matrices, factor)
    del factor
    while True:
        ceiling = problem.ceiling if problem.ceiling < np.inf else _highest_frequency(matrices)
        pairs = lowest(matrices, problem.wanted, guess, ceiling)
        needed = [_needed(*family, pairs.values, problem.wanted, ceiling) for family in families]
        # A coarse pencil may overestimate the eigenvalue by far, so the series grow by steps.
        longer = [
            np.maximum(now, _rounded(np.minimum(need, 2 * now + 8)))
            for now, need in zip(terms, needed, strict=True)
        ]
        if all(map(np.array_equal, longer, terms)):
            break
        terms, guess = longer, pairs.values.min(initial=np.inf)
        matrices = Matrices(Pencil(outline, flat, idle, terms, spinning))
    if len(pairs.values) >= problem.wanted:
        for (wiring, strands), need in zip(families, needed, strict=True):
            if (need[_is_driven(wiring, strands)] > _MOST_TERMS).any():
                raise Unsolved(Status.NOT_CONVERGED)
    return matrices, pairs


def _is_driven(wiring: Wiring, strands: Strands) -> np.ndarray:
    """The strands that have modes of their own: those with mass, or in compression."""
    return wiring.exact & (np.max([np.zeros(len(wiring.members)), *strands.driving.values()], axis=0) > 0)


def _first_terms(families: list[tuple[Wiring, Strands]], wanted: int) -> list[np.ndarray]:
    """Enough for `wanted` modes to exist, and for exact second derivatives where a mass or a force is 0."""
    bending = sum(int(_is_driven(*family).sum()) for family in families if family[1].turn is not None)
    terms = []
    for wiring, strands in families:
        if not wiring.exact or not strands.driving:
            terms.append(np.ones(len(wiring.members), int))
        elif strands.turn is None:
            terms.append(np.full(len(wiring.members), 3))
        else:
            least, share = 6 if "value" in strands.driving else 4, 2 + -(-2 * wanted // max(bending, 1))
            terms.append(_rounded(np.where(_is_driven(wiring, strands), max(least, share), least)))
    return terms


def _needed(wiring: Wiring, strands: Strands, values: np.ndarray, wanted: int, ceiling: float) -> np.ndarray:
    def at(value: float) -> np.ndarray:
        names = {*strands.elastic, *strands.driving}
        weights = {
            name: strands.elastic.get(name, 0.0) - value * strands.driving.get(name, 0.0) for name in names
        }
        return terms_needed(weights, wiring.forms == Form.SHEARING)

    if not wiring.exact or not strands.driving:
        return np.ones(len(wiring.members), int)
    # Soil makes its shortest waves at no load, or at the highest.
    needed = np.maximum(at(0.0), at(values.max(initial=0.0)))
    if len(values) >= wanted:
        return needed
    most = np.where(_is_driven(wiring, strands), _MOST_TERMS, _SPECULATIVE_TERMS)
    return np.maximum(needed, np.minimum(at(ceiling * (1 - 1e-6)), most))


def _rounded(terms: np.ndarray) -> np.ndarray:
    """Long series come in few lengths, as each length is assembled apart."""
    step = 2 ** np.maximum(np.log2(terms).astype(int) - 3, 0)
    return np.minimum(-(-terms // step) * step, _MOST_TERMS)


def _highest_frequency(matrices: Matrices) -> float:
    """Far above every eigenvalue of the unknowns that have mass."""
    masses = matrices.B.diagonal()
    return 1e4 / masses[masses > 1e-26 * masses.max()].min()


def _released_twists(outline: Outline) -> np.ndarray:
    spinning = np.zeros(len(outline.topology.kinds), bool)
    for wiring in outline.wiring:
        if wiring.twists:
            spinning[wiring.members] = wiring.released.all(axis=1)
    return spinning


def _spinning_with_joints(matrices: Matrices, factor: Ldlt) -> np.ndarray:
    """The members that turn when the springs on the idle rotations give way.

    Those springs are arbitrary, so an inertia that rested on them would vibrate at an arbitrary frequency.
    """
    pencil = matrices.pencil
    outline, rows = pencil.outline, pencil.idle_rows
    spinning = np.zeros(len(outline.topology.kinds), bool)
    twists = [batch for batch in pencil.batches if outline.wiring[batch.family].twists]
    if rows is None or not any(pencil.coefficients.strands[batch.family].driving for batch in twists):
        return spinning
    turns = np.random.default_rng(0).standard_normal(rows.shape[1])
    local = matrices.to_local @ factor.solve(matrices.expand[: len(turns)].T @ (rows.T @ (rows @ turns)))
    for batch in twists:
        arm = np.linalg.norm(pencil.coefficients.strands[batch.family].direction[batch.rows], axis=1)
        spinning[outline.wiring[batch.family].members[batch.rows]] = (
            abs(local[batch.places[:, 0]]) > 1e-7 * arm
        )
    return spinning

"""What every solver must do, on matrices alone."""

from functools import cache

import jax
import numpy as np
import pytest

import jaxfem as jf
from jaxfem.linalg import choice
from jaxfem.linalg.dissection import dissect
from jaxfem.linalg.interface import Pattern
from tests.linalg import matrices
from tests.structures import assert_close

SOLVERS = choice.SOLVERS[1:]
CASES = [
    (name, topology)
    for name in SOLVERS
    for topology in matrices.TOPOLOGIES
    if (name, topology) != ("dense", matrices.hub)
]
every_case = pytest.mark.parametrize(("name", "topology"), CASES)


@jax.jit
def each_with_each(solver, batch, sides):
    def one(matrix):
        factor = solver.factor(matrix)
        return factor.positive_definite, jax.vmap(lambda side: solver.solve(factor, side))(sides)

    return jax.vmap(one)(batch)


@cache
def solved(name, topology):
    """One batch: a sound matrix, an indefinite one, one that holds NaN, and another sound one."""
    pattern = topology()
    first, last = (matrices.random_matrix(pattern, seed) for seed in (1, 2))
    spoilt = first._replace(diagonal=first.diagonal.copy())
    spoilt.diagonal[pattern.free.all(axis=1).argmax(), 0, 0] = np.nan
    batch = (first, matrices.barely_indefinite(pattern, first), spoilt, last)
    sides = np.random.default_rng(3).normal(size=(2, *pattern.free.shape))
    definite, found = jax.device_get(
        each_with_each(choice.plan(name, pattern), matrices.stacked(*batch), sides)
    )
    return pattern, batch, sides, definite, found


@every_case
def test_sound_matrices_are_solved_beside_failed_ones(name, topology):
    pattern, batch, sides, definite, found = solved(name, topology)
    for entry in (0, 3):
        assert definite[entry]
        assert_close(found[entry], [matrices.solution(pattern, batch[entry], side) for side in sides])
        assert not found[entry][:, ~pattern.free].any()


@every_case
def test_a_matrix_that_is_not_positive_definite_is_reported(name, topology):
    pattern, _, _, definite, found = solved(name, topology)
    assert not definite[2]
    if name == "cg":  # it has no pivots, so it finds out while it iterates
        assert np.isnan(found[1][:, pattern.free]).all()
    else:
        assert not definite[1]


@pytest.mark.parametrize("name", SOLVERS)
def test_a_matrix_without_unknowns_gives_zero(name):
    pattern = Pattern(np.array([[1, 0]], np.int32), np.zeros((2, 2), bool), np.eye(2))
    batch = matrices.stacked(matrices.random_matrix(pattern))
    definite, found = each_with_each(choice.plan(name, pattern), batch, np.ones((1, 2, 2)))
    assert np.all(definite)
    assert not np.any(found)


@pytest.mark.parametrize("topology", matrices.TOPOLOGIES)
def test_dissection_gives_small_groups_that_are_independent_within_a_depth(topology):
    pattern = topology()
    order, starts, depths = dissect(pattern.edges, pattern.points, leaf=8)
    assert sorted(order) == list(range(len(pattern.points)))
    group = np.repeat(np.arange(len(depths)), np.diff(starts))[np.argsort(order)]
    first, second = group[pattern.edges.T]
    assert np.all((first == second) | (depths[first] != depths[second]))
    assert np.diff(starts).max() <= 36  # a floor of the frame; no graph here needs a wider cut


def test_auto_goes_by_size_and_device(monkeypatch):
    assert [choice.choose("auto", size) for size in (400, 401)] == ["dense", "sparse"]
    monkeypatch.setattr(jax, "default_backend", lambda: "gpu")
    assert [choice.choose("auto", size) for size in (400, 401)] == ["dense", "multifrontal"]
    with jax.default_device(jax.devices("cpu")[0]):
        assert choice.choose("auto", 401) == "sparse"


def test_a_wrong_choice_is_refused():
    with pytest.raises(jf.InputError, match=r"no solver 'multifrontl'.*multifrontal"):
        choice.choose("multifrontl", 10)
    with pytest.raises(jf.InputError, match="too many for the dense solver"):
        choice.choose("dense", 10**5)

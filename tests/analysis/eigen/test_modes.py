import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import jaxfem as jf
from tests.analysis.eigen.meshed import Mesh
from tests.structures import (
    CLAMPED,
    EI,
    FREE,
    IZ,
    PINNED,
    SHEAR_AREA,
    SPAN,
    A,
    E,
    G,
    assert_close,
    random_frame,
    span,
)

DENSITY = 0.004
MASS = DENSITY * A


def beam(left, right, **member):
    return span(left, right, **member).replace(density=DENSITY)


def roots(function, count):
    x = np.arange(1, 40 * count) / 10
    changes = np.flatnonzero(np.diff(np.sign(function(x))))[:count]
    return np.array([brentq(function, x[i], x[i + 1], xtol=1e-14) for i in changes])


def circular(model, count):
    return 2 * math.pi * np.asarray(jf.modes(model, count).frequencies)


def with_stretching(bending, held_ends):
    """The lowest of these circular frequencies and of the rod's own."""
    half_waves = np.arange(1, len(bending) + 1) - (held_ends == 1) / 2
    return np.sort([*bending, *(half_waves * math.pi / SPAN * math.sqrt(E / DENSITY))])[: len(bending)]


def cantilever_roots(count):
    return roots(lambda z: np.cos(z) + 1 / np.cosh(z), count)


@pytest.mark.parametrize(
    ("left", "right", "member", "equation"),
    [
        (PINNED, PINNED, {}, np.sin),
        (CLAMPED, FREE, {}, lambda z: np.cos(z) + 1 / np.cosh(z)),
        (CLAMPED, CLAMPED, {}, lambda z: np.cos(z) - 1 / np.cosh(z)),
        (CLAMPED, CLAMPED, {"release_end": ["rz"]}, lambda z: np.sin(z) - np.cos(z) * np.tanh(z)),
        (CLAMPED, CLAMPED, {"release_start": ["uy"]}, lambda z: np.sin(z) + np.cos(z) * np.tanh(z)),
        (PINNED, PINNED, {"release_start": ["rz"], "release_end": ["rz"]}, np.sin),
    ],
)
def test_one_member_has_every_frequency_of_the_continuous_beam(left, right, member, equation):
    bending = (roots(equation, 30) / SPAN) ** 2 * math.sqrt(EI / MASS)
    assert_allclose(
        circular(beam(left, right, **member), 30), with_stretching(bending, 1 + bool(right)), 1e-9
    )


def test_timoshenkos_two_spectra():
    shear, rotary, k = G * SHEAR_AREA, DENSITY * IZ, np.arange(1, 60) * math.pi / SPAN
    mean = (shear * k**2 / MASS + (EI * k**2 + shear) / rotary) / 2
    spread = np.sqrt(mean**2 - shear * EI * k**4 / (MASS * rotary))
    expected = np.sort(np.sqrt([*(mean - spread), *(mean + spread), shear / rotary]))[:40]
    assert expected[-1] > math.sqrt(shear / rotary)
    assert_allclose(
        circular(beam(PINNED, PINNED, theory="timoshenko"), 40), with_stretching(expected, 2), 1e-9
    )


def test_a_free_beam_on_soil_heaves_and_rocks_at_one_frequency():
    found = jf.modes(beam(["ux"], FREE, foundation=50.0), 3)
    bending = np.array([0, 0, 4.730040744862704 / SPAN]) ** 4 * EI
    assert_allclose(2 * math.pi * found.frequencies, np.sqrt((50 + bending) / MASS), 1e-9)
    assert_allclose(found.participation[:, 1], [1, 0, 0], atol=1e-9)


def test_a_cantilevers_shape_and_effective_masses():
    found, z, x = jf.modes(beam(CLAMPED, FREE), 2), cantilever_roots(2)[:, None], np.linspace(0, 1, 9)
    sigma = (np.cosh(z) + np.cos(z)) / (np.sinh(z) + np.sin(z))
    shape = np.cosh(z * x) - np.cos(z * x) - sigma * (np.sinh(z * x) - np.sin(z * x))
    shape *= np.sign(shape[:, -1:]) / math.sqrt(MASS * SPAN)
    assert_close(found.along(9)[:, 0, :, 1], shape, 1e-6)
    assert_close(found.shapes[:, 1, 1], shape[:, -1], 1e-6)
    assert_allclose(found.participation[:, 1], (2 * sigma / z)[:, 0] ** 2, 1e-7)
    assert found.mass == pytest.approx(MASS * SPAN)
    assert found.locations == ("node 'b' (uy)",) * 2


def test_a_mass_on_a_weightless_beam_has_two_modes():
    found = jf.modes(span(CLAMPED, FREE).replace(masses=[0, 3.0]), 4)
    expected = np.sqrt([EI / SPAN**3, E * A / SPAN / 3, np.inf, np.inf])
    assert_allclose(2 * math.pi * found.frequencies, expected, 1e-12)
    assert_allclose(found.participation, [[0, 1], [1, 0], [0, 0], [0, 0]], atol=1e-12)


def test_a_bars_consistent_mass_acts_across_it_too():
    fixed, springs = np.array([[1, 1], [0, 0]], bool), [[0, 0], [0, 7.0]]
    bar = jf.truss([[0, 0], [2, 0]], [[0, 1]], E=100, A=3, density=5, fixed=fixed, springs=springs)
    assert_allclose(circular(bar, 2) ** 2, np.array([7, 150]) / (5 * 3 * 2 / 3), 1e-12)


@pytest.mark.parametrize(
    ("theory", "shear_term"), [("timoshenko_linear", 1 / 3), ("timoshenko_linear_reduced", 1 / 4)]
)
def test_a_linear_element_stays_one_element(theory, shear_term):
    found = circular(beam(CLAMPED, PINNED, theory=theory), 2)
    stiffness = EI / SPAN + shear_term * G * SHEAR_AREA * SPAN
    assert_allclose(found**2, [stiffness / (DENSITY * IZ * SPAN / 3), np.inf], 1e-12)


@pytest.mark.parametrize(("seed", "dimension"), [(0, 2), (1, 2), (2, 3), (3, 3)])
def test_a_frame_with_everything_agrees_with_a_mesh(seed, dimension):
    model = jf.from_tables(random_frame(seed, dimension, soil=True))
    found, (frequencies, shapes, masses) = jf.modes(model, 6), Mesh(model).modes(6)
    assert_allclose(found.frequencies, frequencies, 1e-4)
    assert (found.frequencies <= frequencies * (1 + 1e-9)).all()  # a mesh is always too stiff
    signs = np.sign((found.shapes * shapes).sum((1, 2)))
    assert_close(found.shapes, signs[:, None, None] * shapes, 1e-3)
    assert_close(found.participation * found.mass, masses, 1e-3)


def posts(count, **changes):
    """Unconnected round cantilevers in space."""
    points = [[i, 0, z] for i in range(count) for z in (0, SPAN)]
    fixed = np.tile(np.array([[True], [False]]), (count, 6))
    numbers = {"E": E, "G": G, "A": A, "Iz": IZ, "Iy": IZ, "J": 2 * IZ, "density": DENSITY} | changes
    return jf.frame(points, np.arange(2 * count).reshape(-1, 2), fixed=fixed, **numbers)


def test_a_round_post_sways_along_each_axis_in_turn_and_twists():
    found = jf.modes(posts(1), 5)
    bending = (cantilever_roots(2) / SPAN) ** 2 * math.sqrt(EI / MASS)
    twisting = math.pi / 2 / SPAN * math.sqrt(G / DENSITY)
    assert_allclose(2 * math.pi * found.frequencies, [*bending.repeat(2), twisting], 1e-9)
    assert_allclose(found.participation[:2], 0.613076 * np.eye(2, 3), atol=1e-6)
    assert found.locations[4] == "member '0' (twisting)"


@pytest.mark.parametrize(("spread", "count"), [(0, 45), (0, 3), (1e-7, 45)])
def test_no_copy_of_a_repeated_or_crowded_value_is_missed(spread, count):
    stiffening = 1 + spread * np.arange(20)
    found = jf.modes(posts(20, E=E * stiffening), count)
    bending = np.outer((cantilever_roots(2) / SPAN) ** 2, np.sqrt(stiffening * EI / MASS))
    assert_allclose(2 * math.pi * found.frequencies, np.sort(bending.repeat(2))[:count], 1e-9)


def test_a_chain_of_ten_thousand_bars():
    count = 10_000
    joints = np.arange(count + 1)
    fixed = np.c_[joints == 0, joints >= 0]
    chain = jf.truss(
        np.c_[joints, 0 * joints], np.c_[joints[:-1], joints[1:]], E=3, A=1, density=2, fixed=fixed
    )
    phase = (np.arange(8) + 0.5) * math.pi / count
    assert_allclose(circular(chain, 8) ** 2, 18 * np.sin(phase / 2) ** 2 / (2 + np.cos(phase)), 1e-9)


def test_a_one_way_bar_is_taken_as_taut_with_a_warning():
    tables = random_frame(0, 2)
    plain = jf.modes(jf.from_tables(tables), 2)
    tables["members"][5]["carries"] = "tension"
    with pytest.warns(jf.ModelWarning, match="One-way bar '5' is taken as taut"):
        assert_allclose(jf.modes(jf.from_tables(tables), 2).frequencies, plain.frequencies, 1e-12)


def test_refusals():
    with pytest.raises(jf.AnalysisError, match=r"mechanism.*node 'b' \(uy"):
        jf.modes(beam(PINNED, FREE))
    with pytest.raises(jf.InputError, match="no mass"):
        jf.modes(span(CLAMPED, FREE))
    for count in (0, 2.5, True):
        with pytest.raises(jf.InputError, match="whole number"):
            jf.modes(beam(CLAMPED, FREE), count)
    with pytest.raises(jf.InputError, match="at least 2"):
        jf.modes(beam(CLAMPED, FREE), 1).along(1)

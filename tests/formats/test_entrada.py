import numpy as np
import pytest

import jaxfem as jf
from tests.formats.samples import BEAM, TRUSS, written
from tests.model.table_samples import assert_same

pytestmark = pytest.mark.filterwarnings("error::jaxfem.errors.ModelWarning")


@pytest.fixture
def load(tmp_path):
    return lambda text: jf.load(written(tmp_path / "entrada.txt", text))


def test_a_space_truss(load):
    model = load(TRUSS)
    assert not model.topology.has_beams and list(model.nodes) == ["1", "2", "3", "4"]
    assert model.coordinates.tolist() == [[0, 0, 0], [400, 0, 0], [0, 300, 0], [0, 0, 250]]
    assert model.connectivity.tolist() == [[0, 3], [1, 3], [2, 3]]
    assert model.fixed.tolist() == [[1, 1, 1], [1, 1, 1], [1, 1, 0], [0, 0, 0]]
    assert (model.E.tolist(), model.A.tolist()) == ([21000, 21000, 7000], [12.5, 12.5, 10])
    assert model.loads[0].tolist() == [[0, 0, 0]] * 3 + [[10.5, 0, -12]]


@pytest.mark.parametrize(
    "text",
    [
        TRUSS.replace(" ", ", "),
        TRUSS.replace(" ", "\t").replace("\n", "  ! a remark\n\n"),
        "Tripé\nnós apoios forças barras\n" + TRUSS.replace("\n1 1 4", "\nBarras:\n1 1 4"),
        TRUSS.replace("1 0.0 0.0 0.0", "1 3*0.").replace("2 400. 0", "2 400.\n0").replace("7000", "7.+3"),
    ],
    ids=["commas", "remarks", "headings", "repeats and run-on lines"],
)
def test_fortran_free_form(load, text):
    assert_same(load(text), load(TRUSS))


def test_decimal_commas_are_read_with_a_warning(load):
    with pytest.warns(jf.ModelWarning, match="decimal marks"):
        model = load(TRUSS.replace("400.", "400").replace(".", ","))
    assert_same(model, load(TRUSS))


def test_a_flat_truss_that_nothing_holds_in_z_is_plane(load):
    assert load(TRUSS.replace("0 0 2.5d+2", "500 500 0").replace("0 -12", "-12 0")).directions == ("ux", "uy")


def test_a_second_force_on_a_node_replaces_the_first_as_in_the_program(load):
    with pytest.warns(jf.ModelWarning, match=r"replaces line 12 \(node 4\)"):
        model = load(TRUSS.replace("4 3 1 3", "4 3 2 3").replace("-12\n", "-12\n4 1 2 3\n"))
    assert model.loads[0, 3].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 3 1 3", "1000000000000 3 1 3", "announces 1e\\+12 nodes"),
        ("4 3 1 3", "5 3 1 3", r"line 6 \(node 5 of 5\)"),
        ("3 7000 10\n", "", "ends before properties 3 of 3"),
        ("2 2 4", "2 2 9", "line 7.*no node 9"),
        ("3 1 1 0", "3 1 2 0", "a flag is 0 or 1"),
        ("7000", "7OOO", "'7OOO' is not a number"),
        ("7000", "-1", "line 15.*E must be positive"),
        ("3 3 4", "2 3 4", "bar 2 is on line 7 too"),
    ],
)
def test_a_fault_is_named_with_its_line(load, old, new, message):
    with pytest.raises(jf.InputError, match=message):
        load(TRUSS.replace(old, new))


def campos(text):
    """Displacements and reactions by the equations of the program's listing, in its own signs."""
    rows = [[float(word.replace("D", "e")) for word in line.split()] for line in text.splitlines()]
    K, F = np.zeros((8, 8)), np.zeros(8)
    for i, ((*_, q1, q2), (_, I, A, fs, E, nu)) in enumerate(zip(rows[5:8], rows[12:], strict=True)):
        L, S = rows[i + 2][1] - rows[i + 1][1], A * fs * E / (2 * (1 + nu))
        near, far = E * I / L + S * L / 3, -E * I / L + S * L / 6
        K[2 * i : 2 * i + 4, 2 * i : 2 * i + 4] += [
            [S / L, -S / 2, -S / L, -S / 2],
            [-S / 2, near, S / 2, far],
            [-S / L, S / 2, S / L, S / 2],
            [-S / 2, far, S / 2, near],
        ]
        F[[2 * i, 2 * i + 2]] += [L * q1 / 3 + L * q2 / 6, L * q1 / 6 + L * q2 / 3]
    F[[6, 3]] += [rows[10][1], rows[11][1]]
    free, u = [2, 3, 5, 6, 7], np.zeros(8)
    u[free] = np.linalg.solve(K[np.ix_(free, free)], F[free])
    return u.reshape(4, 2), (K @ u - F).reshape(4, 2)


def test_a_beam_gives_its_programs_results_with_rotations_of_the_other_sign(load):
    with pytest.warns(jf.ModelWarning, match="timoshenko_linear"), pytest.warns(match="mz = -M"):
        result = jf.solve(load(BEAM))
    for ours, theirs in zip((result.displacements, result.reactions), campos(BEAM), strict=True):
        np.testing.assert_allclose(np.asarray(ours)[0, :, 1:] * [1, -1], theirs, rtol=1e-9, atol=1e-11)

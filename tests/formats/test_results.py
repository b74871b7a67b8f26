"""Results in every format, on a cantilever with known answers."""

import csv
import dataclasses
import json

import jax
import meshio
import numpy as np
import openpyxl
import pytest

import jaxfem as jf
from tests.model.table_samples import assert_same

EI, EA, L = 2e3, 2e5, 2.0
SAG = -6 * L**3 / (3 * EI)


@pytest.fixture(scope="module")
def result():
    return jf.solve(
        jf.Builder(title="=HYPERLINK(1)", units=("m", "kN"))
        .node("wall", 0, 0)
        .node("=tip", L, 0)
        .member("@arm", "wall", "=tip", E=2e8, A=1e-3, Iz=1e-5)
        .support("wall", "fixed")
        .nodal_load("=tip", fy=-6, case="down")
        .nodal_load("=tip", fx=4, case='<pull> & "go"')
        .build()
    )


def test_a_workbook_has_units_and_keeps_ids_as_text(result, tmp_path):
    jf.save(result, tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    header, _, tip, *_ = book["displacements"].values
    assert header == ("case", "node", "ux [m]", "uy [m]", "rz [rad]")
    assert tip == ("down", "=tip", 0, pytest.approx(SAG), pytest.approx(-6 * L**2 / (2 * EI)))
    assert list(book["reactions"].values)[1] == ("down", "wall", 0, pytest.approx(6), pytest.approx(12))
    envelope = {row[1]: row for row in book["envelope"].values}
    assert envelope["Mz"][2] == "kN*m" and envelope["Mz"][-3:] == (pytest.approx(-12), 0, "down")
    assert ("units", "m, kN, rad") in book["summary"].values
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_csv_files_hold_every_digit_and_no_formula(result, tmp_path):
    jf.save(result, tmp_path / "r")
    with (tmp_path / "r/displacements.csv").open() as file:
        tip = list(csv.DictReader(file))[1]
    assert (tip["node"], float(tip["uy [m]"])) == ("'=tip", result.displacement("=tip", "uy", "down"))


def test_a_failed_load_set_is_named_and_leaves_no_old_table(result, tmp_path):
    jf.save(result, tmp_path / "r")
    jf.save(dataclasses.replace(result, status=np.array([0, jf.Status.BUCKLED])), tmp_path / "r")
    assert "buckled" in (tmp_path / "r/summary.csv").read_text()
    assert "pull" not in (tmp_path / "r/displacements.csv").read_text()
    assert not (tmp_path / "r/envelope.csv").exists()


def test_vtk(result, tmp_path):
    jf.save(result, tmp_path / "r.vtu")
    mesh = meshio.read(tmp_path / "r.vtu")
    assert mesh.points.tolist() == [[0, 0, 0], [L, 0, 0]] and mesh.cells_dict["line"].tolist() == [[0, 1]]
    np.testing.assert_allclose(mesh.point_data["down: displacement [m]"][1], [0, SAG, 0])
    np.testing.assert_allclose(mesh.point_data["down: reaction_moment [kN*m]"][0], [0, 0, 12])
    np.testing.assert_allclose(mesh.cell_data["down: Mz min [kN*m]"], [[-12]])
    np.testing.assert_allclose(mesh.cell_data['<pull> & "go": stress [kN/m^2]'], [[4e3]])
    assert json.loads(mesh.field_data["jaxfem"].tobytes())["nodes"] == ["wall", "=tip"]


def test_json(result, tmp_path):
    jf.save(result, tmp_path / "r.json")
    saved = json.loads((tmp_path / "r.json").read_text())
    assert saved["units"] == {"length": "m", "force": "kN"}
    assert saved["cases"]["down"]["displacements"]["=tip"]["uy"] == pytest.approx(SAG)


def test_a_binary_result_comes_back_whole(result, tmp_path):
    jf.save(result, tmp_path / "r.npz")
    again = jf.load_result(tmp_path / "r.npz")
    assert jax.tree.all(jax.tree.map(np.array_equal, again, result))
    assert again.at("@arm", 1, "down")["Mz"] == pytest.approx(-6)
    assert_same(jf.load(tmp_path / "r.npz"), result.model)


def test_what_is_no_saved_result_is_refused(result, tmp_path):
    jf.save(result.model, tmp_path / "m.npz")
    with pytest.raises(jf.InputError, match="a model but no result"):
        jf.load_result(tmp_path / "m.npz")
    jf.save(dataclasses.replace(result, reactions=np.zeros((2, 9, 3))), tmp_path / "r.npz")
    with pytest.raises(jf.InputError, match="does not fit its model"):
        jf.load_result(tmp_path / "r.npz")


def test_what_cannot_be_saved_is_refused(result, tmp_path):
    jf.save(result.model, tmp_path / "model")
    batch = jax.tree.map(lambda leaf: np.stack([leaf, leaf]), result)
    for subject, name, message in (
        (result, "model", "holds a model"),
        (result, "r.toml", "Use .xlsx"),
        (result, "absent/r.npz", "Cannot write '.*absent/r.npz'"),
        (batch, "r.npz", "batch of results"),
    ):
        with pytest.raises(jf.InputError, match=message):
            jf.save(subject, tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["model"]

import json

import pytest

import jaxfem as jf
from jaxfem.cli.main import main
from tests.structures import EI, PINNED, ROLLER, span, spread, two_bars
from tests.structures import SPAN as L

approx = pytest.approx


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, model, *options):
        jf.save(model, tmp_path / "model.json")
        assert main([command, str(tmp_path / "model.json"), *options]) == 0
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in options else printed

    return run


def test_the_paths_in_the_json(run):
    data = run("solve", span(PINNED, ROLLER, spread(-2)), "--json", "--at", "m:3")
    case = data["cases"]["default"]
    assert case["displacements"]["a"] == approx({"ux": 0, "uy": 0, "rz": -2 * L**3 / (24 * EI)})
    assert case["reactions"]["b"] == approx({"fx": 0, "fy": L, "mz": 0})
    assert case["members"]["m"]["start"] == approx({"N": 0, "Vy": L, "Mz": 0})
    assert case["members"]["m"]["extremes"]["Mz"]["max"] == approx({"value": 9, "x": 3})
    assert case["stations"][0]["dy"] == approx(-10 * L**4 / (384 * EI))
    assert data["envelope"]["members"]["m"]["Mz"]["max"] == {
        "value": approx(9),
        "x": approx(3),
        "case": "default",
    }


def test_tables_show_round_off_as_zero(run):
    rows = [line.split() for line in run("solve", span(PINNED, ROLLER, spread(-2))).splitlines()]
    assert ["m", "end", "0", "-6", "0"] in rows
    assert ["sum", "0", "0", "0"] in rows


def test_a_large_model_gets_a_summary_with_the_governing_rows(run):
    printed = run("solve", jf.generators.roof(35))
    assert "governing of 9,800 rows" in printed
    assert "-0.0165248" in printed  # OpenSees's lowest uz
    assert len(printed.splitlines()) < 70


def test_sensitivities_as_json_and_as_a_table(run):
    case = run("sensitivity", two_bars(), "--of", "displacement:1:uy", "--json")["cases"]["default"]
    assert case["value"] == approx(-1 / 480)
    assert case["members"]["0"]["A"] == approx(1 / 960 / 1e-3)
    assert case["nodes"]["1"]["y"] == approx(-1 / 480 * (3 * 3 / 25 - 2 / 3))
    assert "1.04167" in run("sensitivity", two_bars(), "--of", "displacement:1:uy")

"""Sizing of the classic trusses, against their best published designs."""

import json
import signal
from pathlib import Path

import numpy as np
import pytest

import jaxfem as jf
from jaxfem.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"
TEN_BAR = EXAMPLES / "ten_bar.toml"


@pytest.fixture
def press():
    """Progress that presses Ctrl-C. A suite that runs in the background starts with that signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda step: step.analyses == 5 and signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def keeps_the_ten_bar_limits(model):
    result = jf.solve(model)
    return max(abs(result.stresses).max() / 25000, abs(np.asarray(result.displacements)).max() / 2) < 1 + 1e-8


def ten_bar_with(folder, old, new):
    path = folder / "model.toml"
    path.write_text(TEN_BAR.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def ten_bar():
    return jf.optimize(jf.load(TEN_BAR))


def test_the_ten_bar_truss(ten_bar):
    published = [30.52, 0.1, 23.20, 15.22, 0.1, 0.551, 7.457, 21.04, 21.53, 0.1]
    assert ten_bar.mass == pytest.approx(5060.85, abs=0.01)
    np.testing.assert_allclose(list(ten_bar.areas.values()), published, rtol=1e-3)
    assert keeps_the_ten_bar_limits(ten_bar.model)
    assert ten_bar.converged and ten_bar.max_violation == 0 and ten_bar.optimality < 1e-3
    np.testing.assert_allclose(ten_bar.utilisation, abs(jf.solve(ten_bar.model).stresses[0]) / 25000)
    assert ten_bar.governing[:5:2] == ("tension", "compression", "tension")


def test_the_starts_meet_both_optima_in_few_analyses(ten_bar):
    assert {round(start.objective, 2) for start in ten_bar.starts} == {5060.85, 5076.67}
    assert max(start.analyses for start in ten_bar.starts) <= 60
    assert ten_bar.analyses == len(ten_bar.history) == sum(start.analyses for start in ten_bar.starts) + 1


@pytest.mark.parametrize(
    ("kind", "old", "new"),
    [
        ("displacement", "limit = 2.0", "limit = 2.002"),
        ("tension", "tension = 25000.0", "tension = 25025.0"),
        ("min_area", "min_area = 0.1", "min_area = 0.0999"),
    ],
)
def test_a_multiplier_is_what_relaxing_its_limit_saves(ten_bar, tmp_path, kind, old, new):
    relaxed = jf.load(ten_bar_with(tmp_path, old, new)).replace(A=ten_bar.model.A)
    price = sum(limit.multiplier for limit in ten_bar.active if limit.kind == kind)
    assert ten_bar.mass - jf.optimize(relaxed, starts=1).mass == pytest.approx(price / 1000, rel=0.02)


@pytest.mark.parametrize("area", [1e-3, 1e4])
def test_the_start_needs_no_scaling(area):
    assert jf.optimize(jf.load(TEN_BAR).replace(A=area), starts=4).mass == pytest.approx(5060.85, abs=0.01)


@pytest.mark.parametrize(
    ("name", "mass"),
    [("twenty_five_bar", 545.16), ("eighteen_bar_buckling", 6430.53), ("ten_bar_frequency", 524.45)],
)
def test_other_classic_trusses(name, mass):
    design = jf.optimize(jf.load(EXAMPLES / f"{name}.toml"), starts=2)
    assert design.mass == pytest.approx(mass, abs=0.01)
    assert design.converged and design.max_violation == 0 and design.optimality < 1e-3
    assert max(start.analyses for start in design.starts) <= 60


def test_the_ten_bar_truss_from_a_catalogue():
    design = jf.optimize(jf.load(EXAMPLES / "ten_bar_catalogue.toml"))
    assert list(design.areas.values()) == [33.5, 1.62, 22.9, 14.2, 1.62, 1.62, 7.97, 22.9, 22.0, 1.62]
    assert design.analyses <= 2000 and keeps_the_ten_bar_limits(design.model)


@pytest.mark.parametrize("solver", ["sparse", "multifrontal", "cg"])
def test_every_solver(solver):
    assert jf.optimize(jf.load(TEN_BAR), solver=solver, starts=1).mass == pytest.approx(5060.85, abs=0.01)


@pytest.mark.parametrize(
    ("bounds", "remedy"), [({"max_area": 15}, "raise max_area"), ({"catalogue": [5, 15]}, "larger sections")]
)
def test_only_the_limits_that_cannot_be_met_are_named(bounds, remedy):
    with pytest.raises(jf.AnalysisError, match=f"(?s)displacement of node '2' uy.*{remedy}") as caught:
        jf.optimize(jf.load(TEN_BAR), starts=2, **bounds)
    assert "tension" not in str(caught.value) and caught.value.result.max_violation > 0.2


def test_areas_that_vanish_are_reported(tmp_path):
    with pytest.warns(jf.ModelWarning, match="'2'.* all but vanished"):
        design = jf.optimize(jf.load(ten_bar_with(tmp_path, "sizing = { min_area = 0.1 }", "")), starts=2)
    assert len(design.warnings) == 1


@pytest.mark.parametrize(("catalogue", "uniform"), [(None, 19.7), ([1, 2, 4, 8, 16, 32, 64], 32)])
def test_ctrl_c_keeps_a_feasible_design(catalogue, uniform, press):
    """It beats the lightest design with one `uniform` area."""

    design = jf.optimize(jf.load(TEN_BAR), catalogue=catalogue, progress=press)
    assert design.interrupted and not design.converged and design.analyses < 15
    assert keeps_the_ten_bar_limits(design.model) and design.mass < 0.1 * uniform * design.model.lengths.sum()
    assert all(limit.multiplier is None for limit in design.active)
    assert catalogue is None or set(design.areas.values()) <= set(catalogue)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"starts": 0}, "whole number"),
        ({"tension": -1}, "`tension` must be a positive number"),
        ({"max_area": 0.01}, "above max_area"),
        ({"displacement": {"uz": 1}}, "no direction 'uz'"),
        ({"catalogue": [0.01]}, "no area of the catalogue"),
        ({"catalogue_sections": ["t"]}, "no section 't'"),
        ({"euler_buckling": True}, "second moment"),
        ({"variables": {"E": (1, 2, 3)}}, "outside its bounds"),
        ({"variables": {"E": (1, 2)}}, r"\(start, lower, upper\)"),
        ({"variables": {"E": (2, 1, 3)}, "catalogue": [1]}, "together"),
        ({"size_areas": False}, "need `variables`"),
        ({"objective": lambda result: result.stresses}, "one number"),
        ({"limits": lambda result: result.stresses}, "dict of ratios"),
    ],
)
def test_bad_keywords(keywords, message):
    with pytest.raises(jf.InputError, match=message):
        jf.optimize(jf.load(TEN_BAR), **keywords)


def test_a_model_needs_limits_and_density():
    with pytest.raises(jf.InputError, match="no limits"):
        jf.optimize(jf.generators.warren(2, density=1.0))
    with pytest.raises(jf.InputError, match="no density"):
        jf.optimize(jf.generators.warren(2), tension=1e8)


def test_the_command_prints_json_and_saves(tmp_path, capsys):
    assert main(["optimize", str(TEN_BAR), "--starts=1", "--json", "-o", str(tmp_path / "sized.toml")]) == 0
    printed, saved = json.loads(capsys.readouterr().out), jf.load(tmp_path / "sized.toml")
    assert printed["mass"] == pytest.approx(5060.85, abs=0.01) and printed["max_violation"] == 0
    assert saved.A.tolist() == list(printed["areas"].values()) and len(saved.labels.groups) == 10


def test_the_command_prints_tables(capsys):
    assert main(["optimize", str(TEN_BAR), "--starts=1"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert (
        "Mass 5060.85" in printed and "5 0.1 1 tension" in printed and "displacement node '1' uy" in printed
    )


def test_the_command_saves_after_ctrl_c(tmp_path, monkeypatch, press):
    monkeypatch.setattr(
        "jaxfem.cli.optimize.optimize", lambda model, **more: jf.optimize(model, **more | {"progress": press})
    )
    assert main(["optimize", str(TEN_BAR), "-o", str(tmp_path / "sized.json")]) == 130
    assert keeps_the_ten_bar_limits(jf.load(tmp_path / "sized.json"))


def test_the_command_refuses(tmp_path, capsys):
    small = ten_bar_with(tmp_path, "min_area = 0.1", "min_area = 0.1, max_area = 10")
    assert main(["optimize", str(small), "--starts=1", "-o", str(tmp_path / "sized.toml")]) == 3
    assert "cannot be met" in capsys.readouterr().err and not (tmp_path / "sized.toml").exists()
    for output in (small, tmp_path / "sized.pdf", tmp_path / "absent" / "sized.toml"):
        assert main(["optimize", str(small), "-o", str(output)]) == 2

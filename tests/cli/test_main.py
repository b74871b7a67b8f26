import os
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import jaxfem as jf
from jaxfem.cli.main import COMMANDS, _parser, main
from tests.structures import two_bars

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example_that_parses(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    assert stop.value.code == 0
    assert f"example:\n  jaxfem {command}" in capsys.readouterr().out
    for line in import_module(f"jaxfem.cli.{command}").EXAMPLE.splitlines():
        words = shlex.split(line, comments=True)[1:]
        assert _parser(command).parse_args(words).run
        assert all((ROOT / word).exists() for word in words if word.startswith("examples/"))


def test_exit_codes_and_messages(tmp_path, capsys):
    jf.save(two_bars(rise=0.0), tmp_path / "flat.toml")
    for words, code, message in [
        (["solve", "absent.toml"], 2, "absent.toml"),
        (["solve", "flat.toml"], 3, "mechanism"),
        (["solve", "flat.toml", "--at", "0"], 2, "such as girder:2.5"),
        (["solve", "flat.toml", "--at", "\x1b[2J:1"], 2, "no member '\\x1b[2J'"),
        (["solve", "flat.toml", "--device", "gpu"], 2, "pip install '.[cuda]'"),
        (["solve", "flat.toml", "-o", str(tmp_path / "flat.toml")], 2, "the model itself"),
        (["sensitivity", "flat.toml", "--of", "displacment:1:uy"], 2, "Did you mean 'displacement'?"),
    ]:
        assert main([words[0], str(tmp_path / words[1]), *words[2:]]) == code
        printed = capsys.readouterr()
        assert message in printed.err
        assert not printed.out


def test_later_runs_load_the_stored_analysis_and_replace_a_damaged_one(tmp_path):
    jf.save(two_bars(), tmp_path / "model.toml")

    def run():
        command = [sys.executable, "-X", "importtime", "-m", "jaxfem", "solve", str(tmp_path / "model.toml")]
        done = subprocess.run(
            command, env=os.environ | {"JAXFEM_CACHE": str(tmp_path)}, capture_output=True, text=True
        )
        assert "-0.00208333" in done.stdout, done.stderr
        (stored,) = tmp_path.rglob("*.executable")
        return (
            stored,
            stored.stat().st_ino,
            {line.split("|")[-1].strip() for line in done.stderr.splitlines()},
        )

    stored, first, _ = run()
    _, second, imported = run()
    assert second == first
    assert not imported & {
        "matplotlib",
        "pint",
        "typst",
        "starlette",
        "rich",
        "optax",
        "openpyxl",
        "scipy.sparse",
    }
    stored.write_bytes(stored.read_bytes()[:1000])
    assert run()[0].stat().st_size > 1000

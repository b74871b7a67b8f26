"""The `--class` option, which overrides the 5 % rule of Hetenyi's method."""

import argparse

from jaxfem.errors import InputError
from jaxfem.foundation.beam import beam_of
from jaxfem.foundation.loads import loads_by_case
from jaxfem.model.model import Model


def add_option(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument(
        "--class", dest="classes", action="append", default=[], metavar="[LOAD=]CLASS", help=help
    )


def chosen(model: Model, words: list[str]) -> dict[str, str] | str:
    """The `classes` of `jf.hetenyi`. A word that names no load serves all that no other word names."""
    if not words:
        return "auto"
    named: dict[str, str] = {}
    for word in words:
        name, _, choice = word.rpartition("=")
        if named.setdefault(name, choice) != choice:
            raise InputError(f"--class gives {name or 'all loads'} two classes. Keep one.")
    names = [load.name for loads, _ in loads_by_case(model, beam_of(model)[1]) for load in loads]
    return dict.fromkeys(names, named.pop("", "auto")) | named

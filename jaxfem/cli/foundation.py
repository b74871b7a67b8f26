"""`jaxfem foundation`"""

import argparse
import re

import numpy as np

from jaxfem.cli import classes, options
from jaxfem.cli.output import print_heading, print_json, print_table, printable
from jaxfem.foundation.calculation import Calculation, LoadCalculation
from jaxfem.foundation.hetenyi import CHOICES, hetenyi
from jaxfem.foundation.infinite import QUANTITIES, Table
from jaxfem.foundation.steps import Step

EXAMPLE = "jaxfem foundation examples/foundation_two_loads.toml --class C1=infinite"
_KINDS = {"point": "point load", "couple": "couple", "uniform": "uniform load"}
_LETTERS = {"beta": "β", "lambda": "λ", "phi": "φ", "psi": "ψ", "theta": "θ", "xi": "ξ", " dot ": "·"}
_ROUND_OFF = 1e-11


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument("--case", metavar="SET", help="only this case or combination")
    classes.add_option(
        parser, f"override the 5 %% rule for one load, such as P1, or for all: {', '.join(CHOICES)}"
    )
    parser.add_argument(
        "--divisions", type=int, default=20, metavar="N", help="equal steps in the tables (default: 20)"
    )
    parser.add_argument("--all", action="store_true", help="also print the tables of influence functions")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    model = options.load_model(arguments)
    chosen = classes.chosen(model, arguments.classes)
    calculations = [
        hetenyi(model, case, classes=chosen, divisions=arguments.divisions)
        for case in (model.load_sets if arguments.case is None else [arguments.case])
    ]
    if arguments.json:
        cases = {one.case: one.to_dict() for one in calculations}
        print_json({"title": model.title, "units": model.units and model.units._asdict(), "cases": cases})
        return
    print_heading(model, "Hetenyi's method")
    _print_beam(calculations[0])
    for calculation in calculations:
        print(f"\n== Load set {calculation.case!r} ==")
        for working in calculation.loads:
            _print_load(working, arguments.all)
        print_table("Sum of all loads, beside the exact element", _tidy(calculation.table))
        _print_differences(calculation)


def _print_beam(calculation: Calculation) -> None:
    beam = calculation.beam
    (left, right), (first, last) = beam.ends, map(printable, beam.nodes)
    print(f"x runs from end A (node '{first}', {left}) to end B (node '{last}', {right}).")
    print("y and forces are positive downwards, couples clockwise, and M when it sags.\n")
    for step in calculation.steps:
        _print_step(step)
    if beam.rigid:
        print("  βL is below π/4: the beam is practically rigid.")


def _print_load(working: LoadCalculation, whole: bool) -> None:
    load, reach = working.load, working.reach
    place = f"from {load.start:g} to {load.end:g}" if load.kind == "uniform" else f"at {load.start:g}"
    columns = {"": list(reach), "largest": [effect.largest for effect in reach.values()]}
    for end in "AB":
        columns[f"at {end}"] = [getattr(effect, end) for effect in reach.values()]
        columns[f"% at {end}"] = [round(100 * effect.share(end), 2) for effect in reach.values()]
    print_table(f"{load.name}: {_KINDS[load.kind]} of {load.value:g} {place}, on an infinite beam", columns)
    override = "" if working.chosen == working.recommended else f"; you chose {working.chosen}"
    print(f"  The 5 % rule gives {working.recommended}{override}.")
    if working.equations:
        print()
        for step in working.steps:
            _print_step(step)
        matrix = np.array([equation.coefficients for equation in working.equations])
        print_table(
            f"End-conditioning forces for {load.name}",
            {"cancels": [_text(step.symbol) for step in working.steps]}
            | {force.name: column for force, column in zip(working.end_forces, matrix.T, strict=True)}
            | {"=": [equation.right_side for equation in working.equations]},
        )
        print("  " + ", ".join(f"{force.name} = {force.value:.6g}" for force in working.end_forces))
    if whole:
        for name, table in working.tables.items():
            headings = [_text(re.sub(r"_([ab])$", r"(β\1)", heading)) for heading in table]
            print_table(f"{name} on an infinite beam", dict(zip(headings, table.values(), strict=True)))


def _print_differences(calculation: Calculation) -> None:
    x, hand, exact, relative = zip(*calculation.differences.values(), strict=True)
    percent = [round(100 * share, 3) for share in relative]
    if not any(percent):
        print(
            f"\nThe hand method agrees with the exact element to {max(relative):.0e} of the largest values."
        )
        return
    columns = {"": list(calculation.differences), "x": x, "hand": hand, "exact": exact}
    for row, name in enumerate(calculation.differences):
        if abs(exact[row]) < _ROUND_OFF * abs(calculation.diagram[f"{name}_exact"]).max():
            columns["exact"] = (*columns["exact"][:row], 0.0, *columns["exact"][row + 1 :])
    print_table("Largest difference from the exact element", columns | {"% of the largest": percent})


def _print_step(step: Step) -> None:
    print(f"  {_text(f'{step.symbol} = {step.formula} = {step.substituted()}')} = {step.value:.6g}")


def _text(math: str) -> str:
    for name, letter in _LETTERS.items():
        math = math.replace(name, letter)
    return math


def _tidy(table: Table) -> Table:
    """Each quantity beside its exact value, with round-off shown as 0."""
    columns = {"x": table["x"]}
    for name in QUANTITIES:
        for heading in (name, f"{name}_exact"):
            values = table[heading]
            columns[heading.replace("_", " ")] = values * (abs(values) > _ROUND_OFF * abs(values).max())
    return columns

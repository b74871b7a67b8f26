"""`jaxfem solve`"""

import argparse
from typing import Any

import numpy as np

from jaxfem.analysis.solve import solve
from jaxfem.cli import options
from jaxfem.cli.output import LONG_TABLE, SUMMARY_ROWS, print_heading, print_json, print_table
from jaxfem.errors import AnalysisError, InputError
from jaxfem.model.model import Model
from jaxfem.results.nested import nested
from jaxfem.results.result import Result
from jaxfem.results.tables import Table, solved_sets, table_names

EXAMPLE = "jaxfem solve examples/portal_frame.toml --analysis p_delta --at girder:3"
_SUBJECTS = {"linear": "Linear", "p_delta": "P-Delta", "large_displacement": "Large-displacement"}
_ROUND_OFF = 1e-12
_KINDS = {"u": "length", "d": "length", "r": "turn", "f": "force", "N": "force", "V": "force", "m": "moment"}
_KINDS |= {"M": "moment", "T": "moment", "s": "stress"}

Station = tuple[str, float]


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_analysis(parser)
    options.add_solver(parser)
    parser.add_argument(
        "--at",
        action="append",
        default=[],
        metavar="MEMBER:X",
        help="also report this section; may be repeated",
    )
    parser.add_argument("--all", action="store_true", help="print every row of a large model")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="also save the results: .xlsx, .vtu, .npz, .json or a folder for CSV",
    )
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    model = options.load_model(arguments)
    stations = [_station(model, text) for text in arguments.at]
    if arguments.output:
        from jaxfem.formats.results import check_result_path

        options.check_not_the_model(arguments, arguments.output)
        check_result_path(arguments.output)
    try:
        result = solve(model, solver=arguments.solver)
    except AnalysisError as error:
        if error.result is not None and error.result.ok.any():
            _report(error.result, stations, arguments)
        raise
    _report(result, stations, arguments)


def _station(model: Model, text: str) -> Station:
    member, _, distance = text.rpartition(":")
    try:
        x = float(distance)
    except ValueError:
        member, x = "", 0.0
    if not member:
        raise InputError(f"--at '{text}': give a member and a distance from its start, such as girder:2.5.")
    return model.members[model.members.index(member)], x


def _report(result: Result, stations: list[Station], arguments: argparse.Namespace) -> None:
    # Any station outside its member is refused before anything is printed.
    for member, x in stations:
        result.at(member, x, result.model.load_sets[0])
    if arguments.output:
        from jaxfem.formats.results import write_result

        write_result(result, arguments.output)
    if arguments.json:
        print_json(nested(result, stations))
    else:
        _print_result(result, stations, arguments.all)


def _print_result(result: Result, stations: list[Station], whole: bool) -> None:
    model = result.model
    print_heading(model, f"{_SUBJECTS[model.analysis]} analysis")
    titles = {"displacements": "Displacements", "reactions": "Reactions", "end_forces": "Member end forces"}
    if model.topology.has_beams:
        titles["extremes"] = "Extremes along the members"
    titles |= {"storeys": "Storey drift", "equilibrium": "Equilibrium, with moments about the origin"}
    tables = {name: result.table(name) for name in titles if name in table_names(result)}
    if not model.topology.has_beams:
        tables["end_forces"], titles["end_forces"] = _bar_forces(tables["end_forces"]), "Bar forces"
    for index in solved_sets(result):
        case = model.load_sets[index]
        print(f"\n== Load set {case!r} ==")
        # A table may hold only round-off, as the end forces of a free beam on soil do.
        sums = tables["equilibrium"]
        force = max(
            abs(sums[name][sums["case"] == case]).max()
            for name in model.topology.forces[: model.topology.dimension]
        )
        for name, table in tables.items():
            rows = {
                heading: column[table["case"] == case]
                for heading, column in table.items()
                if heading != "case"
            }
            _print(titles[name], rows, whole, model, force)
        if stations:
            values = [result.at(member, x, case) for member, x in stations]
            columns = {"member": [member for member, _ in stations], "x": [x for _, x in stations]}
            _print(
                "Sections", columns | {key: [one[key] for one in values] for key in values[0]}, True, model
            )
        steps = _iterations(result, index)
        print(f"\nJoints balance to {np.asarray(result.residual)[index]:.0e} of the largest force{steps}.")
    governing = list(model.labels.governing)
    if len(governing) > 1 and result.ok[governing].all():
        print(f"\n== Envelope of the {'combinations' if model.labels.combinations else 'cases'} ==")
        _print("Extremes along the members", result.table("envelope"), whole, model)


def _iterations(result: Result, index: int) -> str:
    if result.history is None:
        return ""
    recorded = np.isfinite(np.asarray(result.history)[0, index])
    return f", after {recorded.sum()}{' or more' if recorded.all() else ''} Newton iterations"


def _bar_forces(table: Table) -> Table:
    """One row a bar, unless a force changes along one."""
    if np.array_equal(table["N"][::2], table["N"][1::2]):
        return {heading: column[::2] for heading, column in table.items() if heading != "end"}
    return table


def _print(title: str, table: Table, whole: bool, model: Model, force: float = 0.0) -> None:
    table = _without_round_off({heading: np.array(column) for heading, column in table.items()}, model, force)
    count = len(next(iter(table.values())))
    if "quantity" in table:
        rows = np.flatnonzero((abs(table["max"]) > 0) | (abs(table["min"]) > 0))
        table, count = {heading: column[rows] for heading, column in table.items()}, len(rows)
    if count > LONG_TABLE and not whole:
        rows = _governing_rows(table)
        table = {heading: column[rows] for heading, column in table.items()}
        title += f" (the {len(rows)} governing of {count:,} rows; --all prints all)"
    if count:
        print_table(title, table)


def _without_round_off(table: Table, model: Model, force: float) -> Table:
    """Set to 0 what is only round-off beside `force`, or beside the table's other forces or movements."""
    size = float(np.max(model.lengths))
    units = {"length": 1.0, "turn": size, "force": 1.0, "moment": 1 / size, "stress": 1.0}
    cells: list[tuple[str, Any, str]] = [
        (name, slice(None), name) for name in table if len(name) <= 2 or name == "stress"
    ]
    if "quantity" in table:
        cells = [
            (sense, table["quantity"] == name, name)
            for name in set(table["quantity"])
            for sense in ("max", "min")
        ]
    for family, known in ((("length", "turn"), 0.0), (("force", "moment"), force), (("stress",), 0.0)):
        own = [
            (heading, rows, units[_KINDS[name[0]]])
            for heading, rows, name in cells
            if _KINDS.get(name[0]) in family
        ]
        largest = max(
            [known, *(abs(table[heading][rows]).max(initial=0) * unit for heading, rows, unit in own)]
        )
        for heading, rows, unit in own:
            table[heading][rows] *= abs(table[heading][rows]) * unit > _ROUND_OFF * largest
    return table


def _governing_rows(table: Table) -> np.ndarray:
    """The rows with each column's least and greatest value, filled up with the largest in the leading one."""
    numeric = [
        name for name, column in table.items() if column.dtype.kind == "f" and not name.startswith("x")
    ]
    values = np.nan_to_num(np.stack([table[name] for name in numeric], axis=1))
    if "quantity" in table:
        groups = [np.flatnonzero(table["quantity"] == name) for name in dict.fromkeys(table["quantity"])]
        return np.concatenate(
            [
                list(dict.fromkeys(rows[[values[rows, 0].argmax(), values[rows, 1].argmin()]]))
                for rows in groups
            ]
        )
    leading = abs(values[:, abs(values).max(axis=0).argmax()])
    ranked = np.argsort(-leading, kind="stable")[:SUMMARY_ROWS]
    rows = list(dict.fromkeys([*values.argmax(axis=0), *values.argmin(axis=0), *ranked]))
    rows = np.array(rows[: max(SUMMARY_ROWS, 2 * len(numeric))])
    return rows[np.argsort(-leading[rows], kind="stable")]

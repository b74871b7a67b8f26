"""The model as it was analysed: a drawing, and its tables with their units."""

from typing import Any

import numpy as np

from jaxfem.model.model import Model
from jaxfem.model.schema import DEFAULT_CASE, LOAD_DIMENSIONS, LOAD_TABLES, TABLES
from jaxfem.report.language import count, number, say, spoken
from jaxfem.report.pages import Pages
from jaxfem.report.pictures import model as drawn
from jaxfem.report.pictures.canvas import FEW
from jaxfem.report.quantities import headed, unit

Row = dict[str, Any]

LONG = 200
"""A table with more rows than this is shown in part."""
_SAMPLE = 10
_LISTED = 12  # ids in one cell
_TITLES = {
    "materials": "Materials",
    "sections": "Sections",
    "soils": "Soils",
    "nodes": "Nodes",
    "members": "Members",
    "supports": "Supports",
    "masses": "Masses",
    "nodal_loads": "Loads on nodes",
    "member_loads": "Loads on members",
    "settlements": "Settlements",
    "gravity": "Gravity",
    "combinations": "Combinations",
}


def write(pages: Pages, model: Model, tables: dict[str, Any]) -> None:
    pages.heading(say("Input"))
    axes = model.topology.has_beams and len(model.members) <= FEW
    pages.structures(model, [lambda ax: drawn.geometry(model, axes, ax)])
    members = [tables.get("defaults", {}) | row for row in shown(tables["members"])]
    completed = {"members": _members(model, members), "sections": _sections(model, tables)}
    for name, title in _TITLES.items():
        rows = completed.get(name) or shown(tables.get(name, []))
        if name in LOAD_TABLES and list(model.labels.cases) != [DEFAULT_CASE]:
            rows = [{"case": DEFAULT_CASE} | row for row in rows]
        if name == "member_loads":
            rows = [row | {"unit": unit(model, LOAD_DIMENSIONS[row["type"]]) or None} for row in rows]
        write_table(pages, model, name, say(title), rows, len(tables.get(name, [])))


def shown(rows: list[Row]) -> list[Row]:
    return rows if len(rows) <= LONG else rows[:_SAMPLE]


def write_table(pages: Pages, model: Model, name: str, title: str, rows: list[Row], total: int) -> None:
    schema, columns = TABLES[name].columns, {}
    for key in [*schema, "L", "unit"]:
        cells = [row.get(key) for row in rows]
        if all(cell is None for cell in cells):
            continue
        column = schema.get(key)
        dimension = column.dimension if column else "length" if key == "L" else ""
        heading = say(TABLES[name].noun if key == "id" else key.replace("_", " "))
        heading = heading if dimension in ("", "load") else headed(heading, model, dimension)
        is_word = column is not None and column.kind == "choice"
        columns[heading] = [say(cell) if is_word and cell else _cell(cell) for cell in cells]
    if len(rows) < total:
        title += " " + say("(the first {shown} of {total})", shown=len(rows), total=count(total))
    pages.table(title, columns, exact=True)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return say("yes") if value else say("no")
    if isinstance(value, dict):
        return " + ".join(f"{number(factor, 8)} × {case}" for case, factor in value.items()).replace(
            "+ −", "− "
        )
    if not isinstance(value, list):
        return value
    words = [item if isinstance(item, str) else number(item, 8) for item in value[:_LISTED]]
    listed = ("; " if spoken() == "pt" else ", ").join(words)
    return listed if len(value) <= _LISTED else f"{listed} … ({count(len(value))})"


def _members(model: Model, rows: list[Row]) -> list[Row]:
    lengths = model.lengths
    return [{"type": "beam"} | row | {"L": float(f"{lengths[i]:.6g}")} for i, row in enumerate(rows)]


def _sections(model: Model, tables: dict[str, Any]) -> list[Row]:
    """The sections, with the properties that the analysis took from their shapes."""
    default, beams = tables.get("defaults", {}).get("section"), model.topology.is_beam
    user = {}  # a member of each section: a beam, if it has any
    for member in np.argsort(beams, kind="stable").tolist():
        user[tables["members"][member].get("section", default)] = member
    rows = []
    for row in shown(tables.get("sections", [])):
        if (member := user.get(row["id"])) is not None and "shape" in row:
            bending = ("Iz", "Wz") if model.topology.dimension == 2 else ("Iz", "Iy", "J", "Wz", "Wy")
            used = {name: getattr(model, name) for name in ("A", *(bending if beams[member] else ()))}
            row = {
                name: float(f"{part[member]:.6g}") for name, part in used.items() if part is not None
            } | row
        rows.append(row)
    return rows

"""From the grids of a workbook or a CSV folder to the tables of a model."""

import warnings
from collections.abc import Iterable
from typing import Any

from jaxfem.errors import InputError, ModelWarning, suggestion
from jaxfem.formats.sheets import names, numbers, reshaping, values
from jaxfem.formats.sheets.grid import Grid, Sheet, filled, find_table
from jaxfem.model.schema import OWN_PROPERTIES, SETTINGS, TABLES
from jaxfem.model.units import COMMON, DIMENSIONS, unit_of

Tables = dict[str, Any]

_TOTALS = ("total", "totals", "grandtotal", "sum", "soma", "totais")


def tables_from(grids: Iterable[Grid]) -> Tables:
    tables: Tables = {}
    sheets, beside = _sorted_out([grid for grid in grids if filled(grid)], tables)
    _find_decimal_marks([*sheets.values(), *beside])
    known_ids: dict[str, set[str]] = {}
    columns = {}
    # In the schema's order, so that a list of ids is read after the table that it names.
    for name in (name for name in ("settings", *TABLES) if name in sheets):
        columns[name] = values.read_values(sheets[name], known_ids)
        known_ids[name] = set(columns[name].get("id", ()))
    for name, sheet in sheets.items():
        rows = reshaping.rows_of(sheet, columns[name])
        if name == "settings":
            _spread_settings(sheet, rows, tables)
        elif rows:
            _put(tables, name, rows[0] if TABLES[name].single else rows, sheet.grid)
    for sheet in beside:
        reshaping.join_members(sheet, values.read_values(sheet, {}), tables.get("members", []))
    _refuse_totals(tables, sheets)
    _infer_units(tables)
    _infer_bars(tables)
    return tables


def _sorted_out(grids: list[Grid], tables: Tables) -> tuple[dict[str, Sheet], list[Sheet]]:
    """The sheet of each table, and the sheets that add a property, such as Area, to the members."""
    sheets: dict[str, Sheet] = {}
    beside = []
    for grid in grids:
        name = names.table_named(grid.name)
        if name in SETTINGS:
            _put(tables, name, _lone_value(grid, name), grid)
        elif name in sheets:
            raise InputError(f"{sheets[name].grid.place} and {grid.place} both hold {name}. Keep only one.")
        elif name is not None:
            sheets[name] = find_table(grid, name)
        elif names.column_names("members").get(names.simplified(grid.name)) in OWN_PROPERTIES:
            beside.append(find_table(grid, "members"))
        else:
            raise InputError(
                f"{grid.place}: there is no table '{grid.name}'. {suggestion(grid.name, TABLES)} To keep "
                "one of your own, start its name with # or _."
            )
    return sheets, beside


def _lone_value(grid: Grid, name: str) -> Any:
    cells = [cell for row in grid.rows for cell in row if cell != ""]
    if names.simplified(str(cells[0])) in (name, "value") or names.table_named(str(cells[0])) == name:
        del cells[0]
    if len(cells) > 1 and name != "title":
        raise InputError(f"{grid.place} must hold one value, the {name}, but has {len(cells)}.")
    return ", ".join(str(values.unescaped(cell)) for cell in cells)


def _put(tables: Tables, name: str, value: Any, grid: Grid) -> None:
    if tables.setdefault(name, value) not in [value]:
        raise InputError(f"{grid.place} gives {name}, and so does another sheet. Keep only one.")


def _spread_settings(sheet: Sheet, rows: list[dict[str, Any]], tables: Tables) -> None:
    for row in rows:
        for key in SETTINGS.keys() & row.keys():
            _put(tables, key, row.pop(key), sheet.grid)
        if row:
            _put(tables, "units", row, sheet.grid)


def _find_decimal_marks(sheets: list[Sheet]) -> None:
    """A sheet whose own numbers do not show its decimal mark goes by the others, or by its semicolons."""
    texts = []
    for sheet in sheets:
        kinds = ("number", "numbers") if sheet.grid.semicolons else ("number",)
        columns = [v for key, v in sheet.columns.items() if names.columns_of(sheet.table)[key].kind in kinds]
        texts.append([c for cells in (*columns, *sheet.others.values()) for c in cells if isinstance(c, str)])
    if any(sheet.grid.semicolons for sheet in sheets) or any("," in "".join(cells) for cells in texts):
        found = [numbers.decimal_marks(cells) for cells in texts]
        for sheet, marks in zip(sheets, found, strict=True):
            sheet.marks = marks or set().union(*found) or ({","} if sheet.grid.semicolons else set())


def _refuse_totals(tables: Tables, sheets: dict[str, Sheet]) -> None:
    """A row of sums under any other table names something that does not exist, and is refused for that."""
    for name, keys in (("nodes", ("start", "end")), ("materials", ("material",)), ("sections", ("section",))):
        last = str(tables.get(name, [{}])[-1].get("id"))
        users = [*tables.get("members", ()), tables.get("defaults", {})]
        if names.simplified(last) in _TOTALS and not any(row.get(k) == last for row in users for k in keys):
            raise sheets[name].error(
                len(tables[name]) - 1, f"'{last}' looks like a row of totals. Remove it."
            )


def _infer_units(tables: Tables) -> None:
    """If every length and force says its own unit, nothing depends on `units`, so supply them."""
    if "units" in tables or not (length := unit_of(tables.get("nodes", [{}])[0].get("x"))):
        return
    forces = []
    for name in (name for name in TABLES if name in tables):
        columns = TABLES[name].columns
        for row in [tables[name]] if TABLES[name].single else tables[name]:
            for key, value in row.items():
                quantity = columns[key].dimension
                if quantity == "load" or (quantity and any(DIMENSIONS[quantity][0][:2])):
                    for item in value if isinstance(value, list) else [value]:
                        if not isinstance(item, str) and item != 0:
                            return
                        forces += [unit_of(item)] * (quantity == "force")
    usual = "kip" if length in ("in", "ft") else "kN"
    tables["units"] = {"length": length, "force": next((unit for unit in forces if unit in COMMON), usual)}


def _infer_bars(tables: Tables) -> None:
    rows = [*tables.get("members", ()), *tables.get("sections", ()), tables.get("defaults", {})]
    keys = set().union(*rows)
    of_beams = {
        "type",
        "theory",
        "shape",
        "Iz",
        "Iy",
        "J",
        "release_start",
        "release_end",
        "foundation",
        "soil",
    }
    if "members" in tables and "A" in keys and keys.isdisjoint(of_beams):
        warnings.warn(
            "No member has a type or a second moment of area, so all are taken as pin-ended bars. Add a "
            "column type, with bar or beam, to say what is meant.",
            ModelWarning,
            stacklevel=2,
        )
        tables.setdefault("defaults", {})["type"] = "bar"

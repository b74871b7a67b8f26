"""What must be known of a workbook before calamine reads it.

calamine allocates the whole rectangle that a sheet spans, and it gives an empty cell for an error or for a
formula that was never calculated, which would pass for a load of zero.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from xml.parsers import expat

from jaxfem.errors import InputError
from jaxfem.formats import limits
from jaxfem.formats.sheets import names

_UNCALCULATED = "a formula that has not been calculated (open the workbook in a spreadsheet and save it)"
Attributes = dict[str, str]


@dataclass
class Survey:
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # by row and column, from 0
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # top row, height, left column
    rows: int = 0
    columns: int = 0

    def cover(self, rows: int, columns: int, place: str) -> None:
        if rows > self.rows or columns > self.columns:
            self.rows, self.columns = max(rows, self.rows), max(columns, self.columns)
            limits.check_grid(place, self.rows, self.columns)


def survey_xlsx(archive: zipfile.ZipFile, path: Path) -> dict[str, Survey]:
    """By sheet name, in the workbook's order."""
    links = {link["Id"]: link for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")}
    for part in archive.namelist():
        if part.lower() == "xl/sharedstrings.xml":
            for strings in _elements(archive, part, "sst"):
                if int(strings.get("uniqueCount") or 0) > limits.MAX_CELLS:
                    raise limits.too_large(path, "announces too many texts", limits.MAX_CELLS)
    surveys = {}
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        link = links[next(value for key, value in sheet.items() if key.endswith(":id"))]
        if link["Type"].endswith("worksheet") and not names.is_remark(sheet["name"]):
            part = posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
            surveys[sheet["name"]] = _xlsx_sheet(archive, part, f"'{path}', sheet '{sheet['name']}'")
    return surveys


def _xlsx_sheet(archive: zipfile.ZipFile, part: str, place: str) -> Survey:
    survey, row, column, kind, inside = Survey(), -1, -1, "", ""

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal row, column, kind, inside
        inside = tag
        if tag == "c":
            row, column = _position(attributes["r"]) if "r" in attributes else (row, column + 1)
            kind = attributes.get("t", "n")
        elif tag in ("v", "is", "f"):
            survey.cover(row + 1, column + 1, place)
            if tag == "f":
                survey.faults[row, column] = _UNCALCULATED
            elif kind in ("str", "inlineStr"):
                survey.faults.pop((row, column), None)
        elif tag == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            (top, left), (bottom, _) = _position(corners[0]), _position(corners[-1])
            survey.merged.append((top, bottom - top + 1, left))

    def text(content: str) -> None:
        if inside == "v" and kind == "e" and content.strip():
            survey.faults[row, column] = f"the error {content.strip()}"
        elif inside == "v" and survey.faults and content.strip():
            survey.faults.pop((row, column), None)

    _scan(archive, part, start, text)
    return survey


def survey_ods(archive: zipfile.ZipFile, path: Path) -> dict[str, Survey]:
    surveys: dict[str, Survey] = {}
    survey, place, row, height, column = Survey(), "", 0, 0, 0

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal survey, place, row, height, column
        if tag == "table":
            name = attributes["table:name"]
            survey, place, row, height = Survey(), f"'{path}', sheet '{name}'", 0, 0
            surveys[name] = survey
        elif tag == "table-row":
            row, height, column = row + height, int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table-cell", "covered-table-cell"):
            width, has_value = (
                int(attributes.get("table:number-columns-repeated", 1)),
                "office:value-type" in attributes,
            )
            if has_value or "table:formula" in attributes:
                survey.cover(row + height, column + width, place)
            if attributes.get("calcext:value-type") == "error":
                survey.faults[row, column] = "an error"
            elif "table:formula" in attributes and not has_value and '""' not in attributes["table:formula"]:
                survey.faults[row, column] = _UNCALCULATED
            if "table:number-rows-spanned" in attributes:
                survey.merged.append((row, int(attributes["table:number-rows-spanned"]), column))
            column += width

    _scan(archive, "content.xml", start)
    return surveys


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column_number(letters)


@lru_cache(maxsize=256)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("a cell's address is damaged")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _elements(archive: zipfile.ZipFile, part: str, wanted: str) -> list[Attributes]:
    found: list[Attributes] = []
    _scan(archive, part, lambda tag, attributes: found.append(attributes) if tag == wanted else None)
    return found


def _scan(
    archive: zipfile.ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_entities(*_: object) -> None:
        raise InputError(
            f"The workbook's part {part} defines XML entities, as no spreadsheet does. Save it anew."
        )

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = refuse_entities
    with archive.open(
        next((name for name in archive.namelist() if name.lower() == part.lower()), part)
    ) as file:
        parser.ParseFile(file)

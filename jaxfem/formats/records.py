"""What the readers of other programs' numeric text files share."""

import math
import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from jaxfem.errors import InputError, ModelWarning, listing
from jaxfem.formats import limits

# Fortran also writes 2.1D4, and 2.1+100 where the exponent needs the letter's place.
_NUMBER = re.compile(r"([+-]?(?:\d++\.?\d*+|\.\d++))(?:[eEdDqQ]([+-]?\d++)|([+-]\d++))?", re.ASCII)


def number(word: str) -> float | None:
    """The finite number that a word spells, if any."""
    if (found := _NUMBER.fullmatch(word.replace("\u2212", "-"))) is None:
        return None
    value = float(f"{found[1]}e{found[2] or found[3] or 0}")
    return value if math.isfinite(value) else None


class Record(NamedTuple):
    """One row of numbers, which knows where it came from."""

    path: Path
    line: int
    what: str
    values: Sequence[float]

    def error(self, cause: str) -> InputError:
        return InputError(f"'{self.path}', line {self.line} ({self.what}): {cause}.")

    def size(self, position: int, noun: str, least: int = 0) -> int:
        value = self.values[position]
        if value % 1 or value < least:
            raise self.error(f"the number of {noun} is {value:g}. Give a whole number of {least} or more")
        if value > limits.MAX_ROWS:
            raise limits.too_large(
                self.path, f"announces {value:g} {noun} on line {self.line}", limits.MAX_ROWS
            )
        return int(value)

    def id(self, position: int, noun: str, known: Any = None) -> str:
        value = self.values[position]
        if value % 1 or not 0 <= value < 1e15:
            raise self.error(f"{value:g} cannot number a {noun}. {_SHIFTED}")
        if known is not None and str(int(value)) not in known:
            raise self.error(f"there is no {noun} {int(value)}. {_SHIFTED}")
        return str(int(value))

    def flags(self, first: int, names: Sequence[str]) -> list[str]:
        """The names whose flag, counted from position `first`, is 1."""
        flags = self.values[first : first + len(names)]
        if wrong := [flag for flag in flags if flag not in (0, 1)]:
            raise self.error(f"a flag is 0 or 1, not {wrong[0]:g}. {_SHIFTED}")
        return [name for name, flag in zip(names, flags, strict=True) if flag]

    def nonzero(self, first: int, names: Sequence[str]) -> dict[str, float]:
        values = self.values[first : first + len(names)]
        return {name: value for name, value in zip(names, values, strict=True) if value}


_SHIFTED = "Correct it, or check the counts and look for a missing or extra value before it"


def by_id(records: Iterable[Record], noun: str, known: Any = None) -> dict[str, Record]:
    """The records by their first value, which must not repeat."""
    found: dict[str, Record] = {}
    for record in records:
        if (first := found.setdefault(record.id(0, noun, known), record)) is not record:
            raise record.error(f"{noun} {record.id(0, noun)} is on line {first.line} too. {_SHIFTED}")
    return found


def last_by_node(records: Iterable[Record], nodes: Any, notes: list[str]) -> dict[str, Record]:
    """These programs overwrite a node's earlier row, where jaxfem's own tables would add to it."""
    found, replaced = {}, []
    for record in records:
        if (node := record.id(0, "node", nodes)) in found:
            replaced.append(f"line {found[node].line} (node {node})")
        found[node] = record
    if replaced:
        notes.append(
            f"a later row for the same node replaces {listing(replaced)}, as in the program that the file "
            "was written for. If both should act, give their sum in one row."
        )
    return found


class Catalogue:
    """A table of materials or sections, with one row for each distinct set of values."""

    def __init__(self, prefix: str) -> None:
        self._prefix, self._ids = prefix, {}
        self.rows: list[dict[str, Any]] = []

    def id_of(self, **values: float) -> str:
        if (key := tuple(values.items())) not in self._ids:
            self._ids[key] = f"{self._prefix}{len(self.rows) + 1}"
            self.rows.append({"id": self._ids[key]} | values)
        return self._ids[key]


def warn(path: Path, notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(f"'{path}': {note}", ModelWarning, stacklevel=3)

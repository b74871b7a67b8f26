"""Text as Fortran's list-directed READ takes it, but refusing the surplus values that it would drop."""

import re
from pathlib import Path
from typing import NamedTuple

from jaxfem.errors import InputError
from jaxfem.formats.records import Record, number

_COMMENT = re.compile(r"[!#]|(?<!\d)/|/(?!\d)")
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_REPEAT = re.compile(r"([1-9])\*(.+)")


class Line(NamedTuple):
    number: int
    values: list[float]
    rest: list[str]  # from the first word that is no number


def lines_of(text: str) -> list[Line]:
    """The lines that start with a number. The others are headings or comments."""
    lines = []
    for index, line in enumerate(text.split("\n"), 1):
        content = " ".join(_COMMENT.split(line.replace('"', " "), maxsplit=1)[0].split()).strip(",; ")
        words, values, rest = _SEPARATOR.split(content), [], []
        for position, word in enumerate(words):
            times, spelt = found.groups() if (found := _REPEAT.fullmatch(word)) else (1, word)
            if (value := number(spelt)) is None:
                rest = words[position:]
                break
            values += [value] * int(times)
        if values:
            lines.append(Line(index, values, rest))
    return lines


class Reader:
    """Each record starts on a new line, and may run on over the next ones."""

    def __init__(self, path: Path, lines: list[Line]) -> None:
        self._path, self._lines, self._next = path, lines, 0

    @property
    def unread(self) -> list[Line]:
        return self._lines[self._next :]

    def records(self, count: int, what: str, layout: str) -> list[Record]:
        return [self.record(f"{what} {row + 1} of {count}", layout) for row in range(count)]

    def record(self, what: str, layout: str) -> Record:
        size, values, first = len(layout.split()), [], self._next
        while len(values) < size:
            if self._next == len(self._lines):
                raise InputError(
                    f"'{self._path}' ends before {what} (`{layout}`). Add what is missing, or correct the "
                    "counts on its first line."
                )
            line = self._lines[self._next]
            self._next += 1
            values += line.values
            if line.rest and len(values) < size:
                found = f"{line.rest[0][:40]!r} is not a number" if line.rest[0] else "a value is empty"
                raise Record(self._path, line.number, what, values).error(f"{found}. Give `{layout}`")
        start = self._lines[first]
        record = Record(self._path, start.number, what, values)
        if len(values) > size:
            raise record.error(
                f"expected the {size} values `{layout}`, but found {len(start.values)}. Correct this line, "
                "or the counts on the first"
            )
        return record

"""A Frame3DD input file as a title and one stream of numbers."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from jaxfem.errors import InputError
from jaxfem.formats.records import Record, number

_COMMENT = re.compile("[#%?]")
_BLANK = re.compile(r'[\s,;"]+')


def words_of(text: str) -> Iterator[tuple[int, str]]:
    """Each word after the title, with its line."""
    lines = [_COMMENT.split(line, maxsplit=1)[0] for line in text.split("\n")[1:]]
    # A spreadsheet that separates cells by semicolons writes decimal commas.
    filled = [line for line in lines if re.search(r"\d[^;]{0,30}[,;]", line)]
    decimal_commas = bool(filled) and all(";" in line and "." not in line for line in filled)
    for index, line in enumerate(lines, 2):
        if line.startswith("_"):
            return
        yield from (
            (index, word) for word in _BLANK.split(line.replace(",", ".") if decimal_commas else line) if word
        )


class Stream:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._words = path, words_of(text)
        self._waiting = next(self._words, None)
        title = text.split("\n", 1)[0].strip().rstrip(",;\t ")
        self.title = title[1:-1].replace('""', '"') if title[:1] == title[-1:] == '"' else title

    @property
    def ended(self) -> bool:
        return self._waiting is None

    def record(self, what: str, size: int) -> Record:
        words = [] if self._waiting is None else [self._waiting, *islice(self._words, size - 1)]
        if len(words) < size:
            raise InputError(
                f"'{self._path}' ends before {what}. Add what is missing, or correct the counts. The layout "
                "is that of Frame3DD 20140514, whose first line is a title."
            )
        self._waiting, values = next(self._words, None), []
        for line, word in words:
            if (value := number(word)) is None:
                cause = f"{word[:40]!r} is not a number. Correct it, or start a comment with #"
                raise Record(self._path, line, what, values).error(cause)
            values.append(value)
        return Record(self._path, words[0][0], what, values)

    def count(self, noun: str, least: int = 0) -> int:
        return self.record(f"the number of {noun}", 1).size(0, noun, least)

    def block(self, noun: str, size: int, least: int = 0) -> list[Record]:
        """A count, and then as many records."""
        count = self.count(noun, least)
        return [self.record(f"{noun}, row {row + 1} of {count}", size) for row in range(count)]

"""Numbers written as text, with a decimal point or a decimal comma, and perhaps grouped in thousands."""

import re
from collections.abc import Iterable
from typing import Any

from jaxfem.errors import InputError

_PARTS = re.compile(r"([-+−]?)([\d.,](?:[\d.,]|[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d)))*)(.*)", re.DOTALL)
_ALIKE = str.maketrans("23456789", "1" * 8)
_SPACES = re.compile(r"[^\d.,]")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    ".": re.compile(r"(?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d*)?"),
    ",": re.compile(r"(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d*)?"),
}


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some number shows beyond doubt."""
    # Only the pattern of the digits matters, and a large table has few patterns.
    text = "\0".join(cell for cell in cells if isinstance(cell, str)).translate(_ALIKE)
    parts = map(_PARTS.fullmatch, set(text.split("\0")))
    return {mark for match in parts if match and (mark := _own_mark(match))}


def _own_mark(match: re.Match[str]) -> str | None:
    digits = _SPACES.sub("", match[2])
    fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
    if len(fitting) == 1:
        return fitting[0]
    # Thousands are never grouped before an exponent, nor in two ways at once.
    if _EITHER.fullmatch(digits) and (re.match(r"[eE][-+]?\d", match[3]) or digits != match[2]):
        return digits[-4]
    return None


def plain(cell: Any, marks: set[str]) -> Any:
    """A float, or text with a decimal point if a unit follows. What is no number is left to the validator."""
    match = _PARTS.fullmatch(cell) if isinstance(cell, str) else None
    if match is None:
        return cell
    digits, mark = _SPACES.sub("", match[2]), _own_mark(match)
    if mark is None and _EITHER.fullmatch(digits):
        mark = digits[-4]
        if (marks or {"."}) != {mark}:
            decimal, whole = f"{digits[:-4]}{mark}{digits[-3:]}0", digits.replace(mark, "")
            raise InputError(
                f"'{cell}' is ambiguous, as '{mark}' may be a decimal mark or a thousands separator here. "
                f"Write {match[1]}{decimal} for the one, or {match[1]}{whole} for the other."
            )
    if mark is not None:
        digits = digits.replace("." if mark == "," else ",", "").replace(",", ".")
    text = match[1].replace("−", "-") + digits + match[3]
    try:
        return float(text)
    except ValueError:
        return text

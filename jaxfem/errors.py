"""The errors and the warning that jaxfem raises, and the phrases that their messages share."""

import difflib
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any


class InputError(ValueError):
    """The model or a request is wrong. The message names the place, the cause and the remedy.

    `table` and `row` (counted from 0) locate the fault in the model's tables, where it has such a place.
    """

    def __init__(self, message: str, *, table: str | None = None, row: int | None = None) -> None:
        super().__init__(message)
        self.table = table
        self.row = row


class AnalysisError(RuntimeError):
    """A valid model has no answer: a mechanism, buckling, no convergence or no feasible design.

    `result` holds what was found all the same, if anything. `motion` is the free movement of a
    mechanism, as (nodes, directions).
    """

    def __init__(self, message: str, *, result: Any = None, motion: Any = None) -> None:
        super().__init__(message)
        self.result = result
        self.motion = motion


class ModelWarning(UserWarning):
    """The calculation went ahead, but something in it needs an engineer's attention."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists some."""
    options = {option.lower(): option for option in islice(known, 5000)}
    close = difflib.get_close_matches(word.lower(), options, n=1)
    if close:
        return f"Did you mean '{options[close[0]]}'?"
    return f"Choose from {listing(list(options.values()), 12)}." if options else "There are none."


def listing(items: Sequence[str], most: int = 6) -> str:
    """The first few items, and a count of the rest."""
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"

"""The steps of a hand calculation, as data that holds no words."""

import re
from collections.abc import Callable
from typing import NamedTuple

_SLOT = re.compile(r"\{([^{}]+)\}")


class Step(NamedTuple):
    """One line of working: symbol = formula = the formula with its numbers = value.

    Symbols and formulas are Typst math. In `template`, each key of `inputs` stands in braces.
    """

    key: str
    symbol: str
    template: str
    inputs: dict[str, float]
    value: float
    dimension: str  # "length", "rotation", "moment", "force", "per length" or "ratio"

    @property
    def formula(self) -> str:
        return symbolic(self.template)

    def substituted(self, number: Callable[[float], str] = "{:.5g}".format) -> str:
        """The formula with its numbers put in, each as `number` writes it."""

        def fill(slot: re.Match[str]) -> str:
            text = number(self.inputs[slot[1]])
            return text if re.fullmatch(r'[\d.,"]+', text) else f"({text})"

        return _SLOT.sub(fill, self.template)


class Equation(NamedTuple):
    """One condition at an end: `coefficients` times the end-conditioning forces equals `right_side`."""

    end: str  # "A" or "B"
    quantity: str
    formula: str
    coefficients: tuple[float, ...]
    right_side: float


def step(key: str, symbol: str, template: str, known: dict[str, float], value: float, dimension: str) -> Step:
    inputs = {name: float(known[name]) for name in _SLOT.findall(template)}
    return Step(key, symbol, template, inputs, float(value) + 0.0, dimension)


def symbolic(template: str) -> str:
    return _SLOT.sub(r"\1", template).replace(" dot ", " ")

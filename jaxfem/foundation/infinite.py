"""One load on an infinite beam.

The signs are the hand method's: y and forces point down, couples turn clockwise, M sags and Q = dM/dx.
"""

from typing import NamedTuple

import numpy as np

from jaxfem.foundation.steps import Step, step

Table = dict[str, np.ndarray]

QUANTITIES = ("y", "slope", "M", "Q")
SYMBOLS = {"y": "y", "slope": "y'", "M": "M", "Q": "Q"}
DIMENSIONS = {"y": "length", "slope": "rotation", "M": "moment", "Q": "force"}
LOAD_SYMBOLS = {"point": "P", "couple": "C", "uniform": "q"}
FUNCTIONS = {
    "phi": "e^(-beta x) (cos beta x + sin beta x)",
    "psi": "e^(-beta x) (cos beta x - sin beta x)",
    "theta": "e^(-beta x) cos beta x",
    "xi": "e^(-beta x) sin beta x",
}


class Load(NamedTuple):
    name: str
    kind: str  # "point", "couple" or "uniform"
    value: float
    start: float
    end: float


class _Term(NamedTuple):
    """An effect to the right of a concentrated load: factor × load × β^power [/ k] × function(βx)."""

    factor: float
    power: int
    function: str
    odd: bool  # changes sign to the left of the load
    template: str


_TERMS = {
    "point": {
        "y": _Term(1 / 2, 1, "phi", False, "({P} dot {beta})/(2 dot {k})"),
        "slope": _Term(-1, 2, "xi", True, "({P} dot {beta}^2)/{k}"),
        "M": _Term(1 / 4, -1, "psi", False, "{P}/(4 dot {beta})"),
        "Q": _Term(-1 / 2, 0, "theta", True, "{P}/2"),
    },
    "couple": {
        "y": _Term(1, 2, "xi", True, "({C} dot {beta}^2)/{k}"),
        "slope": _Term(1, 3, "psi", False, "({C} dot {beta}^3)/{k}"),
        "M": _Term(1 / 2, 0, "theta", True, "{C}/2"),
        "Q": _Term(-1 / 2, 1, "phi", False, "({C} dot {beta})/2"),
    },
}
_UNIFORM = {
    "y": "{q}/(2 dot {k}) dot ({theta(beta a)} - {theta(beta b)})",
    "slope": "({q} dot {beta})/(2 dot {k}) dot ({phi(beta a)} - {phi(beta b)})",
    "M": "{q}/(4 dot {beta}^2) dot ({xi(beta b)} - {xi(beta a)})",
    "Q": "{q}/(4 dot {beta}) dot ({psi(beta a)} - {psi(beta b)})",
}
_UNIFORM_BY_REGION = {
    "left": _UNIFORM,
    "under": _UNIFORM
    | {
        "y": "{q}/(2 dot {k}) dot (2 - {theta(beta a)} - {theta(beta b)})",
        "M": "{q}/(4 dot {beta}^2) dot ({xi(beta a)} + {xi(beta b)})",
    },
    "right": _UNIFORM
    | {
        "y": "{q}/(2 dot {k}) dot ({theta(beta b)} - {theta(beta a)})",
        "M": "{q}/(4 dot {beta}^2) dot ({xi(beta a)} - {xi(beta b)})",
    },
}


def functions(z: np.ndarray) -> Table:
    """The four influence functions of z = βx ≥ 0."""
    theta, xi = np.exp(-z) * np.cos(z), np.exp(-z) * np.sin(z)
    return {"phi": theta + xi, "psi": theta - xi, "theta": theta, "xi": xi}


def templates(kind: str) -> dict[str, dict[str, str]]:
    """Each quantity's formula, for each region: "left" of the load, "under" it and "right" of it.

    `a` is the distance to the load, or to the start of a uniform load, and `b` the distance to its end.
    """
    if kind == "uniform":
        return _UNIFORM_BY_REGION
    return {
        region: {
            name: f"{'-' * ((term.factor < 0) != (term.odd and region == 'left'))}{term.template} "
            f"dot {{{term.function}(beta a)}}"
            for name, term in _TERMS[kind].items()
        }
        for region in ("left", "right")
    }


def effects(load: Load, k: float, beta: float, x: np.ndarray, after: np.ndarray | bool) -> Table:
    """The distances, influence functions and effects at `x`. On a jump, `after` picks the right face."""
    a, side = abs(x - load.start), _side(x, load.start, after)
    near = functions(beta * a)
    table = {"x": x, "a": a} | {f"{name}_a": values for name, values in near.items()}
    if load.kind != "uniform":
        for name, term in _TERMS[load.kind].items():
            size = term.factor * load.value * beta**term.power / (k if name in ("y", "slope") else 1)
            table[name] = size * near[term.function] * (side if term.odd else 1) + 0.0
        return table
    b, far_side, q = abs(x - load.end), _side(x, load.end, after), load.value
    far = functions(beta * b)
    table |= {"b": b} | {f"{name}_b": values for name, values in far.items()}
    return table | {
        "y": q / (2 * k) * ((side - far_side) - side * near["theta"] + far_side * far["theta"]),
        "slope": q * beta / (2 * k) * (near["phi"] - far["phi"]),
        "M": q / (4 * beta**2) * (side * near["xi"] - far_side * far["xi"]),
        "Q": q / (4 * beta) * (near["psi"] - far["psi"]),
    }


def end_step(load: Load, k: float, beta: float, quantity: str, end: str, x: float) -> Step:
    """The working of one effect just outside end "A" or "B", so that a load on the end is on the beam."""
    row = {name: column[0] for name, column in effects(load, k, beta, np.array([x]), end == "B").items()}
    known = {LOAD_SYMBOLS[load.kind]: load.value, "k": k, "beta": beta}
    known |= {f"{name}(beta {d})": row[f"{name}_{d}"] for name in FUNCTIONS for d in "ab" if d in row}
    template = templates(load.kind)["left" if end == "A" else "right"][quantity]
    symbol = f"{SYMBOLS[quantity]}_{end}"
    return step(f"{quantity}_{end}", symbol, template, known, row[quantity], DIMENSIONS[quantity])


def _side(x: np.ndarray, position: float, after: np.ndarray | bool) -> np.ndarray:
    return np.where((x > position) | ((x == position) & after), 1.0, -1.0)

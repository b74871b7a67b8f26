"""Which ends a load reaches, and the forces that make an infinite beam meet the conditions there."""

from typing import NamedTuple

import numpy as np

from jaxfem.foundation.beam import Beam, outside
from jaxfem.foundation.infinite import LOAD_SYMBOLS, SYMBOLS, Load, effects, end_step, templates
from jaxfem.foundation.steps import Equation, Step, symbolic

THRESHOLD = 0.05
CLASSES = {"infinite": "", "semi_infinite_left": "A", "semi_infinite_right": "B", "finite": "AB"}
"""Each class of beam, with the ends whose conditions it meets."""
_VANISHING = {"free": ("M", "Q"), "pinned": ("y", "M"), "clamped": ("y", "slope")}
_WORST_CONDITION = 1e12


class Reach(NamedTuple):
    """One effect of a load on an infinite beam, in magnitude: the largest between the ends, and at each."""

    largest: float
    A: float
    B: float

    def share(self, end: str) -> float:
        return getattr(self, end) / self.largest if self.largest else 0.0


def reach_of(load: Load, beam: Beam) -> dict[str, Reach]:
    # Every effect peaks within half a wave of an edge of the load.
    around = np.linspace(-np.pi, np.pi, 4001) / beam.beta
    near = np.concatenate([load.start + around, load.end + around, [(load.start + load.end) / 2]])
    x = np.concatenate([[0, beam.length], near.clip(0, beam.length)])
    table = effects(load, beam.k, beam.beta, x, x > 0)
    sizes = {name: abs(table[name]) for name in ("y", "M", "Q")}
    return {name: Reach(float(size.max()), float(size[0]), float(size[1])) for name, size in sizes.items()}


def largest_share(reach: dict[str, Reach], end: str) -> float:
    return max(effect.share(end) for effect in reach.values())


def recommend(reach: dict[str, Reach]) -> str:
    """The 5 % rule: an end counts unless y, M and Q there are all below 5 % of their largest."""
    reached = "".join(end for end in "AB" if largest_share(reach, end) >= THRESHOLD)
    return next(name for name, ends in CLASSES.items() if ends == reached)


def condition(load: Load, beam: Beam, ends: str) -> tuple[list[Step], list[Equation], list[Load]]:
    """What the load leaves at `ends`, the equations that cancel it, and the forces that solve them."""
    if not ends:
        return [], [], []
    position, support = {"A": 0.0, "B": beam.length}, dict(zip("AB", beam.ends, strict=True))
    unknowns = [
        (Load(f"{LOAD_SYMBOLS[kind]}0{end}", kind, 1.0, position[end], position[end]), end)
        for kind in ("point", "couple")
        for end in ends
    ]
    steps, equations = [], []
    for end in ends:
        x = np.array([position[end]])
        for quantity in _VANISHING[support[end]]:
            steps.append(end_step(load, beam.k, beam.beta, quantity, end, position[end]))
            row = [effects(unit, beam.k, beam.beta, x, at == "A")[quantity].item() for unit, at in unknowns]
            terms = " + ".join(_term(unit.kind, at, end, quantity) for unit, at in unknowns)
            formula = f"{terms.replace('+ -', '- ')} = -{SYMBOLS[quantity]}_{end}"
            equations.append(Equation(end, quantity, formula, tuple(row), 0.0 - steps[-1].value))
    values = _solve(equations, beam)
    return steps, equations, [unit._replace(value=v) for (unit, _), v in zip(unknowns, values, strict=True)]


def _term(kind: str, acts_at: str, end: str, quantity: str) -> str:
    """The effect at `end` of a conditioning force, which acts just outside the beam."""
    template = templates(kind)["right" if acts_at == "A" else "left"][quantity]
    symbol = LOAD_SYMBOLS[kind]
    template = template.replace(f"{{{symbol}}}", f"{symbol}_(0 {acts_at})")
    return symbolic(template).replace("(beta a)", "(0)" if acts_at == end else "(beta L)")


def _solve(equations: list[Equation], beam: Beam) -> list[float]:
    # Without dimensions, the condition number tells how many digits survive.
    columns = np.repeat([1, 1 / beam.beta], len(equations) // 2)
    matrix = np.array([equation.coefficients for equation in equations]) * columns
    rows = abs(matrix).max(axis=1)
    matrix = matrix / rows[:, None]
    if not np.linalg.cond(matrix) < _WORST_CONDITION:
        raise outside(f"at βL = {beam.beta * beam.length:.3g} its equations are lost in round-off")
    right_side = np.array([equation.right_side for equation in equations]) / rows
    return (np.linalg.solve(matrix, right_side) * columns + 0.0).tolist()

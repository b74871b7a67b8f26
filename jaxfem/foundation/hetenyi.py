"""`jf.hetenyi`: class each load, condition the ends, superpose, and compare with the exact element."""

from collections.abc import Mapping
from numbers import Integral

import numpy as np

from jaxfem.analysis.solve import solve
from jaxfem.arrays import is_traced, to_host
from jaxfem.assembly.loading import set_weights
from jaxfem.errors import InputError, suggestion
from jaxfem.foundation import conditioning
from jaxfem.foundation.beam import TOLERANCE, Beam, beam_of, held_lengthwise
from jaxfem.foundation.calculation import Calculation, Difference, LoadCalculation, superpose, tabulate
from jaxfem.foundation.exact import exact_effects
from jaxfem.foundation.infinite import QUANTITIES, Load, Table, effects
from jaxfem.foundation.loads import factored, loads_by_case
from jaxfem.foundation.steps import Step, step
from jaxfem.model.model import Model

CHOICES = ("auto", "semi_infinite", *conditioning.CLASSES)
MAX_DIVISIONS = 10_000

Stations = tuple[np.ndarray, np.ndarray]
"""Positions, and for each whether the face just after it is meant."""


def hetenyi(
    model: Model,
    case: str | int | None = None,
    *,
    classes: str | Mapping[str, str] = "auto",
    divisions: int = 20,
) -> Calculation:
    """Hetenyi's hand method for a straight, uniform beam on soil, with every step of the working.

    `case` names the load set, if there are several. The loads are named P1, C1 (couples), q1 and so on.
    `classes` overrides the 5 % rule, for all loads or as in `{"C1": "infinite"}`, with "infinite",
    "semi_infinite_left", "semi_infinite_right", "semi_infinite" (the end that the load reaches more) or
    "finite". The tables have a row at each load and at `divisions` equal steps.
    """
    _check_request(model, divisions)
    index = model.set_index(case)
    beam, line = beam_of(model)
    cases = loads_by_case(model, line)
    acting = factored(cases, set_weights(to_host(model.numbers))[index])
    choices = _choices(classes, [load.name for loads, _ in cases for load in loads])
    loads = [load for load, _ in acting]
    stations = _stations(beam, loads, np.linspace(0, beam.length, divisions + 1))
    workings = [
        _work(load, model.labels.cases[own], choices[load.name], beam, stations) for load, own in acting
    ]
    result = solve(held_lengthwise(model, line), analysis="linear")

    def summed(x: np.ndarray, after: np.ndarray) -> Table:
        exact = exact_effects(result, index, line, x, after)
        return {"x": x} | superpose(workings, beam, x, after) | {f"{n}_exact": exact[n] for n in QUANTITIES}

    diagram = summed(*_stations(beam, loads, _fine_grid(beam, loads)))
    differences = {name: _difference(name, diagram, beam, loads) for name in QUANTITIES}
    return Calculation(
        model.load_sets[index], beam, _opening(beam), workings, summed(*stations), diagram, differences
    )


def _check_request(model: Model, divisions: int) -> None:
    if not isinstance(model, Model):
        raise InputError(f"jf.hetenyi needs a Model, not {type(model).__name__}. Make one with jf.load.")
    if is_traced(model):
        raise InputError("jf.hetenyi cannot run under jit, vmap or grad. Use jf.solve there.")
    if not isinstance(divisions, Integral) or not 1 <= divisions <= MAX_DIVISIONS:
        raise InputError(f"divisions is {divisions!r}. Give a whole number from 1 to {MAX_DIVISIONS:,}.")


def _choices(classes: str | Mapping[str, str], names: list[str]) -> dict[str, str]:
    given = dict(classes) if isinstance(classes, Mapping) else dict.fromkeys(names, classes)
    for name, choice in given.items():
        if name not in names:
            raise InputError(f"The beam has no load '{name}'. Its loads are: {', '.join(names) or 'none'}.")
        if choice not in CHOICES:
            raise InputError(f"'{choice}' is not a class of beam. {suggestion(str(choice), CHOICES)}")
    return dict.fromkeys(names, "auto") | given


def _opening(beam: Beam) -> list[Step]:
    known = {"k": beam.k, "E": beam.E, "I": beam.I, "L": beam.length, "beta": beam.beta}
    return [
        step("beta", "beta", "({k}/(4 dot {E} dot {I}))^(1/4)", known, beam.beta, "per length"),
        step("beta_length", "lambda", "{beta} dot {L}", known, beam.beta * beam.length, "ratio"),
    ]


def _work(load: Load, case: str, choice: str, beam: Beam, stations: Stations) -> LoadCalculation:
    reach = conditioning.reach_of(load, beam)
    recommended = conditioning.recommend(reach)
    left, right = (conditioning.largest_share(reach, end) for end in "AB")
    nearer = "semi_infinite_left" if left >= right else "semi_infinite_right"
    chosen = {"auto": recommended, "semi_infinite": nearer}.get(choice, choice)
    steps, equations, forces = conditioning.condition(load, beam, conditioning.CLASSES[chosen])
    tables = tabulate(load, forces, beam, *stations)
    return LoadCalculation(load, case, reach, recommended, chosen, steps, equations, forces, tables)


def _stations(beam: Beam, loads: list[Load], grid: np.ndarray) -> Stations:
    """The grid and the edges of the loads, with both faces of every jump inside the beam."""
    edges = np.unique([0, beam.length, *(x for load in loads for x in (load.start, load.end))])
    following = np.searchsorted(edges, grid).clip(1, len(edges) - 1)
    apart = np.minimum(grid - edges[following - 1], edges[following] - grid) > 10 * TOLERANCE * beam.length
    jumps = np.unique([load.start for load in loads if load.kind != "uniform"])
    x = np.sort(np.concatenate([np.unique(grid[apart]), edges, jumps[(jumps > 0) & (jumps < beam.length)]]))
    return x, np.append(x[:-1] < x[1:], False)


def _fine_grid(beam: Beam, loads: list[Load]) -> np.ndarray:
    even = np.linspace(0, beam.length, 401)
    if beam.beta * beam.length < 20:
        return even
    # On a long beam everything happens within a wave of a load or an end.
    edges = np.unique([0, beam.length, *(x for load in loads for x in (load.start, load.end))])
    spacing = 0.05 / beam.beta
    near = np.unique(np.round(edges / spacing)[:, None] + np.arange(-125, 126)) * spacing
    return np.concatenate([even, near])


def _difference(name: str, diagram: Table, beam: Beam, loads: list[Load]) -> Difference:
    hand, exact = diagram[name], diagram[f"{name}_exact"]
    worst = int(abs(hand - exact).argmax())
    # A free beam sinks under an even load without bending: the loads' own effects then set the scale.
    alone = sum(abs(effects(load, beam.k, beam.beta, diagram["x"], True)[name]).max() for load in loads)
    scale = abs(exact).max() if abs(exact).max() > TOLERANCE * alone else alone
    relative = abs(hand - exact)[worst] / scale if scale else 0.0
    return Difference(*map(float, (diagram["x"][worst], hand[worst], exact[worst], relative)))

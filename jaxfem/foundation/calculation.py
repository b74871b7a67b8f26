"""What `jf.hetenyi` returns."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from jaxfem.errors import InputError
from jaxfem.foundation.beam import TOLERANCE, Beam
from jaxfem.foundation.conditioning import Reach
from jaxfem.foundation.infinite import FUNCTIONS, QUANTITIES, Load, Table, effects, templates
from jaxfem.foundation.steps import Equation, Step, symbolic


class LoadCalculation(NamedTuple):
    """The working for one load."""

    load: Load  # with the combination's factor applied
    case: str
    reach: dict[str, Reach]  # of y, M and Q, for the 5 % rule
    recommended: str
    chosen: str
    steps: list[Step]  # what the load leaves at the ends, on an infinite beam
    equations: list[Equation]
    end_forces: list[Load]  # the equations' unknowns, in order
    tables: dict[str, Table]  # the influence functions and effects of the load and each end force, by name

    @property
    def formulas(self) -> dict[str, dict[str, str]]:
        """This kind of load on an infinite beam: {"left", "under" or "right": {quantity: formula}}."""
        regions = templates(self.load.kind).items()
        return {region: {name: symbolic(text) for name, text in own.items()} for region, own in regions}


class Difference(NamedTuple):
    """Where the hand method is furthest from the exact element in one quantity."""

    x: float
    hand: float
    exact: float
    relative: float  # to the exact element's largest magnitude along the beam


@dataclass(frozen=True, repr=False)
class Calculation:
    """Hetenyi's method for one load set. y and forces point down, couples turn clockwise and M sags.

    `table` and `diagram` have the columns x, y, slope, M and Q, and the same four as y_exact and so on.
    They list an x twice where something jumps.
    """

    case: str
    beam: Beam
    steps: list[Step]  # β and βL
    loads: list[LoadCalculation]
    table: Table  # the sum of all loads at the stations
    diagram: Table  # the same, close enough to draw
    differences: dict[str, Difference]

    @property
    def functions(self) -> dict[str, str]:
        """The formula of each influence function."""
        return dict(FUNCTIONS)

    def at(self, x: Any) -> Table:
        """y, slope, M and Q at the distance or distances `x` from end A; on a jump, just after it."""
        x, length = np.asarray(x, float), self.beam.length
        if not (abs(x / length - 0.5) <= 0.5 + TOLERANCE).all():
            raise InputError(
                f"x is outside the beam. Give a distance from node '{self.beam.nodes[0]}', between 0 and "
                f"{length:.9g}."
            )
        x = x.clip(0, length)
        return {name: values[()] for name, values in superpose(self.loads, self.beam, x, x < length).items()}

    def to_dict(self) -> dict[str, Any]:
        """Everything but `diagram`, as plain data for JSON."""
        names = ("beam", "functions", "steps", "loads", "table", "differences")
        return {name: _plain(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        classes = ", ".join(f"{one.load.name} {one.chosen}" for one in self.loads) or "no loads"
        return f"<Hetenyi's method for {self.case!r}: βL = {self.steps[1].value:.4g}, {classes}>"


def superpose(loads: list[LoadCalculation], beam: Beam, x: np.ndarray, after: np.ndarray) -> Table:
    total = {name: np.zeros(x.shape) for name in QUANTITIES}
    for one in loads:
        for table in tabulate(one.load, one.end_forces, beam, x, after).values():
            for name in QUANTITIES:
                total[name] += table[name]
    return total


def tabulate(
    load: Load, forces: list[Load], beam: Beam, x: np.ndarray, after: np.ndarray
) -> dict[str, Table]:
    # The end forces act just outside the beam.
    faces = [(load, after), *((force, force.name.endswith("A")) for force in forces)]
    return {one.name: effects(one, beam.k, beam.beta, x, face) for one, face in faces}


def _plain(value: Any) -> Any:
    if isinstance(value, Step):
        fields = value._asdict() | {"formula": value.formula, "substituted": value.substituted()}
        return {name: part for name, part in fields.items() if name != "template"}
    if isinstance(value, LoadCalculation):
        return _plain(value._asdict() | {"formulas": value.formulas})
    if hasattr(value, "_asdict"):
        return _plain(value._asdict())
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return value.tolist() if isinstance(value, np.ndarray) else value

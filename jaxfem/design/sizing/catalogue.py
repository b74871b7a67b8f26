"""The areas or sections that a group may take."""

import dataclasses
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from jaxfem.errors import InputError, suggestion
from jaxfem.model.checks import demands
from jaxfem.model.labels import Sizing
from jaxfem.model.model import Model
from jaxfem.model.sections import PROPERTIES, SHAPES
from jaxfem.model.tables.properties import overrides_shape, section_arrays
from jaxfem.model.tables.table import Table


class Catalogue(NamedTuple):
    """The options in order of area."""

    properties: tuple[str, ...]  # those that the limits depend on, starting with "A"
    values: np.ndarray  # (options, properties)
    rows: np.ndarray | None = None  # (options,) into the model's sections

    @property
    def areas(self) -> np.ndarray:
        return self.values[:, 0]

    def trend(self) -> tuple[np.ndarray, np.ndarray]:
        """The line that each property's logarithm follows with the area's: its slope and its value at 0."""
        logs = np.log(self.values)
        centred = logs - logs.mean(axis=0)
        spread = centred[:, 0] @ centred[:, 0]
        slopes = centred[:, 0] @ centred / spread if spread > 1e-12 else np.ones(logs.shape[1])
        return slopes, logs.mean(axis=0) - slopes * logs[:, 0].mean()

    def coordinates(self) -> np.ndarray:
        """(options, properties): the logarithm of the area, then the others' distances from their trends."""
        logs, (slopes, intercepts) = np.log(self.values), self.trend()
        return np.c_[logs[:, 0], (logs - intercepts - slopes * logs[:, :1])[:, 1:]]

    def vector(self, choices: np.ndarray) -> np.ndarray:
        """The design vector of each group's option, for one design or for several."""
        return self.coordinates()[choices].mT.reshape(*choices.shape[:-1], -1)

    def nearest(self, x: np.ndarray) -> np.ndarray:
        """Each group's option in a design vector."""
        by_group = x.reshape(len(self.properties), -1)
        return np.argmin(
            [abs(by_group - option[:, None]).sum(axis=0) for option in self.coordinates()], axis=0
        )


def catalogue_of(model: Model, sizing: Sizing, sized: np.ndarray, stressed: np.ndarray) -> Catalogue | None:
    """`sized` and `stressed` mark the members that change, and those that have a stress limit."""
    if sizing.catalogue:
        catalogue = Catalogue(("A",), np.unique(np.asarray(sizing.catalogue, float))[:, None])
    elif sizing.catalogue_sections:
        catalogue = _of_sections(model, sizing, sized, stressed)
    else:
        return None
    areas = catalogue.areas
    allowed = (areas >= (sizing.min_area or 0) * (1 - 1e-12)) & (
        areas <= (sizing.max_area or np.inf) * (1 + 1e-12)
    )
    if not allowed.any():
        raise InputError(
            "sizing: no area of the catalogue lies between min_area and max_area. Widen them or remove them.",
            table="sizing",
        )
    rows = None if catalogue.rows is None else catalogue.rows[allowed]
    return Catalogue(catalogue.properties, catalogue.values[allowed], rows)


def with_sections(model: Model, members: np.ndarray, rows: np.ndarray) -> Model:
    """The model in which `members` have these rows of its sections table."""
    table, labels = _table(model), model.labels
    section_of = np.array(labels.section_of)
    section_of[members] = rows
    numbers = {}
    for name, by_row in section_arrays(table).items():
        current = getattr(model, name)
        values = np.zeros(len(section_of)) if current is None else np.array(current)
        values[members] = np.nan_to_num(by_row[rows])
        numbers[name] = jnp.asarray(values) if values.any() else None
    codes = table.codes("shape")[section_of]
    shapes = {name: codes == code for code, name in enumerate(SHAPES) if (codes == code).any()}
    stated = {name: overrides_shape(table, name)[section_of] for name in PROPERTIES}
    stated = {name: mask for name, mask in stated.items() if mask.any()}
    return dataclasses.replace(
        model,
        **numbers,
        labels=dataclasses.replace(labels, section_of=section_of),
        derivations=dataclasses.replace(model.derivations, shapes=shapes, stated=stated),
    )


def stand_in(model: Model, catalogue: Catalogue) -> int:
    """The row whose shape serves all options in a search. Corners are safe for round sections too."""
    assert catalogue.rows is not None
    shapes = [model.labels.section_rows[row].get("shape") for row in catalogue.rows]
    return catalogue.rows[np.argmin([shape in SHAPES and SHAPES[shape].is_round for shape in shapes])]


def _table(model: Model) -> Table:
    return Table("sections", [dict(row) for row in model.labels.section_rows])


def _of_sections(model: Model, sizing: Sizing, sized: np.ndarray, stressed: np.ndarray) -> Catalogue:
    positions = {row["id"]: position for position, row in enumerate(model.labels.section_rows)}
    names = list(dict.fromkeys(map(str, sizing.catalogue_sections)))
    for name in names:
        if name not in positions:
            raise InputError(
                f"catalogue_sections: there is no section '{name}'. {suggestion(name, positions)}"
            )
    rows = np.array([positions[name] for name in names])
    arrays = {name: values[rows] for name, values in section_arrays(_table(model)).items()}
    reasons = {
        name: "every member needs" if name == "A" else "the beams need"
        for name, members in demands(model.topology).positive.items()
        if name in PROPERTIES and (members & sized).any()
    }
    if (sized & stressed & model.topology.is_beam).any():
        reasons |= dict.fromkeys(
            ("Wz", "Wy")[: model.topology.dimension - 1], "the beams' stress limits need"
        )
    if sizing.euler_buckling:
        reasons |= dict.fromkeys(
            ("Iz", "Iy") if (arrays["Iy"] > 0).any() else ("Iz",), "euler_buckling needs"
        )
    for name, reason in reasons.items():
        if (lacking := np.flatnonzero(~(arrays[name] > 0))).size:
            raise InputError(
                f"sections (section '{names[lacking[0]]}'): it is in catalogue_sections but has no {name}, "
                f"which {reason}. Give it {name} or a shape.",
                table="sections",
                row=int(rows[lacking[0]]),
            )
    order = np.argsort(arrays["A"], kind="stable")
    return Catalogue(tuple(reasons), np.stack([arrays[name] for name in reasons], axis=1)[order], rows[order])

"""Where a critical factor promises more than the structure may give."""

from collections.abc import Callable, Iterator

import numpy as np

from jaxfem.model.model import Model
from jaxfem.model.topology import Kind
from jaxfem.results.result import Result

_MARKED = 0.1  # a smaller loss is not worth a warning


def cautions(
    model: Model, static: Result, factors: np.ndarray, first_factor: Callable[[int, np.ndarray], float]
) -> Iterator[str]:
    """`factors` has each load set's lowest, and `first_factor` finds it for other axial forces."""
    forces, kinds = np.asarray(static.axial_forces), model.topology.kinds
    least, bends = forces, (kinds > Kind.BAR) & (kinds < Kind.TIMOSHENKO_LINEAR)
    if bends.any() and (model.member_loads is not None or model.gravity is not None):
        least = np.where(bends, np.minimum(static.end_forces["N"].min(-1), forces), forces)
    for index in model.labels.governing:
        axial, factor, place = forces[index], factors[index], f"Load set '{model.load_sets[index]}'"
        varies = axial - least[index] > _MARKED * abs(axial) + 1e-9 * abs(least[index]).max()
        if (varies & (least[index] < 0)).any() and (bound := first_factor(index, least[index])) < (
            1 - _MARKED
        ) * factor:
            yield (
                f"{place}: the axial force varies along some members, and buckling takes its mean. With each "
                f"member's greatest compression the factor would be {bound:.4g}, not {factor:.4g}. Split those "
                "members to narrow this range."
            )
        for member, first, event in (*_yielding(model, axial), *_slender_bars(model, axial)):
            if first < factor:
                yield f"{place}: bar '{model.members[member]}' {event.format(f'{first:.4g}')}"


def _yielding(model: Model, axial: np.ndarray) -> Iterator[tuple[int, float, str]]:
    if (yields := model.topology.yields) is not None:
        event = "yields at the factor {}, below the elastic critical one. Follow the yielding with trace."
        yield from _first(
            axial, np.where(yields, np.sign(axial) * np.asarray(model.fy * model.A), 0.0), event
        )


def _slender_bars(model: Model, axial: np.ndarray) -> Iterator[tuple[int, float, str]]:
    if model.Iz is None:
        return
    weak = np.asarray(model.Iz)
    if model.topology.dimension == 3 and model.Iy is not None:
        weak = np.where(np.asarray(model.Iy) > 0, np.minimum(weak, np.asarray(model.Iy)), weak)
    euler = np.pi**2 * np.asarray(model.E) * weak / model.lengths**2
    event = (
        "reaches its Euler load at the factor {}, below the critical one. A bar stays straight in the analysis; "
        "make it a beam with released ends to include its buckling."
    )
    yield from _first(axial, np.where(model.topology.is_beam, 0.0, -euler), event)


def _first(axial: np.ndarray, capacity: np.ndarray, event: str) -> Iterator[tuple[int, float, str]]:
    """The member that first reaches its signed capacity, where 0 stands for none."""
    used = axial / np.where(capacity == 0, np.inf, capacity) * (abs(axial) > 1e-10 * abs(axial).max())
    if used.max() > 0:
        yield int(used.argmax()), 1 / used.max(), event

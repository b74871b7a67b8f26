"""The analyses that the page asks for while the model is edited, one load set at a time."""

from collections.abc import Mapping
from typing import Any

import jax
import numpy as np

import jaxfem as jf
from jaxfem.app.influence import influence
from jaxfem.app.notices import described, heard_warnings
from jaxfem.app.padding import one_load_set, padded, stripped
from jaxfem.app.quantities import resolved
from jaxfem.assembly.groups import Group
from jaxfem.assembly.members import axes_of
from jaxfem.elements.fields import COMPONENTS
from jaxfem.errors import AnalysisError, InputError
from jaxfem.model.model import Model
from jaxfem.results import diagrams, extremes
from jaxfem.results.pieces import pieces_of
from jaxfem.results.result import Result, component_index
from jaxfem.results.tables import supported_nodes

MAX_MEMBERS = 20_000
BUCKLING_MODES = 4
_POINTS_ALONG = 17
_ROUND_OFF = 2e-14  # of the force that the largest movement would put in the stiffest member


def answer(request: Mapping[str, Any]) -> dict[str, Any]:
    """The results for `tables` under `load_set`; and the `buckling` modes or an `influence`, if asked for.

    A failure is part of the answer. `error` is that of the model, and `extra_error` that of the last two.
    """
    tables = request["tables"]
    reply: dict[str, Any] = {"quantities": resolved(tables)}
    with heard_warnings() as reply["warnings"]:
        try:
            whole = model_of(tables)
        except InputError as error:
            return reply | {"error": described(error)}
        name = request.get("load_set")
        index = whole.load_sets.index(name) if name in whole.load_sets else whole.labels.governing[0]
        model = one_load_set(whole, index)
        stand_in = padded(model)
        reply |= {"load_set": whole.load_sets[index], "frame": _frame(model)}
        try:
            reply["statics"] = _statics(stripped(jf.solve(stand_in), model))
        except (InputError, AnalysisError) as error:
            reply["error"] = described(error)
            if (motion := getattr(error, "motion", None)) is not None:
                return reply | {"mechanism": _plain(motion[: len(model.nodes), : model.topology.dimension])}
        try:
            if request.get("buckling"):
                reply["buckling"] = _buckling(stand_in, model)
            if request.get("influence") and "statics" in reply:
                reply["influence"] = _influence(stand_in, model, str(request["influence"]))
        except (InputError, AnalysisError) as error:
            reply["extra_error"] = described(error)
    return reply


def model_of(tables: Mapping[str, Any]) -> Model:
    check_size(tables)
    return jf.from_tables(tables)


def check_size(tables: Mapping[str, Any]) -> None:
    for name in ("members", "nodes"):
        if isinstance(rows := tables.get(name), list) and len(rows) > MAX_MEMBERS:
            raise InputError(
                f"The model has {len(rows):,} {name}, and the editor takes at most {MAX_MEMBERS:,}. Use "
                "`jaxfem solve` and `jaxfem plot` instead."
            )


def solve_all(model: Model) -> Result:
    """What `jf.solve` gives, from the code that is compiled already."""
    singles = [one_load_set(model, index) for index in range(len(model.load_sets))]
    try:
        results = [stripped(jf.solve(padded(single)), single) for single in singles]
    except AnalysisError:
        # Whether one failed load set fails the whole is the library's decision.
        return jf.solve(model)
    fields = [{name: part for name, part in vars(result).items() if name != "model"} for result in results]
    return Result(model, **jax.tree.map(lambda *by_set: np.concatenate(by_set), *fields))


def _plain(values: Any) -> Any:
    """Nested lists, with null for what is not finite."""
    array = np.asarray(values, float) + 0.0
    finite = np.isfinite(array)
    return (array if finite.all() else np.where(finite, array.astype(object), None)).tolist()  # pyright: ignore


def _frame(model: Model) -> dict[str, Any]:
    """The geometry that the results belong to. The drawing may have moved on by the time they arrive."""
    return {
        "nodes": list(model.nodes),
        "members": list(model.members),
        "coordinates": _plain(model.coordinates),
        "connectivity": model.connectivity.tolist(),
        "axes": _plain(axes_of(model.numbers, Group(None, model.connectivity))),
        "directions": model.directions,
        "forces": model.topology.forces,
        "foundation": None if model.foundation is None else _plain(model.foundation),
    }


def _statics(result: Result) -> dict[str, Any]:
    """Diagrams go as Chebyshev series, so that the value under the pointer is the library's own."""
    model, state = result.model, result.state(0)
    members = np.arange(len(model.members))
    pieces = pieces_of(model, state, members)
    names = (*diagrams.force_names(model), *("dx", "dy", "dz")[: model.topology.dimension])
    series = {name: pieces.coefficients[:, COMPONENTS.index(name)] for name in names}
    if model.foundation is not None:
        soil = diagrams.fibres(model, state.numbers, pieces.member).soil
        series["soil_pressure"] = soil[:, None] * series["dy"]
    peaked = [name for name in extremes.extreme_names(model) if name in series]
    peaks = extremes.find_extremes(model, state, members, peaked)
    shift = abs(result.displacements[..., : model.topology.dimension]).max()
    return {
        "round_off": _plain(_ROUND_OFF * shift * (model.E * model.A / model.lengths).max()),
        "displacements": _plain(result.displacements[0]),
        "first_order": None if result.first_order is None else _plain(result.first_order[0]),
        "reactions": _plain(result.reactions[0]),
        "supported": supported_nodes(model).tolist(),
        "pieces": {"member": pieces.member.tolist(), "bounds": _plain(pieces.bounds)},
        "series": {name: _plain(values) for name, values in series.items()},
        "extremes": {
            name: {"value": _plain(peaks.value[:, i]), "x": _plain(peaks.x[:, i])}
            for i, name in enumerate(peaked)
        },
    }


def _buckling(stand_in: Model, model: Model) -> list[dict[str, Any]]:
    found = jf.buckling(stand_in, modes=BUCKLING_MODES)
    factors = np.asarray(found.factors)[0]
    shapes = np.asarray(found.along(_POINTS_ALONG))[0, :, : len(model.members)]
    return [
        {"factor": float(factor), "along": _plain(shape)}
        for factor, shape in zip(factors, shapes, strict=True)
        if np.isfinite(factor)
    ]


def _influence(stand_in: Model, model: Model, displacement: str) -> dict[str, Any]:
    """`displacement` is NODE:DIRECTION."""
    node, _, direction = displacement.rpartition(":")
    value, slopes = influence(stand_in, model.nodes.index(node), component_index(direction, model.directions))
    return {"of": displacement, "value": _plain(value), "members": _plain(slopes[: len(model.members)])}

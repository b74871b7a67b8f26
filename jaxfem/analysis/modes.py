"""`jf.modes`: free vibration of the unloaded structure."""

import math
import warnings
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from jaxfem.analysis.eigen import traced
from jaxfem.analysis.eigen.matrices import Unsolved
from jaxfem.analysis.eigen.requests import check_request, explained, host_numbers, member_names, spectrum_of
from jaxfem.analysis.eigen.spectrum import Observed
from jaxfem.arrays import Numeric, is_traced, known, namespace
from jaxfem.assembly.groups import groups_of
from jaxfem.assembly.layout import Layout, plan_of
from jaxfem.assembly.pencil import Outline, flattened
from jaxfem.assembly.strands import Coefficients, for_vibration
from jaxfem.errors import InputError, ModelWarning, listing
from jaxfem.model.checks import check_numbers, is_valid
from jaxfem.model.model import Model, Numbers
from jaxfem.model.topology import Topology
from jaxfem.results.shapes import Modes
from jaxfem.results.status import Status


def modes(model: Model, modes: int = 6) -> Modes:
    """The lowest natural frequencies, with their shapes and mass participation.

    Beams are continuous, so they need no meshing. Loads play no part, so bars are elastic and taut. A
    structure that has fewer modes than asked gets the frequency inf for the rest. A mechanism raises
    `AnalysisError`; under jit or vmap the result holds NaN instead, and its `status` says why.
    """
    wanted = check_request("modes", model, modes)
    _check_model(model)
    if not is_traced(model):
        return _on_host(model, wanted)
    result = Modes(
        model, *_traced(model.numbers, plan_of(model.topology).layout(model), model.topology, wanted)
    )
    if known(result.status) and (plain := known(model)) is not None:
        _on_host(plain, wanted)
    return result


def _check_model(model: Model) -> None:
    carries = model.topology.carries
    if carries is not None and carries.any():
        message = (
            f"One-way bar {member_names(model, carries)} is taken as taut, which holds only if prestress or "
            "a load keeps it so. Otherwise the true frequencies are lower: leave out the bars that are slack."
        )
        warnings.warn(message, ModelWarning, stacklevel=3)
    masses = known([part for part in (model.density, model.masses) if part is not None])
    if masses is not None and not any(part.any() for part in masses):
        raise InputError(
            "The model has no mass, so it cannot vibrate. Give its materials a density, or add `masses` "
            "at nodes.",
            table="materials",
        )


def _on_host(model: Model, wanted: int) -> Modes:
    check_numbers(model)
    coefficients = for_vibration(host_numbers(model), groups_of(model.topology))
    try:
        spectrum = spectrum_of(model, coefficients, wanted)
    except Unsolved as failure:
        raise explained(model, failure.status) from None
    if (joints := plan_of(model.topology).spinning_joints(model)).size:
        message = (
            f"Nothing stops the members at node {listing([repr(model.nodes[i]) for i in joints])} from "
            "spinning about their own axes, so their torsional modes are left out. Fix that rotation to "
            "include them."
        )
        warnings.warn(message, ModelWarning, stacklevel=3)
    arrays = _outputs(spectrum.outline, coefficients, spectrum.values, spectrum.observed)
    locations = [
        joint
        or f"member '{model.members[peak.member]}' ({'twisting' if peak.twists else 'between its joints'})"
        for peak, joint in zip(spectrum.peaks, spectrum.moving_joints(model), strict=True)
    ]
    locations += [""] * (wanted - len(locations))
    found = jax.device_put((*arrays, np.int32(Status.OK)))
    return Modes(model, *found, locations=tuple(locations), _curves=spectrum.curves())


@partial(jax.jit, static_argnums=(2, 3))
def _traced(numbers: Numbers, layout: Layout, topology: Topology, wanted: int) -> tuple[jax.Array, ...]:
    numbers, layout = jax.tree.map(jax.lax.optimization_barrier, (numbers, layout))
    coefficients = for_vibration(numbers, layout.groups)
    outline = Outline.of(topology, coefficients)
    valid = is_valid(jax.lax.stop_gradient(numbers), layout.demands) & (_mass(outline, coefficients) > 0)
    flat = flattened(coefficients) + jnp.where(valid, 0.0, jnp.nan)
    answer = traced.eigenpairs(outline, wanted, flat, layout.idle, jnp.inf)
    status = answer.status.astype(jnp.int32)
    arrays = _outputs(outline, coefficients, answer.values, answer.observed)
    return *(traced.withheld(array, status) for array in arrays[:3]), arrays[3], status


def _outputs(
    outline: Outline, coefficients: Coefficients, values: Numeric, seen: Numeric
) -> tuple[Numeric, ...]:
    xp, observed, mass = namespace(values), Observed.of(outline, seen), _mass(outline, coefficients)
    exists = xp.isfinite(values)
    frequencies = xp.where(exists, xp.sqrt(xp.where(exists, values, 1.0)) / (2 * math.pi), np.inf)
    return frequencies, observed.joints, observed.momentum(outline, coefficients) ** 2 / mass, mass


def _mass(outline: Outline, coefficients: Coefficients) -> Numeric:
    pairs = zip(outline.wiring, coefficients.strands, strict=True)
    in_all_directions = sum(strands.driving["value"].sum() for wiring, strands in pairs if not wiring.twists)
    at_nodes = 0.0 if coefficients.masses is None else coefficients.masses.sum()
    return in_all_directions / outline.topology.dimension + at_nodes

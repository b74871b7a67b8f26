"""OpenSeesPy. Only `analyze` is timed in a repeated solve: not setting areas, nor reading results."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import openseespy.opensees as ops

from contenders import Analysis, Truss


def _define(truss: Truss, system: str) -> None:
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 3)
    for tag, point in enumerate(truss.coordinates.tolist(), 1):
        ops.node(tag, *point)
    for node in np.flatnonzero(truss.fixed.any(axis=1)).tolist():
        ops.fix(node + 1, *truss.fixed[node].astype(int).tolist())
    ops.uniaxialMaterial("Elastic", 1, float(truss.E[0]))
    for tag, (ends, area) in enumerate(
        zip((truss.connectivity + 1).tolist(), truss.A.tolist(), strict=True), 1
    ):
        ops.element("Truss", tag, *ends, area, 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for node in np.flatnonzero(truss.loads.any(axis=1)).tolist():
        ops.load(node + 1, *truss.loads[node].tolist())
    ops.constraints("Plain")
    ops.numberer("Plain" if system == "Mumps" else "RCM")
    ops.system(system)
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear")
    ops.analysis("Static")


def _analyse() -> None:
    if ops.analyze(1):
        raise RuntimeError("OpenSees found no answer.")


def _displacements(truss: Truss) -> list[list[float]]:
    return [ops.nodeDisp(tag) for tag in range(1, len(truss.coordinates) + 1)]


def build(truss: Truss) -> Analysis:
    _define(truss, "Mumps")

    def analyse(areas: np.ndarray) -> dict[str, Any]:
        # Each step assembles and factorises again, whether or not the areas have changed.
        start = time.perf_counter()
        _analyse()
        seconds = time.perf_counter() - start
        return {"displacements": _displacements(truss)} if areas is truss.A else {"seconds": seconds}

    return analyse


def build_sweep(truss: Truss, rebuild: bool = False) -> Callable[[np.ndarray], np.ndarray]:
    """Each design is a new model, or else updates the areas of one model as parameters."""
    _define(truss, "BandSPD")
    for tag in range(1, len(truss.A) + 1):
        ops.parameter(tag, "element", tag, "A")

    def solve(areas: np.ndarray) -> list[list[float]]:
        if rebuild:
            _define(truss._replace(A=areas), "BandSPD")
        else:
            for tag, area in enumerate(areas.tolist(), 1):
                ops.updateParameter(tag, area)
        _analyse()
        return _displacements(truss)

    return lambda designs: np.array([solve(areas) for areas in designs])

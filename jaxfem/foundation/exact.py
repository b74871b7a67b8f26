"""The exact element's answer, in the hand method's axes and signs."""

import numpy as np

from jaxfem.foundation.beam import TOLERANCE, Line
from jaxfem.foundation.infinite import Table
from jaxfem.results import diagrams
from jaxfem.results.result import Result


def exact_effects(result: Result, index: int, line: Line, x: np.ndarray, after: np.ndarray) -> Table:
    hair = np.where(after, 1, -1) * TOLERANCE * line.x.max() / 2
    order = np.argsort(line.spans.min(axis=1))
    members = order[(np.searchsorted(line.spans.min(axis=1)[order], x + hair) - 1).clip(0)]
    sense, origin = line.senses[members], line.spans[members, 0]
    local = (sense * (x - origin)).clip(0, result.model.lengths[members])
    values = diagrams.components(result.model, result.state(index), members, local, local + sense * hair)
    dy, rz, Mz, Vy = (values[:, diagrams.QUANTITIES.index(name)] for name in ("dy", "rz", "Mz", "Vy"))
    return {"y": -sense * dy + 0.0, "slope": 0.0 - rz, "M": sense * Mz + 0.0, "Q": Vy + 0.0}

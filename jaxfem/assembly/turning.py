"""The corotational elements of a group, and their share of the span loads."""

import numpy as np

from jaxfem.arrays import Numeric, namespace, times_vector
from jaxfem.assembly import loading
from jaxfem.assembly.loading import GroupLoads
from jaxfem.elements.beam import Beam
from jaxfem.elements.corotational import DeadLoads

_BENDING = np.array([0.0, 1, 0, 1])  # bow and wave


def dead_loads(beams: Beam, applied: GroupLoads) -> tuple[DeadLoads, Numeric]:
    """What plane beams carry of their span loads, and the (beams, end, 2) forces that go to their joints."""
    xp, rows, length = namespace(beams, applied), applied.loads, beams.flexure.length
    none = xp.zeros_like(rows.force)
    forces = rows._replace(couple=none, strain_start=none, strain_end=none)
    others = rows._replace(force=none, spread_start=none, spread_end=none)

    def held(loads: Numeric) -> Numeric:
        return loading.load_beams(beams, applied._replace(loads=loads)).held_bending_forces()

    whole = loading.totals(applied, length[:, 0])
    across, along = held(forces), held(forces.channels(slice(None, None, -1)))
    dead = DeadLoads(across * _BENDING, along * _BENDING, held(others), whole.expansion[:, 0])
    return dead, times_vector(beams.axes.mT[:, None], xp.stack(whole.lever_rule(length), axis=1))

"""The span loads of corotational beams."""

import numpy as np

from jaxfem.arrays import Numeric, namespace, segment_sum, take, times_vector
from jaxfem.assembly import loading
from jaxfem.assembly.loading import GroupLoads
from jaxfem.elements.beam import Beam, law
from jaxfem.elements.corotational import DeadLoads
from jaxfem.elements.span_load import SpanLoad

_BENDING = np.array([0.0, 1, 0, 1])  # bow and wave


def dead_loads(beams: Beam, applied: GroupLoads) -> tuple[DeadLoads, Numeric]:
    """What plane beams carry of their span loads, and the (beams, end, 2) forces that go to their joints."""
    xp, rows, length = namespace(beams, applied), applied.loads, beams.flexure.length

    def channels(force: Numeric = None, turning: Numeric = None) -> Numeric:
        """The three kinds of `DeadLoads`, in the place of three planes of bending."""
        pair = xp.zeros_like(rows.force) if force is None else force[:, ::-1]
        return xp.concatenate([pair, 0 * pair[:, 1:] if turning is None else turning[:, 1:]], axis=1)

    kinds = SpanLoad(
        rows.start,
        rows.end,
        channels(rows.force),
        channels(turning=rows.couple),
        *map(channels, (rows.spread_start, rows.spread_end)),
        *(channels(turning=strain) for strain in (rows.strain_start, rows.strain_end)),
    )
    terms = law(beams.flexure).load_terms(take(beams.flexure, applied.member), kinds)
    coordinates, forces = (segment_sum(part, applied.member, len(length)) for part in terms)
    held, whole = forces - beams.bending.forces(coordinates), loading.totals(applied, length[:, 0])
    dead = DeadLoads(held[:, :1] * _BENDING, held[:, 1:2] * _BENDING, held[:, 2:], whole.expansion[:, 0])
    return dead, times_vector(beams.axes.mT[:, None], xp.stack(whole.lever_rule(length), axis=1))

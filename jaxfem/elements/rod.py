"""Stretching and twisting under span loads: N' = -p and u' = N/EA + free strain."""

from typing import NamedTuple

from jaxfem.arrays import Numeric, namespace
from jaxfem.elements.span_load import SpanLoad, onsets


class Integrals(NamedTuple):
    """What the loads add up to between the start and a section."""

    force: Numeric
    moment: Numeric  # of the forces, about the section
    expansion: Numeric  # the free strain's integral

    def lever_rule(self, length: Numeric) -> tuple[Numeric, Numeric]:
        """The share of the loads on each end, given the integrals over the whole member."""
        return self.moment / length, self.force - self.moment / length


def integrals(load: SpanLoad, x: Numeric, side: Numeric) -> Integrals:
    at = onsets(load, x, side)
    d = at.distance
    parts = (
        at.force + d * (at.spread + d * at.spread_slope / 2),
        d * (at.force + d * (at.spread / 2 + d * at.spread_slope / 6)),
        d * (at.strain + d * at.strain_slope / 2),
    )
    return Integrals(*(namespace(at).where(at.passed, part, 0.0).sum(0) for part in parts))


def field(
    ends: tuple[Numeric, Numeric],
    mean_force: Numeric,
    rigidity: Numeric,
    length: Numeric,
    whole: Integrals,
    so_far: Integrals,
    x: Numeric,
) -> tuple[Numeric, Numeric]:
    """The displacement and the force at `x`, from those of the ends and the force's mean."""
    share = x / length
    force = mean_force + whole.moment / length - so_far.force
    under_load = (
        (whole.moment * share - so_far.moment) / rigidity + so_far.expansion - whole.expansion * share
    )
    return ends[0] + (ends[1] - ends[0]) * share + under_load, force

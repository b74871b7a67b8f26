"""Loads along a member, in its own axes."""

from typing import NamedTuple

from jaxfem.arrays import Numeric, namespace


class SpanLoad(NamedTuple):
    """A force and a couple at `start`, and a spread load and a free strain that vary linearly up to `end`.

    The last axis of each array lists channels: local x, y and, in space, z and the twist. For y and z the
    couple turns the member's axis towards that direction, and the strain is a curvature.
    """

    start: Numeric
    end: Numeric
    force: Numeric
    couple: Numeric
    spread_start: Numeric
    spread_end: Numeric
    strain_start: Numeric
    strain_end: Numeric

    def channels(self, which: slice) -> "SpanLoad":
        return SpanLoad(self.start, self.end, *(part[..., which] for part in self[2:]))


class Onsets(NamedTuple):
    """A span load as two Macaulay brackets, along a new first axis: one opens it and one cancels it."""

    passed: Numeric
    distance: Numeric  # from the bracket to the section
    force: Numeric
    couple: Numeric
    spread: Numeric
    spread_slope: Numeric
    strain: Numeric
    strain_slope: Numeric


def onsets(load: SpanLoad, x: Numeric, side: Numeric) -> Onsets:
    """The brackets as seen from the section at `x`. Those before `side` have been passed.

    `side` settles which face of a jump is meant, and keeps derivatives right on the jump itself.
    """
    xp = namespace(load, x)
    length = xp.where(load.end > load.start, load.end - load.start, 1.0)
    spread_slope = (load.spread_end - load.spread_start) / length
    strain_slope = (load.strain_end - load.strain_start) / length
    position = xp.stack([load.start, load.end])
    return Onsets(
        position < side,
        x - position,
        xp.stack([load.force, xp.zeros_like(load.force)]),
        xp.stack([load.couple, xp.zeros_like(load.couple)]),
        xp.stack([load.spread_start, -load.spread_end]),
        xp.stack([spread_slope, -spread_slope]),
        xp.stack([load.strain_start, -load.strain_end]),
        xp.stack([strain_slope, -strain_slope]),
    )

"""End releases: a released end slips against its joint until the energy is least."""

from typing import NamedTuple

import numpy as np

from jaxfem.arrays import Numeric, namespace, times_vector
from jaxfem.elements.bending import Bending, natural


class Hinges(NamedTuple):
    """The released movements, made orthogonal in the member's energy."""

    transfer: Numeric  # (..., 4, 4): from the joints' natural coordinates to the member's own
    slips: tuple[Numeric, ...]  # each (..., 4)
    flexibilities: tuple[Numeric, ...]  # 0 where that movement is not released
    stable: Numeric  # whether every released movement still takes energy

    def slip_under(self, held_forces: Numeric) -> Numeric:
        """What span loads add to the member's natural coordinates while its joints stand still."""
        return -sum(
            slip * (flexibility * (slip * held_forces).sum(-1))[..., None]
            for slip, flexibility in zip(self.slips, self.flexibilities, strict=True)
        )


def condense(bending: Bending, length: Numeric, turns: Numeric, shifts: Numeric) -> Hinges:
    """`turns` and `shifts` are (..., end, plane) flags, or None when no member has such a release.

    The energy is then taken at the slipped coordinates. Subtracting from the stiffness would leave
    round-off where a pinned member has none, and that could hide a mechanism.
    """
    xp = namespace(bending, length)
    transfer, stable = np.eye(4), True
    slips, flexibilities = [], []
    for flags, offset in ((turns, 1), (shifts, 0)):
        if flags is None:
            continue
        for end in (0, 1):
            released = flags[..., end, :]
            w1, turn1, w2, turn2 = np.eye(4)[2 * end + offset]
            slip = times_vector(transfer, natural(w1, turn1, w2, turn2, length)) + 0 * bending.diagonal
            force = bending.forces(slip)
            pivot = xp.where(released, (slip * force).sum(-1), 1.0)
            flexibility = xp.where(released, 1 / pivot, 0.0)
            transfer = transfer - flexibility[..., None, None] * slip[..., :, None] * force[..., None, :]
            stable = stable & (pivot > 0)
            slips.append(slip)
            flexibilities.append(flexibility)
    return Hinges(transfer, tuple(slips), tuple(flexibilities), stable)

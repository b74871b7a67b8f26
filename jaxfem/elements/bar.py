"""The pin-ended bar under small displacements."""

from typing import NamedTuple

from jaxfem.arrays import Numeric, inner
from jaxfem.elements.axes import length_of


class Bar(NamedTuple):
    """Its energy depends only on `shift`, the movement of the end node less that of the start node."""

    chord: Numeric  # from start to end
    EA: Numeric
    expansion: Numeric = None  # the elongation that temperature alone would give
    axial: Numeric = None  # the force that acts on its sway, in a second-order analysis

    def energy(self, shift: Numeric) -> Numeric:
        length = length_of(self.chord)
        energy = self.EA / length * self.elongation(shift) ** 2 / 2
        if self.axial is not None:
            sway = shift - self.chord * inner(shift, self.chord) / length**2
            energy += self.axial / length * inner(sway, sway) / 2
        return energy

    def elongation(self, shift: Numeric) -> Numeric:
        """The part of the change in length that stresses the bar."""
        total = inner(shift, self.chord) / length_of(self.chord)
        return total if self.expansion is None else total - self.expansion

    def axial_force(self, shift: Numeric) -> Numeric:
        """The mean along the bar."""
        return self.EA / length_of(self.chord) * self.elongation(shift)

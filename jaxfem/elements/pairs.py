"""Two-vectors and 2 × 2 matrices whose entries are arrays.

Holding the entries apart keeps every operation elementwise, which XLA fuses and NumPy runs fast.
"""

from dataclasses import dataclass

from jaxfem.arrays import Numeric, namespace


@dataclass(frozen=True)
class Pair:
    first: Numeric
    second: Numeric

    def __add__(self, other: "Pair") -> "Pair":
        return Pair(self.first + other.first, self.second + other.second)

    def __sub__(self, other: "Pair") -> "Pair":
        return Pair(self.first - other.first, self.second - other.second)

    def __mul__(self, factor: Numeric) -> "Pair":
        return Pair(self.first * factor, self.second * factor)


@dataclass(frozen=True)
class Matrix:
    """[[a, b], [c, d]]"""

    a: Numeric
    b: Numeric
    c: Numeric
    d: Numeric

    def __call__(self, vector: Pair) -> Pair:
        return Pair(
            self.a * vector.first + self.b * vector.second, self.c * vector.first + self.d * vector.second
        )

    @property
    def trace(self) -> Numeric:
        return self.a + self.d

    @property
    def determinant(self) -> Numeric:
        return self.a * self.d - self.b * self.c

    def affine(self, shift: Numeric, factor: Numeric) -> "Matrix":
        """shift·I + factor·self. Every function of a 2 × 2 matrix has this form."""
        return Matrix(shift + factor * self.a, factor * self.b, factor * self.c, shift + factor * self.d)

    def inverse(self) -> "Matrix":
        scale = 1 / self.determinant
        return Matrix(self.d * scale, -self.b * scale, -self.c * scale, self.a * scale)

    def transposed(self) -> "Matrix":
        return Matrix(self.a, self.c, self.b, self.d)

    def where(self, chosen: Numeric, otherwise: Numeric) -> "Matrix":
        """This matrix where `chosen`, and `otherwise`·I elsewhere."""
        where = namespace(chosen).where
        return self.affine(where(chosen, 0.0, otherwise), where(chosen, 1.0, 0.0))

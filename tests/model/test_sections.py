import math

import jax
import numpy as np
import pytest

import jaxfem as jf

INSIDE = {
    "rectangle": ((0.6, 1.0), lambda y, z: abs(z) < 0.3),
    "circle": ((1.0,), lambda y, z: np.hypot(y, z) < 0.5),
    "tube": ((1.0, 0.1), lambda y, z: abs(np.hypot(y, z) - 0.45) < 0.05),
    "box": ((0.6, 1.0, 0.1), lambda y, z: (abs(z) < 0.3) & ((abs(z) > 0.2) | (abs(y) > 0.4))),
    "i": ((0.6, 1.0, 0.1, 0.04), lambda y, z: (abs(z) < 0.3) & ((abs(z) < 0.02) | (abs(y) > 0.4))),
}


@pytest.mark.parametrize("shape", INSIDE)
def test_moments_match_a_count_of_cells(shape):
    sizes, inside = INSIDE[shape]
    section = getattr(jf.sections, shape)(*sizes)
    y, z = (np.mgrid[:1000, :1000] + 0.5) / 1000 - 0.5
    area = inside(y, z) * 1e-6
    counted = [(area * power).sum() for power in (1, y**2, y**4, y**6, z**2, z**4, z**6)]
    names = ("A", "Iz", "Iz4", "Iz6", "Iy", "Iy4", "Iy6")
    assert [getattr(section, name) for name in names] == pytest.approx(counted, rel=1e-3)
    assert section.Wz == pytest.approx(section.Iz / 0.5)


def test_torsion_and_shear_constants():
    # Timoshenko and Goodier's table for rectangles.
    for ratio, factor in [(1, 0.1406), (2, 0.229), (10, 0.312)]:
        for sizes in ((1.0, ratio), (ratio, 1.0)):
            assert jf.sections.rectangle(*sizes).J / ratio == pytest.approx(factor, abs=5e-4)
    assert jf.sections.rectangle(2.0, 3.0).Ary == pytest.approx(14 / 17 * 6)
    assert pytest.approx(math.pi / 2) == jf.sections.circle(2.0).J
    thin = jf.sections.tube(1.0, 1e-4)
    assert thin.Asy == pytest.approx(thin.A / 2, rel=1e-6)
    assert pytest.approx(0.01) == jf.sections.box(1.01, 1.01, 0.01).J


def test_a_square_has_equal_torsion_gradients():
    # J = c·a⁴ is homogeneous, so each side contributes 2·J.
    gradient = jax.jit(jax.grad(lambda b, h: jf.sections.rectangle(b, h).J, (0, 1)))(1.0, 1.0)
    assert gradient == pytest.approx((2 * 0.140577,) * 2, rel=1e-5)

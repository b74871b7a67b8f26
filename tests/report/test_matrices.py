import numpy as np
import pytest

import jaxfem as jf
from jaxfem.report.chapters.matrices import system_of
from tests.report.reading import report
from tests.structures import (
    CLAMPED,
    EI,
    ROLLER,
    SHEAR_AREA,
    SPAN,
    G,
    assert_close,
    random_frame,
    span,
    spread,
)


def test_a_timoshenko_beam_has_the_textbooks_working(tmp_path):
    result = jf.solve(span(CLAMPED, ROLLER, spread(-2.0), theory="timoshenko"))
    phi = 12 * EI / (G * SHEAR_AREA * SPAN**2)
    terms = np.array([12 / SPAN**3, 6 / SPAN**2, (4 + phi) / SPAN, (2 - phi) / SPAN]) * EI / (1 + phi)
    pdf = report(result, tmp_path, drawn=False, steps=True)
    assert not pdf.part("Member m, from", "Assembly").lacks(" ".join(f"{v:.3e}" for v in (phi, *terms)))
    assert_close(system_of(result, 0).held, [0, SPAN, SPAN**2 / 6, 0, SPAN, -(SPAN**2) / 6])


@pytest.mark.filterwarnings("ignore::jaxfem.errors.ModelWarning")
@pytest.mark.slow
def test_the_printed_system_gives_the_analysiss_answer():
    """With every theory and load, releases, soil, springs, a turned support and a settlement."""
    result = jf.solve(jf.from_tables(random_frame(2, 3, soil=True)))
    system = system_of(result, 2)
    K, free, u = system.stiffness, system.free, system.displacement
    loads = system.joint_loads - system.held - K @ (u * ~free)
    assert_close(np.linalg.solve(K[np.ix_(free, free)], loads[free]), u[free])

    moved, forces = np.asarray(result.displacements)[2].ravel(), result.end_forces
    # The signs that the report states, for N, Vy, Vz, T, My and Mz at the start.
    signs = np.array([-1, 1, 1, -1, 1, -1])
    for position, member in enumerate(system.members[:5]):
        ends = (member.turn @ (member.stiffness @ moved[member.freedoms] + member.held)).reshape(2, 6)
        assert_close(
            ends * [signs, -signs], np.array([part[2, position] for part in forces.values()]).T, 1e-7
        )

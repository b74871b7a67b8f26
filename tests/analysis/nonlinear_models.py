"""Models with closed forms, for the tests of large displacements, yielding and one-way bars."""

import math

import numpy as np

import jaxfem as jf

HALF_SPAN, RISE, EA = 2.5, 0.125, 2e5
YIELD = 100.0


def bars(points, members, supports, loads, analysis="linear", material=None, **tables):
    """`members` are (start, end) or (start, end, more columns); `supports` and `loads` go by node."""
    return jf.from_tables(
        {
            "analysis": analysis,
            "defaults": {"material": "m", "section": "s", "type": "bar"},
            "materials": [{"id": "m", "E": EA, "alpha": 1e-5} | (material or {})],
            "sections": [{"id": "s", "A": 1.0}],
            "nodes": [{"id": n} | dict(zip("xyz", at, strict=False)) for n, at in enumerate(points)],
            "members": [
                {"id": m, "start": i, "end": j} | dict(*more) for m, (i, j, *more) in enumerate(members)
            ],
            "supports": [{"node": node, "fixed": held.split()} for node, held in supports.items()],
            "nodal_loads": [{"node": node} | load for node, load in loads.items()],
        }
        | tables
    )


def arch(load=1.0, rise=RISE):
    points = [[-HALF_SPAN, 0], [0, rise], [HALF_SPAN, 0]]
    return bars(points, [(0, 1), (1, 2)], {0: "ux uy", 2: "ux uy"}, {1: {"fy": -load}}, "large_displacement")


def arch_load(sag, rise=RISE):
    return 2 * EA * (rise - sag) * (1 / np.hypot(HALF_SPAN, rise - sag) - 1 / math.hypot(HALF_SPAN, rise))


def arch_limit(rise=RISE, rigidity=EA):
    return 2 * rigidity * (1 - (HALF_SPAN / (HALF_SPAN**2 + rise**2) ** 0.5) ** (2 / 3)) ** 1.5


def three_bars(load, hardening=0.0, analysis="linear"):
    """A joint that hangs on one upright bar of length 1, between two at 45°."""
    points, held = [[0, 0], [-1, 1], [0, 1], [1, 1]], dict.fromkeys((1, 2, 3), "ux uy")
    material = {"fy": YIELD, "hardening": hardening}
    return bars(points, [(0, 1), (0, 2), (0, 3)], held, {0: {"fy": -load}}, analysis, material)


def braced_bay(sideways, downward, analysis="linear"):
    """A pin-jointed bay, 4 wide and 3 high, whose two diagonals carry only tension."""
    tie = {"carries": "tension"}
    members = [(0, 1), (1, 2), (3, 2), (0, 2, tie), (3, 1, tie)]
    loads = {1: {"fx": sideways, "fy": -downward}, 2: {"fy": -downward}}
    return bars([[0, 0], [0, 3], [4, 3], [4, 0]], members, {0: "ux uy", 3: "ux uy"}, loads, analysis)


def cantilever(tip=(0.0, 0.0, 0.0), weight=0.0, pieces=16):
    """Of length 1 along x, with EI = 1, and nearly inextensible."""
    x, fixed, loads = (
        np.linspace(0, 1, pieces + 1),
        np.zeros((pieces + 1, 3), bool),
        np.zeros((pieces + 1, 3)),
    )
    fixed[0], loads[-1] = True, tip
    members = np.c_[np.arange(pieces), np.arange(1, pieces + 1)]
    return jf.frame(
        np.c_[x, 0 * x],
        members,
        E=1.0,
        A=1e7,
        Iz=1.0,
        density=1e-7,
        gravity=[0, -weight],
        settlements=0.0,
        fixed=fixed,
        loads=loads,
        analysis="large_displacement",
    )

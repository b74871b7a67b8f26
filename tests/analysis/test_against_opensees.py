"""Random space frames beside OpenSeesPy, which is optional: `pip install ".[peers]"`."""

import itertools

import numpy as np
import pytest

import jaxfem as jf
from tests.structures import assert_close

try:
    import openseespy.opensees as ops
except (ImportError, RuntimeError) as error:  # it raises RuntimeError where a system library is missing
    pytest.skip(f"OpenSeesPy cannot be imported: {error}", allow_module_level=True)

NODES = 8
ENDS = [(i, j) for i, j in itertools.combinations(range(NODES), 2) if j > 2 and j - i < 4]
BARS, TIMOSHENKO, HINGED = {1, 8}, {2, 5, 9, 12}, {3, 7}
DIRECTIONS = ["ux", "uy", "uz", "rx", "ry", "rz"]


def random_tables(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 6, (NODES, 3))
    points[3] = points[0] + [0, 0, 3]  # one vertical member
    sizes = {"A": 1e-2, "Iz": 2e-4, "Iy": 5e-5, "J": 3e-5, "Asy": 2e-3, "Asz": 3e-3}
    members, loads = [], []
    for m, (i, j) in enumerate(ENDS):
        member = {"id": m, "start": i, "end": j, "section": m, "material": "steel"}
        if m in BARS:
            members.append(member | {"type": "bar"})
            continue
        member |= {"roll": rng.uniform(-180, 180)} | ({"release_end": ["ry", "rz"]} if m in HINGED else {})
        members.append(member | ({"theory": "timoshenko"} if m in TIMOSHENKO else {}))
        for axis in "yzx":
            row = {"member": m, "direction": f"local_{axis}"}
            loads.append(row | {"type": "distributed", "value": rng.normal() * 10})
            if m not in TIMOSHENKO | HINGED:
                at = rng.uniform(0.1, 0.9) * np.linalg.norm(points[j] - points[i])
                loads.append(row | {"type": "point", "value": rng.normal() * 20, "at": at})
    return {
        "materials": [{"id": "steel", "E": 2e8, "G": 8e7}],
        "sections": [
            {"id": m} | {k: v * rng.uniform(0.5, 2) for k, v in sizes.items()} for m in range(len(ENDS))
        ],
        "nodes": [
            {"id": n} | dict(zip("xyz", point, strict=True)) for n, point in enumerate(points.tolist())
        ],
        "members": members,
        "supports": [{"node": n, "fixed": DIRECTIONS[: 3 if n == 2 else 6]} for n in range(3)],
        "nodal_loads": [
            {"node": n} | {name: rng.normal() * 30 for name in ("fx", "fy", "fz", "mx", "my", "mz")}
            for n in range(3, NODES)
        ],
        "member_loads": loads,
    }


def local_z(chord, roll):
    """Local y points upward in the member's vertical plane, or along x if the member is vertical."""
    x = chord / np.linalg.norm(chord)
    toward = np.eye(3)[2 if chord[:2].any() else 0]
    y = (toward - x * (toward @ x)) / np.linalg.norm(toward - x * (toward @ x))
    return np.cos(np.radians(roll)) * np.cross(x, y) - np.sin(np.radians(roll)) * y


def solve_in_opensees(tables):
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    points = np.array([[node[axis] for axis in "xyz"] for node in tables["nodes"]])
    for n, point in enumerate(points.tolist()):
        ops.node(n, *point)
    for support in tables["supports"]:
        ops.fix(support["node"], *(int(name in support["fixed"]) for name in DIRECTIONS))
    ops.uniaxialMaterial("Elastic", 1, 2e8)
    for m, (member, section) in enumerate(zip(tables["members"], tables["sections"], strict=True)):
        (i, j), (A, Iz, Iy, J, Asy, Asz) = ENDS[m], list(section.values())[1:]
        if m in BARS:
            ops.element("Truss", m, i, j, A, 1)
            continue
        ops.geomTransf("Linear", m, *local_z(points[j] - points[i], member["roll"]).tolist())
        if m in TIMOSHENKO:
            ops.element("ElasticTimoshenkoBeam", m, i, j, 2e8, 8e7, A, J, Iy, Iz, Asy, Asz, m)
        else:
            releases = ("-releasez", 2, "-releasey", 2) if m in HINGED else ()
            ops.element("elasticBeamColumn", m, i, j, A, 2e8, 8e7, J, Iy, Iz, m, *releases)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for load in tables["nodal_loads"]:
        ops.load(*load.values())
    for load in tables["member_loads"]:
        m = load["member"]
        y, z, x = (load["value"] * (load["direction"][-1] == axis) for axis in "yzx")
        if load["type"] == "point":
            share = load["at"] / np.linalg.norm(np.subtract(*points[list(ENDS[m])]))
            ops.eleLoad("-ele", m, "-type", "-beamPoint", y, z, share, x)
        else:
            ops.eleLoad("-ele", m, "-type", "-beamUniform", y, z, x)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear")
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    ops.reactions()


@pytest.mark.parametrize("seed", range(10))
def test_random_space_frames(seed):
    tables = random_tables(seed)
    result = jf.solve(jf.from_tables(tables))
    solve_in_opensees(tables)
    assert_close(result.displacements[0], [ops.nodeDisp(n) for n in range(NODES)])
    assert_close(result.reactions[0], [ops.nodeReaction(n) for n in range(NODES)])
    beams = [m for m in range(len(ENDS)) if m not in BARS]
    on_ends = np.array([ops.eleResponse(m, "localForce") for m in beams]).reshape(-1, 2, 6)
    # OpenSees gives the forces on a member's ends along its axes; ours are those in a section.
    in_sections = on_ends * np.array([[-1], [1]]) * [1, -1, -1, 1, -1, 1]
    assert_close(np.stack(list(result.end_forces.values()), axis=-1)[0, beams], in_sections)

"""Print a gradient that `cg` found over several devices: on_mesh.py DEVICES [ADDRESS PROCESSES RANK]."""

import json
import sys

import jax
import numpy as np

import jaxfem as jf


def lattice():
    """A cube, and a mast on guys to all its top joints: the hub's row is longer than any other."""
    cube = jf.generators.cube(5)
    points = np.r_[cube.coordinates, [[2.5, 2.4, 8.0]]]
    top = np.flatnonzero(points[:, 2] == 5)
    members = np.r_[cube.connectivity, np.c_[top, np.full(len(top), len(points) - 1)]]
    loads = np.r_[cube.loads[0], [[3e3, 1e3, -2e3]]]
    return jf.truss(points, members, E=2e11, A=1e-3, fixed=np.r_[cube.fixed, [[0, 0, 0]]], loads=loads)


def compliance_and_gradient(model, solver):
    loads = np.asarray(model.loads)

    def compliance(areas):
        return (jf.solve(model.replace(A=areas), solver=solver).displacements * loads).sum()

    return jax.jit(jax.value_and_grad(compliance))


def main(devices, address=None, processes=1, rank=0):
    jax.config.update("jax_num_cpu_devices", int(devices))
    if address:
        jax.distributed.initialize(
            address,
            int(processes),
            int(rank),
            cluster_detection_method="deactivate",
            coordinator_bind_address=address,
        )
    model = lattice()
    areas = np.asarray(model.A)
    with jax.set_mesh(jax.make_mesh((jax.device_count(),), ("rows",))):
        compiled = compliance_and_gradient(model, "cg").lower(areas).compile()
        value, gradient = jax.device_get(compiled(areas))
    shared = len(compiled.output_shardings[1].device_set) if "all-gather" in compiled.as_text() else 1
    print(json.dumps({"value": float(value), "gradient": gradient.tolist(), "devices": shared}))


if __name__ == "__main__":
    main(*sys.argv[1:])

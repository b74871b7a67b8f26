"""The section depths of a concrete frame under a limit on its P-Delta drift, in kN, m and tonnes."""

import jax.numpy as jnp
import numpy as np

import jaxfem as jf

STOREYS, HEIGHT, SPAN, WIDTH = 3, 3.5, 6.0, 0.3

joints = np.arange(2 * STOREYS + 2).reshape(-1, 2)  # by level: left, right
members = np.concatenate([np.c_[joints[:-1, side], joints[1:, side]] for side in (0, 1)] + [joints[1:]])
fixed, loads = np.zeros((joints.size, 3), bool), np.zeros((joints.size, 3))
fixed[joints[0]] = True
loads[joints[1:]] = 15, -600, 0
model = jf.frame(
    [(x, level * HEIGHT) for level in range(STOREYS + 1) for x in (0, SPAN)],
    members,
    E=3e7,
    density=2.5,
    section=jf.sections.rectangle(WIDTH, 0.5),
    fixed=fixed,
    loads=loads,
    analysis="p_delta",
)


def with_depths(model: jf.Model, depths: dict) -> jf.Model:
    h = jnp.concatenate([depths["columns"], depths["columns"], depths["beams"]])
    return model.replace(section=jf.sections.rectangle(WIDTH, h))


def drift(result: jf.Result) -> dict:
    sway = result.displacements[0, joints[:, 0], 0]
    return {"drift": jnp.diff(sway) / (HEIGHT / 500)}


depths = (np.full(STOREYS, 0.5), 0.25, 1.0)
design = jf.optimize(
    model, variables={"columns": depths, "beams": depths}, update=with_depths, limits=drift, size_areas=False
)

print(f"Mass {design.mass:.2f} t after {design.analyses} analyses")
for name, found in design.variables.items():
    print(f"  {name}, from the ground up: {found.round(3)} m")
for limit in design.active:
    print(f"  1% more {limit.kind} at {limit.place} saves {10 * limit.multiplier:.1f} kg")

"""Size the 24-bar dome against snap-through: the least steel that keeps a limit load factor of 2.

The limit load and its gradient come from `jf.limit_load`, and SciPy's SLSQP chooses three areas. Only
snap-through is checked here: not the stresses, nor the bars' own buckling.
"""

from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from scipy.optimize import minimize

import jaxfem as jf

SAFETY = 2.0
GROUPS = {"crown": 6, "ring": 6, "legs": 12}  # bars, in the file's order

dome = jf.load(Path(__file__).with_name("dome.toml"))
loads = np.zeros(dome.loads.shape)
loads[0, dome.nodes.index("1"), 2] = -150.0  # kN on the apex
dome = dome.replace(loads=loads, Iz=0.0)
group = np.repeat(np.arange(len(GROUPS)), list(GROUPS.values()))
lengths = np.bincount(group, dome.lengths)


@jax.jit
@jax.value_and_grad
def limit_factor(areas: jax.Array) -> jax.Array:
    return jf.limit_load(dome.replace(A=areas[group]))[0]


# A limit load grows in proportion to equal areas, which gives a design to beat.
uniform = np.full(len(GROUPS), SAFETY / float(limit_factor(jnp.ones(len(GROUPS)))[0]))
volume = lengths * uniform / (lengths @ uniform)
best = minimize(
    lambda shares: (volume @ shares, volume),
    np.ones(len(GROUPS)),
    jac=True,
    method="SLSQP",
    bounds=[(0.25, 4)] * len(GROUPS),
    constraints={
        "type": "ineq",
        "fun": lambda shares: float(limit_factor(shares * uniform)[0]) / SAFETY - 1,
        "jac": lambda shares: np.asarray(limit_factor(shares * uniform)[1]) * uniform / SAFETY,
    },
    options={"ftol": 1e-9},
)
if not best.success:
    raise SystemExit(f"No design was found: {best.message}")

areas = best.x * uniform
print(f"Equal areas need {uniform[0]:.1f} cm² each. These save {1 - best.fun:.0%} of the steel:")
for name, area in zip(GROUPS, areas, strict=True):
    print(f"  {name:5}  {area:6.1f} cm²")
path = jf.trace(dome.replace(A=areas[group]), ("1", "uz", -20.0)).path()
print(f"Traced again, the dome snaps through at the load factor {path.limit_points[0].factor:.4f}.")

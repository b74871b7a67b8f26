"""Shape with size: move the lower joints of the 18-bar cantilever while its four groups are sized."""

from pathlib import Path

import jax.numpy as jnp
import numpy as np

import jaxfem as jf

model = jf.load(Path(__file__).parent / "eighteen_bar_buckling.toml")
names = ("3", "5", "7", "9")
joints = np.array([model.nodes.index(name) for name in names])
x, y = np.asarray(model.coordinates)[joints].T


def move(model: jf.Model, values: dict) -> jf.Model:
    places = jnp.stack([values["x"], values["y"]], axis=1)
    return model.replace(coordinates=model.coordinates.at[joints].set(places))


design = jf.optimize(model, variables={"x": (x, x - 225, x + 225), "y": (y, -225, 245)}, update=move)

print(f"Mass {design.mass:.1f} lb after {design.analyses} analyses")
for name, x, y in zip(names, design.variables["x"], design.variables["y"], strict=True):
    print(f"  joint {name} at ({x:.1f}, {y:.1f})")
for group, area in design.areas.items():
    print(f"  group {group}: {area:.2f} in²")

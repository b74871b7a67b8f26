"""The gradient of a roof's largest sag with respect to every bar's area.

Give the number of bays on the command line: 112 makes 100,352 bars, and 354 a million.
"""

import sys

import jax
import numpy as np

import jaxfem as jf

roof = jf.generators.roof(int(sys.argv[1]) if len(sys.argv) > 1 else 35)


def sag(areas):
    return -jf.solve(roof.replace(A=areas)).displacements[0, :, 2].min()


value, gradient = jax.jit(jax.value_and_grad(sag))(roof.A)
print(f"{len(roof.members):,} bars sag by {1000 * value:.3f} mm.")
for bar in np.argsort(np.asarray(gradient))[:3]:
    print(f"10 % more area in bar {bar} changes that by {100 * gradient[bar] * roof.A[bar]:.3f} mm.")

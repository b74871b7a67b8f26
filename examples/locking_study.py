"""Shear locking, after Campos (2015): the error in a simple span's deflection under a central load.

Writes locking.png. Every mesh is a separate span of one model, so one batched solve gives all the points.
"""

import jax
import matplotlib.pyplot as plt
import numpy as np

import jaxfem as jf

SPAN, WIDTH, DEPTH, E, G, LOAD = 0.4, 0.025, 0.05, 207e9, 80e9, 1e4
MESHES = [2, 4, 8, 16, 32, 64]
THEORIES = {
    "timoshenko_linear": "Linear, fully integrated",
    "timoshenko_linear_reduced": "Linear, reduced",
    "timoshenko": "Exact",
}

points, members, theories, fixed, middles = [], [], [], [], []
for theory in THEORIES:
    for count in MESHES:
        first = len(points)
        points += [(x, len(middles)) for x in np.linspace(0, SPAN, count + 1)]
        members += [(first + i, first + i + 1) for i in range(count)]
        theories += [theory] * count
        fixed += [(1, 1, 0), *[(0, 0, 0)] * (count - 1), (0, 1, 0)]
        middles.append(first + count // 2)
loads = np.zeros((len(points), 3))
loads[middles, 1] = -LOAD
section = jf.sections.rectangle(WIDTH, DEPTH)
model = jf.frame(points, members, E=E, G=G, section=section, theory=theories, fixed=fixed, loads=loads)


def errors(slenderness):
    """(theories, meshes): the deflection's error, relative to the closed form."""
    section = jf.sections.rectangle(WIDTH, SPAN / slenderness)
    exact = LOAD * SPAN**3 / (48 * E * section.Iz) + LOAD * SPAN / (4 * G * section.Asy)
    sag = -jf.solve(model.replace(section=section)).displacements[0, np.array(middles), 1]
    return abs(sag / exact - 1).reshape(len(THEORIES), len(MESHES))


slenderness = 2.0 ** np.arange(1, 10)
found = 100 * np.asarray(jax.jit(jax.vmap(errors))(slenderness))
at_8_deep, with_8_elements = found[2], found[:, :, MESHES.index(8)].T

figure, (by_mesh, by_slenderness) = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
print(f"{'Error, by elements':25}", *(f"{count:8}" for count in MESHES))
for index, (label, marker) in enumerate(zip(THEORIES.values(), "os^", strict=True)):
    by_mesh.plot(MESHES, at_8_deep[index], marker=marker, label=label)
    by_slenderness.plot(slenderness, with_8_elements[index], marker=marker)
    print(f"{label:25}", *(f"{error:6.2f} %" for error in at_8_deep[index]))
by_mesh.set(title="Span / depth = 8", xlabel="Elements", ylabel="Error in the deflection (%)", xscale="log")
by_slenderness.set(title="8 elements", xlabel="Span / depth", xscale="log")
for axes, ticks in ((by_mesh, MESHES), (by_slenderness, slenderness)):
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
by_mesh.legend()
figure.savefig("locking.png", dpi=100)

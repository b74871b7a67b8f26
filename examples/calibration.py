"""Calibration: the stiffness of a bridge's chords and web that explains its measured deflections."""

import numpy as np

import jaxfem as jf

model = jf.generators.pratt(6)
heights = np.asarray(model.coordinates)[model.connectivity, 1]
part = np.where(np.ptp(heights, axis=1) > 0, 2, heights[:, 0] > 0)  # bottom chord, top chord, web
gauges = np.arange(1, 7)  # the joints of the deck


def with_stiffness(model: jf.Model, values: dict) -> jf.Model:
    return model.replace(E=model.E * values["factor"][part])


# Made-up readings: a bridge whose parts have lost some stiffness, read to a hundredth of a millimetre.
actual = np.array([0.95, 0.7, 0.85])
measured = np.asarray(jf.solve(with_stiffness(model, {"factor": actual})).displacements)[0, gauges].round(5)


def misfit(result: jf.Result) -> float:
    return ((result.displacements[0, gauges] - measured) ** 2).sum()


design = jf.optimize(
    model,
    objective=misfit,
    variables={"factor": (np.ones(3), 0.3, 1.5)},
    update=with_stiffness,
    size_areas=False,
)

print(f"Stiffness factors {design.variables['factor'].round(3)}, against the actual {actual}")
print(f"The readings are matched to {1e3 * (design.objective / measured.size) ** 0.5:.3f} mm")

"""Draw the pictures of the README and the manual. Run it from the project's folder."""

from pathlib import Path

import matplotlib.pyplot as plt

import jaxfem as jf

EXAMPLES, IMAGES = Path(__file__).parent, Path("docs/images")
IMAGES.mkdir(parents=True, exist_ok=True)

portal = jf.solve(jf.load(EXAMPLES / "portal_frame.toml"))
figure, axes = plt.subplots(1, 3, figsize=(9, 2.6), layout="constrained")
jf.plot.model(portal.model, ax=axes[0])
jf.plot.deflection(portal, ax=axes[1])
jf.plot.diagram(portal, "Mz", ax=axes[2])
jf.plot.save(figure, IMAGES / "portal.png", dpi=120)

dome = jf.solve(jf.load(EXAMPLES / "dome.toml"))
figure, axes = plt.subplots(1, 2, figsize=(10.5, 3.9), layout="constrained", width_ratios=(1, 1.2))
jf.plot.model(dome.model, ids=False, ax=axes[0])
jf.plot.axial_forces(dome, ax=axes[1])
jf.plot.save(figure, IMAGES / "dome.png", dpi=105)

jf.plot.save(jf.plot.signs(), IMAGES / "signs.png", dpi=130)
print(f"Wrote portal.png, dome.png and signs.png to {IMAGES}")

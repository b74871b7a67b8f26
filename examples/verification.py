"""Write docs/verification.md: published values beside ours. Run it from the checkout's root."""

import math
import warnings
from pathlib import Path

import numpy as np

import jaxfem as jf

warnings.simplefilter("ignore", jf.ModelWarning)
EXAMPLES = Path(__file__).parent
page = [
    "# Verification\n",
    "`python examples/verification.py` writes this page, and stops if a value of ours differs from the",
    "reference by more than one unit of the reference's last digit. The tests hold many more cases against",
    "closed forms, and random space frames against OpenSeesPy.",
]


def compare(title, source, rows):
    page.append(f"\n## {title}\n\n{source}\n\n| Quantity | Reference | jaxfem |\n|---|--:|--:|")
    for label, reference, ours in rows:
        decimals = len(reference.partition(".")[2])
        if not abs(ours - float(reference)) <= 10.0**-decimals:
            raise SystemExit(f"{title}, {label}: {ours} is not {reference}.")
        page.append(f"| {label} | {reference} | {ours:.{decimals + 1}f} |")


def load(name):
    return jf.load(EXAMPLES / f"{name}.toml")


dome = jf.solve(load("dome"))
compare(
    "Space truss",
    "The 24-bar dome of Hirotomi (2014), tables 5 and 6. Its loads are inferred from those tables.",
    [
        ("Apex, uz (cm)", "-0.0214", dome.displacement(1, "uz")),
        ("Node 2, uz (cm)", "-0.0086", dome.displacement(2, "uz")),
        ("Bar 1, N (kN)", "-6.269", dome.axial_forces[0, 0]),
        ("Bar 8, N (kN)", "-1.110", dome.axial_forces[0, 7]),
    ],
)

roof = jf.solve(jf.generators.roof(35))
compare(
    "Large truss",
    "The 9,800-bar roof of `jf.generators.roof(35)`, as OpenSees solves it.",
    [("Lowest uz (mm)", "-16.52483", 1e3 * np.asarray(roof.displacements)[0, :, 2].min())],
)

frame = jf.solve(load("reddy_frame"))
compare(
    "Reddy's third-order beam",
    "The two-member frame of Silva and Silva, tables 4.3 and 4.4. Its geometry and loads are inferred.",
    [
        ("B, ux (1e-4 in)", "0.83925", 1e4 * frame.displacement("B", "ux")),
        ("B, uy (1e-4 in)", "-0.68131", 1e4 * frame.displacement("B", "uy")),
        ("B, rz (1e-4 rad)", "-0.96169", 1e4 * frame.displacement("B", "rz")),
        ("Mz at A (lb in)", "-10.9413", frame.end_forces["Mz"][0, 0, 0]),
        ("Mz at C (lb in)", "-82.8607", frame.end_forces["Mz"][0, 1, 1]),
    ],
)


def locked_sag(count):
    fixed, loads = np.zeros((count + 1, 3), bool), np.zeros((count + 1, 3))
    fixed[0, :2] = fixed[-1, 1] = True
    loads[count // 2, 1] = -1e4
    points, members = np.outer(np.linspace(0, 0.4, count + 1), [1, 0]), [(i, i + 1) for i in range(count)]
    section = {"A": 1.25e-3, "Iz": 2.6e-7, "Asy": 1.25e-3 / 1.2, "theory": "timoshenko_linear"}
    beam = jf.frame(points, members, E=207e9, G=80e9, fixed=fixed, loads=loads, **section)
    return -1e3 * jf.solve(beam).displacement(count // 2, "uy")


compare(
    "Shear locking",
    "Example 3 of Campos (2015): a simple span in fully integrated linear elements.",
    [("Sag with 8 elements (mm)", "0.1964", locked_sag(8))],
)

portal = jf.solve(load("portal_frame"))
compare(
    "P-Delta",
    "The portal frame of `examples/portal_frame.toml`, from a thesis on second-order plane frames.",
    [
        ("B, ux (m)", "0.0452", portal.displacement("B", "ux")),
        ("C, rz (rad)", "0.0239", portal.displacement("C", "rz")),
        ("A, reaction fx (kN)", "8.17", portal.reaction("A", "fx")),
        ("A, reaction mz (kN m)", "8.027", portal.reaction("A", "mz")),
        ("Girder, Mz at C (kN m)", "-79.796", portal.end_forces["Mz"][0, 1, 1]),
    ],
)

free, pinned = (jf.solve(load(f"foundation_{name}_load")) for name in ("point", "uniform"))
compare(
    "Beam on elastic foundation",
    "Examples 2 and 3 of Parra (2018), found there by Hetenyi's method and here by one exact element.",
    [
        ("Free end, sinking (mm)", "0.136", -1e3 * free.displacement("A", "uy")),
        ("Mz under the point load (kN m)", "10.2", free.at("beam", 2)["Mz"]),
        ("Pinned ends, sinking at 6.3 m (mm)", "0.158", -1e3 * pinned.at("beam", 6.3)["dy"]),
        ("Pinned ends, Mz at 6.3 m (kN m)", "21.9", pinned.at("beam", 6.3)["Mz"]),
    ],
)

held, thrust = [[1, 1, 1], [0, 0, 0]], [[0, 0, 0], [-1, 0, 0]]
cantilever = jf.frame([[0, 0], [1, 0]], [[0, 1]], E=1, A=1e6, Iz=1, density=1e-6, fixed=held, loads=thrust)
factors, frequencies = jf.buckling(cantilever, 2).factors[0], jf.modes(cantilever, 2).frequencies
compare(
    "Buckling and vibration",
    "A cantilever as one member, against the closed forms of the continuous beam.",
    [
        *(
            (f"Critical load {n + 1} (EI/L²)", f"{((n + 0.5) * math.pi) ** 2:.4f}", factors[n])
            for n in (0, 1)
        ),
        *(
            (f"Circular frequency {n + 1} (√(EI/mL⁴))", f"{root**2:.4f}", 2 * math.pi * frequencies[n])
            for n, root in enumerate((1.875104069, 4.694091133))
        ),
    ],
)

compare(
    "Sizing",
    "The best known designs of two classic problems, from uniform starts and with the default settings.",
    [
        ("10-bar cantilever (lb)", "5060.85", jf.optimize(load("ten_bar")).mass),
        ("10-bar cantilever, from a catalogue (lb)", "5490.74", jf.optimize(load("ten_bar_catalogue")).mass),
    ],
)

page.append("""
## Sources

- V. I. W. Hirotomi, *Formulação do método dos elementos finitos para a análise de treliças tridimensionais*,
  Universidade Tecnológica Federal do Paraná, 2014.
- I. C. D. Parra, *Programa para análise de viga sobre base elástica*, Instituto Federal de São Paulo, 2018.
- Silva and Silva, and Campos: see [the exact beam](theory/beam.md) and
  [the linear element](theory/linear-timoshenko.md).
""")
Path("docs/verification.md").write_text("\n".join(page), "utf-8")

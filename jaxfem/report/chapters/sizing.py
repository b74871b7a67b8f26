"""A sized design: its limits, areas and utilisations, and the history of the search."""

from typing import Any

import numpy as np

from jaxfem.design.sizing.design import Design
from jaxfem.design.sizing.verdict import TOLERANCE
from jaxfem.report.chapters.findings import Findings, governing_rows, titled
from jaxfem.report.language import count, number, retell, retell_list, say
from jaxfem.report.pages import Figures, Pages, math_number
from jaxfem.report.pictures.charts import history
from jaxfem.report.pictures.colours import utilisation
from jaxfem.report.quantities import dimension_of, headed, measured

_KINDS = {
    "tension": "tension",
    "compression": "compression",
    "buckling": "buckling",
    "displacement": "displacement",
    "frequency": "frequency",
    "min_area": "smallest area",
    "max_area": "largest area",
    "none": "none",
}
_MOST_ROWS = 30


def verdict(design: Design) -> str:
    sentences = [
        say(
            "The members were sized: their mass is {mass}.",
            mass=measured(design.mass, design.model, "mass", 6),
        )
    ]
    if design.objective != design.mass:
        sentences.append(say("The user's own objective is {value}.", value=number(design.objective, 6)))
    if design.max_violation <= TOLERANCE:
        sentences.append(say("A fresh analysis confirms that the design keeps every limit."))
    return " ".join(sentences)


def warnings(design: Design) -> list[str]:
    found = [retell(message) for message in design.warnings]
    if design.interrupted:
        found.append(say("The search was interrupted, so a lighter design may exist."))
    if not design.max_violation <= TOLERANCE:
        share = number(100 * design.max_violation, 3)
        found.insert(0, say("This design is not feasible: it exceeds a limit by {share} %.", share=share))
    return found


def write(pages: Pages, design: Design, findings: Findings) -> None:
    model = design.model
    pages.heading(say("Sizing"))
    pages.paragraph(
        f"{verdict(design)} {say('The input and the results above are those of the sized structure.')}"
    )
    pages.heading(say("Limits"), 2)
    pages.bullets(_limits(design))
    pages.heading(say("Areas and utilisation"), 2)
    pages.structures(model, [lambda ax: utilisation(design, ax=ax)])
    _areas(pages, design)
    if findings.governing:
        _members(pages, design, findings)
        _movements(pages, design, findings)
    _active(pages, design)


def write_working(pages: Pages, design: Design, findings: Findings) -> None:
    pages.heading(say("Working: the sizing"))
    pages.paragraph(
        say(
            "The search makes the mass m least, while each utilisation η, a demand over what is allowed, "
            "stays within 1."
        ),
        leads=True,
    )
    pages.equation('m = sum rho A L, quad eta = abs(sigma)/sigma_"lim" <= 1, quad eta = abs(u)/u_"lim" <= 1')
    sizing = design.allowed.sizing
    further = {
        'sigma_"lim" = (k E A)/L^2': sizing.buckling_coefficient,
        'sigma_"lim" = (pi^2 E I)/(A L^2)': sizing.euler_buckling,
        'eta = f_"lim"/f <= 1': sizing.min_frequencies,
    }
    if any(further.values()):
        pages.equation(", quad ".join(formula for formula, applies in further.items() if applies))
    _mass(pages, design)
    if findings.governing and design.utilisation.any():
        member = int(design.utilisation.argmax())
        stress, allowed, _ = (abs(part[member]) for part in _stresses(design, findings))
        pages.paragraph(
            say("For member {name}, the most used:", name=design.model.members[member]), leads=True
        )
        ratio = f"({math_number(stress)})/({math_number(allowed)})"
        pages.equation("eta", ratio, math_number(design.utilisation[member]))
    pages.paragraph(
        say(
            "Analyses: {analyses}. Starting designs: {starts}.",
            analyses=count(design.analyses),
            starts=len(design.starts),
        ),
        leads=True,
    )
    pages.pictures([history(design)])
    picked = np.unique(np.geomspace(1, design.analyses, _MOST_ROWS).round().astype(int)) - 1
    steps = design.history if design.analyses <= _MOST_ROWS else [design.history[i] for i in picked]
    objective = (
        headed(say("mass"), design.model, "mass") if design.objective == design.mass else say("objective")
    )
    columns = {
        say("analysis"): [step.analyses for step in steps],
        say("start no."): [step.start or None for step in steps],
        objective: Figures([step.objective for step in steps], 6),
        say("largest excess"): Figures([step.max_violation for step in steps], 2),
        say("best feasible"): Figures([step.best for step in steps], 6),
    }
    sample = "" if len(steps) == design.analyses else " " + say("(a sample)")
    pages.table(say("History") + sample, columns)


def _limits(design: Design) -> list[str]:
    model, (stress, movement, sizing) = design.model, design.allowed

    def span(values: Any, dimension: str) -> str:
        low, high = np.min(values), np.max(values)
        return ("" if low == high else f"{number(low, 6)} … ") + measured(high, model, dimension, 6)

    limits = [
        (say("Allowed tensile stress"), stress[0], "stress"),
        (say("Allowed compressive stress"), stress[1], "stress"),
        *(
            (f"{say('Displacement')} {name}", part, dimension_of(name))
            for name, part in zip(model.directions, movement.T, strict=True)
        ),
    ]
    lines = [
        f"{name}: {span(part[np.isfinite(part)], kind)}"
        for name, part, kind in limits
        if np.isfinite(part).any()
    ]
    for name, area in ((say("Smallest area"), sizing.min_area), (say("Largest area"), sizing.max_area)):
        lines += [f"{name}: {span(area, 'area')}"] if area else []
    if sizing.catalogue:
        lines.append(
            f"{say('Catalogue of areas')}: {'; '.join(number(area, 6) for area in sizing.catalogue)}"
        )
    if sizing.catalogue_sections:
        lines.append(f"{say('Catalogue of sections')}: {'; '.join(sizing.catalogue_sections)}")
    if sizing.buckling_coefficient:
        lines.append(say("Buckling stress: {k} E A / L²", k=number(sizing.buckling_coefficient, 6)))
    if sizing.euler_buckling:
        lines.append(say("Buckling stress: π² E I / (A L²)"))
    if sizing.min_frequencies:
        lines.append(f"{say('Least frequencies')}: {'; '.join(map(number, sizing.min_frequencies))} Hz")
    return lines or [say("Only the user's own limits.")]


def _areas(pages: Pages, design: Design) -> None:
    if design.areas:
        names, areas = list(design.areas), np.array(list(design.areas.values()))
        rows = governing_rows(areas[:, None])
        columns: dict[str, Any] = {
            say("group" if design.model.labels.groups else "member"): [names[i] for i in rows]
        }
        columns[headed("A", design.model, "area")] = areas[rows]
        if design.sections:
            columns[say("section")] = [design.sections[names[i]] for i in rows]
        pages.table(titled(say("Areas"), len(rows), len(areas)), columns)
    own = [
        (name, i, value) for name, part in design.variables.items() for i, value in enumerate(np.ravel(part))
    ]
    if own:
        columns = dict(
            zip((say("variable"), say("entry"), say("value")), zip(*own[:100], strict=True), strict=True)
        )
        pages.table(titled(say("The user's variables"), len(own[:100]), len(own)), columns)


def _stresses(design: Design, findings: Findings) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Under the kind of limit that governs each member: its stress, what is allowed, and the load set."""
    kinds, rows = np.array(design.governing), np.arange(len(design.governing))
    forces, _, sets = findings.envelope("N")
    sense = (kinds != "tension").astype(int)
    stress, which = forces[rows, sense] / np.asarray(design.model.A), sets[rows, sense]
    for side, (kind, name) in enumerate({"tension": "stress_max", "compression": "stress_min"}.items()):
        if name in findings.quantities:
            value, _, sets = findings.envelope(name)
            stress, which = (
                np.where(kinds == kind, value[:, side], stress),
                np.where(kinds == kind, sets[:, side], which),
            )
    buckles = kinds == "buckling"
    allowed = design.allowed.stress[sense, rows]
    allowed[buckles] = abs(stress[buckles]) / design.utilisation[buckles]
    return stress, allowed, which


def _members(pages: Pages, design: Design, findings: Findings) -> None:
    model, (stress, allowed, sets) = design.model, _stresses(design, findings)
    used = np.flatnonzero(np.array(design.governing) != "none")
    rows = used[governing_rows(design.utilisation[used, None])]
    columns: dict[str, Any] = {say("member"): [model.members[i] for i in rows]}
    if len(model.load_sets) > 1:
        columns[say("load set")] = [model.load_sets[i] for i in sets[rows]]
    columns |= {
        say("limit"): [say(_KINDS[design.governing[i]]) for i in rows],
        headed("σ", model, "stress"): stress[rows],
        headed(say("allowed"), model, "stress"): allowed[rows],
        "η": Figures(design.utilisation[rows], decimals=3),
    }
    pages.table(titled(say("Stress checks"), len(rows), len(used)), columns)


def _movements(pages: Pages, design: Design, findings: Findings) -> None:
    model, allowed = design.model, design.allowed.movement
    nodes, directions = np.nonzero(np.isfinite(allowed) & ~model.fixed)
    moved = np.asarray(findings.result.displacements)[findings.governing][:, nodes, directions]
    which = abs(moved).argmax(axis=0)
    worst, limit = moved[which, np.arange(len(nodes))], allowed[nodes, directions]
    rows = governing_rows((abs(worst) / limit)[:, None])
    columns: dict[str, Any] = {
        say("node"): [model.nodes[i] for i in nodes[rows]],
        say("direction"): [model.directions[i] for i in directions[rows]],
    }
    if len(model.load_sets) > 1:
        columns[say("load set")] = [model.load_sets[findings.governing[i]] for i in which[rows]]
    dimension = "length" if (directions < model.topology.dimension).all() else "ratio"
    columns |= {
        headed("u", model, dimension): worst[rows],
        headed(say("allowed"), model, dimension): limit[rows],
        "η": Figures(abs(worst[rows]) / limit[rows], decimals=3),
    }
    pages.table(titled(say("Displacement checks"), len(rows), len(nodes)), columns)


def _active(pages: Pages, design: Design) -> None:
    active = design.active[:_MOST_ROWS]
    columns: dict[str, Any] = {
        say("limit"): [say(_KINDS[one.kind]) if one.kind in _KINDS else one.kind for one in active],
        say("where"): [retell_list(one.place) for one in active],
    }
    if len(design.model.load_sets) > 1:
        columns[say("load set")] = [one.case or "" for one in active]
    columns["η"] = Figures([one.utilisation for one in active], decimals=3)
    if any(one.multiplier for one in active):
        columns[say("saving if eased by 1 %")] = Figures([one.multiplier / 100 for one in active], 3)
    pages.table(titled(say("Limits that are reached"), len(active), len(design.active)), columns)


def _mass(pages: Pages, design: Design) -> None:
    model = design.model
    if model.density is None:
        return
    density, areas, lengths = np.asarray(model.density), np.asarray(model.A), model.lengths
    masses = density * areas * lengths
    rows = governing_rows(masses[:, None])
    parts = {"ρ": (density, "density"), "A": (areas, "area"), "L": (lengths, "length")}
    columns: dict[str, Any] = {say("member"): [*(model.members[i] for i in rows), say("sum of all")]}
    columns |= {headed(name, model, kind): [*part[rows], None] for name, (part, kind) in parts.items()}
    columns[headed("ρ A L", model, "mass")] = [*masses[rows], design.mass]
    pages.table(titled(say("Mass"), len(rows), len(masses)), columns)

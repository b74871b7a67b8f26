"""The working of the stiffness method: element matrices, assembly, supports, solution and end forces."""

import numpy as np

from jaxfem.model.model import Model
from jaxfem.report.chapters import elements
from jaxfem.report.chapters.elements import freedom_names, local_names
from jaxfem.report.chapters.matrices import System, system_of
from jaxfem.report.language import count, legible, number, say
from jaxfem.report.pages import Math, Pages
from jaxfem.report.quantities import cleaned, dimension_of, round_off
from jaxfem.results.result import Result

_MOST_MEMBERS, _MOST_UNKNOWNS = 30, 40
_WHOLE = 12  # up to this many freedoms, K is also shown before the supports act
_MOST_SETS = 3
_HEADS = {
    "P": "bold(P)",
    "held": "bold(F)_0",
    "F": "bold(F)",
    "settled": "bold(K)_(f s) bold(u)_s",
    "needed": "bold(K) bold(u)",
    "R": "bold(R)",
}
_FORCE_OF = {"u": "f", "r": "m"}


def write(pages: Pages, result: Result, sets: list[int], preface: str) -> None:
    model, topology = result.model, result.model.topology
    pages.heading(say("Working: the stiffness method"))
    if preface:
        pages.paragraph(preface)
    unknowns = int((~model.fixed).sum())
    causes = {
        "the structure changes its shape": model.analysis == "large_displacement",
        "bars may yield": topology.yields is not None,
        "bars may go slack": topology.carries is not None,
    }
    if any(causes.values()):
        pages.paragraph(
            say(
                "No matrices are shown, as no single set gives this result. The stiffness changes along the "
                "load path: {causes}.",
                causes="; ".join(say(cause) for cause, applies in causes.items() if applies),
            )
        )
        return
    if len(model.members) > _MOST_MEMBERS or unknowns > _MOST_UNKNOWNS:
        sentence = say(
            "The matrices are shown for up to {most_members} members and {most_unknowns} unknowns. This "
            "model has {members} and {unknowns}.",
            most_members=_MOST_MEMBERS,
            most_unknowns=_MOST_UNKNOWNS,
            members=count(len(model.members)),
            unknowns=count(unknowns),
        )
        pages.paragraph(sentence)
        return
    sways = model.analysis == "p_delta"
    shown = sets[: 1 if sways else _MOST_SETS]
    pages.paragraph(
        say(
            "Each member's matrix k is the second derivative of its energy U, as the analysis uses it, and "
            "its fixed-end forces f₀ are the first derivative with the joints held. T turns global axes "
            "into local ones."
        ),
        leads=True,
    )
    pages.equation(
        "bold(k) = (partial^2 U)/(partial bold(d)^2), quad bold(d) = bold(T) bold(u)_e, quad "
        "bold(K)_e = bold(T)^top bold(k) bold(T), quad bold(f) = bold(k) bold(d) + bold(f)_0"
    )
    if sways:
        pages.paragraph(
            say("The matrices hold the axial forces N of the last iteration, so they belong to one load set.")
        )
    if len(shown) < len(model.load_sets):
        pages.paragraph(
            say("The working is shown for: {names}.", names=", ".join(model.load_sets[i] for i in shown))
        )
    for index in shown:
        system = system_of(result, index)
        if index == shown[0]:
            elements.write(pages, result, index, system)
            _assembly(pages, model, system)
        suffix = f": {model.load_sets[index]}" if len(model.load_sets) > 1 else ""
        pages.heading(say("Loads and solution") + suffix, 2)
        _solution(pages, result, index, system)
        pages.heading(say("End forces") + suffix, 2)
        _end_forces(pages, result, index, system)


def _assembly(pages: Pages, model: Model, system: System) -> None:
    pages.heading(say("Assembly and supports"), 2)
    names = freedom_names(model, np.arange(model.fixed.size))
    sentences = [say("Each entry of Kₑ is added to K at the row and the column of the same name.")]
    if model.springs is not None:
        sentences.append(say("Each spring is added on the diagonal."))
    if model.topology.support_angles is not None:
        sentences.append(say("At a turned support, rows and columns are along the support's own axes."))
    pages.paragraph(" ".join(sentences), leads=True)
    stiffness = cleaned(system.stiffness)
    if len(names) <= _WHOLE:
        pages.matrix(Math("bold(K) = sum bold(K)_e"), stiffness, names, names)
    held, idle, free = (
        [names[i] for i in np.flatnonzero(mask)] for mask in (model.fixed, system.idle, system.free)
    )
    sentences = [say("The supports (s) hold: {names}.", names=", ".join(held))] if held else []
    if idle:
        sentences.append(
            say("No member resists these rotations, which are left out: {names}.", names=", ".join(idle))
        )
    sentences.append(say("Free directions (f): {count}.", count=len(free)))
    pages.paragraph(" ".join(sentences), leads=True)
    if free:
        pages.matrix(Math("bold(K)_(f f)"), stiffness[np.ix_(system.free, system.free)], free, free)


def _solution(pages: Pages, result: Result, index: int, system: System) -> None:
    model, free, floors = result.model, system.free, round_off(result, index)
    names, fixed = np.array(freedom_names(model, np.arange(model.fixed.size)), object), model.fixed.ravel()
    K, u, loads = system.stiffness, system.displacement, system.joint_loads - system.held
    pages.paragraph(
        say("P holds the loads on the joints, and F₀ the members' fixed-end forces in global axes."),
        leads=True,
    )
    pages.equation(
        "bold(F) = bold(P) - bold(F)_0, quad bold(K)_(f f) bold(u)_f = bold(F)_f - bold(K)_(f s) bold(u)_s, "
        "quad bold(R)_s = (bold(K) bold(u))_s - bold(F)_s",
        leads=True,
    )

    def forces(rows: np.ndarray, **columns: np.ndarray) -> dict[Math, np.ndarray]:
        return {
            Math(_HEADS[name]): cleaned(column[rows], floors["force"]) for name, column in columns.items()
        }

    columns = forces(free, P=system.joint_loads, held=system.held, F=loads)
    if u[fixed].any():
        columns |= forces(free, settled=K @ (u * fixed))
    columns[Math("bold(u)_f")] = cleaned(u[free], min(floors["length"], floors["rotation"]))
    pages.table(say("Free directions"), {"": names[free]} | columns | forces(free, needed=K @ u))
    pages.table(
        say("Held directions"), {"": names[fixed]} | forces(fixed, needed=K @ u, F=loads, R=K @ u - loads)
    )
    misfit = number(abs(K @ u - loads)[free].max(initial=0), 1)
    pages.paragraph(
        say(
            "Check: with the analysis's displacements, K u and F differ by at most {misfit} in the free "
            "directions.",
            misfit=misfit,
        )
    )


def _end_forces(pages: Pages, result: Result, index: int, system: System) -> None:
    model, floors = result.model, round_off(result, index)
    u, still = np.asarray(result.displacements)[index].ravel(), min(floors["length"], floors["rotation"])
    bars = []
    if model.topology.has_beams:
        pages.paragraph(
            say(
                "f holds the forces of the joints on a member, along its local axes. At the start N = −fx, "
                "Vy = fy and Mz = −mz; at the end N = fx, Vy = −fy and Mz = mz."
            )
            + (" " + say("Vz follows Vy, T follows N, and My has the opposite signs to Mz."))
            * (model.topology.dimension == 3),
            leads=True,
        )
    for position, member in enumerate(system.members):
        moved, held, half = (
            member.turn @ u[member.freedoms],
            member.turn @ member.held,
            len(member.directions),
        )
        if member.flexure is None:
            bars.append(
                (position, *cleaned(moved[[0, half]], still), member.local[0, 0], (held[half] - held[0]) / 2)
            )
            continue
        elastic = member.local @ moved
        names = [f"{_FORCE_OF[name[0]]}{name[1]}{end}" for end in "₁₂" for name in member.directions]
        floor = np.array([floors[dimension_of(name)] for name in names])
        columns = {"": local_names(member), Math("bold(d)"): cleaned(moved, still), " ": names}
        columns |= {
            Math(name): cleaned(values, floor)
            for name, values in (
                ("bold(k) bold(d)", elastic),
                ("bold(f)_0", held),
                ("bold(f)", elastic + held),
            )
        }
        pages.table(f"{say('member').capitalize()} {legible(model.members[position], 30)}", columns)
    if bars:
        pages.paragraph(
            say("A bar's mean force follows from the movements of its ends along its axis."), leads=True
        )
        positions, first, second, stiffness, held = map(np.array, zip(*bars, strict=True))
        pages.equation(
            "N = k_11 (d x_2 - d x_1)" + " + N_0" * bool(cleaned(held, floors["force"]).any()), leads=True
        )
        columns = {
            say("member"): [model.members[i] for i in positions],
            "dx₁": first,
            "dx₂": second,
            Math("k_11"): stiffness,
        }
        if cleaned(held, floors["force"]).any():
            columns[Math("N_0")] = cleaned(held, floors["force"])
        pages.table("", columns | {Math("N"): cleaned(stiffness * (second - first) + held, floors["force"])})

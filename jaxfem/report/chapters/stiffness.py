"""The working of the stiffness method: element matrices, assembly, supports, solution and end forces."""

from collections.abc import Iterator

import numpy as np

from jaxfem.model.model import Model
from jaxfem.model.topology import Kind
from jaxfem.report.chapters.matrices import Member, System, system_of
from jaxfem.report.language import count, legible, number, say
from jaxfem.report.pages import Math, Pages, math_number, math_value
from jaxfem.report.quantities import cleaned, dimension_of, round_off, unit
from jaxfem.results.result import Result

_MOST_MEMBERS, _MOST_UNKNOWNS = 30, 40
_WHOLE = 12  # up to this many freedoms, K is also shown before the supports act
_MOST_SETS = 3
_FORCE_OF = {"u": "f", "r": "m"}


def write(pages: Pages, result: Result, sets: list[int], preface: str) -> None:
    model, topology = result.model, result.model.topology
    pages.heading(say("Working: the stiffness method"))
    if preface:
        pages.paragraph(preface)
    unknowns = int((~model.fixed).sum())
    if model.analysis == "large_displacement" or topology.carries is not None or topology.yields is not None:
        pages.paragraph(
            say("The stiffness changes along the load path, so no single set of matrices gives this result.")
        )
        return
    if len(model.members) > _MOST_MEMBERS or unknowns > _MOST_UNKNOWNS:
        sentence = say(
            "The matrices are shown for up to {most_members} members and {most_unknowns} unknowns. This model has "
            "{members} and {unknowns}.",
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
            "Each member's matrix k is the second derivative of its energy U, as the analysis uses it, and its "
            "fixed-end forces f₀ are the first derivative with the joints held. T turns global axes into local ones."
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
            _elements(pages, result, index, system)
            _assembly(pages, model, system)
        suffix = f": {model.load_sets[index]}" if len(model.load_sets) > 1 else ""
        pages.heading(say("Loads and solution") + suffix, 2)
        _solution(pages, result, index, system)
        pages.heading(say("End forces") + suffix, 2)
        _end_forces(pages, result, index, system)


def _names(model: Model, freedoms: np.ndarray) -> list[str]:
    nodes, directions = np.divmod(freedoms, len(model.directions))
    return [
        f"{legible(model.nodes[n], 12)} {model.directions[d]}" for n, d in zip(nodes, directions, strict=True)
    ]


def _local_names(member: Member) -> list[str]:
    return [f"{name.replace('u', 'd')}{end}" for end in "₁₂" for name in member.directions]


def _elements(pages: Pages, result: Result, index: int, system: System) -> None:
    model = result.model
    pages.heading(say("Element matrices"), 2)
    for position, member in enumerate(system.members):
        start, end = (model.nodes[node] for node in model.connectivity[position])
        pages.lead(
            say("Member {name}, from {start} to {end}", name=model.members[position], start=start, end=end)
        )
        formulas = list(_formulas(result, index, position, member))
        for line in (
            [formulas[:2], *([one] for one in formulas[2:])]
            if member.flexure is None
            else [[one] for one in formulas]
        ):
            pages.equation(", quad ".join(line))
        local, names, half = _local_names(member), _names(model, member.freedoms), len(member.directions)
        turn = cleaned(member.turn[:half, :half])
        if member.flexure is None and model.analysis == "linear":
            pages.matrix(Math("bold(t)"), turn[:1].T, model.directions[:half], [local[0]])
        else:
            pages.matrix(Math("bold(k)"), cleaned(member.local), local, local)
            pages.matrix(
                Math('bold(t), quad bold(T) = "diag"(bold(t), bold(t))'),
                turn,
                [n[:-1] for n in local[:half]],
                member.directions,
            )
        pages.matrix(Math("bold(K)_e = bold(T)^top bold(k) bold(T)"), cleaned(member.stiffness), names, names)


def _formulas(result: Result, index: int, position: int, member: Member) -> Iterator[str]:
    """The closed forms that this member's coefficients obey. Each result is read from the matrix itself."""
    model, k, topology = result.model, member.local, result.model.topology
    length, axial = model.lengths[position], float(np.asarray(result.axial_forces)[index, position])
    L, E, A = (_factor(values[position]) for values in (model.lengths, model.E, model.A))
    chord = np.diff(np.asarray(model.coordinates)[model.connectivity[position]], axis=0)[0]
    squares = " + ".join(f"{_factor(abs(part))}^2" for part in chord)
    yield f"L = sqrt({squares}) = {math_value(length, unit(model, 'length'))}"
    released = np.zeros(1, bool) if topology.releases is None else topology.releases[position].any(axis=0)
    if not released[0]:
        yield f"k_11 = (E A)/L = ({E} dot {A})/{L} = {math_value(k[0, 0], unit(model, 'force per length'))}"
    sways = model.analysis == "p_delta"
    if member.flexure is None:
        if sways:
            yield f"k_22 = N/L = {_factor(axial)}/{L} = {math_value(k[1, 1], unit(model, 'force per length'))}"
        return
    is_space, half = topology.dimension == 3, len(member.directions)
    if is_space and not released[min(3, len(released) - 1)]:
        G, J = (_factor(values[position]) for values in (model.G, model.J))
        yield f"k_44 = (G J)/L = ({G} dot {J})/{L} = {math_value(k[3, 3], unit(model, 'moment'))}"
    on_soil = model.foundation is not None and model.foundation[position] > 0
    for plane, axis in enumerate("zy"[: 1 + is_space]):
        I = _factor(getattr(model, f"I{axis}")[position])
        shift, turn, EI = 1 + plane, half - 1 - plane, member.flexure.EI[plane]
        if sways:
            ratio = math_number(length * np.sqrt(abs(axial) / EI))
            yield f"mu_{axis} = L sqrt(abs(N)/(E I_{axis})) = {L} sqrt(abs({math_number(axial)})/({E} dot {I})) = {ratio}"
        if on_soil and plane == 0:
            soil = model.foundation[position]
            beta = math_number((soil / (4 * EI)) ** 0.25)
            yield f"beta = root(4, k/(4 E I_z)) = root(4, {_factor(soil)}/(4 dot {E} dot {I})) = {beta}"
        elif released.any() or topology.kinds[position] > Kind.REDDY:
            continue
        # Without axial force, soil and shear, these multiples are the textbook's 12, 6, 4 and 2.
        entries = ((shift, shift, 3), (shift, turn, 2), (turn, turn, 1), (turn, turn + half, 1))
        for row, column, power in entries:
            multiple = math_number(k[row, column] * length**power / EI)
            span = f"^{power}" * (power > 1)
            place = f'k_("{row + 1}{"," * (column >= 9)}{column + 1}")'
            value = math_value(
                k[row, column], unit(model, ("moment", "force", "force per length")[power - 1])
            )
            yield f"{place} = {multiple} (E I_{axis})/L{span} = {multiple} dot ({E} dot {I})/{L}{span} = {value}"


def _factor(value: float) -> str:
    text = math_number(value)
    return f"lr(({text}))" if " " in text or text.startswith("-") else text


def _assembly(pages: Pages, model: Model, system: System) -> None:
    pages.heading(say("Assembly and supports"), 2)
    names = _names(model, np.arange(model.fixed.size))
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
    sentences.append(say("The free directions (f) that remain number {count}.", count=len(free)))
    pages.paragraph(" ".join(sentences), leads=True)
    if free:
        pages.matrix(Math("bold(K)_(f f)"), stiffness[np.ix_(system.free, system.free)], free, free)


def _solution(pages: Pages, result: Result, index: int, system: System) -> None:
    model, free, floors = result.model, system.free, round_off(result, index)
    names, fixed = np.array(_names(model, np.arange(model.fixed.size)), object), model.fixed.ravel()
    K, u, loads = system.stiffness, system.displacement, system.joint_loads - system.held
    pages.paragraph(
        say("P holds the loads on the joints, and F₀ the members' fixed-end forces in global axes."),
        leads=True,
    )
    pages.equation(
        "bold(F) = bold(P) - bold(F)_0, quad bold(K)_(f f) bold(u)_f = bold(F)_f - bold(K)_(f s) bold(u)_s, quad "
        "bold(R)_s = (bold(K) bold(u))_s - bold(F)_s"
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
            "Check: with the analysis's displacements, K u and F differ by at most {misfit} in the free directions.",
            misfit=misfit,
        )
    )


_HEADS = {
    "P": "bold(P)",
    "held": "bold(F)_0",
    "F": "bold(F)",
    "settled": "bold(K)_(f s) bold(u)_s",
    "needed": "bold(K) bold(u)",
    "R": "bold(R)",
}


def _end_forces(pages: Pages, result: Result, index: int, system: System) -> None:
    model, floors = result.model, round_off(result, index)
    u, still = np.asarray(result.displacements)[index].ravel(), min(floors["length"], floors["rotation"])
    bars = []
    if model.topology.has_beams:
        pages.paragraph(
            say(
                "f holds the forces of the joints on a member, along its local axes. At the start N = −fx, Vy = fy "
                "and Mz = −mz; at the end N = fx, Vy = −fy and Mz = mz."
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
        columns = {"": _local_names(member), Math("bold(d)"): cleaned(moved, still), " ": names}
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
        pages.equation("N = k_11 (d x_2 - d x_1)" + " + N_0" * bool(cleaned(held, floors["force"]).any()))
        columns = {
            say("member"): [model.members[i] for i in positions],
            "dx₁": first,
            "dx₂": second,
            Math("k_11"): stiffness,
        }
        if cleaned(held, floors["force"]).any():
            columns[Math("N_0")] = cleaned(held, floors["force"])
        pages.table("", columns | {Math("N"): cleaned(stiffness * (second - first) + held, floors["force"])})

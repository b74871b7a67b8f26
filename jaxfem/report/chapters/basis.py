"""The method, the units and the sign conventions."""

from jaxfem.model.model import Model
from jaxfem.report.language import say
from jaxfem.report.pages import DIGITS, Pages
from jaxfem.report.pictures.signs import signs
from jaxfem.report.quantities import unit

_METHODS = {
    "linear": "First-order analysis by the stiffness method: equilibrium holds on the undeformed structure.",
    "p_delta": "Second-order (P-Delta) analysis by the stiffness method: each member's axial force acts on "
    "its sway and on its curvature, and rotations are small. Each load set is solved whole, by Newton's "
    "method.",
    "large_displacement": "Large-displacement analysis by the stiffness method: equilibrium holds on the "
    "deformed structure, and strains are small. Each load set is solved whole, by Newton's method.",
}


def write(pages: Pages, model: Model) -> None:
    pages.heading(say("Basis of the calculation"))
    pages.paragraph(" ".join(_method(model)))
    pages.paragraph(
        f"{_units(model)} "
        + say("Results have at least {digits} significant digits; round-off is shown as 0.", digits=DIGITS)
    )
    pages.heading(say("Sign conventions"), 2)
    pages.bullets(_signs(model))
    if model.topology.has_beams:
        pages.pictures([signs(space=model.topology.dimension == 3)])


def _method(model: Model) -> list[str]:
    topology, sentences = model.topology, [say(_METHODS[model.analysis])]
    if topology.yields is None:
        sentences.append(say("The materials are linear elastic."))
    else:
        sentences.append(say("Bars whose material has fy and hardening yield; the rest is linear elastic."))
    if topology.has_beams:
        sentences.append(
            say("Beams follow Euler-Bernoulli theory, unless the table of members names another.")
        )
    if not topology.is_beam.all():
        sentences.append(say("Bars are pin-ended, stay straight and carry only axial force."))
    if topology.carries is not None:
        sentences.append(say("One-way members go slack under the force that they cannot carry."))
    if model.foundation is not None:
        sentences.append(say("The soil is a Winkler foundation, which pulls as readily as it pushes."))
    return [*sentences, say("No design code is checked.")]


def _units(model: Model) -> str:
    if model.units is None:
        return say(
            "The model states no units: results are in the consistent units of its input, and rotations in "
            "radians."
        )
    units = {name: unit(model, name) for name in ("length", "force", "moment", "stress")}
    return say(
        "Lengths are in {length}, forces in {force}, moments in {moment}, stresses in {stress} and "
        "rotations in radians.",
        **units,
    )


def _signs(model: Model) -> list[str]:
    is_plane = model.topology.dimension == 2
    rules = [
        say("Global x points right and y up. Rotations and moments are positive anticlockwise.")
        if is_plane
        else say(
            "The global axes are right-handed, with z up. Rotations and moments follow the right-hand rule."
        ),
        say(
            "Displacements and reactions are in global axes. Reactions act on the structure and include "
            "spring forces."
        ),
        say("Local x runs from a member's start to its end. N is positive in tension."),
    ]
    if model.analysis == "large_displacement":
        rules.append(
            say(
                "Member forces are in the axes of each member's moved chord, but are drawn on the undeformed "
                "structure. Deflections are along the undeformed axes."
            )
        )
    if not model.topology.has_beams:
        return rules
    if is_plane:
        rules.append(
            say("Local y is local x turned 90° anticlockwise. Mz is positive when it compresses the +y side.")
        )
    else:
        rules += [
            say(
                "Local y points upward in the member's vertical plane, or along global x for a vertical "
                "member; z = x × y; roll then turns both about x."
            ),
            say(
                "Mz is positive when it compresses the +y side, and My the +z side. T is right-handed on "
                "the +x face."
            ),
        ]
    rules.append(
        say("Moments are drawn on the tension side. Positive values are blue, and negative ones red.")
    )
    if model.analysis == "p_delta":
        rules.append(
            say("Shear forces lie along the undeformed axes, so they differ from dM/dx by the sway of N.")
        )
    return rules

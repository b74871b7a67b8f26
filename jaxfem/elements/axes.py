"""A member's local axes."""

from jaxfem.arrays import Numeric, inner, namespace

_PLUMB = 1e-4
"""A member that leans less than this is vertical, so that rounded coordinates cannot turn its section."""


def length_of(chord: Numeric) -> Numeric:
    return namespace(chord).sqrt(inner(chord, chord))


def local_axes(chord: Numeric, roll: Numeric = None) -> Numeric:
    """The unit vectors x, y (and z) as the rows of (..., dim, dim). `roll` is in degrees."""
    xp = namespace(chord, roll)
    x = chord / length_of(chord)[..., None]
    if chord.shape[-1] == 2:
        return xp.stack([x, xp.stack([-x[..., 1], x[..., 0]], axis=-1)], axis=-2)
    vertical = (x[..., :2] ** 2).sum(-1, keepdims=True) < _PLUMB**2
    z = xp.cross(x, xp.where(vertical, xp.array([1.0, 0, 0]), xp.array([0, 0, 1.0])))
    z = z / length_of(z)[..., None]
    y = xp.cross(z, x)
    if roll is not None:
        cos, sin = xp.cos(xp.radians(roll))[..., None], xp.sin(xp.radians(roll))[..., None]
        y, z = cos * y + sin * z, cos * z - sin * y
    return xp.stack([x, y, z], axis=-2)

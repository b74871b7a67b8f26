"""Cross-sections as differentiable functions of their sizes.

`h` lies along local y and `b` along local z. Sizes may be numbers, arrays or JAX tracers.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from jaxfem.arrays import Numeric, namespace

__all__ = ["Section", "box", "circle", "i", "rectangle", "tube"]


class Section(NamedTuple):
    """Area, second moments, torsion constant, shear areas and elastic section moduli.

    `Iz4` to `Iy6` are the 4th and 6th moments of area, and `Ary`, `Arz` the shear areas that follow from
    them in Reddy's simplified third-order theory.
    """

    A: Numeric
    Iz: Numeric
    Iy: Numeric
    J: Numeric
    Asy: Numeric
    Asz: Numeric
    Wz: Numeric
    Wy: Numeric
    Ary: Numeric
    Arz: Numeric
    Iz4: Numeric
    Iz6: Numeric
    Iy4: Numeric
    Iy6: Numeric


def rectangle(b: Numeric, h: Numeric) -> Section:
    """A solid rectangle. J is Saint-Venant's series."""
    xp = namespace(b, h)
    long, short = xp.where(b > h, b, h), xp.where(b > h, h, b)
    odd_zeta_5 = 31 / 32 * 1.0369277551433699
    series = odd_zeta_5 - sum((1 - xp.tanh(n * math.pi * long / (2 * short))) / n**5 for n in (1, 3, 5, 7))
    J = long * short**3 / 3 * (1 - 192 / math.pi**5 * short / long * series)
    shear = 5 / 6 * b * h
    return _section(lambda n: _strip(b, h, n), lambda n: _strip(h, b, n), b, h, J, shear, shear)


def circle(d: Numeric) -> Section:
    """A solid circle of diameter `d`."""
    return tube(d, d / 2)


def tube(d: Numeric, t: Numeric) -> Section:
    """A round tube of outer diameter `d` and wall `t`. The shear area is Cowper's at ν = 0."""
    bore = d - 2 * t

    def moment(n: int) -> Numeric:
        mean_cosine_power = math.comb(n, n // 2) / 2**n
        return 2 * math.pi * mean_cosine_power * ((d / 2) ** (n + 2) - (bore / 2) ** (n + 2)) / (n + 2)

    m2 = (bore / d) ** 2
    shear = moment(0) * 6 * (1 + m2) ** 2 / (7 * (1 + m2) ** 2 + 20 * m2)
    return _section(moment, moment, d, d, 2 * moment(2), shear, shear)


def box(b: Numeric, h: Numeric, t: Numeric) -> Section:
    """A rectangular tube of wall `t`, with sharp corners. J is Bredt's, and two walls carry each shear."""
    J = 2 * t * (b - t) ** 2 * (h - t) ** 2 / (b + h - 2 * t)
    return _section(
        lambda n: _strip(b, h, n) - _strip(b - 2 * t, h - 2 * t, n),
        lambda n: _strip(h, b, n) - _strip(h - 2 * t, b - 2 * t, n),
        b,
        h,
        J,
        2 * t * (h - t),
        2 * t * (b - t),
    )


def i(b: Numeric, h: Numeric, tf: Numeric, tw: Numeric) -> Section:
    """A doubly symmetric I with flanges `tf` and web `tw` thick, without fillets. J is thin-walled."""
    web = h - 2 * tf
    return _section(
        lambda n: _strip(b, h, n) - _strip(b - tw, web, n),
        lambda n: _strip(2 * tf, b, n) + _strip(web, tw, n),
        b,
        h,
        (2 * b * tf**3 + (h - tf) * tw**3) / 3,
        h * tw,
        5 / 3 * b * tf,
    )


def reddy_shear_area(A: Numeric, I2: Numeric, I4: Numeric, I6: Numeric, depth: Numeric) -> Numeric:
    """The area whose shear flexibility 1/(G·area) equals Reddy's D̂/(Â·EI): 14/17 A for a rectangle."""
    alpha, beta = 4 / (3 * depth**2), 4 / depth**2
    return (A - 2 * beta * I2 + beta**2 * I4) * I2 / (I2 - 2 * alpha * I4 + alpha**2 * I6)


def _strip(width: Numeric, depth: Numeric, n: int) -> Numeric:
    """The nth moment of a centred rectangle."""
    return 2 * width * (depth / 2) ** (n + 1) / (n + 1)


def _section(
    about_z: Callable[[int], Numeric],
    about_y: Callable[[int], Numeric],
    b: Numeric,
    h: Numeric,
    J: Numeric,
    Asy: Numeric,
    Asz: Numeric,
) -> Section:
    A, Iz, Iz4, Iz6 = (about_z(n) for n in (0, 2, 4, 6))
    Iy, Iy4, Iy6 = (about_y(n) for n in (2, 4, 6))
    Ary, Arz = reddy_shear_area(A, Iz, Iz4, Iz6, h), reddy_shear_area(A, Iy, Iy4, Iy6, b)
    return Section(A, Iz, Iy, J, Asy, Asz, 2 * Iz / h, 2 * Iy / b, Ary, Arz, Iz4, Iz6, Iy4, Iy6)


class Shape(NamedTuple):
    section: Callable[..., Section]
    sizes: tuple[str, ...]
    fits: Callable[..., Numeric] = lambda **sizes: True
    rule: str = ""  # what `fits` demands, in words
    is_round: bool = False


SHAPES = {
    "rectangle": Shape(rectangle, ("b", "h")),
    "circle": Shape(circle, ("d",), is_round=True),
    "tube": Shape(tube, ("d", "t"), lambda d, t: 2 * t <= d, "t must be at most half of d", is_round=True),
    "box": Shape(
        box, ("b", "h", "t"), lambda b, h, t: (2 * t < b) & (2 * t < h), "t must be under half of b and of h"
    ),
    "i": Shape(
        i,
        ("b", "h", "tf", "tw"),
        lambda b, h, tf, tw: (2 * tf < h) & (tw <= b),
        "tf must be under half of h, and tw at most b",
    ),
}
SIZES = ("b", "h", "d", "t", "tf", "tw")
PROPERTIES = Section._fields[:10]
"""The section properties that a model holds per member."""

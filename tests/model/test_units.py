import math

import pytest

from jaxfem.errors import InputError
from jaxfem.model.labels import Units
from jaxfem.model.units import COMMON, convert, from_pint, split_quantity

SI = Units("m", "N")


@pytest.mark.parametrize("name", COMMON)
def test_the_common_units_are_pints(name):
    theirs = from_pint(name)
    assert COMMON[name].dimension == theirs.dimension
    assert float(COMMON[name].size) == pytest.approx(float(theirs.size), rel=1e-14)


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        *((f"60 {unit}", "area", 6e-3) for unit in ("cm^2", "cm²", "cm2", "cm**2", "cm*cm", "centimeter^2")),
        *((f"2{unit}", "moment", 2e3) for unit in ("kNm", " kN m", " kN.m", " kN·m", " kN-m")),
        ("2.1D4 kN/cm2", "stress", 2.1e11),
        ("1 kN/(m^2)", "stress", 1e3),
        ("1 N·mm⁻²", "stress", 1e6),
        ("1 psf", "stress", 47.88025898),
        ("3 daN", "force", 30),
        ("−1 lb", "force", -4.4482216),
        ("1 lb/ft^3", "density", 16.018463),
        ("1 slug", "mass", 14.593903),
        ("18 °F", "temperature", 10),
        ("20 degC", "temperature", 20),
        ("1e-5 1/K", "thermal expansion", 1e-5),
        ("1 rad", "angle", 180 / math.pi),
        ("90°", "rotation", math.pi / 2),
        ("1 N*m/deg", "moment per radian", 180 / math.pi),
        ("1 N*m", "moment per radian", 1),
        ("2 %", "ratio", 0.02),
    ],
)
def test_conversion(text, quantity, expected):
    assert convert(*split_quantity(text), quantity, SI) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("unit", "quantity", "message"),
    [
        ("cm", "area", "length, not of area"),
        ("kN/m^3", "density", "Divide a unit weight by g"),
        ("rad/s", "frequency", "not a unit of frequency"),
        ("Mm", "length", "Write mm"),
        ("ton", "force", "several meanings"),
        ("m^999999999", "length", "beyond the limit"),
        ("m**9**9**9", "length", "cannot be read"),
        ("m*" * 99 + "m", "length", "at most 60"),
        ("blorp", "length", "no unit 'blorp'"),
        ("ampere", "length", "not a unit of mechanics"),
    ],
)
def test_refusal(unit, quantity, message):
    with pytest.raises(InputError, match=message):
        convert(1.0, unit, quantity, SI)


@pytest.mark.parametrize("text", ["1,5 m", "1 000", "1.2.3", "2*3", "1/2", "m"])
def test_what_is_not_one_number_never_converts(text):
    with pytest.raises((InputError, TypeError)):
        convert(*split_quantity(text), "ratio", SI)

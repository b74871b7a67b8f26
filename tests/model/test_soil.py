import jax
import pytest

import jaxfem as jf
from tests.model.table_samples import frame

KN_M = ("m", "kN")


def on_soil(units=True, width=0.5, **soil):
    tables = frame(soils=[{"id": "ground"} | soil], units={"length": "m", "force": "kN"} if units else None)
    tables["defaults"] |= {"soil": "ground", "width": width}
    return jf.from_tables(tables)


@pytest.mark.parametrize(
    ("pressure", "kv"),
    [(0.25, 0.65), (0.45, 1.17), (0.55, 1.39), (1.2, 2.56), (1.95, 3.91), (2.85, 5.7), (4, 8)],
)
def test_morrisons_table(pressure, kv):
    assert jf.soil.spt(pressure / 0.2, units=("cm", "kgf")) == pytest.approx(kv)


def test_tables_and_formulas():
    assert jf.soil.terzaghi("submerged_medium_sand", units=KN_M) == 26_000
    assert jf.soil.terzaghi("hard_clay", units=("mm", "N")) == pytest.approx(0.096)
    assert jf.soil.moraes("Argila úmida", units=KN_M) == 45_000
    assert jf.soil.moraes("moist clay", units=KN_M, kv=40_000) == 40_000
    assert jax.grad(jf.soil.rausch)(8000.0, 4.0) == pytest.approx(1 / 0.8)


@pytest.mark.parametrize(
    ("soil", "kv"),
    [
        ({"kv": "40 MN/m^3"}, 40_000),
        ({"method": "plate_test", "pressure": "0.2 MPa", "settlement": "5 mm"}, 40_000),
        ({"method": "rausch", "E0": 8000, "area": 4}, 10_000),
        ({"method": "spt", "blows": 10}, 4 * 9806.65),
        ({"method": "terzaghi", "type": "stiff_clay"}, 24_000),
    ],
)
def test_the_foundation_is_kv_times_the_width(soil, kv):
    assert on_soil(**soil).foundation.tolist() == pytest.approx([kv * 0.5] * 2)


def test_a_soil_is_saved_back_unless_its_foundation_was_replaced():
    model = on_soil(method="spt", blows=10)
    first, second = jf.to_tables(model.replace(foundation=[model.foundation[0], 7]))["members"]
    assert (first["soil"], first["width"], second["foundation"]) == ("ground", 0.5, 7)
    assert "soil" not in second and "foundation" not in first


@pytest.mark.parametrize(
    ("soil", "message"),
    [
        ({"method": "spt", "blows": 21}, "from 1.25 to 20"),
        ({"method": "spt", "blows": 5, "units": False}, "Add units"),
        ({"method": "moraes", "type": "dry_clay", "kv": 1000}, "from 60000 to 80000"),
        ({"method": "terzaghi", "type": "stif_clay"}, "Did you mean 'stiff_clay'"),
        ({"method": "rausch", "E0": 1}, "takes E0 and area"),
        ({"kv": 1, "width": None}, "needs the width"),
    ],
)
def test_refusal(soil, message):
    with pytest.raises(jf.InputError, match=message):
        on_soil(**soil)

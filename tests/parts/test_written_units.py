"""A cut file has the true size, in whatever unit the job is."""

import ezdxf
import pytest
import shapely
from shelves import on_shelves

from binpack2d import Instance, Piece, inspect_files
from binpack2d.packing.model.units import MILLIMETRES


def plate(unit):
    return on_shelves(Instance([Piece(shapely.box(0, 0, 30, 20))], (100, 50), units=unit))


@pytest.mark.parametrize("suffix", ["dxf", "svg"])
@pytest.mark.parametrize(("unit", "millimetres"), [*MILLIMETRES.items(), ("inches", 25.4), ("Yards", 914.4)])
def test_every_unit_is_stated(tmp_path, unit, millimetres, suffix):
    plate(unit).save(tmp_path / f"{{n}}.{suffix}")
    path = tmp_path / f"1.{suffix}"
    if suffix == "dxf":
        document = ezdxf.readfile(path)
        assert 1 <= document.units <= 20  # those of R2010
        own_unit = inspect_files(path)[0]["units_from"].partition("(")[2].removesuffix(")")
        length = document.header["$LIMMAX"][0] * MILLIMETRES[own_unit]
    else:
        width = path.read_text().partition(' width="')[2].partition('"')[0]
        length = float(width[:-2]) * MILLIMETRES[width[-2:]]
    assert length == pytest.approx(100 * millimetres)


@pytest.mark.parametrize("name", ["{n}.dxf", "all.dxf", "{n}.svg", "all.svg"])
@pytest.mark.parametrize("unit", ["yd", "dm", "mil", "µm", "pt", "survey ft", "inches"])
def test_a_part_is_read_back_at_its_size(tmp_path, unit, name):
    millimetres = {**MILLIMETRES, "inches": 25.4}[unit]
    plate(unit).save(tmp_path / name)
    (facts,) = inspect_files(tmp_path / name.format(n=1), units="mm")
    assert facts["parts"][0]["size"] == pytest.approx([30 * millimetres, 20 * millimetres])


@pytest.mark.parametrize("suffix", ["dxf", "svg"])
def test_an_unknown_unit_is_told(tmp_path, suffix):
    with pytest.warns(UserWarning, match="unit"):
        plate("squares").save(tmp_path / f"{{n}}.{suffix}")

"""Sample files, made for each test. A warning that a test does not expect fails it."""

import itertools
import warnings
from types import SimpleNamespace

import ezdxf
import pytest

from binpack2d import read_instance
from binpack2d.packing.formats.base.parts import InputWarning, collected_warnings


@pytest.fixture(autouse=True)
def unexpected_warnings_fail():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture
def save(tmp_path):
    """save(name, text or bytes) gives the path."""

    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def svg(save):
    """svg(body, page) gives the path of an SVG file, by default one with 1 mm to the user unit."""
    numbers = itertools.count()

    def write(body, page='width="500mm" height="500mm" viewBox="0 0 500 500"', head=""):
        spaces = (
            'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
        )
        return save(f"drawing{next(numbers)}.svg", f"{head}<svg {spaces} {page}>{body}</svg>")

    return write


@pytest.fixture
def dxf(tmp_path):
    """A DXF document in mm. `space` is its model space, `box` draws a rectangle and `file()` saves it."""

    class Sample:
        def __init__(self):
            self.document = ezdxf.new("R2010", setup=["linetypes"], units=4)
            self.space = self.document.modelspace()

        def box(self, x, y, width, height, into=None, **attributes):
            corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
            return (self.space if into is None else into).add_lwpolyline(corners, close=True, dxfattribs=attributes)

        def lines(self, *points, **attributes):
            for start, end in itertools.pairwise(points):
                self.space.add_line(start, end, dxfattribs=attributes)

        def file(self, name="part.dxf", **options):
            self.document.saveas(tmp_path / name, **options)
            return tmp_path / name

    return Sample()


@pytest.fixture
def read():
    """read(path, **options) gives `holes` for each part, `sizes`, `pieces` and all warnings as `told`."""

    def summary(path, **options):
        with collected_warnings() as told:
            pieces = read_instance(path, sheet=(5000, 5000), units="mm", **options).pieces
        boxes = [piece.polygon.bounds for piece in pieces]
        return SimpleNamespace(
            pieces=pieces,
            holes=[len(piece.polygon.interiors) for piece in pieces],
            sizes=[(round(right - left, 1), round(top - bottom, 1)) for left, bottom, right, top in boxes],
            told=" ".join(told),
        )

    return summary

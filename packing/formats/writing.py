"""`write_layout`: a verified layout as JSON, SVG, PNG or DXF."""

import os
from pathlib import Path

from ..model.errors import InputError, require
from ..model.layout import Layout
from ..model.storage import StrPath, write_atomic, write_json
from .base.parts import warn

LAYOUT_SUFFIXES = (".json", ".svg", ".png", ".dxf")


def check_output(path: StrPath, inputs: tuple[StrPath, ...] = ()) -> None:
    """Raise now what would stop a layout from being written to `path` later, or if that would replace an input."""
    target = Path(path)
    if target.suffix.lower() not in LAYOUT_SUFFIXES:
        raise InputError(f"{target}: unknown kind of output: the name must end in {', '.join(LAYOUT_SUFFIXES)}")
    if os.path.isdir(target):
        raise InputError(f"{target}: cannot write the file: it is a folder")
    if os.path.exists(target) and any(os.path.exists(source) and target.samefile(source) for source in inputs):
        raise InputError(f"{target}: this is an input, and is never overwritten: choose another name")
    folder = next(parent for parent in target.absolute().parents if os.path.exists(parent))
    if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"{target}: cannot write the file: {folder} is not a folder that can be written to")
    if target.suffix.lower() == ".dxf":
        require("ezdxf", "cad")


def write_layout(layout: Layout, *paths: StrPath) -> None:
    """Verify the layout on the true shapes, then write it to each path in the format that its suffix names."""
    from ..model.verify import verify_layout

    for path in paths:
        check_output(path)
    verify_layout(layout)
    for path in paths:
        _write(layout, Path(path))


def _write(layout: Layout, path: Path) -> None:
    match path.suffix.lower():
        case ".json":
            from .layout_json.document import layout_document

            write_json(path, layout_document(layout), indent=None)
        case ".svg":
            from .svg.writer import cutting_svg

            write_atomic(path, cutting_svg(layout))
            _tell_of_texts(layout, path)
        case ".png":
            from ..drawing.raster import layout_png

            write_atomic(path, layout_png(layout))
        case ".dxf":
            from .dxf.writer import layout_dxf

            write_atomic(path, layout_dxf(layout))


def _tell_of_texts(layout: Layout, path: Path) -> None:
    if count := sum(getattr(piece.drawing, "labels", 0) for piece in layout.instance.pieces):
        warn(path, f"the parts' {count} texts, points and hatches are left out: only a .dxf output has them")

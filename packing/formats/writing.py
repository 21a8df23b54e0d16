"""`write_layout`: a verified layout in any format. Each writer is imported only when it is needed, to start quickly."""

import dataclasses
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Protocol

from ..drawing.words import amount
from ..model.errors import InputError
from ..model.layout import Layout
from ..model.storage import StrPath, write_atomic, write_json
from ..model.units import known_unit, parse_length
from ..model.verify import verify_layout
from .base.parts import some, warn
from .cutting.cut_plan import CutPlan, drawing_of
from .cutting.options import CutOptions
from .cutting.report import tell_of_cuts
from .sheet_names import existing_sheets, is_per_sheet, sheet_path, sheets_in_words
from .stock.writer import stock_csv, stock_left
from .targets import check_output as check_output
from .targets import check_outputs, is_cut_file


class _CutFileWriter(Protocol):
    def sheet(self, index: int) -> str | bytes: ...

    def overview(self) -> str | bytes: ...


def write_layout(
    layout: Layout,
    *paths: StrPath,
    stock_path: StrPath | None = None,
    kerf: float | str | None = None,
    shared_lines: bool = False,
    curves: str = "exact",
    curve_tolerance: float | str | None = None,
    dxf_version: str = "R2010",
    labels: bool = False,
    sheet_edge: bool = False,
) -> list[Path]:
    """Verify the layout on the true shapes, then write it to each path in the format that its suffix names.

    A path with `{n}` gives a file to cut from for each sheet. `stock_path` gets the stock that is left, with the
    useful offcuts. The result lists the files that were written. If one path fails, the others are written before
    the error is raised.

    The other keywords are for cut files. `kerf` takes the place of the instance's, if the layout has room for it.
    `shared_lines` cuts a line of two parts once. `curves="arcs"` writes only lines and circular arcs, within
    `curve_tolerance` (by default 0.01 mm), and so does `dxf_version="R12"`. `labels` writes each part's name on it, and
    `sheet_edge` draws the sheet, each on a layer of its own.
    """
    options = CutOptions(
        shared_lines=shared_lines,
        curves=curves,
        curve_tolerance=curve_tolerance,
        dxf_version=dxf_version,
        labels=labels,
        sheet_edge=sheet_edge,
    )
    if kerf is not None:
        layout = _with_kerf(layout, kerf)
    return write_plan(CutPlan(layout, options), paths, stock_path)


def write_plan(plan: CutPlan, paths: Sequence[StrPath], stock_path: StrPath | None) -> list[Path]:
    """`write_layout`, for a caller that has other uses for the plan."""
    layout = plan.layout
    check_outputs(paths, stock_path, ())
    verify_layout(layout)
    if cut_files := list(filter(is_cut_file, paths)):
        tell_of_cuts(plan, cut_files[0])
    writers = [partial(_write, plan, path) for path in dict.fromkeys(map(Path, paths))]
    if stock_path is not None:
        writers.append(partial(_write_stock, layout, Path(stock_path)))
    written: list[Path] = []
    failures = []
    for write in writers:
        try:
            written += write()
        except InputError as error:
            failures.append(str(error))
    if failures:
        if written:
            failures.append(f"The others were written: {some(list(map(str, written)))}")
        raise InputError("\n".join(failures))
    return written


def _with_kerf(layout: Layout, given: float | str) -> Layout:
    instance = layout.instance
    kerf = parse_length(given, "the kerf").to(known_unit(instance.units))
    room = min(instance.spacing, 2 * instance.margin)
    if kerf > room * (1 + 1e-9):  # more than a change of unit explains
        raise InputError(
            f"the layout has room for a kerf of {amount(room, instance.units)}, not of {amount(kerf, instance.units)}: "
            "pack it with kerf= in read_instance or Instance"
        )
    return dataclasses.replace(layout, instance=dataclasses.replace(instance, kerf=min(kerf, room)))


def _write_stock(layout: Layout, path: Path) -> list[Path]:
    write_atomic(path, stock_csv(stock_left(layout), layout.instance.units))
    return [path]


def _write(plan: CutPlan, path: Path) -> list[Path]:
    match path.suffix.lower():
        case ".svg":
            return _write_svg(plan, path)
        case ".dxf":
            return _write_dxf(plan, path)
        case ".json":
            from .layout_json.document import layout_document

            write_json(path, layout_document(plan.layout), indent=None)
        case ".png":
            from ..drawing.raster import layout_png

            write_atomic(path, layout_png(plan.layout))
        case ".pdf":
            from .pdf.writer import layout_pdf

            write_atomic(path, layout_pdf(plan, path))
        case ".csv":
            from .placements.writer import placements_csv

            write_atomic(path, placements_csv(plan))
    return [path]


def _write_svg(plan: CutPlan, path: Path) -> list[Path]:
    from .svg.writer import SvgWriter

    writer = SvgWriter(plan)
    instance = plan.layout.instance
    written = _write_sheets(writer, plan.layout, path)
    pieces = (instance.pieces[placement.piece] for placements in plan.layout.bins for placement in placements)
    if count := sum(drawing.labels for drawing in filter(None, map(drawing_of, pieces))):
        warn(path, f"the parts' {count} texts, points and hatches are left out: only a .dxf output has them")
    if is_per_sheet(path) and not plan.unit:
        warn(path, "the job has no unit, so the page has no size and programs will take it for pixels: give --units")
    _tell_of_clashes(path, "colour", writer.clashes)
    return written


def _write_dxf(plan: CutPlan, path: Path) -> list[Path]:
    from .dxf.writer import DxfWriter

    writer = DxfWriter(plan)
    written = _write_sheets(writer, plan.layout, path)
    if plan.layout.instance.units and not plan.unit:
        warn(path, f"the unit {plan.layout.instance.units!r} is not known, so the file states none")
    if plan.options.dxf_version == "R12" and writer.unit not in (None, "mm"):
        warn(path, f"R12 cannot state a unit, so tell the machine's program that lengths are in {writer.unit}")
    if is_per_sheet(path):
        _tell_of_clashes(path, "layer and colour", writer.clashes)
    return written


def _write_sheets(writer: _CutFileWriter, layout: Layout, path: Path) -> list[Path]:
    if not is_per_sheet(path):
        write_atomic(path, writer.overview())
        return [path]
    written: list[Path] = []
    try:
        for index in range(len(layout.bins)):
            file = sheet_path(path, index + 1)
            write_atomic(file, writer.sheet(index))
            written.append(file)
    finally:  # after a failure, more of the old files remain
        if stale := [number for number in existing_sheets(path) if number > len(written)]:
            names = sheets_in_words(path, stale)
            warn(path, f"these files were there before and are no part of this job, so do not cut them: {names}")
    return written


def _tell_of_clashes(path: Path, what: str, shared: set[str]) -> None:
    if shared:
        warn(
            path,
            f"some marks have the same {what} as cuts ({some(sorted(shared))}), as they were drawn, so a machine would "
            "cut them: set them apart in the drawing, or settle them with --role",
        )

"""`binpack2d pack`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import _reading as reading
from . import _running as running
from ._arguments import expand_wildcards
from ._interrupts import Interrupts, handled_interrupts
from ._progress import progress_line

if TYPE_CHECKING:
    from ..packing.formats.cutting.options import CutOptions
    from ..packing.model.layout import Layout

LEFT_OVER = 3
"""The exit status of a job that `--partial` left unfinished. 1 is an error, and 2 a wrong command line."""


def register(app: typer.Typer) -> None:
    app.command()(pack)


@reading.with_single_job_options
def pack(
    *,
    ctx: typer.Context,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            callback=expand_wildcards,
            help="DXF, SVG, CSV, XLSX, JSON, ESICUP XML or Terashima text. bracket.svg:12 asks for 12 sets.",
        ),
    ],
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help='Write the layout: .dxf, .svg, .pdf, .csv, .json or .png. A name with {n}, as in "sheet-{n}.svg", '
            "gives a file to cut from for each sheet. May be given several times.",
        ),
    ] = None,
    shared_lines: Annotated[
        bool, typer.Option("--shared-lines", help="Cut a line that two parts have in common only once.")
    ] = False,
    curves: Annotated[
        str,
        typer.Option(metavar="FORM", help="exact, or arcs: cut files have only lines and circular arcs."),
    ] = "exact",
    curve_tolerance: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="How far arcs may stray from a curve. Default: 0.01 mm.")
    ] = None,
    dxf_version: Annotated[
        str, typer.Option(metavar="NAME", help="R2010, or R12 for old programs, which has only lines and arcs.")
    ] = "R2010",
    labels: Annotated[
        bool, typer.Option("--labels", help="Write each part's name on it, on a layer that is not cut.")
    ] = False,
    sheet_edge: Annotated[
        bool, typer.Option("--sheet-edge", help="Draw the sheet in each cut file, on a layer that is not cut.")
    ] = False,
    save_stock: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the stock that is left, with useful offcuts, as a .csv for --stock."),
    ] = None,
    partial: Annotated[
        bool,
        typer.Option(
            "--partial",
            help=f"If stock is short, pack what fits, list the rest, and exit with status {LEFT_OVER}.",
        ),
    ] = False,
    agent: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="fast, balanced or best; rule; a heuristic's name (BFD+CAD) or number; front.json[:INDEX]; "
            "or policy.zip.",
        ),
    ] = "balanced",
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search for up to this long. Ctrl-C keeps the best layout so far."),
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", min=1, help="Cores to search on. Default: all.")] = None,
    djd_max_group: Annotated[
        int | None,
        typer.Option(metavar="N", help="The largest group of pieces that DJD tries. Default: the agent's own."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the search.")] = 0,
    read_options: dict[str, Any],
) -> None:
    """Pack the parts of the files onto as little stock as possible."""
    from ..agents.choice import choose_agent
    from ..packing.formats.cutting.options import CutOptions
    from ..packing.formats.reading import read_instance
    from ..packing.formats.targets import check_outputs, stock_inputs

    cut_options = CutOptions(
        shared_lines=shared_lines,
        curves=curves,
        curve_tolerance=curve_tolerance,
        dxf_version=dxf_version,
        labels=labels,
        sheet_edge=sheet_edge,
    )
    stock_files = stock_inputs(
        read_options.get("stock", ()), read_options.get("encoding"), read_options.get("column", ())
    )
    check_outputs(out or (), save_stock, (*files, *stock_files, *_agent_files(agent)))
    with handled_interrupts(until_exit=ctx.obj is running.WHOLE_PROCESS) as interrupts:
        with running.interruptible("There was no layout yet, so nothing was written."):
            chosen = choose_agent(agent)
            instance = read_instance(files, **read_options)
            from ..agents import pack as packing  # after reading, so that a bad file is refused at once

            search = functools.partial(
                packing.pack,
                instance,
                chosen,
                djd_max_group=djd_max_group,
                time_limit=time_limit,
                seed=seed,
                workers=workers,
                partial=partial,
            )
            layout = _best_layout(search, interrupts, partial)
        _write_and_report(layout, cut_options, out or [], save_stock)
    if layout.left_over:
        raise typer.Exit(LEFT_OVER)


def _write_and_report(layout: "Layout", options: "CutOptions", paths: list[Path], stock_path: Path | None) -> None:
    from ..packing.formats.base.parts import some, warn
    from ..packing.formats.cutting.cut_plan import CutPlan
    from ..packing.formats.cutting.report import tell_of_cuts
    from ..packing.formats.summary import layout_summary
    from ..packing.formats.targets import is_cut_file
    from ..packing.formats.writing import write_plan

    plan = CutPlan(layout, options)
    written = list(map(str, write_plan(plan, paths, stock_path)))
    if not any(map(is_cut_file, paths)):
        if plan.unit and not layout.instance.saw:  # a job without a unit is a benchmark, which nobody cuts
            tell_of_cuts(plan, layout.instance.name)
        if paths and (options.labels or options.sheet_edge or options.only_arcs):
            warn(paths[0], 'this is no cut file, so the options for those have no effect: give --out "sheet-{n}.svg"')
    typer.echo(layout_summary(layout, plan))
    typer.echo(f"Wrote {some(written)}" if written else "Nothing was written: --out FILE saves the layout.")


def _agent_files(agent: str) -> list[Path]:
    """What `--agent` may read: a file, or the agents in a run's folder."""
    from ..agents.choice import split_index

    name, _ = split_index(agent)
    return [Path(name), Path(name, "front.json"), Path(name, "policy.json")]


def _best_layout(search: Callable[..., "Layout"], interrupts: Interrupts, may_leave_over: bool) -> "Layout":
    """Run the search, and show its progress. Once it has ended, Ctrl-C has no effect."""
    from ..packing.formats.summary import progress_words

    newest: Layout | None = None
    with progress_line(progress_words) as show:

        def keep(layout: "Layout") -> None:
            nonlocal newest
            newest = layout
            show(layout)

        try:
            result = search(callback=keep)
            interrupts.ends_search = False
        except KeyboardInterrupt:  # before the first layout, or just as the search was returning its last
            interrupts.ends_search = False
            if newest is None or (newest.left_over and not may_leave_over):
                raise
            result = newest
    return result

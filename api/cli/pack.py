"""`binpack2d pack`."""

from pathlib import Path
from typing import Annotated

import typer

from binpack2d.cli import _reading as reading


def register(app: typer.Typer) -> None:
    app.command()(pack)


def pack(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="DXF, SVG, CSV, ESICUP XML, jagua-rs JSON or Terashima text."),
    ],
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write the layout: .json, .svg, .png or .dxf. May be given several times."),
    ] = None,
    agent: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="fast, balanced or best; a heuristic's name (BFD+CAD) or number; front.json[:INDEX]; or policy.zip.",
        ),
    ] = "balanced",
    sheet: reading.Sheet = None,
    spacing: reading.Spacing = None,
    margin: reading.Margin = None,
    quantity: reading.Quantity = None,
    rotations: reading.Rotations = None,
    mirror: reading.Mirror = False,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search for up to this long. Ctrl-C keeps the best layout so far."),
    ] = None,
    no_holes: reading.NoHoles = False,
    no_concavities: reading.NoConcavities = False,
    units: reading.Units = None,
    file_units: reading.FileUnits = None,
    tolerance: reading.Tolerance = None,
    gap: reading.Gap = None,
    cut_layers: reading.CutLayers = None,
    ignore_layers: reading.IgnoreLayers = None,
    skip_open: reading.SkipOpen = False,
    encoding: reading.Encoding = None,
    djd_max_group: Annotated[int, typer.Option(metavar="N", help="The largest group of pieces that DJD tries.")] = 5,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the search.")] = 0,
) -> None:
    """Pack the parts of the files onto as few sheets as possible."""
    from binpack2d.agents.choice import choose_agent
    from binpack2d.envs.formats.reading import read_instance
    from binpack2d.envs.formats.summary import layout_summary
    from binpack2d.envs.formats.writing import check_output, write_layout

    for path in out or ():
        check_output(path, (*files, agent, agent.rpartition(":")[0], Path(agent.partition(":")[0], "front.json")))
    options = reading.read_options(
        sheet=sheet,
        spacing=spacing,
        margin=margin,
        quantity=quantity,
        rotations=rotations,
        mirror=mirror,
        no_holes=no_holes,
        no_concavities=no_concavities,
        units=units,
        file_units=file_units,
        tolerance=tolerance,
        gap=gap,
        cut_layers=cut_layers,
        ignore_layers=ignore_layers,
        skip_open=skip_open,
        encoding=encoding,
    )
    with reading.plain_warnings():
        chosen = choose_agent(agent)
        instance = read_instance(files, **options)
        from binpack2d.agents import packing  # after reading, so that a bad file is refused at once

        layout = packing.pack(instance, chosen, djd_max_group=djd_max_group, time_limit=time_limit, seed=seed)
        write_layout(layout, *out or ())
    typer.echo(layout_summary(layout))
    typer.echo(f"Wrote {', '.join(map(str, out))}" if out else "Nothing was written: --out FILE saves the layout.")

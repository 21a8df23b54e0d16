"""`binpack2d pack`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from . import _reading as reading
from . import _running as running


def register(app: typer.Typer) -> None:
    app.command()(pack)


@reading.with_reading_options
def pack(
    *,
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
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search for up to this long. Ctrl-C keeps the best layout so far."),
    ] = None,
    djd_max_group: running.DjdMaxGroup = 5,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the search.")] = 0,
    read_options: dict[str, Any],
) -> None:
    """Pack the parts of the files onto as few sheets as possible."""
    from ..agents.choice import choose_agent
    from ..packing.formats.reading import read_instance
    from ..packing.formats.summary import layout_summary
    from ..packing.formats.writing import check_output, write_layout

    for path in out or ():
        check_output(path, (*files, agent, agent.rpartition(":")[0], Path(agent.partition(":")[0], "front.json")))
    chosen = choose_agent(agent)
    instance = read_instance(files, **read_options)
    from ..agents import pack as packing  # after reading, so that a bad file is refused at once

    layout = packing.pack(instance, chosen, djd_max_group=djd_max_group, time_limit=time_limit, seed=seed)
    write_layout(layout, *out or ())
    typer.echo(layout_summary(layout))
    typer.echo(f"Wrote {', '.join(map(str, out))}" if out else "Nothing was written: --out FILE saves the layout.")

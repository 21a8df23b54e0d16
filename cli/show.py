"""`binpack2d show`."""

from pathlib import Path
from typing import Annotated

import typer

from ._learning import ListCommand
from ._reading import plain_warnings


def register(app: typer.Typer) -> None:
    app.command(cls=ListCommand)(show)


def show(
    path: Annotated[Path, typer.Argument(metavar="FRONT", help="A front.json, the folder of its run, or ehh or ppo.")],
    ehh: Annotated[list[int] | None, typer.Option(metavar="N...", help="Only the rules of these eHHs.")] = None,
    rules: Annotated[bool, typer.Option(help="Print each eHH's rule table before the scores.")] = True,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Also draw the fronts: .png, .svg or .pdf.")] = None,
) -> None:
    """Print the rule tables and scores of a front."""
    from ..agents.front import read_front
    from ..agents.front_views import plot_front
    from ..agents.shipped import SHIPPED
    from ..packing.formats.targets import check_files
    from ..training.evolution.printing import rule_table, summary

    with plain_warnings():
        front = read_front(path if path.exists() else SHIPPED.get(str(path), path))
    if ehh:
        blocks = [rule_table(front, index) for index in ehh]
    elif rules:
        blocks = [rule_table(front, index) for index in range(len(front.members))]
        blocks.append(summary(front))
    else:
        blocks = [summary(front)]
    if plot is not None:
        check_files([plot], [path])
        plot_front(front, plot)
    typer.echo("\n\n".join(blocks))

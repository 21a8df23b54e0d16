"""`binpack2d show`."""

from pathlib import Path
from typing import Annotated

import typer

from ..packing.model.errors import InputError
from ._learning import ListCommand
from ._reading import plain_warnings

_PATH = "A front.json or policy.json, its run's folder, ehh, ppo or rule."


def register(app: typer.Typer) -> None:
    app.command(cls=ListCommand)(show)


def show(
    path: Annotated[Path, typer.Argument(metavar="FRONT", help=_PATH)],
    ehh: Annotated[list[int] | None, typer.Option(metavar="N...", help="Only the rules of these eHHs.")] = None,
    rules: Annotated[bool, typer.Option(help="Print each eHH's rule table before the scores.")] = True,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Also draw the fronts: .png, .svg or .pdf.")] = None,
) -> None:
    """Print the rule tables and scores of a front, or the weights and training of a placement policy."""
    from ..agents.front import read_front
    from ..agents.front_views import plot_front
    from ..agents.placement_policy import holds_placement_policy
    from ..agents.shipped import SHIPPED
    from ..envs.registry import is_placement
    from ..packing.formats.targets import check_files
    from ..training.evolution.placement.printing import rule_summary, weight_tables
    from ..training.evolution.printing import member_text, summary

    if holds_placement_policy(path):
        if ehh or plot is not None:
            raise InputError(f"{path}: --ehh and --plot are for a front, and this is one policy")
        _show_policy(path, rules)
        return
    with plain_warnings():
        front = read_front(path if path.exists() else SHIPPED.get(str(path), path))
    indices = ehh or range(len(front.members))
    if not ehh and not rules:
        indices = []
    if is_placement(front.env_id):
        blocks = weight_tables(front, indices)
        scores = rule_summary(front)
    else:
        blocks = [member_text(front, index) for index in indices]
        scores = summary(front)
    if not ehh:
        blocks += [scores, *(f"warning: {warning}." for warning in front.warnings)]
    if plot is not None:
        check_files([plot], [path])
        plot_front(front, plot)
    typer.echo("\n\n".join(blocks))


def _show_policy(path: Path, with_weights: bool) -> None:
    from ..agents.placement_policy import read_placement_policy
    from ..training.rl.placement.tables import history_table, weights_table

    with plain_warnings():
        policy = read_placement_policy(path)
    if with_weights:
        weights_table(policy).print()
    if policy.training is not None:
        history_table(policy.training).print()

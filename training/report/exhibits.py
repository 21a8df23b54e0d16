"""Parts of a report that show one agent: its rules, and how it packs an instance."""

import math
from collections.abc import Mapping, Sequence

from ...agents.base import Agent
from ...agents.rules import EHH
from ...packing.drawing.svg import layout_svg
from ..evaluation import Evaluator
from .page import Fold, Item, Picture, Section
from .table import ReportTable

_TRACE_ROWS = 100  # a longer trace is thinned, to keep the page small


def rule_table(title: str, agent: EHH) -> ReportTable:
    """One row per block."""
    rows = [
        [str(number), f"{heuristic.number} {heuristic.name}", *(f"{value:.2f}" for value in point)]
        for number, (point, heuristic) in enumerate(zip(agent.points, agent.heuristics, strict=True), start=1)
    ]
    if agent.weights is not None:
        rows.append(["", "Weight in the distance", *(f"{weight:.2g}" for weight in agent.weights)])
    columns, key = _features(agent.setup.feature_names)
    return ReportTable(title, ["Block", "Heuristic", *columns], rows, key, text_columns=[1])


def rules_section(folds: list[Fold]) -> Section:
    """The rule tables, folded by run."""
    text = "An eHH applies the heuristic of the block nearest to what it observes."
    return Section("Rules", [text, *folds] if folds else ["No agent here is an eHH, so there are no rule tables."])


def samples_section(evaluator: Evaluator, indices: list[int], agents: Mapping[str, Agent]) -> Section:
    """Each agent's layout and trace on the chosen instances."""
    items: list[Item] = ["Each row of a trace is the state after that step, as in the paper's Table 10."]
    for index in indices:
        instance = evaluator.instances[index]
        title = f"{instance.name or f'Instance {index + 1}'}: {len(instance)} pieces"
        episodes = [item for name, agent in agents.items() for item in _episode(evaluator, index, name, agent)]
        items.append(Fold(title, episodes, open=index == indices[0]))
    return Section("Layouts and traces", items)


def sample_indices(count: int) -> list[int]:
    """The instances to show: those a quarter from the end and from the start, however well they are packed."""
    return list(dict.fromkeys([3 * count // 4, count // 4]))


def _episode(evaluator: Evaluator, index: int, name: str, agent: Agent) -> list[Item]:
    trace = evaluator.trace(agent, index)
    conditions = evaluator.conditions_of(agent)
    feature_columns, key = _features(conditions.feature_names)
    steps = len(trace.actions)
    stride = math.ceil(steps / _TRACE_ROWS)
    rows = []
    for step in sorted({*range(0, steps, stride), steps - 1}):
        heuristic = conditions.heuristics[trace.actions[step]]
        counts = [str(trace.remaining[step]), str(trace.bins[step])]
        objectives = [f"{trace.waste[step]:.3f}", f"{trace.time_score[step]:.3f}"]
        features = [f"{value:.2f}" for value in trace.observations[step + 1]]
        rows.append([str(step + 1), f"{heuristic.number} {heuristic.name}", *counts, *objectives, *features])
    columns = ["Step", "Heuristic", "Pieces left", "Bins", "Waste", "Time score", *feature_columns]
    note = f"One step in {stride} is shown. {key}" if stride > 1 else key
    caption = f"{name}: {trace.bins[-1]} bins, waste {trace.waste[-1]:.3f}, time score {trace.time_score[-1]:.3f}"
    return [
        Picture(layout_svg(trace.layout), caption),
        Fold(f"Trace of {steps} steps", [ReportTable(name, columns, rows, note, text_columns=[1])]),
    ]


def _features(names: Sequence[str]) -> tuple[list[str], str]:
    """Short headings for the features, and the key to them."""
    columns = [f"f{number}" for number in range(1, len(names) + 1)]
    named = [f"{column} {name}" for column, name in zip(columns, names, strict=True) if column != name]
    return columns, f"Features: {', '.join(named)}." if named else ""

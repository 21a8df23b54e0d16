"""The files that a comparison writes: its page, and its figures as CSV and JSON."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...agents.base import Agent
from ...agents.rules import EHH
from ...packing.model.heuristics import Heuristic
from ...packing.model.instance import Instance
from ...packing.model.storage import Document, write_json
from ..evaluation import Evaluator
from ..report.exhibits import rule_table, rules_section, sample_indices, samples_section
from ..report.figures import Series, box_figure, curve_figure, staircase_figure, usage_figure
from ..report.page import Fold, Item, Picture, ReportPage, Section, write_page
from ..report.spreadsheet import write_csv
from ..report.table import ReportTable
from .placement import PlacementComparison
from .ranking import LEAST_TO_RESAMPLE, MIXTURE, RESAMPLES, Standing
from .standings import RANDOM, SINGLES, Comparison

AnyComparison = Comparison | PlacementComparison

COMPARISON_OUTPUTS = (
    "report.html",
    "figures",
    "comparison.json",
    "summary.csv",
    "agents.csv",
    "episodes.csv",
    "returns.csv",
)
COMPARISON_FORMAT = 1


def write_comparison(comparison: Comparison, evaluator: Evaluator, settings: Document, folder: Path) -> None:
    """Write `COMPARISON_OUTPUTS` into `folder`."""
    significance = [verdict._asdict() for verdict in comparison.verdicts]
    write_data(comparison, evaluator.instances, settings, folder, COMPARISON_FORMAT, significance=significance)

    caption = "Each run's front. Lower and further left is better."
    fronts = Picture(staircase_figure({"": comparison.points()}), caption, "fronts")
    sections = [
        Section("Summary", [comparison.table(), comparison.gains_table(), *unchecked_note(comparison.standings)]),
        Section("Fronts", [fronts, *(_agents_fold(comparison, name) for name in comparison.standings)]),
        Section("Equal footing", _footing(comparison)),
        Section("Box plots", [_boxes(comparison)]),
        Section("Significance", [_significance(comparison)]),
        Section("Heuristic usage", [_usage(comparison, evaluator)]),
        rules_section(_rules(comparison)),
        samples_section(evaluator, sample_indices(len(evaluator.instances)), _tightest(comparison)),
    ]
    subtitle = f"{comparison.tested_on}; {settings['env_id']}; seed {settings['seed']}."
    write_page(ReportPage("Comparison of packing agents", subtitle, sections, comparison.warnings), folder)


def write_data(
    comparison: AnyComparison,
    instances: Sequence[Instance],
    settings: Document,
    folder: Path,
    format_number: int,
    **more: object,
) -> None:
    """The CSV files, and the JSON document, which ends with the entries of `more`."""
    write_csv(folder / "summary.csv", comparison.summary)
    write_csv(folder / "agents.csv", comparison.agents)
    write_csv(folder / "episodes.csv", _episodes(comparison, instances))
    write_csv(folder / "returns.csv", comparison.returns)
    document = {
        "format": format_number,
        "settings": settings,
        "tested_on": comparison.tested_on,
        "warnings": comparison.warnings,
        "summary": comparison.summary,
        "agents": comparison.agents,
        "returns": comparison.returns,
    }
    write_json(folder / "comparison.json", document | more)


def _episodes(comparison: AnyComparison, instances: Sequence[Instance]) -> list[Document]:
    """One record per agent and instance."""
    names = [instance.name or str(number) for number, instance in enumerate(instances, start=1)]
    records = []
    for agent in comparison.agents:
        outcomes = comparison.standings[agent["run"]].outcomes
        row = agent["index"]
        for column, name in enumerate(names):
            record = {
                "run": agent["run"],
                "index": row,
                "agent": agent["agent"],
                "instance": name,
                "waste": outcomes.waste[row, column].item(),
                "bins": int(outcomes.bins[row, column]),
                "time_score": outcomes.time_score[row, column].item(),
                "steps": int(outcomes.steps[row, column]),
            }
            records.append(record)
    return records


def unchecked_note(standings: Mapping[str, Standing]) -> list[str]:
    """Which runs may have seen the test instances, if any."""
    names = [name for name, standing in standings.items() if standing.seen is None]
    return [f"No record says whether these were trained on test instances: {', '.join(names)}."] if names else []


def _agents_fold(comparison: Comparison, name: str) -> Fold:
    records = [record for record in comparison.agents if record["run"] == name]
    rows = [_agent_row(record) for record in sorted(records, key=lambda record: record["waste"])]
    columns = ["Agent", "On front", "Waste", "Bins", "Time score", "Normalised time", "Real ms"]
    title = "the heuristics that are mixed" if name == MIXTURE else "every agent"
    return Fold(f"{name}: {title}", [ReportTable("Means per instance", columns, rows, text_columns=(0, 1))])


def _agent_row(record: Document) -> list[str]:
    return [
        record["agent"],
        "yes" if record["on_front"] else "",
        f"{record['waste']:.3f}",
        f"{record['bins']:.2f}",
        f"{record['time_score']:.3f}",
        f"{record['normalised_time']:.4f}",
        f"{1000 * record['real_seconds']:.2f}",
    ]


def _footing(comparison: Comparison) -> list[Item]:
    items: list[Item] = [*comparison.footing_tables()]
    if comparison.curves:
        caption = "Gain against training steps: the mean over seeds, with its interval."
        series = {name: (curve.steps, curve.gains, curve.margins) for name, curve in comparison.curves.items()}
        groups = {names[0]: group for group, names in comparison.experiments.items()}
        order = [groups.get(name, name) for name in comparison.standings]  # a group has the colour of its first run
        items.append(Picture(curve_figure(series, comparison.mixture_gain, order), caption, "curves"))
    return items


def _boxes(comparison: Comparison) -> Picture:
    standings = comparison.standings.items()
    panels: dict[str, Series] = {
        "Waste": {name: standing.outcomes.waste[standing.front[0]] for name, standing in standings},
        "Time score": {name: standing.outcomes.time_score[standing.front[0]] for name, standing in standings},
    }
    caption = "Each run's tightest agent, over the test instances."
    if comparison.resampled_hypervolumes:
        panels["Hypervolume"] = comparison.resampled_hypervolumes
        caption += f" The hypervolume is that of the whole front, over {RESAMPLES:,} resamples of the instances."
    return Picture(box_figure(panels), caption, "boxes")


def _significance(comparison: Comparison) -> Item:
    if not comparison.verdicts:
        return f"A test needs at least {LEAST_TO_RESAMPLE} test instances."
    rows = []
    for verdict in comparison.verdicts:
        p = "< 0.001" if verdict.p < 0.001 else f"{verdict.p:.3f}"
        significant = "yes" if verdict.significant else "no"
        rows.append([verdict.better, verdict.worse, f"{verdict.difference:.4f}", p, significant])
    note = (
        "A paired bootstrap over the test instances, with Bonferroni's correction, at 0.05. It says whether the "
        "difference would hold on other such instances, not whether it would with another training seed."
    )
    return ReportTable(
        "Differences in hypervolume", ["Ahead", "Behind", "By", "p", "Significant"], rows, note, (0, 1, 4)
    )


def _usage(comparison: Comparison, evaluator: Evaluator) -> Picture:
    names = [name for name in _playable(comparison) if name != SINGLES] or [SINGLES]
    counts = {name: _steps_by_heuristic(comparison.standings[name], evaluator) for name in names}
    heuristics = list(dict.fromkeys([*evaluator.heuristics, *(entry for used in counts.values() for entry in used)]))
    shares = {name: [used[entry] / used.total() for entry in heuristics] for name, used in counts.items()}
    caption = "The heuristics that the agents on each run's front apply to the test instances."
    return Picture(usage_figure(shares, heuristics, list(comparison.standings)), caption, "usage")


def _steps_by_heuristic(standing: Standing, evaluator: Evaluator) -> Counter[Heuristic]:
    """Of all the agents on its front together."""
    assert standing.outcomes.usage is not None
    counts: Counter[Heuristic] = Counter()
    for index in standing.front:
        heuristics = evaluator.heuristics_of(standing.contender.agents[index])
        steps = standing.outcomes.usage[index].sum(axis=0).tolist()
        counts.update(dict(zip(heuristics, steps, strict=False)))
    return counts


def _rules(comparison: Comparison) -> list[Fold]:
    tables: dict[str, list[ReportTable]] = {}
    for record in sorted(comparison.agents, key=lambda record: record["waste"]):
        agent = comparison.standings[record["run"]].contender.agents[record["index"]]
        if record["on_front"] and isinstance(agent, EHH):
            title = f"{record['agent']}: waste {record['waste']:.3f}, time score {record['time_score']:.3f}"
            tables.setdefault(record["run"], []).append(rule_table(title, agent))
    return [Fold(f"{name}: the eHHs on its front", tables[name]) for name in comparison.standings if name in tables]


def _tightest(comparison: Comparison) -> dict[str, Agent]:
    return {
        f"{name}, {standing.contender.label(standing.front[0])}": standing.contender.agents[standing.front[0]]
        for name, standing in _playable(comparison).items()
    }


def _playable(comparison: Comparison) -> dict[str, Standing]:
    """Without chance, and without the rows that are worked out from the single heuristics' episodes."""
    standings = comparison.standings.items()
    return {name: standing for name, standing in standings if name != RANDOM and standing.outcomes.usage is not None}

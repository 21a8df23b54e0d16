"""The files that a comparison writes: its page, and its figures as CSV and JSON."""

from collections import Counter
from pathlib import Path

from ...agents.base import Agent
from ...agents.rules import EHH
from ...packing.model.heuristics import Heuristic
from ...packing.model.storage import Document, write_json
from ..evaluation import Evaluator
from ..report.exhibits import rule_table, rules_section, sample_indices, samples_section
from ..report.figures import Series, box_figure, curve_figure, front_figure, usage_figure
from ..report.page import Fold, Item, Picture, ReportPage, Section, write_page
from ..report.spreadsheet import write_csv
from ..report.table import ReportTable
from .standings import LEAST_TO_RESAMPLE, RANDOM, RESAMPLES, SINGLES, Comparison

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
    write_csv(folder / "summary.csv", comparison.summary)
    write_csv(folder / "agents.csv", comparison.agents)
    write_csv(folder / "episodes.csv", _episodes(comparison, evaluator))
    write_csv(folder / "returns.csv", comparison.returns)
    document = {"format": COMPARISON_FORMAT, "settings": settings, "tested_on": comparison.tested_on}
    document |= {"warnings": comparison.warnings, "summary": comparison.summary, "agents": comparison.agents}
    document |= {"returns": comparison.returns}
    write_json(folder / "comparison.json", document | {"significance": [v._asdict() for v in comparison.verdicts]})

    caption = "Each run's front. Lower and further left is better."
    fronts = Picture(front_figure({"": comparison.points()}), caption, "fronts")
    sections = [
        Section("Summary", [comparison.table(), *_unchecked(comparison)]),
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


def _episodes(comparison: Comparison, evaluator: Evaluator) -> list[Document]:
    names = [instance.name or str(number) for number, instance in enumerate(evaluator.instances, start=1)]
    keys = ("waste", "bins", "time_score", "steps")
    records: list[Document] = []
    for agent in comparison.agents:
        outcomes = comparison.standings[agent["run"]].outcomes
        columns = [getattr(outcomes, key)[agent["index"]].tolist() for key in keys]
        start = {key: agent[key] for key in ("run", "index", "agent")}
        records += [
            start | dict(zip(("instance", *keys), row, strict=True)) for row in zip(names, *columns, strict=True)
        ]
    return records


def _unchecked(comparison: Comparison) -> list[str]:
    names = [name for name, standing in comparison.standings.items() if standing.seen is None]
    return [f"No record says whether these were trained on test instances: {', '.join(names)}."] if names else []


def _agents_fold(comparison: Comparison, name: str) -> Fold:
    records = sorted((record for record in comparison.agents if record["run"] == name), key=lambda r: r["waste"])
    rows = [
        [
            *(r["agent"], "yes" if r["on_front"] else "", f"{r['waste']:.3f}", f"{r['bins']:.2f}"),
            *(f"{r['time_score']:.3f}", f"{r['normalised_time']:.4f}", f"{1000 * r['real_seconds']:.2f}"),
        ]
        for r in records
    ]
    columns = ["Agent", "On front", "Waste", "Bins", "Time score", "Normalised time", "Real ms"]
    return Fold(f"{name}: every agent", [ReportTable("Means per instance", columns, rows, text_columns=(0, 1))])


def _footing(comparison: Comparison) -> list[Item]:
    items: list[Item] = [*comparison.footing_tables()]
    if comparison.curves:
        caption = "Gain against training steps: the mean over seeds, with its interval."
        items.append(
            Picture(curve_figure({name: curve[1:] for name, curve in comparison.curves.items()}), caption, "curves")
        )
    return items


def _boxes(comparison: Comparison) -> Picture:
    panels: dict[str, Series] = {
        title: {name: getattr(s.outcomes, key)[s.front[0]] for name, s in comparison.standings.items()}
        for title, key in (("Waste", "waste"), ("Time score", "time_score"))
    }
    caption = "Each run's tightest agent, over the test instances."
    if comparison.resampled_hypervolumes:
        panels["Hypervolume"] = comparison.resampled_hypervolumes
        caption += f" The hypervolume is that of the whole front, over {RESAMPLES:,} resamples of the instances."
    return Picture(box_figure(panels), caption, "boxes")


def _significance(comparison: Comparison) -> Item:
    if not comparison.verdicts:
        return f"A test needs at least {LEAST_TO_RESAMPLE} test instances."
    rows = [
        [
            v.better,
            v.worse,
            f"{v.difference:.4f}",
            "< 0.001" if v.p < 0.001 else f"{v.p:.3f}",
            ("no", "yes")[v.significant],
        ]
        for v in comparison.verdicts
    ]
    note = (
        "A paired bootstrap over the test instances, with Bonferroni's correction, at 0.05. It says whether the "
        "difference would hold on other such instances, not whether it would with another training seed."
    )
    return ReportTable(
        "Differences in hypervolume", ["Ahead", "Behind", "By", "p", "Significant"], rows, note, (0, 1, 4)
    )


def _usage(comparison: Comparison, evaluator: Evaluator) -> Picture:
    counts: dict[str, Counter[Heuristic]] = {}
    for name in [name for name in comparison.standings if name not in (SINGLES, RANDOM)] or [SINGLES]:
        standing, counts[name] = comparison.standings[name], Counter()
        assert standing.outcomes.usage is not None
        for index in standing.front:
            steps = standing.outcomes.usage[index].sum(axis=0).tolist()
            counts[name].update(
                dict(zip(evaluator.heuristics_of(standing.contender.agents[index]), steps, strict=False))
            )
    heuristics = list(dict.fromkeys([*evaluator.heuristics, *(entry for used in counts.values() for entry in used)]))
    shares = {name: [used[entry] / used.total() for entry in heuristics] for name, used in counts.items()}
    caption = "The heuristics that the agents on each run's front apply to the test instances."
    return Picture(usage_figure(shares, heuristics), caption, "usage")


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
        for name, standing in comparison.standings.items()
        if name != RANDOM
    }

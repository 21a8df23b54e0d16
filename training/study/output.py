"""The files that a study writes: its page, its tables as Markdown, and its figures as CSV and JSON."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from ...agents.base import Agent
from ...agents.front import read_front
from ...agents.rules import EHH, SingleHeuristic
from ...envs.action_sets import DEFAULT_ENV, action_set
from ...envs.registry import definition_of
from ...packing.model.features import DEFAULT_FEATURES
from ...packing.model.storage import Document, write_atomic, write_json
from ..evaluation import Evaluator
from ..report.exhibits import rule_table, rules_section, sample_indices, samples_section
from ..report.figures import box_figure, curve_figure, staircase_figure, usage_figure
from ..report.page import Fold, Picture, ReportPage, Section, write_page
from ..report.spreadsheet import write_csv
from ..report.table import ReportTable
from ..rl.scoring import score_table
from . import tabulation
from .analysis import METRICS, Analysis, StudyAgent, points_of
from .claims import claims_table
from .experiments import OWN_SPLIT, TITLES, Split
from .plan import BASELINE
from .published import published
from .results import Result, agent_file

STUDY_OUTPUTS = ("report.html", "figures", "tables.md", "runs.csv", "study.json")
SUMMARY_FORMAT = 1
_EVOLVED = ("paper", "ablation", "tuned")


@dataclass(frozen=True)
class Study:
    """Every job stored in `folder`, their analysis, and the tables of `tables.md`."""

    folder: Path
    results: list[Result] = field(repr=False)
    analysis: Analysis = field(repr=False)
    tables: list[ReportTable] = field(repr=False)
    summary: str
    warnings: list[str]

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self.tables)


def study_tables(analysis: Analysis, results: Sequence[Result]) -> list[ReportTable]:
    """The tables for which the study has runs."""
    definition = definition_of(results[0].settings.get("env_id", DEFAULT_ENV))
    as_in_paper = definition.env_id == DEFAULT_ENV and OWN_SPLIT not in analysis.experiments()
    theirs = published(analysis.findings) if as_in_paper else None
    found = []
    if analysis.models("paper"):
        if theirs:
            found.append(claims_table(analysis.findings, theirs))
        found.append(tabulation.significance_table(analysis, theirs))
        found.append(tabulation.metrics_table(analysis, theirs))
        found.append(tabulation.sizes_table(analysis, theirs))
    if analysis.models("ablation"):
        found.append(tabulation.ablation_table(analysis, theirs, definition.ablation))
    for number in analysis.experiments("tuned", "rl") or [_featured(analysis)]:
        found.append(tabulation.budget_table(analysis, number))
        found += tabulation.footing_tables(analysis, number, definition.time_weights)
    for number in analysis.experiments("rl"):
        found.append(score_table(tabulation.policy_scores(results, number), f"RL policies in experiment {number}"))
    return found


def write_study(study: Study, splits: Mapping[int, Split]) -> None:
    """Write `STUDY_OUTPUTS` into the study's folder."""
    analysis = study.analysis
    folder = study.folder
    runs = _run_records(analysis)
    write_csv(folder / "runs.csv", runs)
    merged = [
        {"experiment": number, **model._asdict(), **measures._asdict()}
        for (number, model), measures in analysis.findings.merged.items()
    ]
    wins = [
        {"better": better.algorithm, "worse": worse.algorithm, "metric": metric, "experiments": numbers}
        for (better, worse, metric), numbers in analysis.findings.wins.items()
    ]
    write_json(folder / "study.json", {"format": SUMMARY_FORMAT, "merged": merged, "significant": wins, "runs": runs})
    write_atomic(folder / "tables.md", "\n".join(table.markdown() for table in study.tables))
    settings = study.results[0].settings
    sections = [
        Section("Fronts", _fronts(analysis)),
        Section("Tables", [_experiments_table(splits), *study.tables]),
        Section("Gain against training steps", [_curves(analysis)]),
        Section("Box plots", _boxes(analysis)),
        Section("Heuristic usage", _usage(analysis, settings["env_id"])),
        rules_section(_rules(analysis, folder)),
        _samples(analysis, folder, splits[_featured(analysis)], settings),
    ]
    subtitle = f"{study.summary}; {settings['env_id']}. SH is the front of the single heuristics."
    write_page(ReportPage("Study of evolved hyper-heuristics", subtitle, sections, study.warnings), folder)


def _featured(analysis: Analysis) -> int:
    """The experiment that examples come from: 5, which has every kind of instance, if it was run."""
    numbers = analysis.experiments(*_EVOLVED) or analysis.experiments()
    return 5 if 5 in numbers else numbers[0]


def _run_records(analysis: Analysis) -> list[Document]:
    records = []
    for (number, model), runs in analysis.runs.items():
        for run, metrics in zip(runs, analysis.run_metrics[number, model], strict=True):
            record = {
                "experiment": number,
                **model._asdict(),
                "run": run.number,
                "agents": len(run.entries),
                **metrics._asdict(),
                "training_steps": run.steps,
                "training_seconds": run.seconds,
            }
            records.append(record)
    return records


def _experiments_table(splits: Mapping[int, Split]) -> ReportTable:
    rows = [[str(n), TITLES[n], str(len(split.train)), str(len(split.test))] for n, split in splits.items()]
    return ReportTable("Experiments", ["Exp.", "Instances", "Training", "Test"], rows, text_columns=(0, 1))


def _fronts(analysis: Analysis) -> list[Picture]:
    groups = [
        ("fronts", ["paper"], ["paper"], "The paper's recipe"),
        ("fronts-ablation", ["ablation"], ["ablation"], "The heuristics of the ablation alone"),
        ("fronts-additions", ["tuned", "rl"], ["paper", "tuned", "rl"], "The tuned recipe and RL"),
    ]
    pictures = []
    for name, needed, shown, subject in groups:
        panels = {
            f"Experiment {number}: {TITLES[number]}": {
                model.label: points_of(analysis.merged_front(number, model))
                for model in analysis.models("baseline", *shown, experiment=number)
            }
            for number in analysis.experiments(*needed)
        }
        if panels:
            caption = f"{subject}: test fronts with all runs merged. Lower and further left is better."
            pictures.append(Picture(staircase_figure(panels, _labels(analysis)), caption, name))
    return pictures


def _labels(analysis: Analysis) -> list[str]:
    return [model.label for model in analysis.models()]


def _curves(analysis: Analysis) -> Picture | str:
    number = _featured(analysis)
    curves = tabulation.gain_curves(analysis, number)
    if not curves:
        return "No run has trained yet."
    series = {name: (curve.steps, curve.gains, curve.margins) for name, curve in curves.items()}
    mixtures = tabulation.mixture_gain(analysis, number)
    caption = f"Experiment {number}: the mean gain of single runs, with its interval. The mixtures' is {mixtures:+.4f}."
    return Picture(curve_figure(series, mixtures, _labels(analysis)), caption, "curves")


def _boxes(analysis: Analysis) -> list[Picture]:
    """The other variants have other reference fronts, so they are drawn only in place of the paper's."""
    variants = ["paper"] if analysis.models("paper") else ["ablation", "tuned", "rl"]
    pictures = []
    for metric, label in METRICS.items():
        panels = {}
        for number in analysis.experiments(*variants):
            models = analysis.models("baseline", *variants, experiment=number)
            panels[f"Experiment {number}"] = {model.label: analysis.measures(number, model, metric) for model in models}
        if panels:
            caption = f"{label} of single runs. {'Larger' if metric == 'hypervolume' else 'Smaller'} is better."
            pictures.append(Picture(box_figure(panels, label, _labels(analysis)), caption, f"boxes-{metric}"))
    return pictures


def _usage(analysis: Analysis, env_id: str) -> list[Picture]:
    heuristics = action_set(env_id)
    shares = {}
    for model in analysis.models("paper", "tuned", "rl") or analysis.models():
        steps: Counter[int] = Counter()
        for number in [number for number, other in analysis.runs if other == model]:
            for entry in analysis.merged_front(number, model):
                steps.update(entry.solution.usage)
        shares[model.label] = [steps[heuristic.number] / steps.total() for heuristic in heuristics]
    caption = "The heuristics that the agents of the merged fronts apply to the test instances, over all experiments."
    return [Picture(usage_figure(shares, heuristics, _labels(analysis)), caption, "usage")]


def _rules(analysis: Analysis, folder: Path) -> list[Fold]:
    number = _featured(analysis)
    folds = []
    for model in analysis.models(*_EVOLVED, experiment=number):
        front = analysis.merged_front(number, model)
        chosen = [front[place] for place in sorted({0, len(front) // 2, len(front) - 1})]
        rules = [rule_table(_describe(entry), _agent(folder, entry)) for entry in chosen]
        folds.append(Fold(f"{model.label}, experiment {number}: the tightest, middle and fastest eHH", rules))
    return folds


def _samples(analysis: Analysis, folder: Path, split: Split, settings: Document) -> Section:
    """The eHH of least waste + time, beside the single heuristic of least waste + time."""
    number = _featured(analysis)
    single = min(analysis.merged_front(number, BASELINE), key=lambda entry: sum(entry.point))
    heuristic = action_set(settings["env_id"])[single.place]
    agents: dict[str, Agent] = {f"Single heuristic {heuristic.name}": SingleHeuristic(heuristic, settings["env_id"])}
    evolved = []
    for model in analysis.models(*_EVOLVED, experiment=number):
        evolved += analysis.merged_front(number, model)
    if evolved:
        best = min(evolved, key=lambda entry: sum(entry.point))
        agents[f"eHH {best.place} of {best.job.name}"] = _agent(folder, best)
    shown = [split.test[index] for index in sample_indices(len(split.test))]
    features = settings.get("features", DEFAULT_FEATURES)
    group = settings["djd_max_group"]
    evaluator = Evaluator(shown, env_id=settings["env_id"], features=features, djd_max_group=group, workers=1)
    return samples_section(evaluator, list(range(len(shown))), agents)


def _agent(folder: Path, entry: StudyAgent) -> EHH:
    return cast(EHH, read_front(agent_file(folder, entry.job)).agents[entry.place])


def _describe(entry: StudyAgent) -> str:
    return f"eHH {entry.place} of {entry.job.name}: waste {entry.point[0]:.3f}, normalised time {entry.point[1]:.4f}"

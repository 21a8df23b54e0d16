"""The study's tables, with the paper's figures beside ours."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, permutations
from statistics import fmean, median

import numpy as np

from ...agents.mixtures import mixed_hypervolume
from ...envs.action_sets import action_set
from ..comparison.footing import Field, GainCurve, curve_of, curves_table, equal_size_table, returns_table
from ..metrics import hypervolume, measure_front
from ..report.table import MISSING, ReportTable
from ..rl.scoring import PolicyScore
from .analysis import METRICS, Analysis, Findings, Merged, StudyRun, points_of
from .plan import BASELINE, MODEL_NAMES, VARIANTS, Model
from .results import Result

Column = tuple[str, Model]
_HEADINGS = METRICS | {"solutions": "Solutions", "blocks": "Blocks"}


def significance_table(analysis: Analysis, theirs: Findings | None) -> ReportTable:
    """The paper's Table 5. Pairs with no significant result are left out."""
    sources = _sources(analysis, theirs)
    columns = [f"{label}, {source}" if theirs else label for label in METRICS.values() for source in sources]
    rows = []
    for better, worse in permutations(_paper_order(analysis), 2):
        cells = []
        for metric in METRICS:
            cells += [_ranges(findings.wins.get((better, worse, metric), ())) for findings in sources.values()]
        if set(cells) != {MISSING} or worse == BASELINE:
            rows.append([f"{better.label} beats {worse.label}", *cells])
    note = (
        "Each cell lists the experiments in which the pairwise Kruskal-Wallis test, with Bonferroni, gives p < 0.05. "
        "SH has one value, which the test repeats once for each run, as if they had all agreed: that makes a "
        "difference from SH look surer than it is. GD and Δ are measured as in Table 6."
    )
    columns = ["Pair", *columns]
    return ReportTable("Significant differences between runs (Table 5)", columns, rows, note, range(len(columns)))


def metrics_table(analysis: Analysis, theirs: Findings | None) -> ReportTable:
    """The paper's Table 6, and our means again with one reference front for all experiments."""
    columns = [(metric, model) for metric in METRICS for model in _paper_order(analysis)]
    experiments = analysis.experiments("paper") or analysis.experiments()
    rows = _merged_rows(columns, experiments, _sources(analysis, theirs))
    note = "HV is taken up to (1, 1), and GD and Δ against the experiment's front of SH and all runs of these models."
    if len(experiments) > 1:
        pooled = Analysis(analysis.runs, pooled=True).findings
        *_, mean_row = _merged_rows(columns, experiments, {"pooled": pooled})
        rows.append(mean_row)
        note += " The pooled row measures our runs against one front of all experiments."
    return ReportTable("Fronts with all runs merged (Table 6)", _headings(columns), rows, note, (0, 1))


def sizes_table(analysis: Analysis, theirs: Findings | None) -> ReportTable:
    """The paper's Table 7."""
    columns = [("solutions", model) for model in _paper_order(analysis)]
    columns += [("blocks", model) for model in analysis.models("paper")]
    rows = _merged_rows(columns, analysis.experiments("paper"), _sources(analysis, theirs))
    note = "Agents that score alike count as one solution. Blocks are the mean ± the standard deviation."
    return ReportTable("Sizes of the merged fronts and of their eHHs (Table 7)", _headings(columns), rows, note, (0, 1))


def ablation_table(analysis: Analysis, theirs: Findings | None, heuristics: Sequence[int]) -> ReportTable:
    """The paper's Table 9."""
    columns = [(metric, model) for metric in (*METRICS, "solutions") for model in analysis.models("ablation")]
    rows = _merged_rows(columns, analysis.experiments("ablation"), _sources(analysis, theirs))
    note = "The reference front of GD and Δ holds SH, these runs and those with all heuristics."
    numbers = " and ".join(", ".join(map(str, heuristics)).rsplit(", ", 1))
    return ReportTable(f"Heuristics {numbers} alone (Table 9)", _headings(columns), rows, note, (0, 1))


def budget_table(analysis: Analysis, experiment: int) -> ReportTable:
    """What one run of each model gains and costs in an experiment."""
    reference = analysis.reference(experiment, VARIANTS)
    baseline = analysis.findings.merged[experiment, BASELINE].hypervolume
    rows = []
    for model in analysis.models(experiment=experiment):
        runs = analysis.runs[experiment, model]
        metrics = [measure_front(points_of(run.entries), reference) for run in runs]
        solutions, area, gd, spread = map(median, zip(*metrics, strict=True))
        merged = hypervolume(points_of(analysis.merged_front(experiment, model)))
        sizes = [f"{median(len(run.entries) for run in runs):g}", f"{solutions:g}"]
        quality = [f"{area:.3f}", f"{area - baseline:+.3f}", f"{gd:.4f}", f"{spread:.3f}", f"{merged:.3f}"]
        cost = [f"{median(run.steps for run in runs):,.0f}", f"{median(run.seconds for run in runs):.1f}"]
        rows.append([model.label, str(len(runs)), *sizes, *quality, *cost])
    columns = ["Model", "Runs", "Agents", "On front", "HV", "Gain", "GD", "Δ", "Merged HV"]
    note = (
        "Medians of single runs, but for the merged HV. Agents counts the front as it left training, and On front "
        "those that stay non-dominated on the test set. Gain is HV above SH's. A run of RL is a sweep of time weights. "
        "GD and Δ are measured against the front of all rows together."
    )
    title = f"One run of each model in experiment {experiment}, and its budget"
    return ReportTable(title, [*columns, "Training steps", "Training seconds"], rows, note)


def footing_tables(analysis: Analysis, experiment: int, weights: Sequence[float]) -> list[ReportTable]:
    """The models of an experiment on an equal footing. Each figure is the mean over single runs."""
    models = analysis.models(experiment=experiment)
    runs = {model.label: [_field(run) for run in analysis.runs[experiment, model]] for model in models}
    time_unit = runs[BASELINE.label][0].test[:, 1].max()
    tables = [returns_table(runs, weights), equal_size_table(runs, time_unit)]
    curves = gain_curves(analysis, experiment)
    if curves:
        tables.append(curves_table(curves))
    return [replace(table, title=f"{table.title} in experiment {experiment}") for table in tables]


def gain_curves(analysis: Analysis, experiment: int) -> dict[str, GainCurve]:
    """Each model's mean gain and training steps over its runs."""
    baseline = analysis.findings.merged[experiment, BASELINE].hypervolume
    return {
        model.label: curve_of([[(run.steps, hypervolume(points_of(run.entries)) - baseline)] for run in runs])
        for (number, model), runs in analysis.runs.items()
        if number == experiment and model != BASELINE
    }


def mixture_gain(analysis: Analysis, experiment: int) -> float:
    """That of coin flips between the single heuristics."""
    singles = points_of(analysis.merged_front(experiment, BASELINE))
    return mixed_hypervolume(singles) - hypervolume(singles)


def _field(run: StudyRun) -> Field:
    test = np.array([entry.solution[:2] for entry in run.entries])
    trained = [entry.solution.trained for entry in run.entries]
    weights = [entry.job.time_weight for entry in run.entries if entry.job.time_weight is not None]
    return Field(test, None if None in trained else np.array(trained), weights or None)


def policy_scores(results: Sequence[Result], experiment: int) -> list[PolicyScore]:
    """The RL policies of an experiment, each beside the best single heuristic at its time weight."""
    own = [result for result in results if result.job.experiment == experiment]
    singles = next(result for result in own if result.job.model == BASELINE)
    heuristics = action_set(singles.settings["env_id"])
    scores = []
    for result in own:
        weight = result.job.time_weight
        if weight is None:
            continue
        policy = result.solutions[0]
        single_returns = [-(single.waste + weight * single.time_score) for single in singles.solutions]
        score = PolicyScore(
            policy=f"{result.job.model.algorithm}-w{weight:.12g}",
            time_weight=weight,
            waste=policy.waste,
            bins=policy.bins,
            time_score=policy.time_score,
            test_return=-(policy.waste + weight * policy.time_score),
            single=heuristics[np.argmax(single_returns)].name,
            single_return=max(single_returns),
            steps=result.steps,
            seconds=result.seconds,
        )
        scores.append(score)
    return sorted(scores, key=lambda score: score.time_weight)


def _paper_order(analysis: Analysis) -> list[Model]:
    return [*analysis.models("paper"), BASELINE]


def _sources(analysis: Analysis, theirs: Findings | None) -> dict[str, Findings]:
    sources = {"ours": analysis.findings}
    if theirs:
        sources["paper"] = theirs
    return sources


def _headings(columns: Sequence[Column]) -> list[str]:
    return ["Exp.", "From", *(f"{_HEADINGS[measure]} {MODEL_NAMES[model.algorithm]}" for measure, model in columns)]


def _merged_rows(columns: Sequence[Column], experiments: list[int], sources: dict[str, Findings]) -> list[list[str]]:
    groups = {str(number): [number] for number in experiments}
    if len(experiments) > 1:
        groups["Mean"] = experiments
    return [
        [label, source, *(_cell(measure, _found(findings, numbers, model)) for measure, model in columns)]
        for label, numbers in groups.items()
        for source, findings in sources.items()
    ]


def _found(findings: Findings, experiments: list[int], model: Model) -> list[Merged]:
    """The model's figures, or none if an experiment lacks them: a mean over fewer would not compare."""
    keys = [(number, model) for number in experiments]
    return [findings.merged[key] for key in keys] if all(key in findings.merged for key in keys) else []


def _cell(measure: str, values: list[Merged]) -> str:
    if not values:
        return MISSING
    mean = fmean(value._asdict()[measure] for value in values)
    if measure == "blocks":
        return f"{mean:.1f} ± {fmean(value.blocks_deviation or 0 for value in values):.1f}"
    return format(mean, {"solutions": ".0f", "gd": ".4f"}.get(measure, ".3f"))


def _ranges(numbers: Sequence[int]) -> str:
    """[1, 2, 3, 5] reads "1–3, 5"."""
    parts = []
    for _, group in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in group]
        parts += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else run
    return ", ".join(parts) or MISSING

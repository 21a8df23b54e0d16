"""The study: its experiments, its analysis, and resuming."""

import json
import shutil
from collections import Counter
from statistics import fmean

import pytest

import binpack2d
from binpack2d.agents.front import read_front
from binpack2d.packing.datasets.sources import halve
from binpack2d.packing.model.errors import InputError
from binpack2d.training.evolution.settings import IMPLIED_EVOLUTION_SETTINGS
from binpack2d.training.study.analysis import Analysis
from binpack2d.training.study.experiments import make_splits
from binpack2d.training.study.output import study_tables
from binpack2d.training.study.plan import BASELINE, Model, StudyJob, StudyPlan
from binpack2d.training.study.published import published
from binpack2d.training.study.results import AgentScores, Result, agent_file, read_results, store_result
from binpack2d.training.study.run import _missing_jobs
from support import SHARED, STORED, needs_shared

NSGA2, SPEA2 = Model("paper", "ehh-nsga2"), Model("paper", "ehh-spea2")
ONE_PART = {"experiments": [5], "models": ["ehh-gde3"], "ablation": False, "report": False}


def result(model, run, *points, experiment=5):
    solutions = tuple(
        AgentScores(waste, time, 1.0, 0 if model == BASELINE else 5 + run, {1: 1}) for waste, time in points
    )
    return Result(StudyJob(experiment, model, run), {}, 0, solutions, 0.0)


def table(tables, title):
    return next(entry for entry in tables if title in entry.title)


def test_the_default_plan_is_the_papers_240_runs_and_their_ablation():
    """Every run has its own seed and the paper's settings."""
    plan = StudyPlan()
    assert Counter(job.model.variant for job in plan.jobs()) == {"baseline": 8, "paper": 240, "ablation": 240}
    settings = [plan.settings(job) for job in plan.jobs() if job.model != BASELINE]
    assert len({entry.seed for entry in settings}) == 480
    kinds = {(entry.recipe, entry.population, entry.generations, entry.heuristics) for entry in settings}
    assert kinds == {("paper", 60, 100, None), ("paper", 60, 100, (8, 21, 29, 32))}


@needs_shared
def test_the_real_instances_divide_as_in_the_paper():
    """Convexity is read from the shapes. No set shares an instance with its partner, and even experiments swap."""
    pool = binpack2d.load_instances([SHARED / "data" / name for name in ("terashima1", "terashima2")])
    splits = make_splits(pool, seed=0)
    assert [tuple(map(len, splits[n])) for n in (1, 3, 5, 7)] == [(120, 120), (270, 270), (390, 390), (240, 540)]
    assert {instance.kind for instance in splits[7].train} == {i.kind for i in splits[1].test} == set("STUVWXYZ")
    assert splits[5] == halve(pool, seed=0)
    for number in (1, 3, 5, 7):
        assert splits[number + 1] == splits[number][::-1]
        assert not set(splits[number].train) & set(splits[number].test)


def test_the_analysis_of_a_worked_study():
    """Time is scaled by the slowest single heuristic, runs merge, and the ablation stays out of the others' GD."""
    results = [result(BASELINE, 1, (0.5, 5.0), (0.6, 10.0))]
    results += [result(NSGA2, 1, (0.2, 5.0), (0.3, 6.0)), result(NSGA2, 2, (0.6, 1.0))]
    results += [result(Model("ablation", "ehh-nsga2"), 1, (0.45, 4.0))]
    analysis = Analysis.of(results)
    assert analysis.findings.merged[5, NSGA2] == pytest.approx((0, 0.4 * 0.5 + 0.4 * 0.9, 0, 2, 6.5, 0.5**0.5))
    assert analysis.findings.merged[5, BASELINE][:4] == pytest.approx((0.3, 0.25, 1, 1))
    assert [metrics.hypervolume for metrics in analysis.run_metrics[5, NSGA2]] == pytest.approx([0.4, 0.36])


def test_a_pooled_reference_spans_the_experiments():
    """An easier experiment's front then counts against a harder one's."""
    results = [result(BASELINE, 1, (waste, 1.0), experiment=number) for number, waste in ((1, 0.2), (2, 0.5))]
    runs = Analysis.of(results).runs
    distances = [Analysis(runs, pooled).findings.merged[2, BASELINE].gd for pooled in (False, True)]
    assert distances == pytest.approx([0, 0.3])


def test_significance_names_the_winner_and_the_experiments():
    """Ten runs that all beat SH do so significantly; ten that lie on both sides of it do not."""
    results = []
    for number in (1, 2, 3, 5):
        results += [result(BASELINE, 1, (0.5, 0.5), (0.9, 1.0), experiment=number)]
        results += [result(NSGA2, run, (0.4 - run / 100, 0.5), experiment=number) for run in range(1, 11)]
        results += [result(SPEA2, run, (0.445 + run / 100, 0.5), experiment=number) for run in range(1, 11)]
    tables = study_tables(Analysis.of(results), results)
    rows = {row[0]: row[3:5] for row in table(tables, "Table 5").rows}
    assert rows["NSGA-II beats SH"] == ["1–3, 5", "2, 3"] and rows["SPEA2 beats SH"] == ["–", "1–3, 5"]
    assert ["Single runs beat SH significantly in HV", "4 of 8", "6 of 8"] in table(tables, "claims").rows


def test_the_papers_figures_have_the_papers_means(study):
    """Its tables print a mean under each column, which checks our copy of them."""
    merged = published(study.analysis.findings).merged
    printed = {
        NSGA2: (0.003, 0.645, 1.174, 40),
        SPEA2: (0.004, 0.653, 1.264, 57),
        Model("paper", "ehh-gde3"): (0.005, 0.639, 1.315, 28),
        BASELINE: (0.013, 0.630, 1.069, 14),
        Model("ablation", "ehh-nsga2"): (0.002, 0.646, 0.994, 53),
        Model("ablation", "ehh-spea2"): (0.001, 0.647, 0.974, 68),
        Model("ablation", "ehh-gde3"): (0.002, 0.643, 1.026, 36),
    }
    for model, (*metrics, solutions) in printed.items():
        means = [fmean(merged[number, model][column] for number in range(1, 9)) for column in range(4)]
        assert means[:3] == pytest.approx(metrics, abs=0.00051) and means[3] == pytest.approx(solutions, abs=0.5)


def test_a_run_of_the_study_is_an_ordinary_evolution(study, instances):
    """`evolve` alone, with fresh caches, gives the stored front, and the study measures the same hypervolume."""
    stored = next(entry for entry in study.results if entry.job == StudyJob(6, SPEA2, 2))
    test, train = halve(instances, seed=0)
    front = binpack2d.evolve(train=train, test=test, settings=binpack2d.EvolutionSettings(**stored.settings)).front
    assert front == read_front(agent_file(study.folder, stored.job))
    assert study.analysis.run_metrics[6, SPEA2][1].hypervolume == pytest.approx(front.hypervolume)
    assert study.analysis.findings.merged[6, BASELINE].hypervolume == pytest.approx(front.baseline_hypervolume)


def test_the_ablation_uses_four_heuristics_only(study):
    """The other runs use more."""
    used = {"paper": set(), "ablation": set()}
    for entry in study.results:
        used.get(entry.job.model.variant, set()).update(n for solution in entry.solutions for n in solution.usage)
    assert used["ablation"] == {8, 21, 29, 32} and len(used["paper"]) > 20


def test_parts_add_up_in_one_folder_and_one_report(study, instances):
    """The later call ran only the additions. Their policies are a folder that `compare` reads, to the same figures."""
    assert len(study.results) == 8 * 13 + 2 + 2
    assert len(table(study.tables, "Table 6").rows) == 2 * 9 + 1
    budgets = {row[0]: row for row in table(study.tables, "budget").rows}
    assert {"SH", "GDE3", "SPEA2, four heuristics", "NSGA-II, tuned", "A2C"} < set(budgets)
    policies = binpack2d.compare([study.folder / "agents" / "e5-rl-a2c"], instances=instances).summary[1]
    assert budgets["A2C"][4] == f"{policies['hypervolume']:.3f}"
    assert budgets["A2C"][-2] == f"{policies['training_steps']:,}"
    assert (study.folder / "tables.md").read_text().count("### ") == len(study.tables) == 10
    assert len(json.loads((study.folder / "study.json").read_text())["runs"]) == 8 * 13 + 2 + 1
    assert "780 real instances" in study.warnings[0]


def test_an_interrupted_part_resumes_to_the_results_of_the_whole(study, instances, small, tmp_path):
    """Finished jobs are not run again, and a job's result does not depend on which others are asked for."""

    def interrupt(finished, total):
        if finished == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        binpack2d.run_study(instances, out=tmp_path, callback=interrupt, **ONE_PART, **small)
    told = []
    part = binpack2d.run_study(instances, out=tmp_path, callback=lambda *count: told.append(count), **ONE_PART, **small)
    assert told == [(2, 3), (3, 3)]
    assert len(part.results) == 3 and all(entry in study.results for entry in part.results)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": 1}, "seed 0, not 1"),
        ({"generations": 3}, "generations 2, not 3"),
        ({"rl": True, "time_weights": [1], "timesteps": 7}, "timesteps 100, not 7"),
        ({"experiments": [9]}, "unknown experiment 9"),
        ({"models": ["moead"]}, "unknown model"),
        ({"runs": 0}, "runs must be"),
        ({"train": "generated"}, "one experiment of their own"),
    ],
)
def test_runs_that_do_not_belong_are_refused(changes, message, study, instances, small):
    """The stored ones stay as they are."""
    with pytest.raises(InputError, match=message):
        binpack2d.run_study(instances, out=study.folder, **ONE_PART | small | changes)
    assert read_results(study.folder) == study.results


def test_an_experiment_without_its_instances_says_so(instances, tmp_path):
    """Convex instances alone cannot make experiment 1."""
    with pytest.raises(InputError, match=r"experiment 1 .* 10 convex and 0 non-convex"):
        binpack2d.run_study(instances[:10], out=tmp_path)


def test_the_command_runs_an_own_split(command, few_generated, tmp_path):
    """It is experiment 0, with no figures of the paper beside it, and overlap of its sets is told."""
    pytest.importorskip("pygmo")
    sizes = ["--runs", 1, "--population", 4, "--generations", 0, "--workers", 1, "--no-ablation"]
    sets = ["--train", "generated", "--test", "generated"]
    run = command("study", *sets, "--models", "ehh-gde3", "ehh-nsga2", *sizes, "--out", tmp_path)
    assert "3 of 3 runs finished" in run.stderr and "tests on 8 instances that it also trains on" in run.stderr
    assert "Table 6" in run.stdout and "paper " not in run.stdout
    assert (tmp_path / "results" / "e0-paper-ehh-gde3-01.json").exists()


def test_a_study_of_the_first_release_goes_on_with_the_tuned_recipe_that_it_began_with(tmp_path):
    plan = StudyPlan(experiments=[5], runs=2, paper=False, ablation=False, tuned=True)
    _, first, second = plan.jobs()
    old = {
        name: value for name, value in plan.settings(first).to_dict().items() if name not in IMPLIED_EVOLUTION_SETTINGS
    }
    solutions = (AgentScores(0.5, 1.0, 2.0, 5, {1: 1}),)
    store_result(tmp_path, Result(first, old | {"generations": 20, "prune": True}, 0, solutions, 0.0), b"")
    missing = _missing_jobs(plan, tmp_path)
    assert first not in missing and (missing[second].generations, missing[second].prune) == (20, True)


def test_the_stored_sample_of_format_1_opens_whole():
    """Its results give every table."""
    results = read_results(STORED / "study-1")
    assert [entry.job.name for entry in results] == ["e5-baseline-sh-01", "e5-paper-ehh-gde3-01", "e5-rl-a2c-w0.02"]
    assert len(results[0].solutions) == 40 and results[0].solutions[31].usage.keys() == {32}
    assert len(study_tables(Analysis.of(results), results)) == 9


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: text[:100],
        lambda text: text.replace('"format": 1', '"format": 2'),
        lambda text: text.replace('"waste"', '"taste"'),
        lambda text: text.replace('"run": 1', '"run": 2'),
        lambda text: text.replace('"variant": "paper"', '"variant": "other"'),
    ],
)
def test_a_spoiled_result_is_named_with_the_way_out(spoil, tmp_path):
    """Truncated, newer, incomplete, misplaced or unknown."""
    file = shutil.copytree(STORED / "study-1", tmp_path / "study") / "results" / "e5-paper-ehh-gde3-01.json"
    file.write_text(spoil(file.read_text()))
    with pytest.raises(InputError, match=r"gde3-01\.json.*runs that job again"):
        read_results(tmp_path / "study")

"""Evolving placement rules: the strategy, runs, their files, and the commands."""

import json
import math
import pickle
import shutil
from dataclasses import fields, replace

import numpy as np
import pytest
from rule_sample import GENERATIONS, SETTINGS, jigsaws
from typer.testing import CliRunner

import binpack2d
from binpack2d import Evaluator, EvolvedRule, InputError, Instance, Sheet
from binpack2d.agents.front import front_document, read_front
from binpack2d.agents.rule_documents import RULE_SETTING_NAMES
from binpack2d.agents.shipped import SHIPPED
from binpack2d.cli import app
from binpack2d.packing.job_solver.candidates.feature_names import CANDIDATE_FEATURES, STATE_FEATURES
from binpack2d.training.evolution.placement.bench import RuleBench, are_jigsaws
from binpack2d.training.evolution.placement.defaults import START_WEIGHTS
from binpack2d.training.evolution.placement.problem import RuleProblem
from binpack2d.training.evolution.placement.settings import RULE_ALGORITHMS, RuleSettings
from binpack2d.training.evolution.placement.strategy import MirroredES
from support import STORED

pygmo = pytest.importorskip("pygmo")

ENV = "BinPacking2DPlacement-v0"
SAMPLE = STORED / "rule-evolution-1"
JIGSAWS = jigsaws()
TRIANGLE = [(0, 0), (7, 0), (0, 3)]
PLATE = [(0, 0), (4, 0), (4, 5), (0, 5)]
ROLLS = [Instance.from_polygons([TRIANGLE, PLATE], (math.inf, width), quantities=[5, 4]) for width in (9, 11, 13, 14)]


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    """They take longer than these runs. `show --plot` is tested."""
    monkeypatch.setattr("binpack2d.training.evolution.folder.plot_front", lambda front, path: None)


def evolve(**changes):
    return binpack2d.evolve(**(JIGSAWS | SETTINGS | {"generations": 3} | changes))


def invoke(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def test_the_strategy_finds_the_bottom_of_a_bowl_within_its_bounds():
    class Bowl:
        def get_bounds(self):
            return [-5] * 3, [5] * 3

        def fitness(self, vector):
            assert np.abs(vector).max() <= 5
            return [((vector - [1, -2, 5]) ** 2).sum()]

    algorithm = pygmo.algorithm(MirroredES(gen=150, step_size=0.05))
    algorithm.evolve(pygmo.population(Bowl(), 20, seed=1))
    assert algorithm.extract(MirroredES).centre == pytest.approx([1, -2, 5], abs=0.2)


def test_each_pair_is_mirrored_and_has_instances_of_its_own(monkeypatch):
    population = pygmo.population(RuleProblem(JIGSAWS["train"]))
    start = population.problem.extract(RuleProblem).start.weights[0]
    for _ in range(6):
        population.push_back(start, [0])
    asked = []
    monkeypatch.setattr(RuleProblem, "losses", lambda _, *given: asked.extend(given) or np.arange(6.0))
    pygmo.algorithm(MirroredES(sample=2)).evolve(population)
    vectors, episodes = asked
    assert np.allclose(vectors[:3] + vectors[3:], 2 * start) and (episodes[:3] == episodes[3:]).all()
    assert sorted(episodes[:3].ravel() % 6) == list(range(6))


def test_the_problem_scores_relative_material_and_can_be_pickled():
    problem = pickle.loads(pickle.dumps(RuleProblem(ROLLS)))
    waste = Evaluator(ROLLS, env_id=ENV).run([problem.start]).waste
    assert problem.fitness(problem.encode(problem.start)) == pytest.approx([np.log(1 / (1 - waste)).mean()])


@pytest.mark.parametrize("algorithm", RULE_ALGORITHMS)
def test_every_algorithm_mends_a_bad_rule(algorithm):
    bad = EvolvedRule.linear({"size": -0.3, "lag": 0.3})
    front = evolve(algorithm=algorithm, start=bad, block_count=1, population=10, generations=5).front
    assert front.members[0].test_fitness > front.singles[-1].test_fitness + 0.05


@pytest.mark.parametrize("algorithm", RULE_ALGORITHMS)
def test_neither_workers_nor_ctrl_c_change_the_result(algorithm, tmp_path, monkeypatch):
    whole = evolve(algorithm=algorithm, preview=3, workers=1)
    real_episode = RuleBench.episode
    begun = []

    def episode(*arguments):
        begun.append(arguments)
        if len(begun) == 30:  # in the second generation
            raise KeyboardInterrupt
        return real_episode(*arguments)

    monkeypatch.setattr(RuleBench, "episode", episode)
    with pytest.raises(KeyboardInterrupt):
        evolve(algorithm=algorithm, preview=3, workers=3, out=tmp_path)
    with pytest.raises(InputError, match="has not finished"):
        read_front(tmp_path)
    news = []
    resumed = binpack2d.evolve(**JIGSAWS, out=tmp_path, resume=True, workers=2, callback=news.append)
    assert [line.number for line in news] == [2, 3] and resumed.history == whole.history
    assert front_document(read_front(tmp_path)) == front_document(whole.front)


def test_the_front_has_the_evaluators_scores_with_the_tightest_first():
    front = evolve(preview=4).front
    assert sorted(rule.candidates for rule in front.agents) == [1, 2, 4, 8]
    fitness = [member.train_fitness for member in front.members]
    assert fitness == sorted(fitness, reverse=True)
    evaluator = Evaluator(JIGSAWS["test"], env_id=ENV)
    outcomes = evaluator.run(front.agents)
    assert [member.test.waste for member in front.members] == pytest.approx(outcomes.waste.mean(axis=1))
    assert [member.test.time_score for member in front.members] == pytest.approx(outcomes.time_score.mean(axis=1))
    layouts = [evaluator.play(front.agents[0], index).layout for index in range(3)]
    assert front.members[0].test_fitness == pytest.approx(np.mean([layout.fitness for layout in layouts]))
    names = [single.name for single in front.singles]
    assert names == ["largest first", "best contact", "random choice", "starting rule"]


def test_blocks_begin_apart_with_equal_weights_and_both_evolve():
    first, later = (evolve(block_count=3, generations=count).front.agents[0] for count in (0, 2))
    assert len(np.unique(first.points, axis=0)) == 3 and 0 <= first.points.min() <= first.points.max() <= 1
    assert (first.weights == EvolvedRule.linear(START_WEIGHTS["fitness"]).weights).all()
    assert (later.points != first.points).all() and len(np.unique(later.weights, axis=0)) == 3


def test_the_objective_follows_the_instances():
    nameless = [replace(instance, kind=None, optimum=None) for instance in JIGSAWS["test"]]
    assert are_jigsaws(nameless) and not are_jigsaws([*nameless, binpack2d.generate_job(4)])
    on_rolls = evolve(train=ROLLS[:2], test=ROLLS[2:], generations=0)
    assert on_rolls.settings.objective == "material" and on_rolls.front.members[0].test_fitness is None
    by_default, by_material = evolve(), evolve(objective="material", step_size=0.4)
    assert by_default.settings.objective == "fitness" and by_material.front.members[0].test_fitness > 0
    assert not np.allclose(by_default.front.agents[0].weights, by_material.front.agents[0].weights)


def test_a_budget_ends_a_run_and_a_new_limit_extends_it(tmp_path):
    whole = evolve(generations=4)
    budget = whole.history[2].time_score * 0.99
    assert evolve(generations=None, budget=budget, out=tmp_path).history == whole.history[:3]
    record = (tmp_path / "run.json").read_text()
    with pytest.raises(InputError, match="it has run 2 generations already"):
        binpack2d.evolve(**JIGSAWS, out=tmp_path, resume=True, generations=1)
    assert json.loads((tmp_path / "run.json").read_text()) == json.loads(record)
    extended = binpack2d.evolve(**JIGSAWS, out=tmp_path, resume=True, generations=4)
    assert front_document(extended.front) == front_document(whole.front)


def test_a_run_goes_on_from_a_front_even_if_it_replaces_that_front(tmp_path):
    first = evolve(out=tmp_path).front.agents[0]
    second = evolve(start=tmp_path, block_count=None, generations=0, out=tmp_path, overwrite=True).front.agents[0]
    assert (second.weights == first.weights).all() and np.allclose(second.points, first.points)
    for generations in (1, 2):
        resumed = binpack2d.evolve(**JIGSAWS, out=tmp_path, resume=True, generations=generations)
    assert resumed.history == evolve(start=first, generations=2).history


def test_the_shipped_rule_knows_only_generated_jobs_and_is_a_start():
    shipped = binpack2d.pretrained("rule")
    assert (evolve(start="rule", block_count=None, generations=0).front.agents[0].weights == shipped[0].weights).all()
    trained_on = read_front(SHIPPED["rule"]).train_instances
    assert trained_on["generated"] == trained_on["count"] > 0


def test_ready_evaluators_set_the_environment():
    ready = {role: Evaluator(instances, env_id=ENV, candidates=4, preview=2) for role, instances in JIGSAWS.items()}
    settings = binpack2d.evolve(**ready, generations=0).settings
    assert (settings.candidates, settings.preview) == (4, 2)
    with pytest.raises(InputError, match="an Evaluator has candidates 4, but the run has 8"):
        evolve(**ready)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"recipe": "paper"}, "'recipe' has no effect"),
        ({"blocks": 3}, "'blocks' has no effect.*block_count"),
        ({"stepsize": 1}, "unknown setting 'stepsize'"),
        ({"curve": True}, "curve has no effect"),
        ({"algorithm": "nsga2"}, "choose from mirrored-es, cmaes, xnes"),
        ({"objective": "waste"}, "choose from material, fitness"),
        ({"population": 7}, "must be even"),
        ({"step_size": 0}, "step_size must be a number"),
        ({"budget": math.nan}, "budget must be a number"),
        ({"preview": 0}, "preview must be"),
        ({"start": "ehh"}, "holds no evolved placement rules"),
        ({"start": "nowhere"}, "cannot start from 'nowhere'"),
        ({"start": 3}, "start must name"),
        ({"start": SAMPLE, "block_count": 3}, "has 2 blocks"),
        ({"test": Instance.from_polygons([PLATE], stock=[Sheet((9, 9), quantity=1)])}, "limited or irregular stock"),
        ({"env_id": "BinPacking2D-v0"}, "'candidates' is for placement rules"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        evolve(out=tmp_path / "run", **changes)
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(("sample", "env_id"), [(SAMPLE, "BinPacking2D-v0"), (STORED / "evolution-1", ENV)])
def test_a_run_is_not_resumed_in_the_other_kind_of_environment(sample, env_id, tmp_path):
    shutil.copytree(sample, tmp_path, dirs_exist_ok=True)
    with pytest.raises(InputError, match="that run has env_id"):
        binpack2d.evolve(out=tmp_path, resume=True, env_id=env_id)


def test_the_stored_sample_opens_and_resumes(tmp_path):
    assert front_document(read_front(SAMPLE)) == json.loads((SAMPLE / "front.json").read_text())
    assert front_document(read_front(SAMPLE))["format"] == 3
    assert tuple(entry.name for entry in fields(RuleSettings)) == RULE_SETTING_NAMES
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    news = []
    binpack2d.evolve(**JIGSAWS, out=tmp_path, resume=True, generations=GENERATIONS + 1, callback=news.append)
    assert [line.number for line in news] == [GENERATIONS + 1]


def test_weights_are_read_by_name(tmp_path):
    document = json.loads((SAMPLE / "front.json").read_text())
    (tmp_path / "front.json").write_text(json.dumps(document, sort_keys=True))
    assert (binpack2d.load_agents(tmp_path)[0].weights == binpack2d.load_agents(SAMPLE)[0].weights).all()
    (tmp_path / "front.json").write_text(json.dumps(document).replace('"touch"', '"grip"'))
    with pytest.raises(InputError, match="features are not those of this release: it has 'grip', and it lacks 'touch'"):
        binpack2d.load_agents(tmp_path)


def test_the_commands(tmp_path):
    (tmp_path / "jobs").mkdir()
    for number in range(4):
        (tmp_path / "jobs" / f"{number}.txt").write_text(f"{number + 2}\n10 10\n" + "3 0 0 7 0 0 3\n" * (number + 2))
    settings = tmp_path / "rule.toml"
    settings.write_text(f'env = "{ENV}"\npopulation = 6\nstep-size = 0.5\ncandidates = 16\n')
    out = tmp_path / "run"
    asked = ["--instances", tmp_path / "jobs", "--settings", settings, "--candidates", 2, "--generations", 1]
    text = invoke("evolve", "--out", out, *asked).stdout
    assert "The objective is the least material, as" in text and "step size 0.5" in text and "2 candidates" in text
    assert "generation 2 (100%)" in invoke("evolve", "--out", out, "--resume", "--generations", 2).stderr
    assert len((out / "history.csv").read_text("utf-8-sig").splitlines()) == 4
    shown = invoke("show", out).stdout
    assert all(name in shown for name in (*CANDIDATE_FEATURES, "Rules 0, 1:", "best contact"))


def test_show_gives_the_points_of_blocks_and_draws_the_front(tmp_path):
    shown = invoke("show", SAMPLE, "--plot", tmp_path / "front.svg").stdout
    assert all(name in shown for name in (*STATE_FEATURES, "block 2", " F\n"))
    assert "starting rule" in (tmp_path / "front.svg").read_text("utf-8")

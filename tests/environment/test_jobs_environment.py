"""`BinPacking2DExtended-v1`: the solver's moves on real jobs, and the presets that are evolved on it."""

import copy
import json
import math
import pickle
from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest
import shapely
from gymnasium.utils.env_checker import check_env
from polygons import CROSS, box

import binpack2d
from binpack2d import EHH, Evaluator, InputError, Instance, Sheet, SingleHeuristic, generate_job, pack
from binpack2d.agents.front import read_front
from binpack2d.agents.presets import PRESETS
from binpack2d.agents.shipped import SHIPPED
from binpack2d.packing.job_solver.moves import MOVES
from support import STORED, run_cli

ENV = "BinPacking2DExtended-v1"
QUICK = ["STOP", "PATTERN", "SHUFFLE", "COMPRESS"]
ELL = shapely.Polygon([(0, 0), (7, 0), (7, 2), (2, 2), (2, 5), (0, 5)])
FRAME = box(9, 8).difference(shapely.box(1, 1, 8, 7))
SHAPES = [CROSS, ELL, FRAME, [(0, 0), (6, 1), (1, 4)]]
SHEETS = Instance.from_polygons(SHAPES, (23, 17), quantities=[9, 7, 2, 8], spacing=0.25, margin=0.5, name="sheets")
ROLL = Instance.from_polygons(SHAPES, (math.inf, 13), quantities=[4, 6, 1, 3], rotations=(0, 180), name="roll")
PINNED = STORED / "results-v1.json"

pytestmark = pytest.mark.filterwarnings("error")


def make(env_id=ENV, **settings):
    return gym.make(env_id, **{"instances": [SHEETS, ROLL], "heuristics": QUICK} | settings)


def test_the_checkers_pass_without_warnings(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    check_env(make().unwrapped)
    pytest.importorskip("stable_baselines3.common.env_checker").check_env(make(), warn=True)


@pytest.mark.parametrize("env_id", [ENV, f"MO-{ENV}"])
def test_copies_and_vector_environments_go_on_as_the_original(env_id):
    env, many = make(env_id, instances=[SHEETS]), gym.make_vec(env_id, 2, instances=[SHEETS], heuristics=QUICK)
    np.testing.assert_equal(many.reset(seed=0)[0][1], env.reset(seed=0)[0])
    np.testing.assert_allclose(many.step(np.array([3, 2]))[1][1], env.step(2)[1], rtol=1e-6)
    twins = pickle.loads(pickle.dumps(env)), copy.deepcopy(env)
    expected = env.step(3), env.unwrapped.layout
    for twin in twins:
        np.testing.assert_equal((twin.step(3), twin.unwrapped.layout), expected)


@pytest.mark.parametrize("instance", [SHEETS, ROLL], ids=lambda instance: instance.name)
def test_the_rewards_sum_to_the_layouts_waste_and_the_counted_work(instance):
    env, total, ended = make(f"MO-{ENV}", instances=[instance]), np.zeros(2), False
    env.reset(seed=0)
    for action in (1, 2, 3, 0):
        if not ended:
            _, reward, ended, _, info = env.step(action)
            total += reward
            binpack2d.verify_layout(env.unwrapped.layout)
    assert ended and info["time_score"] > 0
    assert -total == pytest.approx([1 - env.unwrapped.layout.density, info["time_score"]], abs=1e-5)


def test_kept_outcomes_change_no_result():
    agent = SingleHeuristic("SHUFFLE", ENV)
    evaluator = Evaluator([SHEETS, ROLL], env_id=ENV)
    first, again = evaluator.run([agent]), Evaluator([SHEETS, ROLL], env_id=ENV, workers=1).run([agent])
    assert first.time_score.tolist() == again.time_score.tolist()
    assert evaluator.trace(agent, 0).layout == pack(replace(SHEETS), agent, workers=2) == pack(SHEETS, "SHUFFLE")


def test_pack_shows_an_agent_what_the_environment_does():
    class Recorder:
        env_id, seen = ENV, []

        def predict(self, observation):
            self.seen.append(observation.tolist())
            return [4, 0][len(self.seen) - 1], None

    pack(SHEETS, Recorder())
    env = gym.make(ENV, instances=[SHEETS])
    assert Recorder.seen == [env.reset()[0].tolist(), env.step(4)[0].tolist()]


def pinned_results(move):
    env, results = gym.make(ENV), []
    for instance in (SHEETS, ROLL):
        env.reset(options={"instance": instance})
        observation, _, _, _, info = env.step(MOVES.index(move))
        results += [round(info["waste"], 7), round(info["time_score"], 7), round(float(observation.sum()), 4)]
    return results


@pytest.mark.parametrize(
    "move", [*MOVES[:-1], pytest.param(MOVES[-1], marks=pytest.mark.slow)], ids=lambda move: move.name
)
def test_each_action_gives_its_released_results(move):
    assert pinned_results(move) == json.loads(PINNED.read_text())[move.name]


def test_the_default_instances_are_generated_jobs_even_beside_a_folder_of_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert binpack2d.load_instances("jobs")[7].fingerprint == generate_job(7).fingerprint
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs" / "own.csv").write_text("name,width,height\nshim,3,2\n")
    assert [job.name for job in binpack2d.load_instances("jobs", sheet=(9, 9))] == ["own"]
    assert gym.make(ENV).reset(seed=0)[1]["instance"].startswith("job-")


def test_stock_is_refused_by_name():
    with pytest.raises(InputError, match="stock"):
        make(instances=[Instance(SHEETS.pieces, stock=[Sheet((30, 30))])]).reset()


def test_a_heuristic_of_ones_own_makes_moves():
    def both(episode):
        episode.move("PATTERN")
        episode.move("STOP")

    binpack2d.register_env("OwnMoves-v0", [("Both", 0.5, both)], base=ENV)
    assert pack(SHEETS, SingleHeuristic("Both", "OwnMoves-v0")) == pack(SHEETS, "PATTERN")


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_an_ehh_that_was_evolved_on_generated_jobs_alone(name):
    front, (agent,) = read_front(SHIPPED[name]), binpack2d.pretrained(name)
    seen = front.train_instances["names"] + front.test_instances["names"]
    assert seen and all(job.startswith("job-") for job in seen)
    assert isinstance(agent, EHH) and agent.env_id == ENV


@pytest.mark.slow
def test_a_workshop_evolves_an_agent_on_its_own_jobs_and_packs_with_it(tmp_path):
    pytest.importorskip("pygmo")
    (tmp_path / "mine").mkdir()
    for width in (3, 4):  # they fill their sheets so well that no search takes long
        (tmp_path / "mine" / f"{width}.csv").write_text(f"name,width,height,quantity\nshim,{width},2,6\n")
    options = "--env", ENV, "--instances", "mine/", "--sheet", "24x4", "--population", 4, "--generations", 1
    result = run_cli("evolve", *options, "--out", "run", cwd=tmp_path)
    assert result.returncode == 0 and "time than balanced" in result.stdout, result.stderr
    assert run_cli("pack", "mine/3.csv", "--roll", 4, "--agent", "run:0", cwd=tmp_path).returncode == 0


@pytest.mark.slow
def test_it_works_in_train_compare_and_study(tmp_path):
    pytest.importorskip("stable_baselines3")
    pytest.importorskip("pygmo")
    jobs = [Instance.from_polygons([box(width, 2)], (24, 4), quantities=[6], name=str(width)) for width in range(1, 5)]
    (policy,) = binpack2d.train(jobs, env_id=ENV, algorithm="a2c", timesteps=512, workers=1).policies
    binpack2d.compare({"policy": policy, "preset": binpack2d.pretrained("fast")}, jobs, out=tmp_path / "compared")
    small = {"runs": 1, "population": 4, "generations": 1, "workers": 1}
    binpack2d.run_study(train=jobs[:2], test=jobs[2:], env_id=ENV, out=tmp_path / "study", **small)
    assert all((tmp_path / name / "report.html").exists() for name in ("compared", "study"))

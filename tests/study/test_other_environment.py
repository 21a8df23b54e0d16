"""An environment of another kind works everywhere, with nothing of the paper's assumed."""

import copy
import json
import pickle
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import binpack2d
from binpack2d import Evaluator, InputError, SingleHeuristic
from binpack2d.agents.front import read_front
from binpack2d.agents.playing import play_instance
from binpack2d.envs.user_code import import_user_code
from binpack2d.training.evolution.settings import ALGORITHMS
from support import run_cli

ID, FILE = "Shelves-v0", str(Path(__file__).with_name("shelves.py"))
SMALL = {"env_id": ID, "population": 8, "generations": 2}


@pytest.fixture(autouse=True, scope="module")
def shelves():
    return import_user_code(FILE)


@pytest.mark.filterwarnings("error")
def test_rewards_come_from_the_totals_and_copies_go_on_alike():
    check_env(gym.make(ID).unwrapped, skip_render_check=True)
    env = gym.make(ID)
    assert (env.action_space.n, env.observation_space.shape, env.unwrapped.time_weight) == (3, (3,), 0.01)
    env.reset(seed=0)
    steps = [env.step(2) for _ in range(3)]
    twins = copy.deepcopy(env), pickle.loads(pickle.dumps(env))
    while not steps[-1][2]:
        steps.append(env.step(1))
        for twin in twins:
            np.testing.assert_equal(twin.step(1), steps[-1])
    last = steps[-1][4]
    assert sum(step[1] for step in steps) == pytest.approx(-last["waste"] - 0.01 * last["time_score"])
    assert len({round(step[4]["reward_components"][1], 9) for step in steps[3:]} - {-0.4}) > 0
    binpack2d.verify_layout(env.unwrapped.layout)


@pytest.mark.parametrize("env_id", [ID, f"MO-{ID}"])
def test_the_vector_environment_equals_the_single_one(env_id):
    many, single = gym.make_vec(env_id, 2), gym.make(env_id)
    np.testing.assert_equal(many.reset(seed=3)[0][0], single.reset(seed=3)[0])
    ended = False
    while not ended:
        many = copy.deepcopy(many)
        observation, reward, ended, *_ = single.step(2)
        np.testing.assert_equal([values[0] for values in many.step([2, 0])[:3]], [observation, reward, ended])
    assert env_id == ID or reward in single.unwrapped.reward_space


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_evolves_on_it(algorithm):
    pytest.importorskip("pygmo")
    front = binpack2d.evolve(algorithm=algorithm, features="short", **SMALL).front
    assert [single.name for single in front.singles] == ["next", "first", "sorted"]
    assert front.agents[0].points.shape[1] == 2 and front.test_instances["count"] == 12


def test_its_agents_are_not_measured_beside_the_papers(instances):
    with pytest.raises(InputError, match=r"Shelves-v0.*BinPacking2D-v0"):
        Evaluator(instances[:1]).run([SingleHeuristic("next", ID)])
    with pytest.raises(InputError, match="measure waste and time differently"):
        binpack2d.compare([SingleHeuristic("next", ID), SingleHeuristic(1)])
    with pytest.raises(InputError, match=r"1 to 3 or a name such as next, first, sorted$"):
        SingleHeuristic("BFD+CAD", ID)
    assert SingleHeuristic("next", ID) != SingleHeuristic(1)


@pytest.mark.slow
def test_it_runs_through_every_command(command, shelves, tmp_path, monkeypatch):
    pytest.importorskip("pygmo")
    pytest.importorskip("stable_baselines3")
    monkeypatch.chdir(tmp_path)
    start, short = ["--import", FILE], ["--env", ID, "--workers", 1]
    assert f"--import {FILE} show" in command(*start, "evolve", *short, "--generations", 2, "--out", "ehh").stdout
    command(*start, "train", *short, "--algorithm", "a2c", "--timesteps", 600, "--out", "a2c")
    command(*start, "train", *short, "--front", "--timesteps", 600, "--hyperparameter", "groups=8", "--out", "front")
    assert "f3 next width" in command(*start, "show", "ehh").stdout
    assert "Return at each time weight" in command(*start, "compare", "ehh", "a2c", "front").stdout
    summary = json.loads(Path("comparison/comparison.json").read_text())["summary"]
    assert summary[0]["agents"] == 3 and "BFD+CAD" not in Path("comparison/report.html").read_text()
    for record in summary[1], summary[3]:
        assert record["hypervolume"] == pytest.approx(read_front(record["run"]).hypervolume)
    sizes = ["--runs", 1, "--population", 4, "--generations", 1, "--rl", "--rl-algorithms", "a2c", "--timesteps", 9]
    printed = command(*start, "study", *short, "--experiments", 5, "--tuned", *sizes).stdout
    assert "a2c-w0.1" in printed and "Table 9" not in printed and "claims" not in printed
    instance = shelves.strips(np.random.default_rng(99))
    for run in ("ehh", "a2c", "front"):
        episode = play_instance(agent := binpack2d.load_agents(run)[0], instance)
        assert episode.totals.waste == Evaluator([instance], env_id=ID).run([agent]).waste[0, 0]
        assert binpack2d.pack(instance, agent) == episode.layout
    refused = run_cli("show", "ehh").stderr
    assert ID in refused and "--import" in refused and "corrupt" not in refused


@pytest.mark.slow
def test_worker_processes_are_sent_the_environment(tmp_path):
    """They cannot import it: its module has a name that no file has."""
    pytest.importorskip("pygmo")
    part = {"experiments": [5], "runs": 1, "report": False} | SMALL
    studies = [binpack2d.run_study(out=tmp_path / str(workers), workers=workers, **part) for workers in (1, 2)]
    assert studies[0].results == studies[1].results and len(studies[0].results) == 4

"""An agent is played as it was trained, wherever it goes."""

import json
import pickle
import random

import gymnasium as gym
import numpy as np
import pytest

import binpack2d
from binpack2d import EHH, Evaluator, InputError, PolicyAgent, SingleHeuristic, load_agents, pack, register_env

ID, SUBSET = "BinPacking2D-v0", [8, 21, 29]


def first_fit(bench, piece):
    bench.place(next(filter(None, (bench.find(piece, index, "BLI") for index in range(bench.bin_count + 1)))))


LARGEST = ("Largest", 0.25, lambda bench: first_fit(bench, bench.remaining[0]))
SMALLEST = ("Smallest", 0.5, lambda bench: first_fit(bench, bench.remaining[-1]))


@pytest.fixture
def sb3():
    return pytest.importorskip("stable_baselines3")


def test_heuristic_41_of_each_environment_is_its_own(instances, tmp_path):
    register_env("Largest-v0", [LARGEST])
    register_env("Smallest-v0", [SMALLEST])
    agents = [SingleHeuristic(41, "Largest-v0"), SingleHeuristic(41, "Smallest-v0"), SingleHeuristic(41)]
    expected = pytest.approx(np.array([0.25, 0.5, 2.9]) * len(instances[0]))
    assert len(set(agents)) == 3
    assert Evaluator(instances[:1], env_id="Largest-v0").run(agents).time_score[:, 0] == expected
    comparison = binpack2d.compare(agents[:2], instances[:1])
    assert [record["agent"] for record in comparison.agents[40:44]] == ["Largest", "Smallest"] * 2
    assert [record["time_score"] / len(instances[0]) for record in comparison.summary[1:3]] == [0.25, 0.5]


def test_real_time_is_that_of_the_agents_own_heuristic(instances):
    calls = []
    register_env("Counted-v0", [("Counted", 1, lambda bench: calls.append(1) or LARGEST[2](bench))])
    binpack2d.compare([], instances[:1], env_id="Counted-v0", seed=1)
    assert len(calls) >= 2 * len(instances[0])  # once scored and once timed


def test_an_environment_that_changed_is_refused_by_a_file(instances, tmp_path):
    pytest.importorskip("pygmo")
    register_env("Changed-v0", [LARGEST, SMALLEST])
    sets = {"train": instances[:2], "test": instances[:1], "population": 4, "generations": 0}
    agent = binpack2d.evolve(**sets, env_id="Changed-v0", heuristics=[41], out=tmp_path).front.agents[0]
    layout = pack(instances[0], agent)
    register_env("Changed-v0", [SMALLEST, LARGEST])
    assert pack(instances[0], agent) == layout
    with pytest.raises(InputError, match=r"not as it was.*heuristic 41 was") as refusal:
        load_agents(tmp_path)
    assert "corrupt" not in str(refusal.value)


def test_an_ehh_keeps_its_features_weights_and_group(instances, tmp_path):
    pytest.importorskip("pygmo")
    settings = {"features": "rich", "weighting": "spread", "djd_max_group": 1, "heuristics": [37, 40]}
    front = binpack2d.evolve(train=instances[:4], test=instances, **settings, generations=1, out=tmp_path).front
    agents = load_agents(tmp_path)
    assert agents == front.agents and json.loads((tmp_path / "front.json").read_text())["format"] == 2
    waste = front.members[0].test.waste
    assert Evaluator(instances).run(agents).waste[0].mean() == waste
    assert np.mean([pack(instance, agents[0]).waste for instance in instances]) == pytest.approx(waste)
    assert Evaluator(instances, djd_max_group=5).run(agents).waste[0].mean() != waste


@pytest.mark.parametrize("change", [np.asfortranarray, lambda points: points.astype(np.float32)])
def test_replaced_points_act_as_they_predict(change, instances):
    points = np.random.default_rng(0).random((8, 10)) / 2
    agent = EHH(points[::-1], [0, 7, 12, 16, 20, 28, 31, 39])
    agent.points = change(points)
    assert pack(instances[0], agent) == Evaluator(instances).trace(agent, 0).layout


@pytest.mark.parametrize("normalised", [False, True])
def test_a_model_acts_as_in_training_bare_wrapped_and_saved(normalised, sb3, instances, tmp_path):
    envs = binpack2d.make_sb3_env(ID, 2, instances=instances, heuristics=SUBSET, features="rich", djd_max_group=2)
    envs = sb3.common.vec_env.VecNormalize(envs) if normalised else envs
    model = sb3.A2C("MlpPolicy", envs, seed=0, device="cpu").learn(100)
    PolicyAgent(model).save(tmp_path / "policy.zip")
    (saved,) = load_agents(tmp_path / "policy.zip")
    assert saved.setup == PolicyAgent(model).setup and saved.setup.djd_max_group == 2
    for agent in (model, saved, pickle.loads(pickle.dumps(saved))):
        trace = Evaluator(instances).trace(agent, 0)
        seen = envs.normalize_obs(trace.observations[:-1]) if normalised else trace.observations[:-1]
        assert (trace.actions + 1).tolist() == [SUBSET[choice] for choice in model.predict(seen, deterministic=True)[0]]
        assert pack(instances[0], agent) == trace.layout


def test_what_a_model_cannot_tell_is_refused(sb3, instances, tmp_path):
    env = gym.make(ID, instances=instances)
    scaled = sb3.common.vec_env.VecNormalize(binpack2d.make_sb3_env(ID, 2, instances=instances))
    sb3.A2C("MlpPolicy", scaled, device="cpu").learn(20).save(tmp_path / "plain.zip")
    with pytest.raises(InputError, match=r"plain\.zip: .*VecNormalize"):
        load_agents(tmp_path / "plain.zip")
    assert PolicyAgent(sb3.A2C.load(tmp_path / "plain.zip"), normalisation=scaled).setup.normalisation
    with pytest.raises(InputError, match="wrapper"):
        pack(instances[0], sb3.A2C("MlpPolicy", gym.wrappers.NormalizeObservation(env), device="cpu"))
    with pytest.raises(InputError, match="other heuristics"):
        PolicyAgent(sb3.A2C("MlpPolicy", gym.make(ID, heuristics=SUBSET), device="cpu"), SUBSET[::-1])


@pytest.mark.parametrize("algorithm", ["MaskablePPO", "QRDQN", "TRPO", "RecurrentPPO", "ARS"])
def test_plain_files_of_sb3_contrib_load(algorithm, instances, tmp_path):
    model_class = getattr(pytest.importorskip("sb3_contrib"), algorithm)
    settings = {"buffer_size": 10} if algorithm == "QRDQN" else {}
    policy = "MlpLstmPolicy" if algorithm == "RecurrentPPO" else "MlpPolicy"
    model = model_class(policy, gym.make(ID, instances=instances), seed=0, device="cpu", **settings)
    model.save(tmp_path / "policy.zip")
    (agent,) = load_agents(tmp_path / "policy.zip")
    assert type(agent.model) is model_class and pack(instances[0], agent) == pack(instances[0], model)


@pytest.mark.parametrize("kind", [{"algorithm": "a2c"}, {"front": True, "hyperparameters": {"groups": 2}}])
def test_training_leaves_the_callers_random_streams_alone(kind, sb3, instances):
    import torch

    def states():
        return pickle.dumps((random.getstate(), np.random.get_state(), torch.get_rng_state().tolist()))  # noqa: NPY002

    before = states()
    binpack2d.train(train=instances[:2], test=instances[:1], timesteps=1, **kind)
    assert states() == before

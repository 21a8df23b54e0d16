"""One policy for all prices of time, the options of `train`, and the fronts that ship."""

import json
import subprocess
import sys

import numpy as np
import pytest

import binpack2d
from binpack2d import Evaluator, InputError
from binpack2d.agents.front import read_front
from binpack2d.agents.shipped import SHIPPED
from binpack2d.training.testing import hypervolume_on
from support import SHARED, STORED, needs_shared

SHORT = {"front": True, "timesteps": 40_000, "hyperparameters": {"groups": 16, "batch_size": 512}}


@pytest.fixture(scope="module")
def trained(instances, tmp_path_factory):
    pytest.importorskip("stable_baselines3")
    folder = tmp_path_factory.mktemp("front")
    return binpack2d.train(instances, **SHORT, out=folder, curve=True), folder


@pytest.mark.slow
def test_the_policy_learns_to_spend_less_time_at_a_higher_price(trained):
    front = trained[0].front
    tightest, quickest = front.members[0], front.members[-1]
    assert tightest.agent.time_weight < quickest.agent.time_weight
    assert tightest.test.waste < quickest.test.waste - 0.1 and tightest.test.time > 5 * quickest.test.time
    assert len(front.curve) > 1 and front.curve[-1] == (front.steps, front.hypervolume)


@pytest.mark.slow
def test_the_stored_front_acts_as_the_librarys_model_and_as_it_was_scored(trained, instances):
    from stable_baselines3 import PPO

    sweep, folder = trained
    assert read_front(folder) == sweep.front == binpack2d.train(instances, **SHORT, out=folder, resume=True).front
    agent, evaluator = binpack2d.load_agents(folder)[1], Evaluator(instances)
    traces = [evaluator.trace(agent, index) for index in range(len(instances))]
    outcomes = evaluator.run([agent], usage=True)
    assert outcomes.waste[0].tolist() == [trace.waste[-1] for trace in traces]
    assert outcomes.usage[0, 0].tolist() == np.bincount(traces[0].actions, minlength=40).tolist()
    seen = traces[0].observations[:-1]
    choices = PPO.load(folder / "model.zip").predict(
        np.c_[seen, [np.log(agent.time_weight)] * len(seen)], deterministic=True
    )
    assert [agent.setup.heuristics[choice].action for choice in choices[0]] == traces[0].actions.tolist()


def test_hyperparameters_reach_the_model_and_tensorboard_gets_a_log(instances, tmp_path):
    pytest.importorskip("stable_baselines3")
    events = pytest.importorskip("tensorboard.backend.event_processing.event_accumulator")
    given = {"n_steps": 4, "net_arch": [7], "ent_coef": 0.3}
    sweep = binpack2d.train(instances[:4], algorithm="a2c", timesteps=300, hyperparameters=given, tensorboard=tmp_path)
    (policy,) = sweep.policies
    assert (policy.model.n_steps, policy.model.ent_coef, policy.model.policy.net_arch) == (4, 0.3, [7])
    assert given.items() <= policy.training.settings["hyperparameters"].items()
    assert events.EventAccumulator(str(tmp_path / "a2c-w0.02")).Reload().Scalars("validation/return")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"hyperparameters": {"learnig_rate": 1}}, "unknown hyperparameter 'learnig_rate'"),
        ({"hyperparameters": {"n_steps": "many"}}, "failed with the hyperparameters"),
        ({"hyperparameters": {"learning_rate": print}}, "which a run can store"),
        ({"front": True, "hyperparameters": {"rollouts": 1}}, "at least 2"),
        ({"front": True, "algorithm": "dqn"}, "trained by ppo"),
        ({"front": True, "time_weights": 0.1}, "either front or time weights"),
        ({"features": lambda bench: [0]}, "register_env"),
    ],
)
def test_bad_options_are_refused(settings, message, instances):
    pytest.importorskip("stable_baselines3")
    with pytest.raises(InputError, match=message):
        binpack2d.train(instances[:2], timesteps=1, **settings)


@pytest.mark.parametrize("name", ["ehh", "ppo"])
def test_a_shipped_front_is_small_and_saw_only_generated_instances(name):
    front = read_front(SHIPPED[name])
    assert front.train_instances["generated"] == front.train_instances["count"] > 0
    assert binpack2d.pretrained(name) == front.agents and SHIPPED[name].stat().st_size < 250_000


@needs_shared
@pytest.mark.slow
def test_the_shipped_fronts_beat_the_single_heuristics_on_real_instances():
    evaluator = Evaluator(sorted((SHARED / "data").glob("terashima?/T?00[12]*.txt")), workers=1)
    baseline = hypervolume_on(evaluator, evaluator.single_agents())
    assert all(hypervolume_on(evaluator, binpack2d.pretrained(name)) > baseline + 0.02 for name in ("ehh", "ppo"))


@pytest.mark.slow
def test_the_shipped_policy_runs_without_pytorch():
    code = "import sys; sys.modules['torch'] = None; import binpack2d as b\n"
    code += "b.pack(b.generate_instance('A'), b.pretrained('ppo')[0])"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_presets_are_pretrained_too_and_other_names_are_refused():
    assert all(binpack2d.pretrained(name) for name in ("fast", "balanced", "best"))
    with pytest.raises(InputError, match="choose from ehh, ppo"):
        binpack2d.pretrained("dqn")


@pytest.mark.parametrize("name", ["front-2-weighted", "front-2-network"])
def test_the_stored_samples_of_format_2_act_as_they_were_scored(name):
    front = read_front(STORED / f"{name}.json")
    outcomes = Evaluator(STORED / "evolution-1" / "parts.txt").run(front.agents)
    assert outcomes.time_score[:, 0].tolist() == [member.test.time_score for member in front.members]


@pytest.mark.parametrize(
    "spoil", [lambda n: n["layers"].pop(), lambda n: n["heuristics"].pop(), lambda n: n["normalisation"]["mean"].pop()]
)
def test_a_spoiled_network_is_refused(spoil, tmp_path):
    document = json.loads((STORED / "front-2-network.json").read_text())
    spoil(document["network"])
    (tmp_path / "front.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="corrupt"):
        read_front(tmp_path)

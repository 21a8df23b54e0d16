"""Training a policy that places parts, and its stored form."""

import json
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
from placement_policy_sample import SAMPLE, TINY, small_rolls
from scipy.special import softmax
from typer.testing import CliRunner

import binpack2d
from binpack2d import Evaluator, InputError
from binpack2d.cli import app
from binpack2d.envs.placement_episode import cached_job
from binpack2d.packing.datasets.sources import halve
from binpack2d.training.comparison.contenders import load_contenders
from binpack2d.training.rl.placement.settings import PlacementPolicySettings

ENV = TINY["env_id"]
ROLLS = small_rolls(range(8))


@pytest.fixture
def learning():
    pytest.importorskip("stable_baselines3")
    from binpack2d.training.rl.placement import learning

    return learning


def without_seconds(policy):
    document = policy.document()
    del document["training"]["seconds"]
    return document


@pytest.mark.slow
def test_it_learns_from_a_blank_start_to_beat_the_hand_made_rules_on_other_instances(learning):
    sweep = binpack2d.train(
        train=small_rolls(range(40)),
        test=small_rolls(range(100, 200)),
        env_id=ENV,
        start="blank",
        timesteps=4_000,
        hyperparameters={"n_steps": 18, "batch_size": 192},
    )
    assert [rule.policy for rule in sweep.rules] == ["blank start", "largest first", "best contact", "random choice"]
    assert sweep.scores[0].waste < min(rule.waste for rule in sweep.rules) - 0.01
    assert not sweep.warnings


def test_the_stored_policy_chooses_the_rows_of_the_torch_policy_even_without_torch(learning, tmp_path):
    settings = TINY | {"hyperparameters": TINY["hyperparameters"] | {"learning_rate": 0.1}}
    learner = learning.PlacementLearner(PlacementPolicySettings.of(settings), 0.01, ROLLS)
    learner.learn()
    learner.policy().save(tmp_path / "any name.json")
    (agent,) = binpack2d.load_agents(tmp_path / "any name.json")
    env = gym.make(ENV, instances=binpack2d.generate_job(12, "metal"), candidates=12)
    observation, _ = env.reset(seed=0)
    seen = []
    ended = False
    while not ended:
        seen.append(observation)
        observation, _, ended, _, _ = env.step(agent.predict(observation)[0])
    batch = {key: np.array([each[key] for each in seen]) for key in ("candidates", "mask")}
    assert set(learner.model.rollout_buffer.observations) == set(batch) and not batch["mask"].all()

    rows = learner.model.predict(batch, deterministic=True)[0].tolist()
    assert agent.predict(batch)[0].tolist() == rows and len(set(rows)) > 2
    chances = learner.model.policy.get_distribution(learner.model.policy.obs_to_tensor(batch)[0]).distribution.probs
    for features, mask, expected in zip(batch["candidates"], batch["mask"] > 0, chances.detach().numpy(), strict=True):
        assert softmax(agent.scores(features[mask])) == pytest.approx(expected[mask], abs=1e-4)
        assert not expected[~mask].any()

    np.savez(tmp_path / "seen.npz", **batch)
    code = (
        "import sys; sys.modules['torch'] = sys.modules['stable_baselines3'] = None; import binpack2d, numpy;"
        "print(binpack2d.load_agents('any name.json')[0].predict(dict(numpy.load('seen.npz')))[0].tolist())"
    )
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert result.stdout.strip() == str(rows), result.stderr


def test_an_episodes_rewards_sum_to_its_gain_over_the_others(learning):
    settings = PlacementPolicySettings(hyperparameters={"groups": 1, "rollouts": 2})
    envs = learning.GroupedEnvs(settings, 0.5, [cached_job(ROLLS[0])], 1)
    paid = sum(envs.step(np.array([0, 3]))[1] for _ in range(9))
    returns = []
    for action in (0, 3):
        env = gym.make(ENV, instances=ROLLS[0], time_weight=0.5)
        env.reset(seed=0)
        returns.append(sum(env.step(action)[1] for _ in range(9)))
    gain = returns[0] - returns[1]
    assert gain and paid == pytest.approx([30 * gain, -30 * gain], rel=1e-4)


def test_an_interrupted_run_resumes_to_the_same_policy_on_any_number_of_threads(learning, tmp_path, monkeypatch):
    settings = TINY | {"preview": 3, "seed": 5}
    whole = binpack2d.train(ROLLS, **settings, out=tmp_path / "whole")
    step = learning.PlacementLearner._on_step

    def interrupt(learner):
        if learner.model.num_timesteps > 150:
            raise KeyboardInterrupt
        return True

    folder = tmp_path / "parts"
    monkeypatch.setattr(learning.PlacementLearner, "_on_step", interrupt)
    with pytest.raises(KeyboardInterrupt):
        binpack2d.train(ROLLS, **settings, out=folder)
    monkeypatch.setattr(learning.PlacementLearner, "_on_step", step)
    with pytest.raises(InputError, match="has not finished"):
        binpack2d.load_agents(folder)
    with pytest.raises(InputError, match="preview 3, not 4"):
        binpack2d.train(ROLLS, **settings | {"preview": 4}, out=folder, resume=True)
    state = (folder / "resume.pt").read_bytes()
    (folder / "resume.pt").write_bytes(state[:500])
    with pytest.raises(InputError, match=r"resume\.pt: it is corrupt"):
        binpack2d.train(ROLLS, **settings, out=folder, resume=True)
    (folder / "resume.pt").write_bytes(state)
    (folder / "checkpoints" / "policy-64.json").unlink()

    for _ in range(2):  # the second time it has finished
        resumed = binpack2d.train(ROLLS, **settings, out=folder, resume=True, workers=2)
        assert without_seconds(resumed.policies[0]) == without_seconds(whole.policies[0])
    assert not (folder / "checkpoints" / "policy-64.json").exists()
    last = [binpack2d.load_agents(run / "checkpoints" / "policy-256.json")[0] for run in (folder, tmp_path / "whole")]
    assert without_seconds(last[0]) == without_seconds(last[1])

    (policy,) = binpack2d.load_agents(folder)
    assert (policy.candidates, policy.preview) == (12, 3)
    validated = Evaluator(halve(ROLLS, 5)[0], env_id=ENV, seed=5).run([policy])
    best = max(value for _, value in policy.training.history)
    assert -(validated.waste + 0.01 * validated.time_score).mean() == pytest.approx(best)
    assert policy.training.steps == 256 + 5 * 4 * 9 and policy.training.instances["count"] == 4


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"front": True}, "front has no effect"),
        ({"curve": True}, "curve has no effect"),
        ({"algorithm": "dqn"}, "by ppo, not by dqn"),
        ({"heuristics": [1]}, "heuristics has no effect"),
        ({"features": "rich"}, "features has no effect"),
        ({"djd_max_group": 3}, "djd_max_group has no effect"),
        ({"time_weights": [0, 1]}, "one time weight"),
        ({"start": "warm"}, "hand-made, blank"),
        ({"candidates": 1}, "no choice"),
        ({"preview": 0}, "preview must be"),
        ({"hyperparameters": {"use_sde": True}}, "unknown hyperparameter"),
        ({"hyperparameters": {"rollouts": 1}}, "at least 2"),
        ({"hyperparameters": {"gamma": 2}}, "from 0 to 1"),
        ({"hyperparameters": {"net_arch": 8}}, "widths"),
        ({"env_id": "BinPacking2D-v0", "preview": 2}, "preview has an effect only"),
    ],
)
def test_settings_without_sense_are_refused_before_any_work(settings, message, tmp_path):
    with pytest.raises(InputError, match=message):
        binpack2d.train(ROLLS, **{"env_id": ENV} | settings, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_the_sample_packs_and_is_shown_and_compared():
    (policy,) = binpack2d.load_agents(SAMPLE)
    assert policy.document() | {"training": None} == json.loads(SAMPLE.read_text()) | {"training": None}
    binpack2d.verify_layout(binpack2d.pack(ROLLS[0], agent=policy))
    shown = CliRunner().invoke(app, ["show", str(SAMPLE)]).output
    assert "contact length" in shown and "from a hand-made rule" in " ".join(shown.split())
    (contender,) = load_contenders(SAMPLE)
    assert contender.steps == policy.training.steps and len(contender.trained_on) == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda stored: {"features": ["girth", *stored["features"][1:]]}, "other features .'girth' is unknown, "),
        (lambda stored: {"features": stored["features"][::-1]}, "order differs"),
        (lambda stored: {"weights": stored["weights"][1:]}, "corrupt: a policy needs a finite weight"),
        (lambda stored: {"layers": stored["layers"][1:]}, "corrupt: the network's layers"),
        (lambda stored: {"layers": stored["layers"][:1]}, "corrupt: the network must give one score"),
        (lambda stored: {"training": stored["training"] | {"history": [3]}}, "corrupt"),
        (lambda stored: {"format": 2}, "newer"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_by_name(change, message, tmp_path):
    stored = json.loads(SAMPLE.read_text())
    (tmp_path / "mine.json").write_text(json.dumps(stored | change(stored)))
    with pytest.raises(InputError, match=rf"mine\.json: .*{message}"):
        binpack2d.load_agents(tmp_path / "mine.json")

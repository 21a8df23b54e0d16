"""Training with stable-baselines3, and policy files."""

import json
import shutil
import zipfile

import gymnasium as gym
import numpy as np
import pytest

import binpack2d
from binpack2d.agents.policy import RECORD_MEMBER, PolicyAgent
from binpack2d.packing.model.errors import InputError
from binpack2d.training.rl.scoring import mean_returns
from binpack2d.training.rl.settings import N_ENVS, PolicySettings
from support import STORED

sb3 = pytest.importorskip("stable_baselines3")

SAMPLE = STORED / "policy-1.zip"
OBSERVATIONS = np.random.default_rng(0).random((200, 10), np.float32) ** 3


def weights_of(policy):
    return policy.model.policy.parameters_to_vector()


def test_ppo_learns_to_beat_the_random_agent_clearly():
    """On instances that it never saw, it closes most of the gap between chance and the best single heuristic."""
    train, test = ([binpack2d.generate_instance(k, s) for k in "BHOV" for s in range(n, n + 10)] for n in (0, 10))
    score = binpack2d.train(train=train, test=test, timesteps=40_000, seed=0).scores[0]
    chance = mean_returns(binpack2d.Evaluator(test).run([binpack2d.RandomAgent(0)]), score.time_weight)[0]
    assert score.test_return > chance + 0.15
    assert score.test_return > chance + 0.7 * (score.single_return - chance)


@pytest.mark.parametrize("algorithm", ["ppo", "dqn", "a2c"])
@pytest.mark.filterwarnings("error")
def test_a_saved_policy_is_the_best_checkpoint_and_acts_on_raw_observations(algorithm, instances, tmp_path):
    """It speaks the full set's actions, and stable-baselines3's own network gives the same choices."""
    sweep = binpack2d.train(instances, algorithm=algorithm, timesteps=4_200, heuristics="32,21,8", out=tmp_path)
    (agent,) = binpack2d.load_agents(tmp_path)
    steps, _ = max(reversed(agent.training.history), key=lambda entry: entry[1])
    (checkpoint,) = binpack2d.load_agents(tmp_path / "checkpoints" / f"{algorithm}-w0.02-{steps}.zip")
    assert np.array_equal(weights_of(agent), weights_of(checkpoint))
    assert type(agent.model).__name__ == algorithm.upper()
    choices = agent.model.policy.predict(OBSERVATIONS, deterministic=True)[0]
    assert agent.predict(OBSERVATIONS)[0].tolist() == [(31, 20, 7)[choice] for choice in choices]
    assert agent.training.steps == sweep.scores[0].steps > 4_200
    binpack2d.verify_layout(binpack2d.pack(instances[0], agent))


def test_the_reported_return_is_the_environments(instances):
    """Stepping the environment with the policy gives the mean that `train` reports."""
    sweep = binpack2d.train(train=instances[:4], test=instances[-2:], algorithm="a2c", timesteps=1, time_weights=0.3)
    env, total = gym.make("BinPacking2D-v0", time_weight=0.3), 0
    for instance in instances[-2:]:
        observation, done = env.reset(options={"instance": instance})[0], False
        while not done:
            observation, reward, done, _, _ = env.step(sweep.policies[0].predict(observation)[0])
            total += reward
    assert sweep.scores[0].test_return == pytest.approx(total / 2)


def test_training_rewards_sum_to_the_return_plus_a_baseline(instances):
    """One heuristic on one instance always meets its baseline, which leaves the time cost; a better one earns more."""
    from binpack2d.training.rl.environments import REWARD_SCALE, TrainingEnvs

    envs = TrainingEnvs(PolicySettings(), 0.5, instances[:1])
    envs.reset()
    singles = binpack2d.Evaluator(instances[:1]).singles()
    for action, gain in ((20, 0), (31, singles.waste[20, 0] - singles.waste[31, 0])):
        total = sum(envs.step(np.full(N_ENVS, action))[1][0] for _ in instances[0].pieces)
        assert total / REWARD_SCALE == pytest.approx(gain - 0.5 * singles.time_score[action, 0], abs=1e-5)


def test_validation_instances_are_held_out_of_every_kind(instances):
    """They come from the training set, and learning never plays them."""
    from binpack2d.training.rl.learning import hold_out

    learning, validation = hold_out(instances, seed=3)
    assert [instance.kind for instance in validation] == list("BOSV")
    assert sorted(map(id, learning + validation)) == sorted(map(id, instances))
    assert hold_out(instances[:1], seed=3) == (instances[:1], instances[:1])


def test_a_sweep_resumes_to_the_same_policies_and_is_not_overwritten(instances, tmp_path):
    """A finished policy is left alone, and a lost one is trained again to the same weights."""
    sweep = {"algorithm": "a2c", "timesteps": 1_500, "time_weights": [1, 0.001], "out": tmp_path}
    first = binpack2d.train(instances, **sweep)
    with pytest.raises(InputError, match="already holds a run"):
        binpack2d.train(instances, **sweep)
    (tmp_path / "a2c-w1.zip").unlink()
    again = binpack2d.train(instances, resume=True, **sweep)
    assert [policy.name for policy in binpack2d.load_agents(tmp_path)] == ["a2c-w0.001", "a2c-w1"]
    assert again.scores[0] == first.scores[0]
    assert np.array_equal(weights_of(again.policies[1]), weights_of(first.policies[1]))
    assert not np.array_equal(*map(weights_of, first.policies))


def test_the_command_trains_a_sweep_and_shows_progress(command, few_generated, tmp_path):
    """Several weights follow one flag, and the output says that the instances are generated."""
    result = command(
        "train", "--algorithm", "A2C", "--time-weight", 0, 0.5, "--timesteps", 9, "--workers", 1, "--out", tmp_path
    )
    assert "4 generated instances" in result.stdout and "Hypervolume" in result.stdout
    assert "a2c-w0.5: 100%" in result.stderr
    assert len((tmp_path / "scores.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "sac"}, "choose from ppo, dqn, a2c"),
        ({"time_weights": [0.1, -1]}, "at least 0"),
        ({"time_weights": float("nan")}, "at least 0"),
        ({"timesteps": 0}, "timesteps must be"),
        ({"djd_max_group": 9}, "djd_max_group must be"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_bad_settings_are_refused_before_the_folder_is_made(settings, message, tmp_path):
    """The error names the setting."""
    with pytest.raises(InputError, match=message):
        binpack2d.train(out=tmp_path / "out", **settings)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("algorithm", ["PPO", "DQN", "A2C"])
def test_a_plain_stable_baselines3_file_loads_without_reseeding(algorithm, tmp_path):
    """It has no record of training, and its seed does not reach the caller's random numbers."""
    import torch

    model = getattr(sb3, algorithm)("MlpPolicy", gym.make("BinPacking2D-v0"), seed=1, device="cpu")
    model.save(tmp_path / "mine.zip")
    before = torch.get_rng_state()
    (agent,) = binpack2d.load_agents(tmp_path / "mine.zip")
    assert torch.equal(torch.get_rng_state(), before)
    assert type(agent.model) is type(model) and agent.training is None
    assert np.array_equal(agent.predict(OBSERVATIONS)[0], model.predict(OBSERVATIONS, deterministic=True)[0])


def test_a_policy_for_other_actions_is_refused_until_they_are_named(tmp_path):
    """Its action 0 would otherwise be read as heuristic 1."""
    model = sb3.A2C("MlpPolicy", gym.make("BinPacking2D-v0", heuristics=[8, 32]), device="cpu")
    model.save(tmp_path / "two.zip")
    with pytest.raises(InputError, match=r"two\.zip: .*name them"):
        binpack2d.load_agents(tmp_path / "two.zip")
    PolicyAgent(model, [8, 32]).save(tmp_path / "two.zip")
    assert set(binpack2d.load_agents(tmp_path / "two.zip")[0].predict(OBSERVATIONS)[0]) <= {7, 31}


def test_the_stored_sample_of_format_1_opens_whole():
    """It has its record, and still chooses as it did when it was saved."""
    (agent,) = binpack2d.load_agents(SAMPLE)
    assert (agent.training.time_weight, agent.training.instances["count"]) == (0.05, 4)
    assert agent.training.settings["algorithm"] == "ppo" and agent.training.history
    assert agent.predict(OBSERVATIONS[:12])[0].tolist() == [10, 17, 25, 6, 36, 38, 20, 38, 6, 25, 27, 38]


def test_the_stored_sample_of_format_2_opens_whole():
    """It has its features and its normalisation, and still chooses as it did when it was saved."""
    (agent,) = binpack2d.load_agents(STORED / "policy-2.zip")
    assert agent.setup.features == "rich" and agent.setup.normalisation.limit == 10
    observations = np.random.default_rng(0).random((10, 24), np.float32)
    assert agent.predict(observations)[0].tolist() == [31, 20, 20, 20, 20, 31, 20, 20, 20, 20]


def rewritten(path, **members):
    with zipfile.ZipFile(SAMPLE) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, members.get(name, old.read(name)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(SAMPLE.read_bytes()[:5000]), "corrupt or truncated"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "not a PPO, DQN or A2C"),
        (lambda path: rewritten(path, **{"policy.pth": "x"}), "corrupt or truncated"),
        (lambda path: rewritten(path, **{RECORD_MEMBER: json.dumps({"format": 4})}), "Upgrade"),
        (lambda path: rewritten(path, **{RECORD_MEMBER: json.dumps({"format": 1})}), "is missing"),
    ],
)
def test_a_spoiled_policy_file_is_named_with_the_cause(spoil, message, tmp_path):
    """No traceback."""
    spoil(tmp_path / "bad.zip")
    with pytest.raises(InputError, match=rf"bad\.zip: .*{message}"):
        binpack2d.load_agents(tmp_path / "bad.zip")


def test_checkpoints_alone_are_not_taken_for_a_finished_run(tmp_path):
    """The error says how to go on."""
    (tmp_path / "checkpoints").mkdir()
    shutil.copy(SAMPLE, tmp_path / "checkpoints")
    with pytest.raises(InputError, match="--resume"):
        binpack2d.load_agents(tmp_path)

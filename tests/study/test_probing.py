"""Models behind wrappers and masks are played as they were trained, or refused."""

import pickle
import random

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from placement_jobs import ENV, SHEETS

import binpack2d
from binpack2d import Evaluator, InputError, PolicyAgent, generate_instance, load_agents, pack
from support import STORED

sb3 = pytest.importorskip("stable_baselines3")
vec = sb3.common.vec_env
FEW = [generate_instance(kind, 0) for kind in "BO"]
BLI = np.arange(40) % 4 == 0


def make(**settings):
    return gym.make("BinPacking2D-v0", instances=FEW, **settings)


def native():
    return binpack2d.make_sb3_env("BinPacking2D-v0", 2, instances=FEW)


def model_of(env, policy="MlpPolicy"):
    return sb3.A2C(policy, env, seed=0, device="cpu")


def masked_model(env, mask_of, policy="MlpPolicy"):
    contrib = pytest.importorskip("sb3_contrib")
    masked = pytest.importorskip("sb3_contrib.common.wrappers").ActionMasker(env, mask_of)
    return contrib.MaskablePPO(policy, masked, n_steps=8, batch_size=8, n_epochs=1, seed=0, device="cpu")


class LateChange(gym.Wrapper):
    def step(self, action):
        observation, *rest, info = self.env.step(action)
        return observation * (info["remaining"] > 2), *rest, info


class Repeating(gym.Wrapper):
    def step(self, action):
        result = self.env.step(action)
        return result if result[2] else self.env.step(action)


class Holder(gym.Env):
    def __init__(self, inner, scale):
        self.inner, self.scale = inner, scale
        self.observation_space, self.action_space = inner.observation_space, inner.action_space

    def reset(self, *, seed=None, options=None):
        observation, info = self.inner.reset(seed=seed)
        return observation * self.scale, info

    def step(self, action):
        observation, *rest = self.inner.step(action)
        return observation * self.scale, *rest


class Halving(vec.VecEnvWrapper):
    def reset(self):
        return self.venv.reset()

    def step_wait(self):
        observations, *rest = self.venv.step_wait()
        return observations / 2, *rest


class Reversing(Halving):
    def step_async(self, actions):
        self.venv.step_async(39 - actions)

    def step_wait(self):
        return self.venv.step_wait()


CHANGING = {
    "flattened": lambda: wrappers.TransformObservation(wrappers.FlattenObservation(make()), lambda x: 1 - x, None),
    "late": lambda: LateChange(make()),
    "delayed": lambda: wrappers.DelayObservation(make(), 1),
    "stacked": lambda: wrappers.FlattenObservation(wrappers.FrameStackObservation(make(), 2)),
    "held": lambda: Holder(make(), 0.5),
    "one action": lambda: wrappers.TransformAction(make(), lambda action: min(action, 38), None),
    "repeated": lambda: Repeating(make()),
    "sticky": lambda: wrappers.StickyAction(make(), 0.25),
    "one of two": lambda: vec.DummyVecEnv([make, lambda: LateChange(make())]),
    "vector": lambda: Halving(native()),
    "vector actions": lambda: Reversing(native()),
    "vector stack": lambda: vec.VecFrameStack(native(), 2),
    "under the scaler": lambda: vec.VecNormalize(Halving(vec.DummyVecEnv([make]))),
}
HARMLESS = {
    "bare": lambda: vec.DummyVecEnv([lambda: make().unwrapped]),
    "flattened": lambda: wrappers.FlattenObservation(make()),
    "doubles": lambda: wrappers.DtypeObservation(make(), np.float64),
    "rewards": lambda: wrappers.NormalizeReward(wrappers.TransformReward(make(), lambda reward: 9 * reward)),
    "limit": lambda: wrappers.RecordEpisodeStatistics(make(max_episode_steps=3)),
    "held": lambda: Holder(make(), 1),
    "vector": lambda: vec.VecMonitor(vec.VecCheckNan(vec.VecNormalize(native(), norm_obs=False))),
}


@pytest.mark.parametrize("env", CHANGING.values(), ids=CHANGING)
def test_a_wrapper_that_changes_the_play_is_refused(env):
    with pytest.raises(InputError, match="wrapper that changes"):
        pack(FEW[0], model_of(env()))


@pytest.mark.parametrize("env", HARMLESS.values(), ids=HARMLESS)
def test_any_other_wrapper_is_accepted(env):
    assert pack(FEW[0], model_of(env())) == pack(FEW[0], model_of(make()))


@pytest.mark.parametrize("kind", ["dummy", "native"])
def test_a_probe_in_mid_training_changes_nothing(kind, tmp_path):
    def trained(log, callback):
        def noisy():
            env = wrappers.TransformReward(make(), lambda reward: reward + random.random() + np.random.rand())  # noqa: NPY002
            return sb3.common.monitor.Monitor(wrappers.NormalizeReward(env), str(log), allow_early_resets=False)

        envs = vec.DummyVecEnv([noisy]) if kind == "dummy" else vec.VecMonitor(native(), str(log))
        model = model_of(vec.VecNormalize(envs))
        model.learn(90, lambda *_: callback(model) or True)
        envs.close()
        returns = [line.split(",")[:2] for line in log.read_text().splitlines()[1:]]
        return returns, model.policy.parameters_to_vector().tolist()

    probed = trained(tmp_path / "a.monitor.csv", lambda model: model.num_timesteps % 20 or PolicyAgent(model))
    assert probed == trained(tmp_path / "b.monitor.csv", lambda model: None) and len(probed[0]) > 2


@pytest.mark.slow
def test_other_processes_are_probed_although_they_hold_lambdas():
    def env():
        own = gym.make("binpack2d:BinPacking2D-v0", heuristics=[8, 32], features=lambda bench: [bench.bin_count / 99])
        return gym.wrappers.TransformReward(own, lambda reward: reward)

    envs = vec.SubprocVecEnv([env])
    model = model_of(envs).learn(5)
    assert set(Evaluator(FEW).trace(model, 0).actions) <= {7, 31}
    assert envs.step(np.array([0]))[3][0]["remaining"] == len(envs.get_attr("instance")[0]) - 6
    envs.close()
    with pytest.warns(UserWarning, match="closed or not ours"), pytest.raises(InputError, match="name them"):
        pack(FEW[0], model)


def test_a_fixed_mask_is_kept_bare_wrapped_and_saved(tmp_path):
    model = masked_model(make(), lambda _: BLI).learn(8)
    PolicyAgent(model).save(tmp_path / "ours.zip")
    model.save(tmp_path / "plain.zip")
    (saved,) = load_agents(tmp_path / "ours.zip")
    (plain,) = load_agents(tmp_path / "plain.zip")
    for agent in (model, saved, pickle.loads(pickle.dumps(saved)), PolicyAgent(plain.model, mask=BLI)):
        trace = Evaluator(FEW).trace(agent, 0)
        expected = [model.predict(seen, deterministic=True, action_masks=BLI)[0] for seen in trace.observations[:-1]]
        assert trace.actions.tolist() == expected
    assert BLI[saved.predict(trace.observations)[0]].all() and not BLI[plain.predict(trace.observations)[0]].all()
    with pytest.raises(InputError, match="mask is not known"):
        pack(FEW[0], plain)


def test_the_stored_sample_of_format_3_opens_whole():
    pytest.importorskip("sb3_contrib")
    (agent,) = load_agents(STORED / "policy-3.zip")
    assert agent.mask.tolist() == BLI.tolist() and BLI[Evaluator(FEW).trace(agent, 0).actions].all()


@pytest.mark.parametrize(
    "is_open",
    [
        lambda env: len(env.layout.bins) < 3,
        lambda env: env.instance.kind == "B",
        lambda env: env._time_score < 12,  # which only the dearest heuristics spend
    ],
)
def test_a_mask_that_varies_is_refused(is_open):
    env = make()
    with pytest.raises(InputError, match=r"mask .* changes with the state"):
        pack(FEW[0], masked_model(env, lambda _: BLI | is_open(env.unwrapped)))


def test_the_placement_environment_is_probed_too():
    def placing():
        return gym.make(ENV, instances=SHEETS, candidates=4)

    def flipped(observation):
        return observation | {"candidates": 1 - observation["candidates"]}

    filtered = wrappers.FilterObservation(placing(), ["candidates", "mask"])
    binpack2d.verify_layout(pack(SHEETS, model_of(filtered, "MultiInputPolicy")))
    for model in (
        model_of(wrappers.TransformObservation(placing(), flipped, None), "MultiInputPolicy"),
        model_of(wrappers.TransformAction(placing(), lambda action: 3 - action, None), "MultiInputPolicy"),
        model_of(wrappers.FlattenObservation(placing())),
        masked_model(placing(), lambda _: np.arange(4) < 2, "MultiInputPolicy"),
    ):
        with pytest.raises(InputError, match=r"wrapper that changes|action mask"):
            pack(SHEETS, model)


def test_a_plain_file_plays_where_it_is_put_and_a_bare_network_is_checked(tmp_path):
    def observe(bench):
        return [len(bench.remaining) / len(bench.instance)] * 10

    model = model_of(make(features=observe))
    model.save(tmp_path / "plain.zip")
    expected = Evaluator(FEW).run([model]).time_score.tolist()
    plain = load_agents(tmp_path / "plain.zip")
    assert Evaluator(FEW, features=observe).run(plain).time_score.tolist() == expected
    comparison = binpack2d.compare({"zip": tmp_path / "plain.zip"}, FEW, features=observe)
    assert comparison.standings["zip"].outcomes.time_score.tolist() == expected
    assert Evaluator(FEW).run(plain).time_score.tolist() != expected
    with pytest.raises(InputError, match="only some heuristics"):
        pack(FEW[0], model_of(make(heuristics=[8, 32])).policy)

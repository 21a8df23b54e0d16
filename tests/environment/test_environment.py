"""Every registered environment keeps the rules of Gymnasium, stable-baselines3 and MO-Gymnasium."""

import copy
import pickle

import gymnasium as gym
import mo_gymnasium
import numpy as np
import pytest
import shapely
from gymnasium.utils.env_checker import check_env
from polygons import CROSS, box

from binpack2d import BinPackError, InputError, Instance, generate_instance, pack

SCALAR_IDS = ["BinPacking2D-v0", "BinPacking2DExtended-v0"]
MO_IDS = [f"MO-{env_id}" for env_id in SCALAR_IDS]
FEW = [generate_instance(kind, 0) for kind in "SVB"]

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*Extended-v0 is out of date")


def rollout(env, seed):
    """Everything that one random episode returns."""
    env.action_space.seed(seed)
    steps = [env.reset(seed=seed)]
    while len(steps) == 1 or not steps[-1][2]:
        steps.append(env.step(env.action_space.sample()))
    return steps


@pytest.mark.parametrize("env_id", SCALAR_IDS)
def test_the_checkers_pass_without_warnings(env_id, monkeypatch):
    check_for_sb3 = pytest.importorskip("stable_baselines3.common.env_checker").check_env
    monkeypatch.setenv("MPLBACKEND", "agg")
    check_env(gym.make(env_id, instances=FEW).unwrapped)
    check_for_sb3(gym.make(env_id, instances=FEW), warn=True)


@pytest.mark.parametrize("env_id", SCALAR_IDS + MO_IDS)
def test_seeding_pickling_and_rendering(env_id):
    env = gym.make(env_id, instances=FEW, render_mode="rgb_array")
    np.testing.assert_equal(rollout(env, 3), rollout(gym.make(env_id, instances=FEW), 3))
    env.reset(seed=1)
    blank = env.render()
    env.step(7)
    assert env.render().shape == blank.shape
    assert (env.render() != blank).any()
    twins = pickle.loads(pickle.dumps(env)), copy.deepcopy(env)
    expected = env.step(31), env.unwrapped.layout, env.reset()
    for twin in twins:
        np.testing.assert_equal((twin.step(31), twin.unwrapped.layout, twin.reset()), expected)


def test_the_default_instances_are_generated():
    env = gym.make("BinPacking2D-v0")
    assert len({env.reset(seed=seed)[1]["instance"] for seed in range(10)}) > 5
    assert env.unwrapped.instance.generated


@pytest.mark.parametrize("env_id", SCALAR_IDS)
def test_rewards_sum_to_the_objectives(env_id):
    env = gym.make(env_id, instances=FEW, time_weight=0.3)
    steps = rollout(env, 5)[1:]
    last = steps[-1][4]
    assert last["waste"] == pytest.approx(env.unwrapped.layout.waste)
    assert last["bins"] == len(env.unwrapped.layout.bins)
    assert sum(step[4]["reward_components"] for step in steps) == pytest.approx([-last["waste"], -last["time_score"]])
    for _, reward, _, _, info in steps:
        assert type(reward) is float
        assert reward == info["reward_components"][0] + 0.3 * info["reward_components"][1]
    assert not steps[-1][0].any()


def test_features_follow_their_definitions():
    polygons = [box(9, 8), CROSS, shapely.Polygon([(0, 0), (6, 0), (0, 4)])]
    observation, _ = gym.make("BinPacking2D-v0").reset(options={"instance": Instance.from_polygons(polygons, (10, 12))})
    areas, rectangularity = np.array([72, 5, 12]) / 120, np.array([1, 5 / 9, 0.5])
    values = [3, areas.mean(), areas.var(ddof=1), rectangularity.mean(), rectangularity.var(ddof=1), 5 / 12]
    values += [np.var([0.9, 0.3, 0.6], ddof=1), 1 / 3, (2 + 2**0.5) / 3, 1]
    low = np.array([0, 0.032, 0, 0.35, 0, 0.024, 0, 0, 1, 0])
    high = np.array([500, 0.669, 0.104, 0.993, 0.075, 4.275, 0.135, 0.78, 1.558, 1])
    np.testing.assert_allclose(observation, np.clip((values - low) / (high - low), 0, 1), atol=1e-6)


@pytest.mark.parametrize("env_id", MO_IDS)
def test_mo_gymnasium_wrappers_work(env_id):
    env = mo_gymnasium.make(env_id, instances=FEW)
    assert env.unwrapped.reward_dim == 2
    assert all(step[1] in env.unwrapped.reward_space for step in rollout(env, 0)[1:])
    linear = mo_gymnasium.wrappers.LinearReward(env, np.array([1, 0.02], np.float32))
    expected = [step[1] for step in rollout(gym.make(env_id.removeprefix("MO-"), instances=FEW), 2)[1:]]
    assert [step[1] for step in rollout(linear, 2)[1:]] == pytest.approx(expected, abs=1e-5)
    last = rollout(mo_gymnasium.wrappers.MORecordEpisodeStatistics(env), 2)[-1][4]
    assert last["episode"]["r"] == pytest.approx([-last["waste"], -last["time_score"]], abs=1e-4)
    vector = mo_gymnasium.wrappers.vector.MOSyncVectorEnv([lambda: mo_gymnasium.make(env_id, instances=FEW)] * 3)
    vector.reset(seed=0)
    assert vector.step([0, 1, 2])[1].shape == (3, 2)


def test_a_subset_of_heuristics_renumbers_the_actions():
    env = gym.make("BinPacking2D-v0", instances=FEW[:1], heuristics=[8, "nfd+bli"])
    assert env.action_space.n == 2
    env.reset()
    while not env.step(1)[2]:
        pass
    assert env.unwrapped.layout == pack(FEW[0], 21)


@pytest.mark.parametrize(("action", "cause"), [(40, "out of range"), (-1, "out of range"), (1.5, "whole number")])
def test_a_bad_action_is_refused_and_changes_nothing(action, cause):
    env = gym.make("BinPacking2D-v0", instances=FEW[:1]).unwrapped
    env.reset()
    with pytest.raises(InputError, match=cause):
        env.step(action)
    assert env.step(np.array([0]))[4]["remaining"] == len(FEW[0]) - 1


def test_steps_outside_an_episode_are_refused():
    env = gym.make("BinPacking2D-v0", instances=FEW).unwrapped
    with pytest.raises(BinPackError, match="reset"):
        env.step(0)
    rollout(env, 0)
    with pytest.raises(BinPackError, match="has ended"):
        env.step(0)


@pytest.mark.parametrize(
    "setting", [{"time_weight": -1}, {"djd_max_group": 0}, {"heuristics": [41]}, {"heuristics": []}]
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(InputError, match=next(iter(setting)).removesuffix("s")):
        gym.make("BinPacking2D-v0", **setting)

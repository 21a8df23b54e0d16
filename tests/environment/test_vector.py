"""The native vector environment gives what Gymnasium's synchronous one gives."""

import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode

from binpack2d import BinPackError, InputError, generate_instance

FEW = [generate_instance(kind, 1) for kind in "SVUO"]


def assert_same(ours, theirs):
    if isinstance(ours, dict):
        assert ours.keys() == theirs.keys()
        ours, theirs = ([values[key] for key in ours] for values in (ours, theirs))
    if isinstance(ours, tuple | list) or getattr(ours, "dtype", None) == np.dtype(object):
        for one, other in zip(ours, theirs, strict=True):
            assert_same(one, other)
    else:
        np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize(
    ("env_id", "heuristics"), [("BinPacking2D-v0", None), ("BinPacking2DExtended-v0", [8, 21, "BFD+NFP", "FILL1"])]
)
def test_results_equal_the_synchronous_ones(env_id, heuristics, mode):
    settings = {"instances": FEW, "heuristics": heuristics, "time_weight": 0.1}
    ours = gym.make_vec(env_id, 3, autoreset_mode=mode, **settings)
    theirs = gym.make_vec(env_id, 3, "sync", {"autoreset_mode": mode}, **settings)
    assert type(ours).__name__ == "BinPacking2DVectorEnv"
    assert_same(ours.reset(seed=7), theirs.reset(seed=7))
    ours.action_space.seed(0)
    ended = 0
    for step in range(90):
        actions = ours.action_space.sample()
        result = ours.step(actions)
        assert_same(result, theirs.step(actions))
        ended += result[2].sum()
        if mode is AutoresetMode.DISABLED and result[2].any():
            assert_same(*(env.reset(options={"reset_mask": result[2]}) for env in (ours, theirs)))
        if step % 20 == 0:
            ours = pickle.loads(pickle.dumps(ours))
    assert ended > 6
    assert ours.layouts == [env.unwrapped.layout for env in theirs.envs]


def test_misuse_is_refused():
    env = gym.make_vec("BinPacking2D-v0", 2, instances=FEW)
    with pytest.raises(BinPackError, match="reset"):
        env.step([0, 0])
    env.reset(seed=0)
    for actions, cause in (([0, 40], "out of range"), ([0], "expected 2"), ([0.5, 1], "whole number")):
        with pytest.raises(InputError, match=cause):
            env.step(actions)


def test_worker_processes_give_the_same():
    envs = [gym.make_vec("BinPacking2D-v0", 2, mode, instances=FEW) for mode in (None, "async")]
    for env in envs:
        env.reset(seed=1)
    assert_same(*(env.step(np.array([31, 39]))[:4] for env in envs))
    envs[1].close()

"""A setting has its effect, or it is refused or warned of."""

import gymnasium as gym
import numpy as np
import pytest
from placement_jobs import ENV, SHEETS

import binpack2d
from binpack2d import InputError, generate_instance

ID = "BinPacking2D-v0"
FEW = [generate_instance(kind, 0) for kind in "BO"]
SETS = {"train": FEW[:1], "test": FEW[1:], "workers": 1}


@pytest.mark.parametrize(
    ("name", "value"), [("time_weight", 1.0), ("djd_max_group", 1), ("instances", FEW[1]), ("max_episode_steps", 2)]
)
def test_set_attr_equals_making_the_environment_so(name, value):
    pytest.importorskip("stable_baselines3")

    def played(envs):
        envs.seed(0)
        envs.reset()
        return [[part.tolist() for part in envs.step(np.array([39, 39]))[:3]] for _ in range(12)]

    def make(**settings):
        return binpack2d.make_sb3_env(ID, 2, **{"instances": generate_instance("A", 0)} | settings)

    changed = make()
    changed.set_attr(name, value)
    assert played(changed) == played(make(**{name: value})) != played(make())
    for refused in ((name, value, [0]), ("time_wieght", 1), ("time_weight", -1), ("heuristics", [1])):
        with pytest.raises(InputError, match=refused[0]):
            changed.set_attr(*refused)


def test_what_only_the_making_can_set_is_refused_later():
    placing = gym.make(ENV, instances=SHEETS)
    for env in (gym.make(ID).unwrapped, gym.make_vec(ID, 2)):
        for name in ("features", "env_id"):
            with pytest.raises(InputError, match=f"{name} cannot be changed"):
                setattr(env, name, "rich")
    single = gym.make(ID, instances=FEW)
    single.set_wrapper_attr("heuristics", ["DJD+CA"])
    single.reset(seed=0)
    assert single.action_space.n == 1 and single.step(0)[4]["time_score"] == 1
    with pytest.raises(InputError, match="give each the same value"):
        gym.make_vec(ID, 2).set_attr("time_weight", [0.1, 0.2])
    with pytest.raises(InputError, match="candidates cannot be changed"):
        placing.set_wrapper_attr("candidates", 3)
    placing.set_wrapper_attr("preview", 1)
    expected, _ = gym.make(ENV, instances=SHEETS, preview=1).reset(seed=0)
    assert np.array_equal(placing.reset(seed=0)[0]["candidates"], expected["candidates"])


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("time_weight", lambda out: gym.make(f"MO-{ID}", time_weight=1)),
        ("time_weight", lambda out: gym.make_vec(f"MO-{ENV}", 1, time_weight=1)),
        ("djd_max_group", lambda out: binpack2d.Evaluator(SHEETS, env_id="BinPacking2DExtended-v1", djd_max_group=2)),
        ("spacing", lambda out: binpack2d.evolve(**SETS, population=4, generations=0, read_options={"spacing": 2})),
        ("scale", lambda out: binpack2d.evolve(**SETS, population=4, generations=0, scale=1)),
        ("policy_steps", lambda out: binpack2d.evolve(**SETS, population=4, generations=0, policy_steps=9)),
        ("timesteps", lambda out: binpack2d.run_study(**SETS, out=out, paper=0, ablation=0, report=0, timesteps=9)),
    ],
)
def test_a_setting_without_an_effect_is_named(name, call, tmp_path):
    pytest.importorskip("pygmo")
    with pytest.warns(UserWarning, match=f"{name} has no effect"):
        call(tmp_path)


@pytest.mark.parametrize(("heuristics", "count"), [(None, 10), (range(1, 41), 40)])
def test_a_front_gets_all_the_heuristics_that_are_named(heuristics, count):
    pytest.importorskip("stable_baselines3")
    sweep = binpack2d.train(**SETS, front=True, heuristics=heuristics, timesteps=1, hyperparameters={"groups": 1})
    assert len(sweep.policies[0].setup.heuristics) == count


def test_a_resumed_evolution_goes_on_with_its_curve(tmp_path):
    pytest.importorskip("pygmo")
    settings = {"heuristics": [21, 32], "population": 4, "generations": 6, "curve": True}
    binpack2d.evolve(**SETS, **settings, out=tmp_path, callback=lambda generation: True)
    unbroken = binpack2d.evolve(**SETS, **settings).front.curve
    assert binpack2d.evolve(**SETS, out=tmp_path, resume=True).front.curve == unbroken and len(unbroken) == 3

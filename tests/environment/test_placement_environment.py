"""`BinPacking2DPlacement-v0` as an environment."""

import copy
import json
import pickle
import random
from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest
import shapely
from gymnasium.utils.env_checker import check_env, data_equivalence
from placement_jobs import (
    ENV,
    FREE,
    JOBS,
    MIRRORED,
    PINNED,
    ROLL,
    SHEETS,
    in_turn,
    job,
    make,
    pinned_results,
    play,
)
from shapely import affinity
from stock_judge import assert_cuttable

import binpack2d
from binpack2d import InputError, Instance, Sheet, generate_instance, generate_job, verify_layout
from support import needs_shared, terashima

pytestmark = pytest.mark.filterwarnings("error")


def at_random(seed):
    """Masked actions too."""
    rng = np.random.default_rng(seed)
    return lambda observation: rng.integers(observation["mask"].sum() + 1) % len(observation["mask"])


@pytest.mark.parametrize("preview", [None, 2])
def test_the_checker_passes_without_warnings(preview):
    check_env(make(preview=preview, render_mode="rgb_array").unwrapped, skip_render_check=True)


def test_results_are_those_of_the_pin():
    pinned = json.loads(PINNED.read_text())
    results = pinned_results()
    assert results.keys() == pinned.keys()
    for name, result in results.items():
        assert result.pop("layout") == pinned[name].pop("layout"), name
        assert result == pytest.approx(pinned[name], rel=1e-5), name


@pytest.mark.parametrize("preview", [None, 1, 4])
@pytest.mark.parametrize("instance", JOBS, ids=lambda instance: instance.name)
def test_random_actions_end_in_a_valid_layout_and_rewards_sum_to_the_totals(instance, preview):
    env = make(preview=preview, candidates=24, time_weight=0.5)
    observations, rewards, info = play(env, at_random(1), instance)
    layout = env.unwrapped.layout
    verify_layout(layout)
    assert_cuttable(layout)
    assert len(rewards) == len(instance)
    assert info["bins"] == len(layout.bins)
    assert info["waste"] == pytest.approx(1 - layout.density)
    assert info["time_score"] > 0
    assert sum(rewards) == pytest.approx(-info["waste"] - 0.5 * info["time_score"], abs=1e-12)
    for observation in observations:
        assert observation in env.observation_space
        real = observation["mask"].sum()
        assert real > 0
        assert observation["mask"][:real].all()
        assert not observation["candidates"][real:].any()
        assert not observation["outlines"][real:].any()


@pytest.mark.parametrize("rotations", [(0, 30), (45, 225)])
def test_mirrored_parts_keep_to_their_rotations(rotations):
    env = make()
    play(env, at_random(1), job("mirrored", rotations=rotations, mirror=True))
    verify_layout(env.unwrapped.layout)


@pytest.mark.parametrize("seed", range(8))
def test_generated_jobs_end_in_a_valid_layout(seed):
    env = make(preview=[None, 3][seed % 2], candidates=[1, 16, 64][seed % 3])
    play(env, at_random(seed), generate_job(seed))
    verify_layout(env.unwrapped.layout)


@needs_shared
@pytest.mark.parametrize("name", ["TA001", "TH001", "TS001C5"])
def test_the_papers_instances_end_in_a_valid_layout(name):
    env = make()
    play(env, at_random(0), str(terashima(name)))
    verify_layout(env.unwrapped.layout)


def disguised(instance, seed):
    """At another scale, with the pieces in another order, each drawn elsewhere and at another of its angles."""
    rng = random.Random(seed)
    scale = rng.uniform(0.01, 30)

    def redrawn(piece):
        angle = rng.uniform(0, 360) if piece.free_rotation else rng.choice(piece.rotations)
        polygon = affinity.scale(affinity.rotate(piece.polygon, angle, (0, 0)), scale, scale, origin=(0, 0))
        polygon = affinity.translate(polygon, rng.uniform(-99, 99) * scale, rng.uniform(-99, 99) * scale)
        return replace(piece, polygon=polygon)

    new = {id(piece): redrawn(piece) for piece in instance.distinct_pieces}
    pieces = rng.sample([new[id(piece)] for piece in instance.pieces], len(instance))
    sheet = (instance.sheet[0] * scale, instance.sheet[1] * scale)
    return Instance(pieces, sheet, spacing=instance.spacing * scale, margin=instance.margin * scale)


@pytest.mark.parametrize("preview", [None, 3])
@pytest.mark.parametrize(
    "instance", [SHEETS, ROLL, FREE, generate_instance("C", 0), generate_instance("W", 0)], ids=lambda each: each.name
)
def test_observations_do_not_tell_how_a_job_was_drawn(instance, preview):
    env = make(preview=preview)
    plain, rewards, _ = play(env, in_turn(), instance)
    hidden, hidden_rewards, _ = play(env, in_turn(), disguised(instance, seed=4))
    assert hidden_rewards == pytest.approx(rewards, abs=1e-6)
    for one, other in zip(plain, hidden, strict=True):
        for key in one:
            np.testing.assert_allclose(one[key], other[key], atol=1e-5, err_msg=key)


def test_the_outline_of_a_candidate_is_where_its_part_then_lies():
    env = make()
    observation, _ = env.reset(options={"instance": MIRRORED})
    assert not observation["sheet"][1:-1, 1:40].any()
    after, *_ = env.step(3)
    (part,) = env.unwrapped.layout.polygons()[0]
    points = observation["outlines"][3] * MIRRORED.sheet[1]
    assert max(part.boundary.distance(point) for point in shapely.points(points)) < 1e-3
    cell = MIRRORED.sheet[1] / len(after["sheet"])
    covered = after["sheet"].astype(int).sum() - observation["sheet"].sum()
    assert covered * cell**2 == pytest.approx(part.area, rel=0.5)


def test_a_masked_action_places_row_0_and_others_are_refused():
    env = make(preview=1, candidates=200)
    env.reset(seed=0)
    twin = copy.deepcopy(env)
    assert env.unwrapped.action_masks().tolist()[::199] == [True, False]
    assert data_equivalence(env.step(199), twin.step(0), exact=True)
    for action in (200, -1, 0.5):
        with pytest.raises(InputError, match="action"):
            env.step(action)


def test_the_seed_decides_the_order_of_a_preview_and_nothing_else():
    def layout(preview, seed):
        env = make(preview=preview)
        play(env, in_turn(), SHEETS, seed)
        return env.unwrapped.layout

    assert layout(1, seed=1) == layout(1, seed=1) != layout(1, seed=2)
    assert layout(None, seed=1) == layout(None, seed=2) == layout(len(SHEETS), seed=3)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_alike_and_apart(duplicate):
    env = make(preview=3)
    duplicate(env).reset()
    env.reset(seed=5, options={"instance": "sheets"})
    for action in range(7):
        env.step(action)
    twin = duplicate(env)
    ahead = [twin.step(2) for _ in range(len(SHEETS) - 7)]
    assert data_equivalence([env.step(2) for _ in ahead], ahead, exact=True)
    assert env.unwrapped.layout == twin.unwrapped.layout
    assert data_equivalence(env.reset()[0], twin.reset()[0], exact=True)


def test_it_draws_the_layout_so_far():
    env = make(render_mode="rgb_array")
    env.reset(seed=0)
    empty = env.render()
    env.step(0)
    picture = env.render()
    assert picture.shape == empty.shape
    assert (picture != empty).any()


@pytest.mark.parametrize("mode", ["sync", pytest.param("async", marks=pytest.mark.slow)])
def test_vector_environments_equal_single_ones(mode):
    settings = {"instances": [SHEETS, ROLL], "preview": 2}
    context = {"context": "spawn"} if mode == "async" else {}
    envs = gym.make_vec(ENV, 2, mode, vector_kwargs=context, **settings)
    single = make(**settings)
    try:
        observations, _ = envs.reset(seed=3)
        single.reset(seed=4)
        assert (np.array(envs.call("action_masks")) == observations["mask"]).all()
        for _ in range(len(SHEETS)):
            observations, rewards, terminated, *_ = envs.step(np.array([0, 1]))
            observation, reward, *_ = single.step(1)
            assert rewards[1] == reward
            assert all((observations[key][1] == observation[key]).all() for key in observation)
        assert terminated.all()
        assert envs.step(np.array([0, 0]))[0]["mask"].any(axis=1).all()
    finally:
        envs.close()


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_the_twin_gives_both_parts_of_the_reward(mode):
    env = make(f"MO-{ENV}")
    _, rewards, info = play(env, lambda _: 0, SHEETS)
    assert all(reward in env.unwrapped.reward_space for reward in rewards)
    assert np.sum(rewards, axis=0) == pytest.approx([-info["waste"], -info["time_score"]], rel=1e-5)
    envs = gym.make_vec(f"MO-{ENV}", 2, instances=[SHEETS], autoreset_mode=mode)
    envs.reset(seed=0)
    for reward in rewards:
        assert envs.step(np.zeros(2, int))[1].tolist() == [reward.tolist()] * 2


@pytest.mark.parametrize(
    "settings", [{"candidates": 0}, {"candidates": 5000}, {"candidates": 2.5}, {"preview": 0}, {"preview": True}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError, match=f"{next(iter(settings))} must be a whole number"):
        make(**settings)


@pytest.mark.parametrize("stock", [[Sheet((23, 17), quantity=9)], [Sheet((23, 17)), Sheet((30, 20))]])
def test_stock_that_would_have_to_be_chosen_is_refused(stock):
    instance = Instance(SHEETS.pieces, stock=stock, name="odd")
    with pytest.raises(InputError, match=r"'odd' has .* stock, but placement takes one"):
        make(instances=instance).reset()
    with pytest.raises(InputError, match=r"'odd' has .* stock, but placement takes one"):
        binpack2d.pack(instance, binpack2d.EvolvedRule.linear({}), time_limit=1)


def test_what_needs_heuristics_refuses_it(tmp_path):
    with pytest.raises(InputError, match="its actions are placements"):
        binpack2d.register_env("Mine-v7", base=ENV)
    with pytest.raises(InputError, match="its actions are placements"):
        binpack2d.run_study(env_id=ENV, out=tmp_path / "study")
    with pytest.raises(InputError, match="reserved"):
        binpack2d.register_env(ENV)
    assert not list(tmp_path.iterdir())

"""Own features and generators, the options of a reset, copies, and what the vector environments add."""

import copy
import pickle
import random
import subprocess
import sys

import gymnasium as gym
import mo_gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import AutoresetMode

import binpack2d
from binpack2d import EHH, Evaluator, InputError, Instance, generate_instance, register_env
from binpack2d.envs.user_code import import_user_code, portable
from binpack2d.packing.datasets.sources import split_instances

ID = "BinPacking2D-v0"
FEW = [generate_instance(kind, 0) for kind in "SVB"]


def fullness(bench):
    return [len(bench.remaining) / len(bench.instance), bench.bin_count / len(bench.instance)]


def squares(rng):
    """All have the same empty name."""
    return Instance.from_polygons([[(0, 0), (s, 0), (s, s), (0, s)] for s in rng.uniform(1, 6, 7)], (10, 10))


def any_piece(bench):
    piece = random.choice(bench.remaining)
    bench.place(next(filter(None, (bench.find(piece, index, "BLI") for index in range(bench.bin_count + 1)))))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("features", "count"), [("rich", 24), (fullness, 2)])
def test_other_features_and_a_generator_keep_the_rules_and_the_rewards(features, count):
    check_env(gym.make(ID, instances=squares, features=features).unwrapped, skip_render_check=True)
    plain, other = (gym.make(ID, instances=squares, features=each) for each in (None, features))
    many = gym.make_vec(ID, 2, instances=squares, features=features)
    for env in (plain, other, many):
        env.reset(seed=5)
    for _ in range(7):
        other, many = pickle.loads(pickle.dumps((other, many)))
        observation, reward, *_ = other.step(31)
        assert observation.shape == (count,) and reward == plain.step(31)[1]
        assert np.array_equal(many.step([31, 0])[0][0], observation)


@pytest.mark.parametrize(
    ("features", "cause"),
    [
        (lambda bench: [len(bench.remaining)], r"as feature 1 .* must lie in \[0, 1\]"),
        (lambda bench: [float("nan")], "must lie in"),
        (lambda bench: "full", "list of numbers"),
        (lambda bench: [0.5] * (1 + bench.bin_count), "gave 2 values, where 1"),
        (lambda bench: any_piece(bench) or [0], "may only look"),
        ("poor", "choose from 'paper', 'rich'"),
    ],
)
def test_bad_features_are_refused(features, cause):
    with pytest.raises(InputError, match=cause):
        env = gym.make(ID, instances=FEW, features=features)
        env.reset(seed=0)
        env.step(0)


@pytest.mark.parametrize("features", ["rich", fullness])
def test_weighted_ehhs_of_any_features_run_as_they_predict(features):
    register_env("Seen-v0", features=features)
    evaluator, rng = Evaluator(FEW, env_id="Seen-v0", workers=2), np.random.default_rng(0)
    states = evaluator.trace(binpack2d.SingleHeuristic(32), 0).observations
    agent = EHH(rng.choice(states, 9), rng.integers(40, size=9), "Seen-v0", weights=rng.random(states.shape[1]))
    traces = [Evaluator(FEW).trace(agent, index) for index in range(3)]
    assert len({action for trace in traces for action in trace.actions}) > 2
    assert evaluator.run([agent]).time_score[0].tolist() == [trace.time_score[-1] for trace in traces]
    assert [binpack2d.pack(instance, agent) for instance in FEW] == [trace.layout for trace in traces]


def test_a_generator_makes_a_new_instance_each_time_and_apart_sets():
    env = gym.make(ID, instances=squares)
    env.reset(seed=0)
    assert len({env.reset()[0].tobytes() for _ in range(20)}) == 20
    for sets in (split_instances(None, squares, squares), split_instances(None, None, squares, default=squares)):
        train, test = ({instance.fingerprint for instance in half} for half in sets)
        assert len(train) == len(test) == 390 and not train & test
    with pytest.raises(InputError, match="must return an Instance"):
        gym.make(ID, instances=lambda rng: None).reset()


@pytest.mark.parametrize("instances", [FEW, squares, [squares(np.random.default_rng(n)) for n in range(9)]])
def test_the_name_in_info_replays_the_episode_even_where_names_repeat(instances):
    for env in (gym.make(ID, instances=instances), gym.make_vec(ID, 3, instances=instances)):
        first, info = env.reset(seed=0)
        for seed in range(1, 4):
            env.reset(seed=seed)
            assert np.array_equal(
                env.reset(options=pickle.loads(pickle.dumps({"instance": info["instance"]})))[0], first
            )


def test_plain_names_work_unless_they_repeat_and_unknown_options_are_told():
    env = gym.make(ID, instances=[*FEW, squares(np.random.default_rng(0)), squares(np.random.default_rng(1))])
    env.reset(options={"instance": "GenV000"})
    assert env.unwrapped.instance is FEW[1]
    with pytest.raises(InputError, match="2 instances are named"):
        env.reset(options={"instance": ""})
    for each in (env, gym.make_vec(ID, 2, instances=FEW)):
        with pytest.warns(UserWarning, match="instanse"):
            each.reset(options={"instanse": FEW[0]})


def test_a_copy_shares_the_instances_and_replays_no_heuristic(monkeypatch):
    register_env("Any-v0", [("any", 0.5, any_piece)])
    env = gym.make("Any-v0", instances=FEW)
    env.reset(seed=0)
    for _ in range(8):
        env.step(40)
    stored = pickle.loads(pickle.dumps(env))
    assert env.spec.kwargs["instances"] == FEW
    monkeypatch.setattr(Instance, "__getstate__", lambda _: pytest.fail("an instance was copied"))
    twin, layout = copy.deepcopy(env), env.unwrapped.layout
    assert twin.unwrapped.layout == layout and stored.unwrapped.layout.bins == layout.bins
    twin.step(0)
    assert env.unwrapped.layout == layout
    assert [twin.reset()[1] for _ in range(9)] == [env.reset()[1] for _ in range(9)]


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_the_native_vector_environment_truncates_as_the_synchronous_one(mode):
    settings = {"instances": squares, "max_episode_steps": 4}
    ours, theirs = (
        gym.make_vec(ID, 2, autoreset_mode=mode, **settings),
        gym.make_vec(ID, 2, "sync", {"autoreset_mode": mode}, **settings),
    )
    np.testing.assert_equal(ours.reset(seed=0)[0], theirs.reset(seed=0)[0])
    for _ in range(12):
        np.testing.assert_equal(ours.step([31, 15])[:4], theirs.step([31, 15])[:4])


def test_mo_gymnasiums_vector_wrapper_takes_the_native_environment():
    envs = mo_gymnasium.wrappers.vector.MORecordEpisodeStatistics(gym.make_vec(f"MO-{ID}", 3, instances=squares))
    envs.reset(seed=0)
    for _ in range(7):
        _, rewards, _, _, info = envs.step(np.array([31, 7, 20]))
    assert rewards.dtype == np.float32 and rewards[0] in envs.unwrapped.reward_space
    assert info["episode"]["r"] == pytest.approx(-np.column_stack([info["waste"], info["time_score"]]), abs=1e-5)


def test_a_failing_import_names_the_file_and_the_line(tmp_path):
    (tmp_path / "broken.py").write_text("x = 1\nx / 0\n")
    with pytest.raises(InputError, match=r"broken\.py, line 2: .*ZeroDivisionError"):
        import_user_code(str(tmp_path / "broken.py"))
    with pytest.raises(InputError, match="No module named 'absent_module'"):
        import_user_code("absent_module")


def test_a_users_code_reaches_a_process_that_lacks_the_files(tmp_path):
    (tmp_path / "portable_neighbour.py").write_text("def double(x):\n    return 2 * x\n")
    (tmp_path / "mine.py").write_text(
        "import portable_neighbour\ndef answer():\n    return portable_neighbour.double(21)\n"
    )
    data = portable(import_user_code(str(tmp_path / "mine.py")).answer)
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)())"
    assert subprocess.run([sys.executable, "-c", code], input=data, capture_output=True).stdout.strip() == b"42"

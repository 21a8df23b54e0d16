"""Placement agents in the environment, in `Evaluator`, in `pack` and in `compare`."""

import csv
import json
import pickle

import numpy as np
import pytest
from placement_jobs import ENV, FREE, JOBS, MATERIALS, MIRRORED, ROLL, SHEETS, by_agent, make, play, random_rule

from binpack2d import (
    Evaluator,
    EvolvedRule,
    InputError,
    PlacementRule,
    PlacementSetup,
    SingleHeuristic,
    compare,
    pack,
    pretrained,
    verify_layout,
)
from binpack2d.agents.choice import choose_agent
from binpack2d.agents.placement import RandomChoice, largest_first
from binpack2d.training.comparison.contenders import Contender
from support import run_cli

TIGHT = {"size": 1.0, "lag": -0.7, "advance": -0.7, "near": 1.5, "touch": 0.5}


class LastRow:
    """A user's agent, which has no more than it needs."""

    setup = PlacementSetup(candidates=8)

    def predict(self, observation):
        assert observation["sheet"].ndim == 2
        return observation["mask"].sum() - 1, None


def stepped(agent, instance, seed=0, **settings):
    env = make(**settings)
    _, _, info = play(env, by_agent(agent), instance, seed)
    return info, env.unwrapped.layout


@pytest.mark.parametrize("preview", [None, 3])
def test_stepping_equals_the_compiled_rule(preview):
    evaluator = Evaluator(JOBS, env_id=ENV, seed=7, workers=2)
    rules = [random_rule(seed, candidates=20, preview=preview) for seed in range(2)]
    outcomes = evaluator.run(rules)
    for row, rule in enumerate(rules):
        for index, instance in enumerate(JOBS):
            info, layout = stepped(rule, instance, 7 + index, candidates=20, preview=preview)
            assert outcomes.waste[row, index] == info["waste"]
            assert outcomes.time_score[row, index] == info["time_score"]
            assert outcomes.bins[row, index] == info["bins"]
            assert pack(instance, rule, seed=7 + index) == layout


def test_workers_and_pickling_never_change_a_result():
    agents = [random_rule(0), RandomChoice(1), PlacementRule(lambda rows: rows["touch"]), LastRow()]
    one, three = (Evaluator(JOBS[:3], env_id=ENV, preview=2, workers=workers) for workers in (1, 3))
    expected = one.run(agents)
    for evaluator in (one, three, pickle.loads(pickle.dumps(one))):
        outcomes = evaluator.run(agents)
        assert (outcomes.waste == expected.waste).all()
        assert (outcomes.time_score == expected.time_score).all()
    assert len(set(expected.waste.sum(axis=1))) == len(agents)


def test_what_the_evaluator_is_given_overrules_a_record():
    outcomes = Evaluator([SHEETS], env_id=ENV, candidates=5, preview=2).run([random_rule(0, candidates=30, preview=9)])
    assert outcomes.waste[0, 0] == stepped(random_rule(0), SHEETS, candidates=5, preview=2)[0]["waste"]


def test_a_subclass_that_chooses_otherwise_is_not_compiled():
    class Contrary(EvolvedRule):
        def choose(self, rows):
            return len(rows) - 1

    assert pack(SHEETS, Contrary.linear({}, candidates=8)) == pack(SHEETS, LastRow())


@pytest.mark.parametrize("agent", [random_rule(3), RandomChoice(), PlacementRule(lambda rows: -rows["size"])], ids=repr)
def test_a_batch_is_answered_as_its_observations_are(agent):
    observations, _, _ = play(make(), by_agent(agent), SHEETS)
    batch = {key: np.stack([each[key] for each in observations]) for key in observations[0]}
    actions, state = agent.predict(batch)
    assert state is None
    assert actions.tolist() == [agent.predict(each)[0] for each in observations]
    assert batch["mask"][np.arange(len(actions)), actions].all()
    assert len(set(actions.tolist())) > 3


def test_a_function_reaches_columns_by_name_or_by_index_and_may_change_them():
    def by_name(candidates):
        candidates *= 2
        return candidates["near"]

    column = make().unwrapped.feature_names.index("near")
    expected = pack(SHEETS, EvolvedRule.linear({"near": 1}))
    assert pack(SHEETS, PlacementRule(by_name)) == expected
    assert pack(SHEETS, PlacementRule(lambda rows: [row[column] for row in rows])) == expected
    assert expected != pack(SHEETS, largest_first())


def test_largest_first_begins_with_the_largest_part_at_the_left():
    _, layout = stepped(largest_first(), ROLL)
    env = make()
    play(env, lambda _: 0, ROLL)
    assert env.unwrapped.layout == layout
    env.reset(options={"instance": ROLL})
    env.step(0)
    (part,) = env.unwrapped.layout.polygons()[0]
    assert part.area == pytest.approx(max(piece.polygon.area for piece in ROLL.pieces))
    assert part.bounds[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("score", "message"),
    [
        (lambda rows: rows["size"] * np.nan, "NaN for row 0"),
        (lambda rows: rows, r"not an array of shape \(\d+, \d+\)"),
        (lambda rows: 1.0, r"not an array of shape \(\)"),
        (lambda rows: None, "one number for each of the .* not None"),
        (lambda rows: rows["sise"], "unknown feature 'sise'; choose from"),
    ],
)
def test_a_bad_score_is_a_clear_error(score, message):
    with pytest.raises(InputError, match=message):
        pack(SHEETS, PlacementRule(score))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: EvolvedRule([[0.0]], [[1.0]]), "points must be a row of"),
        (lambda: EvolvedRule.linear({"size": np.inf}), "weights must be finite"),
        (lambda: largest_first().predict(np.zeros(10)), "needs an observation of"),
        (lambda: Evaluator([SHEETS]).run([largest_first()]), "needs Evaluator"),
        (lambda: Evaluator([SHEETS], preview=2), "need env_id"),
        (lambda: Evaluator([SHEETS], env_id=ENV, features="rich"), "features has no effect"),
        (lambda: Evaluator([SHEETS], env_id=ENV).run([SingleHeuristic(1)]), "chooses heuristics"),
        (lambda: pack(SHEETS, largest_first(), djd_max_group=3), "no effect"),
        (lambda: compare([largest_first(), SingleHeuristic(1)], [SHEETS]), "chooses heuristics"),
        (lambda: compare([largest_first()], [SHEETS], env_id="BinPacking2D-v0"), "cannot play"),
        (lambda: compare([largest_first(), largest_first(preview=1)], [SHEETS]), "--preview"),
        (lambda: compare([largest_first()], [SHEETS], features="rich"), "features has no effect"),
        (lambda: compare([SingleHeuristic(1)], [SHEETS], candidates=3), "candidates has no effect"),
    ],
)
def test_what_cannot_work_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("instance", [SHEETS, ROLL, FREE, MIRRORED], ids=lambda instance: instance.name)
def test_with_a_time_limit_the_solver_goes_on_from_the_agents_layout(instance):
    first = pack(instance, RandomChoice())
    shown = []

    def until_better(layout):
        shown.append(layout)
        return layout.density > first.density + 1e-6

    layout = pack(instance, RandomChoice(), time_limit=60, workers=1, callback=until_better)
    verify_layout(layout)
    assert layout.instance is instance
    assert layout == shown[-1]
    assert layout.density > first.density
    assert all(each.density >= first.density - 1e-9 for each in shown)


def test_a_time_limit_is_kept_with_a_slow_agent_and_is_not_dropped_in_silence():
    calls = []
    verify_layout(pack(SHEETS, PlacementRule(lambda rows: calls.append(1) or rows["size"]), time_limit=1e-9))
    assert len(calls) < len(SHEETS)
    with pytest.warns(UserWarning, match="the time limit is not used"):
        assert pack(MATERIALS, largest_first(), time_limit=5) == pack(MATERIALS, largest_first())


def test_compare_sets_agents_beside_the_hand_made_rules(tmp_path):
    rule = EvolvedRule.linear(TIGHT, candidates=16, preview=9)
    trained = Contender("trained", [rule, largest_first(16, 9)], 10, 1.0, {ROLL.fingerprint})
    jobs = [SHEETS, ROLL, FREE]
    comparison = compare({"mine": trained}, jobs, preview=4, time_weights=[0.5], seed=2, out=tmp_path)
    assert list(comparison.standings) == ["largest first", "best contact", "random choice", "mine", "mixture"]
    assert comparison.warnings == [
        "mine was trained on 1 of the 3 test instances, which flatters it",
        "mine was trained with a preview of 9, but is tested with a preview of 4",
    ]

    def episodes(agent):
        return [stepped(agent, each, 2 + index, candidates=16, preview=4)[0] for index, each in enumerate(jobs)]

    own = episodes(rule)
    baseline = episodes(largest_first())
    material = np.mean([(1 - base["waste"]) / (1 - one["waste"]) for base, one in zip(baseline, own, strict=True)])
    total = np.mean([-info["waste"] - 0.5 * info["time_score"] for info in own])
    rows = {row[0]: row for row in comparison.table().rows}
    assert rows["mine:0"][1:3] == ["16", f"{total:.4f}"]
    assert rows["mine:0"][3].startswith(f"{material:.3f} ± ")
    assert rows["mine:1"][1:6] == rows["largest first"][1:6]
    assert json.loads((tmp_path / "comparison.json").read_text("utf-8"))["settings"]["preview"] == 4
    assert len(list(csv.DictReader((tmp_path / "episodes.csv").read_text("utf-8-sig").splitlines()))) == 7 * 3
    assert "best contact" in (tmp_path / "report.html").read_text("utf-8")


def test_compare_plays_the_preview_that_the_agents_were_made_for():
    comparison = compare(largest_first(preview=1), [SHEETS])
    assert comparison.preview == 1
    assert comparison.material("largest first (2)").tolist() == [[1.0]]


def test_the_pretrained_rule_is_known_by_its_name():
    assert pack(SHEETS, "rule") == pack(SHEETS, choose_agent("rule")) == pack(SHEETS, pretrained("rule")[0])
    assert compare("rule", [SHEETS]).material("rule").shape == (len(pretrained("rule")), 1)


@pytest.mark.slow
def test_the_command_compares_a_users_rule(tmp_path):
    (tmp_path / "mine.py").write_text("import binpack2d\nsnug = binpack2d.PlacementRule(lambda rows: rows['near'])\n")
    (tmp_path / "job.txt").write_text("3\n10 10\n3 0 0 6 0 0 6\n4 0 0 5 0 5 5 0 5\n3 0 0 4 0 0 7\n")
    done = run_cli("compare", "mine.py:snug", "--test", "job.txt", "--candidates", 9, "--preview", 2, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "with a preview of 2" in done.stdout
    assert ["snug", "9"] in [line.split()[:2] for line in done.stdout.splitlines()]


def test_compare_takes_one_agent_of_a_run_by_the_name_of_its_row():
    whole = compare("rule", [SHEETS]).standings
    one = compare("rule:2", [SHEETS]).standings
    assert [name for name in one if name.startswith("rule")] == ["rule:2"]
    assert one["rule:2"].outcomes.time_score.tolist() == whole["rule"].outcomes.time_score[2:3].tolist()
    with pytest.raises(InputError, match="rule: there is no agent 9; it holds agents 0 to 3"):
        compare("rule:9", [SHEETS])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(unconventional shape|image|CnnPolicy)")  # advice for arrays that are not flat
def test_maskable_ppo_trains_unchanged_and_packs_with_its_masks(tmp_path):
    maskable = pytest.importorskip("sb3_contrib").MaskablePPO
    import torch
    from stable_baselines3.common.env_checker import check_env

    env = make(candidates=40, preview=1)
    check_env(env)
    model = maskable("MultiInputPolicy", env, n_steps=32, batch_size=32, n_epochs=1, seed=0).learn(64)
    # It is made to prefer the later rows, so that without its masks it would choose one that is not real.
    model.policy.action_net.bias.data += 10 * torch.arange(40)

    def masked(observation):
        return model.predict(observation, deterministic=True, action_masks=observation["mask"])[0]

    _, _, info = play(env, masked, SHEETS)
    layout = env.unwrapped.layout
    assert pack(SHEETS, model) == layout
    play(env, lambda observation: model.predict(observation, deterministic=True)[0], SHEETS)
    assert env.unwrapped.layout != layout
    model.save(tmp_path / "model.zip")
    comparison = compare(tmp_path / "model.zip", [SHEETS], preview=1)
    assert comparison.standings["model"].outcomes.waste[0, 0] == info["waste"]
    verify_layout(pack(SHEETS, choose_agent(str(tmp_path / "model.zip"))))
    with pytest.raises(InputError, match="exactly 40 candidates"):
        Evaluator([SHEETS], env_id=ENV, candidates=8).run([model])


@pytest.mark.slow
def test_a_model_acts_on_observations_as_they_were_normalised_in_training(tmp_path):
    ppo = pytest.importorskip("stable_baselines3").PPO
    from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

    scaler = VecNormalize(DummyVecEnv([lambda: make(candidates=4)]), norm_obs_keys=["candidates"])
    model = ppo("MultiInputPolicy", scaler, n_steps=16, batch_size=16, n_epochs=1, seed=0).learn(16)
    env = make(candidates=4)
    play(env, lambda observation: model.predict(scaler.normalize_obs(observation), deterministic=True)[0], SHEETS)
    assert pack(SHEETS, model) == env.unwrapped.layout
    model.save(tmp_path / "model.zip")
    with pytest.raises(InputError, match="lacks their statistics"):
        pack(SHEETS, ppo.load(tmp_path / "model.zip"))

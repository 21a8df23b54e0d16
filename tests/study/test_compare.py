"""`compare`: what it takes, what it measures and what it writes."""

import csv
import json
import sys
from dataclasses import replace

import numpy as np
import pytest

import binpack2d
from binpack2d.packing.model.errors import InputError
from binpack2d.training.comparison.contenders import Contender, load_contenders
from binpack2d.training.metrics import hypervolume
from support import ROOT, STORED

EXAMPLE = ROOT / "examples" / "compare_agents.py"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_figures_equal_those_of_packing_each_instance(compared, instances, hostile_name):
    """Waste and bins are `pack`'s, and time is normalised by the slowest single heuristic."""
    summary = {record["run"]: record for record in compared[0].summary}
    assert list(summary) == ["single heuristics", "rules", hostile_name, "mixture", "random"]
    layouts = [binpack2d.pack(instance, "BFD+CAD") for instance in instances[::2]]
    waste = np.mean([layout.waste for layout in layouts])
    time_score = 0.077 * np.mean([len(instance) for instance in instances[::2]])
    slowest = binpack2d.Evaluator(instances[::2]).singles().time_score.mean(axis=1).max()
    mine = summary[hostile_name]
    assert (mine["waste"], mine["time_score"]) == pytest.approx((waste, time_score))
    assert mine["bins"] == np.mean([len(layout.bins) for layout in layouts])
    assert mine["hypervolume"] == pytest.approx((1 - waste) * (1 - time_score / slowest))
    assert mine["real_seconds"] > 0 and mine["training_steps"] is None and mine["spread"] == 1
    assert summary["random"]["gd"] > 0.1
    assert any(v.significant and (v.better, v.worse) == ("rules", "random") for v in compared[0].verdicts)


def test_csv_and_json_hold_the_same_figures_and_no_formula(compared, hostile_name):
    """The summary can be worked out again from the rows of single episodes."""
    comparison, folder = compared
    document = json.loads((folder / "comparison.json").read_text())
    assert document["format"] == 1 and document["summary"] == comparison.summary
    assert [row["run"] for row in rows(folder / "summary.csv")][1:3] == ["rules", f"'{hostile_name}"]
    episodes = rows(folder / "episodes.csv")
    count = 45 + len(comparison.standings["mixture"].played)
    assert len(episodes) == 10 * len(rows(folder / "agents.csv")) == 10 * count
    assert all(row["bins"].isdigit() and row["steps"].isdigit() for row in episodes)
    means = np.array([[row["waste"], row["time_score"]] for row in episodes], float).reshape(count, 10, 2).mean(axis=1)
    area = hypervolume(means[40:43] / (1, means[:40, 1].max()))
    assert float(rows(folder / "summary.csv")[1]["hypervolume"]) == pytest.approx(area)


def test_a_name_stays_text_on_the_terminal(compared, capsys):
    """Neither Rich's markup nor an escape sequence takes effect, and no number is cut short."""
    compared[0].table().print()
    printed = capsys.readouterr().out
    assert "[/b] [2J" in printed and "\x1b" not in printed and "…" not in printed


def test_workers_do_not_change_the_figures(compared, instances):
    """That includes the random agent's."""
    again = binpack2d.compare([], instances[::2], workers=2)
    for name, points in again.points().items():
        assert np.array_equal(points, compared[0].points()[name])


def test_it_warns_of_test_instances_that_a_front_or_policy_trained_on(instances, tmp_path):
    """It knows them under other names. It also tells the cost of training, and warns of another DJD."""
    pytest.importorskip("pygmo")
    pytest.importorskip("stable_baselines3")
    sets = {"train": instances[:4], "test": instances[-2:]}
    evolved = binpack2d.evolve(**sets, population=4, generations=1, recipe="paper", out=tmp_path / "front")
    sweep = binpack2d.train(
        **sets, algorithm="a2c", timesteps=1, time_weights=[0, 1], djd_max_group=3, out=tmp_path / "rl"
    )
    test = [replace(instances[0], name="new"), *instances[-2:]]
    comparison = binpack2d.compare([tmp_path / "front" / "front.json", tmp_path / "rl", evolved], test, djd_max_group=5)
    assert comparison.warnings == [
        "front was trained on 1 of the 3 test instances, which flatters it",
        "rl was trained on 1 of the 3 test instances, which flatters it",
        "rl was trained with djd_max_group 3, but is tested with 5",
        "front (2) was trained on 1 of the 3 test instances, which flatters it",
    ]
    front, policies = comparison.summary[1:3]
    assert front["training_steps"] == evolved.front.steps and front["training_seconds"] > 0
    assert policies["training_steps"] == sum(score.steps for score in sweep.scores)
    assert not binpack2d.compare([evolved], instances[-2:]).warnings


def test_the_command_mixes_a_front_a_policy_and_an_agent_from_a_file(command, few_generated, tmp_path):
    """It prints one table, and replaces its own output only when asked."""
    pytest.importorskip("stable_baselines3")
    arguments = ["compare", STORED / "evolution-1", STORED / "policy-1.zip", f"{EXAMPLE}:CarefulThenQuick"]
    printed = command(*arguments, "--out", tmp_path).stdout
    for word in ("generated", "single heuristics", "evolution-1", "policy-1", "CarefulThenQuick", "random", "HV", "Δ"):
        assert word in printed
    assert "trained on test instances: CarefulThenQuick." in printed
    assert "at least 10 test instances" in (tmp_path / "report.html").read_text()
    with pytest.raises(InputError, match="--overwrite"):
        command(*arguments, "--out", tmp_path)


def test_reading_options_reach_the_instances(command, tmp_path, monkeypatch):
    """A cut list needs --sheet, and the margin changes how many bins it takes."""
    monkeypatch.setattr("binpack2d.training.comparison.run.write_comparison", lambda *_: None)
    (tmp_path / "list.csv").write_text("name,width,height,quantity\nplate,10,10,2\n")
    arguments = ["compare", "--test", tmp_path / "list.csv", "--sheet", "21x12", "--out", tmp_path / "out"]
    assert " 1.00 " in command(*arguments).stdout
    assert " 2.00 " in command(*arguments, "--margin", 1, "--overwrite").stdout


def test_overwrite_never_removes_a_trained_run(tmp_path):
    """Giving a run's own folder as --out is an easy slip."""
    (tmp_path / "run.json").write_bytes((STORED / "evolution-1" / "run.json").read_bytes())
    with pytest.raises(InputError, match="holds a run of 'evolve'"):
        binpack2d.compare([], out=tmp_path, overwrite=True)


def test_a_file_may_offer_an_agent_a_list_a_factory_or_a_contender(tmp_path):
    """It can import its neighbours, and a contender brings its own name and cost."""
    (tmp_path / "compare_neighbour.py").write_text("NUMBER = 8")
    (tmp_path / "mine.py").write_text(
        "import binpack2d, compare_neighbour\n"
        "from binpack2d.training.comparison.contenders import Contender\n"
        "one = binpack2d.SingleHeuristic(compare_neighbour.NUMBER)\n"
        "many, make, costed = [one, one], lambda: one, Contender('random', [one], steps=7)\n"
    )
    found = load_contenders(
        [f"{tmp_path / 'mine.py'}:{name}" for name in ("one", "many", "make", "costed")], ["random"]
    )
    expected = [("one", 1, None), ("many", 2, None), ("make", 1, None), ("random (2)", 1, 7)]
    assert [(entry.name, len(entry.agents), entry.steps) for entry in found] == expected
    assert str(tmp_path) not in sys.path


class OutOfRange:
    def predict(self, observation):
        return 40, None


@pytest.mark.parametrize(
    ("run", "message"),
    [
        ("absent", "no such file"),
        (str(EXAMPLE), "name the agent in it"),
        (f"{EXAMPLE}:Absent", "cannot get the agent 'Absent'"),
        ("absent.py:Agent", "FileNotFoundError"),
        (42, "cannot compare 42"),
        (OutOfRange, "cannot compare"),
        (Contender("empty", []), "cannot compare"),
        (OutOfRange(), "OutOfRange: action 40 is out of range"),
    ],
)
def test_what_cannot_be_compared_is_named(run, message, instances, tmp_path):
    """Nothing is written then."""
    with pytest.raises(InputError, match=message):
        binpack2d.compare([run], instances[:1], out=tmp_path / "out")
    assert not (tmp_path / "out").exists()

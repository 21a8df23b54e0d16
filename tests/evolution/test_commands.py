"""`binpack2d evolve` and `binpack2d show`, and the examples."""

import runpy
import shutil
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from binpack2d.agents.front import read_front
from binpack2d.cli import app
from binpack2d.cli._learning import repeat_flags
from binpack2d.packing.datasets.generator import GeneratedInstances
from binpack2d.packing.model.errors import InputError
from support import ROOT, STORED, needs_shared, terashima

SAMPLE = STORED / "evolution-1"


def invoke(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


@pytest.fixture
def few_generated(monkeypatch):
    """A pool of eight generated instances in place of 780."""
    build, keys = GeneratedInstances.__init__, [(kind, seed) for kind in "BHOV" for seed in range(2)]
    monkeypatch.setattr(GeneratedInstances, "__init__", lambda self, given=keys: build(self, given))


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("--train a b --seed 1", "--train a --train b --seed 1"),
        ("x --train=a b --test c d", "x --train=a --train b --test c --test d"),
        ("--train a --train b -- c", "--train a --train b -- c"),
        ("--train 1 -0.5 --out d e", "--train 1 --train -0.5 --out d e"),
    ],
)
def test_a_list_option_takes_values_up_to_the_next_option(typed, expected):
    assert repeat_flags(typed.split(), {"--train", "--test"}) == expected.split()


def test_a_list_option_without_a_value_does_not_swallow_the_next_option():
    result = invoke("evolve", "--instances", "--resume")
    assert result.exit_code == 2 and "at least one value" in result.output


@needs_shared
def test_the_main_job_runs_on_several_folders_and_resumes_from_elsewhere(tmp_path, monkeypatch):
    for folder, names in (("one", ["TA001", "TA002", "TB001", "TB002"]), ("two", ["TV024C8"])):
        (tmp_path / folder).mkdir()
        for name in names:
            shutil.copy(terashima(name), tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    output = invoke(
        *["evolve", "--instances", "one", "two", "--out", "run", "--population", 6, "--generations", 2]
    ).output
    front = read_front("run/front.json")
    assert "Training on 3 instances" in output and "generation 2/2" in output and "generated" not in output
    assert f"evolved {front.hypervolume:.4f}, single heuristics {front.baseline_hypervolume:.4f}" in output
    assert (tmp_path / "run" / "front.png").read_bytes().startswith(b"\x89PNG")
    monkeypatch.chdir(tmp_path / "one")
    assert "generation 3/3" in invoke("evolve", "--resume", "--out", "../run", "--generations", 3).output


def test_without_instances_it_says_that_they_are_generated_and_flags_beat_the_file(tmp_path, few_generated):
    (tmp_path / "s.toml").write_text('recipe = "paper"\npopulation = 6\ngenerations = 9\nseed = 5')
    result = invoke("evolve", "--settings", tmp_path / "s.toml", "--generations", 1, "--out", tmp_path)
    assert "4 generated instances" in result.output and "4 generated test instances" in result.output
    expected = {"recipe": "paper", "population": 6, "generations": 1, "seed": 5}
    assert expected.items() <= read_front(tmp_path).settings.items()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("stop", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_after_ctrl_c_or_a_kill_resume_gives_the_unbroken_result(stop, code, tmp_path):
    parts = SAMPLE / "parts.txt"
    arguments = ["evolve", "--train", parts, "--test", parts, "--algorithm", "nspso", "--recipe", "paper"]
    arguments += ["--population", "6", "--generations", "60"]
    with subprocess.Popen(
        [sys.executable, "-m", "binpack2d", *arguments, "--out", tmp_path / "broken"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "training instances too" in "".join(iter(lambda: _until(process, "generation 6/"), ""))
        process.send_signal(getattr(signal, stop))
        assert ("--resume" in process.communicate()[0]) == (stop == "SIGINT")
    assert process.returncode == code and not (tmp_path / "broken" / "front.json").exists()
    invoke("evolve", "--resume", "--out", tmp_path / "broken")
    invoke(*arguments, "--out", tmp_path / "whole")
    assert (tmp_path / "broken" / "front.json").read_bytes() == (tmp_path / "whole" / "front.json").read_bytes()


def _until(process, text):
    line = process.stdout.readline()
    return "" if text in line else line


def test_show_prints_every_rule_table_or_those_asked_for(tmp_path):
    agents = read_front(SAMPLE).agents
    assert all(str(agent) in invoke("show", SAMPLE / "front.json").output for agent in agents)
    assert invoke("show", SAMPLE, "--ehh", 0).output.count("heuristic\n") == 1
    assert "heuristic\n" not in invoke("show", SAMPLE, "--no-rules", "--plot", tmp_path / "a.svg").output
    assert "<svg" in (tmp_path / "a.svg").read_text()
    with pytest.raises(InputError, match="no eHH 99"):
        invoke("show", SAMPLE, "--ehh", 0, 99)


@pytest.mark.parametrize("example", ["evolve.py", "evolve_with_pygmo.py"])
def test_the_examples_run(example, few_generated, capsys):
    runpy.run_path(str(ROOT / "examples" / example), run_name="__main__")
    assert "the block nearest to the observation acts" in capsys.readouterr().out

"""The examples of the guides, and the RL benchmark, run as scripts on few instances."""

import json
import re
import runpy
import sys

import pytest

from support import ROOT


@pytest.fixture
def script(few_generated, tmp_path, monkeypatch, capsys):
    """Runs a script in an empty folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(path, *arguments):
        monkeypatch.syspath_prepend((ROOT / path).parent)  # as Python does for a script
        monkeypatch.setattr(sys, "argv", [path, *arguments])
        runpy.run_path(str(ROOT / path), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_the_environment_example(script, tmp_path):
    """Its return is what its waste and time score make."""
    printed = script("examples/use_environment.py")
    total, waste, time_score = map(float, re.findall(r"-?\d\.\d{4}", printed)[:3])
    assert total == pytest.approx(-waste - 0.02 * time_score, abs=2e-4)
    assert "random: mean waste" in printed and "<svg" in (tmp_path / "layout.svg").read_text()


def test_the_policy_of_one_example_is_compared_by_the_next(script, tmp_path):
    """Beside evolved eHHs and a rule."""
    pytest.importorskip("pygmo")
    pytest.importorskip("stable_baselines3")
    assert "<Layout" in script("examples/train_policy.py", "100")
    assert "warning" not in script("examples/compare_agents.py", "my_policy.zip")
    summary = json.loads((tmp_path / "comparison" / "comparison.json").read_text())["summary"]
    assert [record["run"] for record in summary[1:4]] == ["evolved", "my rule", "my_policy.zip"]


def test_the_benchmark_fails_untrained_policies(script, capsys):
    """Its target is one that can be missed."""
    pytest.importorskip("stable_baselines3")
    with pytest.raises(SystemExit, match=r"^1$"):
        script("benchmarks/rl.py", "--instances", "generated", "--timesteps", "1", "--workers", "1")
    printed = capsys.readouterr().out
    assert "MISSED" in printed and len(re.findall(r"^\| (ppo|dqn|a2c)-w", printed, re.MULTILINE)) == 15


def test_the_example_of_an_own_problem(script):
    pytest.importorskip("pygmo")
    assert "f3 most room" in script("examples/own_problem.py")


@pytest.mark.slow
def test_the_tutorial_runs_to_its_report(tmp_path, monkeypatch):
    """As in a notebook, what a block ends with is shown."""
    pytest.importorskip("pygmo")
    pytest.importorskip("stable_baselines3")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text("utf-8"), re.DOTALL):
        *statements, last = block.splitlines()
        exec("\n".join(statements), names)
        shown = eval(last, names)
        assert "<svg" in shown._repr_svg_() if hasattr(shown, "_repr_svg_") else "<table>" in shown._repr_html_()
    assert "my rule" in (tmp_path / "comparison" / "report.html").read_text("utf-8")

"""A few small generated instances, and one small study and comparison that many tests read."""

import numpy as np
import pytest
from typer.testing import CliRunner

import binpack2d
from binpack2d.cli import app


@pytest.fixture(scope="session")
def instances():
    """Ten convex and ten non-convex instances."""
    return [binpack2d.generate_instance(kind, seed) for kind in "BOSV" for seed in range(5)]


@pytest.fixture(scope="session")
def small():
    """The keywords of a study whose runs are short."""
    return {"runs": 2, "population": 6, "generations": 2, "workers": 1}


@pytest.fixture(scope="session")
def study(instances, small, tmp_path_factory):
    """All eight experiments with the ablation, and then the tuned recipe and RL added to experiment 5."""
    pytest.importorskip("pygmo")
    pytest.importorskip("stable_baselines3")
    folder = tmp_path_factory.mktemp("study")
    binpack2d.run_study(instances, out=folder, report=False, **small)
    additions = {"tuned": True, "rl": True, "rl_algorithms": ["a2c"], "time_weights": [0, 1], "timesteps": 100}
    return binpack2d.run_study(instances, out=folder, experiments=[5], **additions, **small)


@pytest.fixture(scope="session")
def hostile_name():
    """A name that is markup to a page, a plot, a terminal and a spreadsheet."""
    return "=<script>x</script>$\\frac$[/b]\x1b[2J"


@pytest.fixture(scope="session")
def compared(instances, hostile_name, tmp_path_factory):
    """(comparison, folder) of three eHHs and of one single heuristic, which has the hostile name."""
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("comparison")
    rules = [binpack2d.EHH(rng.random((5, 10)), actions) for actions in ([31] * 5, [31, 28] * 2 + [7], [20] * 5)]
    runs = {"rules": rules, hostile_name: binpack2d.SingleHeuristic("BFD+CAD")}
    return binpack2d.compare(runs, instances[::2], out=folder, workers=1), folder


@pytest.fixture
def command():
    """Runs the command line in this process."""
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def few_generated(monkeypatch, instances):
    """The default pool of generated instances shrinks to eight."""
    pool = binpack2d.packing.datasets.generator.GeneratedInstances
    build, keys = pool.__init__, [(kind, seed) for kind in "BV" for seed in range(4)]
    monkeypatch.setattr(pool, "__init__", lambda self, given=keys: build(self, given))

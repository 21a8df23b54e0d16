"""Programs and pickles of the first release keep working. tests/release_samples.py made the samples under it."""

import importlib
import json
import pickle
import subprocess
import sys

import gymnasium as gym
import pytest
from release_samples import behaviour, flags, interface

import binpack2d
from binpack2d.old_paths import MOVED
from support import STORED

RELEASE = STORED / "release-0.1"
BEHAVIOUR, INTERFACE, FLAGS, ENVIRONMENTS = (
    json.loads((RELEASE / f"{title}.json").read_text()) for title in ("behaviour", "interface", "flags", "environments")
)
RETIRED = {"envs.search.deadline", "envs.search.remnant"}  # internal, and never documented
MODULES = sorted(set((RELEASE / "modules.txt").read_text().split()) - RETIRED)
DOCUMENTED = {
    "agents.policy": "PolicyAgent",
    "envs.datasets.generator": "generate_solved",
    "envs.datasets.sources": "halve",
    "envs.formats.terashima": "read_optimal_layout",
    "training.evolution.models": "EHHSPEA2",
}


def load(name):
    if name.endswith(("dxf", "svg")):
        pytest.importorskip("ezdxf")
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", BEHAVIOUR)
def test_a_stored_object_goes_on_as_it_did_and_can_be_stored_again(name):
    for sample in (load(name), pickle.loads(pickle.dumps(load(name)))):
        assert behaviour(name, sample) == pytest.approx(BEHAVIOUR[name], abs=1e-9)


@pytest.mark.parametrize("suffix", ["dxf", "svg", "json"])
@pytest.mark.parametrize("name", ["instance-dxf", "instance-svg"])
def test_a_stored_drawing_can_still_be_written(name, suffix, tmp_path):
    layout, path = binpack2d.pack(load(name), "BFD+CAD"), tmp_path / f"cut.{suffix}"
    layout.save(path)
    written = (
        binpack2d.read_layout(path).instance if suffix == "json" else binpack2d.read_instance(path, sheet=(200, 200))
    )
    areas = [sorted(piece.polygon.area for piece in instance.pieces) for instance in (written, layout.instance)]
    assert areas[0] == pytest.approx(areas[1], rel=0.01)


def breaks(old, new):
    """Why a call that fitted the old parameters may not fit the new ones."""
    today = {name: (index, kind, needed) for index, (name, kind, needed) in enumerate(new)}
    takes_any = any(kind == "VAR_KEYWORD" for _, kind, _ in new)
    for index, (name, kind, needed) in enumerate(old):
        if kind.startswith("VAR_"):
            if all(other != kind for _, other, _ in new):
                yield f"*{name} is gone"
        elif name not in today:
            if not (kind == "KEYWORD_ONLY" and takes_any):
                yield f"{name} is gone"
        elif kind != "KEYWORD_ONLY" and today[name][:2] != (index, kind):
            yield f"{name} has moved"
        elif today[name][2] and not needed:
            yield f"{name} is needed now"
    known = {name for name, _, _ in old}
    yield from (f"{name} is new" for name, kind, needed in new if needed and name not in known and "VAR_" not in kind)


def test_every_public_name_takes_the_arguments_that_it_took():
    today = interface()
    assert [name for name in INTERFACE if name not in today] == []
    compared = {name: old for name, old in INTERFACE.items() if old is not None}
    assert [f"{name}: {why}" for name, old in compared.items() for why in breaks(old, today[name] or [])] == []


def test_every_command_flag_and_environment_id_remains():
    today = flags()
    assert [(command, flag) for command, old in FLAGS.items() for flag in old if flag not in today[command]] == []
    assert set(ENVIRONMENTS) <= set(gym.registry)


@pytest.mark.parametrize("path", MOVED)
def test_each_row_of_the_table_serves_the_names_of_its_successors(path):
    old, names = importlib.import_module(f"binpack2d.{path}"), {}
    for successor in reversed(MOVED[path].split()):
        names |= vars(importlib.import_module(f"binpack2d.{successor}"))
    for name, value in names.items():
        if not name.startswith("_") and not isinstance(value, type(sys)):
            assert getattr(old, name) is value
    assert not hasattr(old, "no_such_name")


@pytest.mark.slow
def test_every_released_module_and_documented_name_can_be_imported():
    for path in MODULES:
        importlib.import_module(f"binpack2d.{path}")
    for path, name in DOCUMENTED.items():
        exec(f"from binpack2d.{path} import {name}", {})
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("binpack2d.envs.kernel.no_such_module")


@pytest.mark.slow
def test_old_paths_work_as_a_programs_first_imports():
    code = """if True:
        from binpack2d.training.comparison import compare
        from binpack2d.envs.formats.terashima import read_optimal_layout
        import binpack2d.envs.datasets.generator
        print(len(binpack2d.envs.datasets.generator.generate_solved("A").bins), compare is binpack2d.compare)
    """
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout == "3 True\n", result.stderr

"""Programs and pickles of every release keep working. tests/release_samples.py made the samples under each."""

import importlib
import json
import pickle
import subprocess
import sys

import gymnasium as gym
import pytest
from release_samples import behaviour, flags, interface

import binpack2d
from binpack2d.old_paths import MOVED, RENAMED, successors
from binpack2d.training.study.analysis import Analysis
from binpack2d.training.study.output import study_tables
from support import STORED

RELEASES = sorted(folder.name for folder in STORED.glob("release-*"))
RETIRED = {"envs.search.deadline", "envs.search.remnant"}  # internal, and never documented
DOCUMENTED = {
    "agents.policy": "PolicyAgent",
    "envs.datasets.generator": "generate_solved",
    "envs.datasets.sources": "halve",
    "envs.formats.terashima": "read_optimal_layout",
    "packing.datasets.generator": "generate_solved",
    "packing.datasets.jobs.generator": "GeneratedJobs",
    "packing.datasets.sources": "halve",
    "packing.drawing.raster": "layout_png, layout_rgb",
    "packing.drawing.screen": "Window",
    "packing.drawing.svg": "layout_svg",
    "packing.formats.base.parts": "InputWarning",
    "packing.formats.terashima.files": "read_optimal_layout",
    "packing.model.bounds": "least_sheets, least_length, least_cost",
    "training.evolution.models": "EHHNSGA2, EHHSPEA2, EHHGDE3",
}


def recorded(release, title):
    return json.loads((STORED / release / f"{title}.json").read_text())


def load(release, name):
    if name.endswith(("dxf", "svg")):
        pytest.importorskip("ezdxf")
    return pickle.loads((STORED / release / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RELEASES for name in recorded(release, "behaviour")]
)
def test_a_stored_object_goes_on_as_it_did_and_can_be_stored_again(release, name):
    for sample in (load(release, name), pickle.loads(pickle.dumps(load(release, name)))):
        assert behaviour(name, sample) == pytest.approx(recorded(release, "behaviour")[name], abs=1e-9)


@pytest.mark.parametrize("suffix", ["dxf", "svg"])
@pytest.mark.parametrize("name", ["garment", "marks", "pocket", "curves", "stock"])
def test_a_stored_layout_can_still_be_cut(name, suffix, tmp_path):
    pytest.importorskip("ezdxf")
    layout = load("release-0.2", f"layout-{name}")
    files = binpack2d.write_layout(layout, tmp_path / f"cut-{{n}}.{suffix}")
    assert len(files) == len(layout.bins)


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("suffix", ["dxf", "svg", "json"])
@pytest.mark.parametrize("name", ["instance-dxf", "instance-svg"])
def test_a_stored_drawing_can_still_be_written(release, name, suffix, tmp_path):
    layout = binpack2d.pack(load(release, name), "BFD+CAD")
    path = tmp_path / f"cut.{suffix}"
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


@pytest.mark.parametrize("release", RELEASES)
def test_every_public_name_takes_the_arguments_that_it_took(release):
    released = recorded(release, "interface")
    today = interface()
    assert [name for name in released if name not in today] == []
    compared = {name: old for name, old in released.items() if old is not None}
    assert [f"{name}: {why}" for name, old in compared.items() for why in breaks(old, today[name] or [])] == []


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_flag_and_environment_id_remains(release):
    released = recorded(release, "flags")
    today = flags()
    assert [(command, flag) for command, old in released.items() for flag in old if flag not in today[command]] == []
    assert set(recorded(release, "environments")) <= set(gym.registry)


@pytest.mark.parametrize("path", MOVED)
def test_each_row_of_the_table_serves_the_names_of_its_successors(path):
    old = importlib.import_module(f"binpack2d.{path}")
    names = {}
    for successor in reversed(successors(path)):
        names |= vars(importlib.import_module(f"binpack2d.{successor}"))
    for name, value in names.items():
        if not name.startswith("_") and not isinstance(value, type(sys)):
            assert getattr(old, name) is value
    assert not hasattr(old, "no_such_name")


@pytest.mark.parametrize(("path", "old"), [(path, old) for path, names in RENAMED.items() for old in names])
def test_a_pickle_finds_a_renamed_class_by_its_old_name(path, old):
    found = pickle.loads(f"cbinpack2d.{path}\n{old}\n.".encode())
    assert (found.__module__, found.__name__) == (f"binpack2d.{path}", RENAMED[path][old])


def test_the_pickled_results_of_learning_open_whole():
    """Release 0.2 stored what `evolve`, `compare` and `run_study` returned, under the class names of that time."""
    stored = pickle.loads((STORED / "learning-0.2.pickle").read_bytes())
    assert [single.name for single in stored["evolution"].front.singles] == [h.name for h in binpack2d.HEURISTICS]
    assert stored["verdicts"][-1].worse in ("front", "random") and stored["curves"]["front"].seeds == 1
    study = stored["study"]
    assert [result.job.name for result in study.results] == ["e0-baseline-sh-01", "e0-paper-ehh-gde3-01"]
    assert study_tables(Analysis(study.analysis.runs), study.results) == study.tables


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_every_released_module_and_documented_name_can_be_imported(release):
    for path in sorted(set((STORED / release / "modules.txt").read_text().split()) - RETIRED):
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

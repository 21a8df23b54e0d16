"""The module paths of earlier releases, which programs import and pickles name.

Each is served as a module that looks its names up in the modules that hold them today.
"""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

_ROOT = "binpack2d."

_FOLDERS = {  # a module in one of these that has no row of its own kept its name
    "envs.datasets": "packing.datasets",
    "envs.drawing": "packing.drawing",
    "envs.formats": "packing.formats",
    "envs.kernel": "packing.kernel",
    "envs.search": "packing.search",
}
MOVED = _FOLDERS | {  # a module that was split lists all its successors
    "agents.packing": "agents.pack",
    "envs.datasets.lattice": "packing.datasets.exact_polygons",
    "envs.drawing.window": "packing.drawing.screen",
    "envs.episode": "packing.kernel.episode",
    "envs.errors": "packing.model.errors",
    "envs.formats.curves": "packing.formats.lines.curves",
    "envs.formats.draft": "packing.formats.lines.draft",
    "envs.formats.dxf": "packing.formats.dxf.reader",
    "envs.formats.dxf_entities": "packing.formats.dxf.entities",
    "envs.formats.dxf_writing": "packing.formats.dxf.writer",
    "envs.formats.esicup": "packing.formats.esicup.reader",
    "envs.formats.jagua": "packing.formats.jagua.reader",
    "envs.formats.layers": "packing.formats.lines.layers",
    "envs.formats.layout_json": "packing.formats.layout_json.document",
    "envs.formats.loops": "packing.formats.lines.loops",
    "envs.formats.outlines": "packing.formats.lines.assembly",
    "envs.formats.part_list": "packing.formats.cut_list.reader",
    "envs.formats.parts": "packing.formats.base.parts",
    "envs.formats.regions": "packing.formats.lines.enclosure",
    "envs.formats.rotations": "packing.formats.base.rotations",
    "envs.formats.sketch": "packing.formats.lines.sketch",
    "envs.formats.svg": "packing.formats.svg.reader",
    "envs.formats.svg_shapes": "packing.formats.svg.elements",
    "envs.formats.svg_style": "packing.formats.svg.style",
    "envs.formats.svg_writing": "packing.formats.svg.writer",
    "envs.formats.table": "packing.formats.cut_list.rows",
    "envs.formats.terashima": "packing.formats.terashima.files",
    "envs.formats.text": "packing.formats.base.text",
    "envs.formats.units": "packing.model.units",
    "envs.formats.xml_tree": "packing.formats.base.xml_tree",
    "envs.heuristics": "packing.model.heuristics packing.model.features packing.search.extensions envs.action_sets",
    "envs.instance": "packing.model.instance",
    "envs.kernel.jobs": "packing.kernel.stepping",
    "envs.layout": "packing.model.layout",
    "envs.piece": "packing.model.piece",
    "envs.search.records": "packing.search.items",
    "envs.storage": "packing.model.storage",
    "envs.verify": "packing.model.verify",
    "training.comparison": "training.comparison.run",
    "training.contenders": "training.comparison.contenders",
    "training.evolution.plot": "agents.front_views",
    "training.evolution.selection": "training.evolution.survival",
    "training.evolution.tables": "training.evolution.printing",
    "training.report.comparison": "training.comparison.output",
    "training.report.study": "training.study.output",
    "training.significance": "training.comparison.significance",
    "training.standings": "training.comparison.standings",
    "training.study.jobs": "training.study.tasks",
    "training.study.tables": "training.study.tabulation",
}


def successors(path: str) -> list[str]:
    """The modules that hold today what this one held. None, if it never moved. Paths start below `binpack2d`."""
    if path in MOVED:
        return MOVED[path].split()
    folder, _, name = path.rpartition(".")
    if folder in _FOLDERS:
        moved = f"{_FOLDERS[folder]}.{name}"
        return [moved] if importlib.util.find_spec(_ROOT + moved) else []
    return []


def _look_up(path: str, name: str) -> object:
    if name.startswith("__") and name != "__all__":
        raise AttributeError(name)
    if successors(f"{path}.{name}"):
        return importlib.import_module(f"{_ROOT}{path}.{name}")
    modules = [importlib.import_module(_ROOT + successor) for successor in successors(path)]
    if name == "__all__":
        return [key for module in modules for key in vars(module) if not key.startswith("_")]
    for module in modules:
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module {_ROOT + path!r} has no attribute {name!r}")


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith(_ROOT) or not successors(name.removeprefix(_ROOT)):
            return None
        spec = ModuleSpec(name, self, is_package=True)
        today = PathFinder.find_spec(name, path)
        if today is not None and today.origin is not None:  # the module became a folder of the same name
            spec.submodule_search_locations = today.submodule_search_locations
        return spec

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module.__name__.removeprefix(_ROOT))


def serve_old_paths() -> None:
    """Make every path of `MOVED` importable."""
    sys.meta_path.insert(0, _OldPaths())

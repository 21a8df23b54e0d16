"""The module paths of earlier releases, which programs import and pickles name.

Each is served as a module that looks its names up in the modules that hold them today. A class that was renamed
answers to its old name too.
"""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

_ROOT = "binpack2d."

_FOLDERS = {  # what lies in one of these, and has no row of its own, kept its name
    "envs.datasets": "packing.datasets",
    "envs.drawing": "packing.drawing",
    "envs.formats": "packing.formats",
    "envs.kernel": "packing.kernel",
    "envs.search": "packing.search",
    "packing.kernel": "packing.paper_kernel",
    "packing.search": "packing.jigsaw_search",
    "packing.solver": "packing.job_solver",
    "packing.solver.engine": "packing.job_solver.engine",
}
MOVED = _FOLDERS | {  # a module that was split lists all its successors, which may have moved on in turn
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
    "packing.formats.cut_list.columns": "packing.formats.tables.cells",
    "packing.formats.cut_list.rows": "packing.formats.tables.grid",
    "packing.formats.cut_list.workbook": "packing.formats.tables.workbook",
    "packing.formats.cutting.tool_paths": "packing.formats.cutting.contours",
    "packing.formats.cutting.toolpaths": "packing.formats.cutting.cut_plan",
    "packing.formats.dxf.flat_entities": "packing.formats.dxf.contour_entities",
    "packing.formats.lines.cells": "packing.formats.lines.shared_lines",
    "packing.formats.lines.draft": "packing.formats.lines.part_builder",
    "packing.formats.lines.garment": "packing.formats.garments.pattern",
    "packing.formats.lines.garment_blocks": "packing.formats.garments.blocks",
    "packing.formats.lines.layers": "packing.formats.lines.layer_names",
    "packing.formats.lines.outermost": "packing.formats.lines.part_rules",
    "packing.formats.lines.pens": "packing.formats.lines.hole_rules",
    "packing.formats.lines.placing": "packing.formats.lines.attaching",
    "packing.formats.lines.stacks": "packing.formats.lines.stacked_groups",
    "packing.formats.lines.weave": "packing.formats.lines.noding",
    "packing.kernel.cache": "packing.compiler.cache",
    "packing.kernel.compiler": "packing.compiler.decorators",
    "packing.kernel.convex": "packing.primitives.convex",
    "packing.kernel.hashing": "packing.primitives.hashing",
    "packing.kernel.lattice": "packing.paper_kernel.grid",
    "packing.kernel.linking": "packing.compiler.linking",
    "packing.kernel.quads": "packing.primitives.simd packing.paper_kernel.facets",
    "packing.kernel.regions": "packing.paper_kernel.nfp",
    "packing.kernel.slide": "packing.paper_kernel.bottom_left",
    "packing.kernel.table_type": "packing.compiler.table_type",
    "packing.kernel.tables": "packing.compiler.tables",
    "packing.search.contours": "packing.jigsaw_search.nfp_boundary",
    "packing.search.heap": "packing.jigsaw_search.beam_moves",
    "packing.search.overlap": "packing.jigsaw_search.penetration",
    "packing.solver.building": "packing.job_solver.construction.sheet_by_sheet",
    "packing.solver.campaign": "packing.job_solver.incumbent",
    "packing.solver.compressing": "packing.job_solver.improvement.compression",
    "packing.solver.copies": "packing.job_solver.shapes.copies",
    "packing.solver.course": "packing.job_solver.move_sequence",
    "packing.solver.crew": "packing.job_solver.workers packing.job_solver.budgets",
    "packing.solver.engine.easing": "packing.job_solver.engine.compaction",
    "packing.solver.engine.field": "packing.job_solver.engine.raster",
    "packing.solver.engine.lanes": "packing.primitives.simd",
    "packing.solver.engine.leftmost": "packing.job_solver.engine.bottom_left",
    "packing.solver.engine.memory": "packing.job_solver.engine.workspace",
    "packing.solver.engine.nearby": "packing.job_solver.engine.penetration",
    "packing.solver.engine.stacking": "packing.job_solver.engine.lattices",
    "packing.solver.engine.untangling": "packing.job_solver.engine.separation",
    "packing.solver.enriching": "packing.job_solver.improvement.exchange",
    "packing.solver.excerpts": "packing.job_solver.improvement.subproblem",
    "packing.solver.forms": "packing.job_solver.shapes.decomposition",
    "packing.solver.heats": "packing.job_solver.improvement.successive_halving",
    "packing.solver.jigsaws": "packing.jigsaw_search.solve",
    "packing.solver.job": "packing.job_solver.problem",
    "packing.solver.nest": "packing.job_solver.working_layout",
    "packing.solver.outlining": "packing.job_solver.shapes.outlines",
    "packing.solver.patterns": "packing.job_solver.construction.lattice_search",
    "packing.solver.plan": "packing.job_solver.solution",
    "packing.solver.pushing": "packing.job_solver.improvement.emptying",
    "packing.solver.restocking": "packing.job_solver.improvement.stock_choice",
    "packing.solver.sheet_filling": "packing.job_solver.construction.bottom_left_fill",
    "packing.solver.solving": "packing.job_solver.solve",
    "packing.solver.stock_kinds": "packing.job_solver.shapes.stock",
    "packing.solver.strategies": "packing.job_solver.improvement.operators",
    "packing.solver.turning": "packing.job_solver.shapes.rotations",
    "packing.solver.watch": "packing.anytime",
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
    "web.desk": "web.session",
    "web.link": "web.worker_client",
    "web.live": "web.pack_worker",
    "web.nesting": "web.search_run",
    "web.review": "web.review_worker",
    "web.sights": "web.view_data",
    "web.ticket": "web.job_options",
}
RENAMED = {  # by today's module: the old and the new name of each class that a pickle or a program may name
    "agents.front": {"Single": "ScoredHeuristic"},
    "training.comparison.footing": {"Curve": "GainCurve"},
    "training.comparison.significance": {"Verdict": "PairVerdict"},
    "training.evolution.models": {"Model": "EvolutionModel"},
    "training.report.table": {"Table": "ReportTable"},
    "training.study.analysis": {"Entry": "StudyAgent", "Run": "StudyRun"},
    "training.study.plan": {"Job": "StudyJob"},
    "training.study.results": {"Solution": "AgentScores"},
}


def successors(path: str) -> list[str]:
    """The modules that hold today what this one held. None, if it never moved. Paths start below `binpack2d`."""
    if path in MOVED:
        return [final for moved in MOVED[path].split() for final in successors(moved) or [moved]]
    folder, _, name = path.rpartition(".")
    if folder not in _FOLDERS:
        return []
    moved = f"{_FOLDERS[folder]}.{name}"
    if moved_on := successors(moved):
        return moved_on
    return [moved] if importlib.util.find_spec(_ROOT + moved) else []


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


class _WithOldNames(SourceFileLoader):
    """Loads a module of `RENAMED` as usual, and then gives its classes their old names too."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        names = vars(module)
        for old, new in RENAMED[module.__name__.removeprefix(_ROOT)].items():
            names[old] = names[new]


class _OldNames(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith(_ROOT) or name.removeprefix(_ROOT) not in RENAMED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _WithOldNames(name, spec.loader.path)
        return spec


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
    """Make every path of `MOVED` and every name of `RENAMED` importable."""
    sys.meta_path[:0] = [_OldPaths(), _OldNames()]

"""A problem for the saw: the parts that compete for the same stock, as the engine's tables."""

import math

import numpy as np

from ..compiler.tables import NONE, Arena
from ..model.instance import FIT_SLACK, Instance
from ..model.materials import Material, pieces_by_material, serves, stated_material
from .boxes import BoxFinder, TurnedBox
from .engine.forest import BLANK, BOX, PANEL, Forest

_NODES_PER_PART = 4  # itself, and at most a block, a strip and a sheet


def saw_problems(instance: Instance, stages: int) -> list["SawProblem"]:
    """One for each material, but only one for those that share limited stock. Parts that fit nothing are in none."""
    problems = []
    for materials in _rival_materials(instance):
        problem = SawProblem(instance, materials, stages)
        if problem.pieces:
            problems.append(problem)
    return problems


def _rival_materials(instance: Instance) -> list[list[Material]]:
    groups = [[material] for material in pieces_by_material(instance.materials)]
    for sheet in instance.sheets:
        if sheet.quantity and sheet.quantity < len(instance):
            served = [group for group in groups if any(serves(sheet, material) for material in group)]
            for group in served[1:]:
                served[0].extend(group)
                groups.remove(group)
    return groups


class SawProblem:
    """A *part* is an index into `pieces`, which holds indices into the instance's. A *shape* is a distinct piece.

    A *kind* is an index into `kinds`, which holds indices into the instance's sheets, the cheapest by area first.
    A *blank* is a kind with a direction for its strips.
    """

    def __init__(self, instance: Instance, materials: list[Material], stages: int) -> None:
        self.instance = instance
        self.materials = materials
        self.stages = stages
        self.kinds = _usable_kinds(instance, materials)
        self.pieces: list[int] = []
        self.turned_boxes: list[TurnedBox] = []
        """One for each row of `boxes`."""
        if not self.kinds:
            return
        sheets = [instance.sheets[kind] for kind in self.kinds]
        sorts = [(sheet.grain, stated_material(sheet)) for sheet in sheets]
        self._sorts = list(dict.fromkeys(sorts))
        self._finders = [
            BoxFinder(instance, [sheet for sheet, own in zip(sheets, sorts, strict=True) if own == sort])
            for sort in self._sorts
        ]

        rooms = np.array([sheet.size for sheet in sheets]) - 2 * instance.margin + instance.spacing
        self.unit = math.sqrt(rooms.prod(axis=1).max())
        self.blanks = self._blanks(rooms / self.unit, [self._sorts.index(sort) for sort in sorts])
        self._list_parts()

    def _blanks(self, rooms: np.ndarray, sorts: list[int]) -> np.ndarray:
        """Strips along x, and then along y, for each kind. The dearest kind costs 1."""
        costs = [self.instance.sheets[kind].cost for kind in self.kinds]
        dearest = max(costs) or 1.0
        rows = []
        for kind, (length, width) in enumerate(rooms.tolist()):
            rows.append((length, width, costs[kind] / dearest, kind, sorts[kind], False))
            rows.append((width, length, costs[kind] / dearest, kind, sorts[kind], True))
        return np.array(rows, BLANK)

    def _list_parts(self) -> None:
        instance = self.instance
        copies: dict[int, list[int]] = {}
        by_material = pieces_by_material(instance.materials)
        for material in self.materials:
            for index in by_material[material]:
                copies.setdefault(id(instance.pieces[index]), []).append(index)

        shapes: list[tuple[float, int, int]] = []
        shape_of = []
        first_boxes = [0]
        looks: dict[object, int] = {}
        for indices in copies.values():
            by_sort = self._boxes_by_sort(indices[0])
            if not any(by_sort):
                continue
            sizes = tuple(tuple(self._with_kerf(box) for box in boxes) for boxes in by_sort)
            number = self.materials.index(instance.materials[indices[0]])
            look = looks.setdefault((number, sizes), len(looks))
            self.pieces += indices
            shape_of += [len(shapes)] * len(indices)
            shapes.append((min(x * y for own in sizes for x, y in own), number, look))
            for boxes in by_sort:
                self.turned_boxes += boxes
                first_boxes.append(len(self.turned_boxes))

        self.shape_of = np.array(shape_of, np.int64)
        self.shapes = np.array(shapes, PANEL)
        self.first_boxes = np.array(first_boxes, np.int64)
        self.boxes = np.array([self._with_kerf(box) for box in self.turned_boxes], BOX)
        self.areas = self.shapes["area"][self.shape_of]
        """Per part."""
        priorities = [instance.pieces[index].priority for index in self.pieces]
        self.levels = np.unique(priorities, return_inverse=True)[1]
        """Per part, the rank of its priority, from 0 for the lowest."""

    def _boxes_by_sort(self, index: int) -> list[list[TurnedBox]]:
        piece = self.instance.pieces[index]
        finders = [(finder, serves(finder.sheet, self.instance.materials[index])) for finder in self._finders]
        by_sort = [finder.smallest(piece) if is_served else [] for finder, is_served in finders]
        if any(by_sort):
            return by_sort
        return [finder.slanted(piece) if is_served else [] for finder, is_served in finders]

    def _with_kerf(self, box: TurnedBox) -> tuple[float, float]:
        kerf = self.instance.spacing
        return (box.length + kerf) / self.unit, (box.width + kerf) / self.unit

    def empty_forest(self, order: np.ndarray) -> Arena[Forest]:
        """No sheet is in use, and the parts wait in this order."""
        parts = len(self.pieces)
        nodes = _NODES_PER_PART * parts
        arena = Arena(
            Forest,
            self.shape_of,
            self.shapes,
            self.first_boxes,
            self.boxes,
            self.blanks,
            state=1,
            spot=1,
            worths=len(self.shapes),
            in_stock=len(self.kinds),
            nodes=nodes,
            sheets=parts,
            waiting=parts,
            scope=parts,
            queue=parts,
            keys=parts,
            journal=nodes,
            journal_rows=nodes,
        )
        forest = arena.tables
        forest.in_stock[:] = [min(self.instance.sheets[kind].quantity or parts, parts) for kind in self.kinds]
        forest.nodes["sibling"] = [*range(1, nodes), NONE]
        forest.waiting[:] = order
        state = forest.state
        state["sorts"] = len(self._sorts)
        state["blanks"] = len(self.blanks)
        state["stacks"] = self.stages > 2
        state["slack"] = 2 * FIT_SLACK * self.instance.extent / self.unit
        state["cost_limit"] = math.inf
        state["waiting"] = state["unused"] = parts
        return arena


def _usable_kinds(instance: Instance, materials: list[Material]) -> list[int]:
    """The cheapest by area come first, and of those the largest."""
    sheets = instance.sheets
    kinds = [
        kind
        for kind, sheet in enumerate(sheets)
        if sheet.quantity != 0
        and min(sheet.size) > 2 * instance.margin
        and any(serves(sheet, material) for material in materials)
    ]
    return sorted(kinds, key=lambda kind: (sheets[kind].cost / sheets[kind].area, -sheets[kind].area))

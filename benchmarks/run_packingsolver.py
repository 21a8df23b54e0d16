"""PackingSolver's side of `peers.packingsolver`, which runs in its own interpreter: JSON in, JSON out."""

import json
import sys
import time

import packingsolver.irregular as solver

OBJECTIVES = {
    "BinPacking": solver.Objective.BinPacking,
    "BinPackingWithLeftovers": solver.Objective.BinPackingWithLeftovers,
    "VariableSizedBinPacking": solver.Objective.VariableSizedBinPacking,
}
LEFTOVER_MODES = {"Left": solver.LeftoverMode.Left, "Bottom": solver.LeftoverMode.Bottom}


def build_instance(request: dict, count: int) -> solver.Instance:
    """There are as many of each sheet as there are pieces."""
    builder = solver.InstanceBuilder()
    builder.set_objective(OBJECTIVES[request["objective"]])
    if request["leftover"]:
        builder.set_leftover_mode(LEFTOVER_MODES[request["leftover"]])
    if request["spacing"]:
        builder.set_item_item_minimum_spacing(request["spacing"])
    for length, width, cost in request["sheets"]:
        rectangle = solver.build_rectangle(0, length, 0, width)
        builder.add_bin_type(rectangle, cost=cost, item_bin_minimum_spacing=request["margin"], copies=count)
    for part in request["parts"]:
        outline, *holes = (solver.build_shape([tuple(point) for point in ring]) for ring in part["rings"])
        turns = [(0, 360, False)] if part["free"] else [(angle, angle, False) for angle in part["rotations"]]
        builder.add_item_type(solver.ShapeWithHoles(outline, holes), copies=part["copies"], allowed_rotations=turns)
    return builder.build()


def main() -> None:
    request = json.load(sys.stdin)
    count = sum(part["copies"] for part in request["parts"])
    parameters = solver.OptimizeParameters()
    parameters.time_limit = request["limit"]
    parameters.verbosity_level = 0
    start = time.perf_counter()
    solution = solver.optimize(build_instance(request, count), parameters).solution
    seconds = time.perf_counter() - start

    bins = []
    for index in range(solution.number_of_different_bins()):
        filled = solution.bin(index)
        items = [(item.item_type_id, item.bl_corner.x, item.bl_corner.y, item.angle) for item in filled.items]
        bins += [(filled.bin_type_id, items)] * filled.copies
    is_whole = sum(len(items) for _, items in bins) == count
    json.dump({"bins": bins if is_whole else None, "seconds": seconds}, sys.stdout)


if __name__ == "__main__":
    main()

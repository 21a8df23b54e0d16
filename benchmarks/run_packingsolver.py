"""PackingSolver's side of `peers.packingsolver`, which runs in its own interpreter: JSON in, JSON out."""

import json
import sys
import time

import packingsolver.irregular as solver

request = json.load(sys.stdin)
count = sum(part["copies"] for part in request["parts"])
builder = solver.InstanceBuilder()
builder.set_objective(getattr(solver.Objective, request["objective"]))
if request["leftover"]:
    builder.set_leftover_mode(getattr(solver.LeftoverMode, request["leftover"]))
if request["spacing"]:
    builder.set_item_item_minimum_spacing(request["spacing"])
for length, width, cost in request["sheets"]:
    rectangle = solver.build_rectangle(0, length, 0, width)
    builder.add_bin_type(rectangle, cost=cost, item_bin_minimum_spacing=request["margin"], copies=count)
for part in request["parts"]:
    outline, *holes = (solver.build_shape([tuple(point) for point in ring]) for ring in part["rings"])
    turns = [(0, 360, False)] if part["free"] else [(angle, angle, False) for angle in part["rotations"]]
    builder.add_item_type(solver.ShapeWithHoles(outline, holes), copies=part["copies"], allowed_rotations=turns)
parameters = solver.OptimizeParameters()
parameters.time_limit = request["limit"]
parameters.verbosity_level = 0
start = time.perf_counter()
solution = solver.optimize(builder.build(), parameters).solution
seconds = time.perf_counter() - start
kinds = [solution.bin(index) for index in range(solution.number_of_different_bins())]
bins = [
    (kind.bin_type_id, [(item.item_type_id, item.bl_corner.x, item.bl_corner.y, item.angle) for item in kind.items])
    for kind in kinds
    for _ in range(kind.copies)
]
json.dump({"bins": bins if sum(len(items) for _, items in bins) == count else None, "seconds": seconds}, sys.stdout)

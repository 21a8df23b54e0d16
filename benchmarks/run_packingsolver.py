"""PackingSolver's side of `peers.packingsolver`, which runs in its own interpreter: JSON in, JSON out."""

import json
import sys
import time

import packingsolver.irregular as solver

request = json.load(sys.stdin)
count = sum(part["copies"] for part in request["parts"])
builder = solver.InstanceBuilder()
builder.set_objective(solver.Objective.BinPacking)
builder.add_bin_type(solver.build_rectangle(0, request["sheet"][0], 0, request["sheet"][1]), copies=count)
for part in request["parts"]:
    builder.add_item_type(
        solver.build_shape([tuple(point) for point in part["outline"]]),
        copies=part["copies"],
        allowed_rotations=[(angle, angle, False) for angle in part["rotations"]],
    )
parameters = solver.OptimizeParameters()
parameters.time_limit, parameters.verbosity_level = request["limit"], 0
start = time.perf_counter()
solution = solver.optimize(builder.build(), parameters).solution
seconds = time.perf_counter() - start
kinds = [solution.bin(index) for index in range(solution.number_of_different_bins())]
bins = [[item.item_type_id for item in kind.items] for kind in kinds for _ in range(kind.copies)]
if sum(map(len, bins)) != count:
    sys.exit("PackingSolver found no complete layout in its time")
json.dump({"bins": bins, "seconds": seconds}, sys.stdout)

"""PackingSolver's side of `saw.py`, which runs in its own interpreter: a job in, its sheets out."""

import json
import sys

import packingsolver.rectangleguillotine as solver


def build_instance(request: dict) -> solver.Instance:
    """The trim is taken off the sheet beforehand. A last cut that trims a part counts as no stage, as with us."""
    builder = solver.InstanceBuilder()
    builder.set_objective(solver.Objective.BinPacking)
    builder.set_number_of_stages(request["stages"])
    builder.set_cut_type(solver.CutType.NonExact)
    builder.set_first_stage_orientation(getattr(solver.CutOrientation, request["first_cut"]))
    builder.set_cut_thickness(request["kerf"])
    builder.add_bin_type(*request["room"], copies=sum(part["copies"] for part in request["parts"]))
    for part in request["parts"]:
        builder.add_item_type(*part["size"], oriented=part["oriented"], copies=part["copies"])
    return builder.build()


def main() -> None:
    request = json.load(sys.stdin)
    parameters = solver.OptimizeParameters()
    parameters.time_limit = request["limit"]
    parameters.verbosity_level = 0
    if request["sequential"]:
        parameters.use_sequential_value_correction = True
    solution = solver.optimize(build_instance(request), parameters).solution
    json.dump(solution.number_of_bins() if solution.full() else None, sys.stdout)


if __name__ == "__main__":
    main()

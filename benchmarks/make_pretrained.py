"""Train the fronts of `binpack2d.pretrained` anew, into agents/fronts. "ehh" and "ppo" need the rl extra.

    python benchmarks/make_pretrained.py [ehh] [ppo] [rule] [--budget SCORE] [--out DIR]

"ehh" and "ppo" learn from the 780 generated instances alone and observe the paper's ten features, so that they act in
`gym.make("BinPacking2D-v0")` as it is. Their stored test scores are on 104 other generated instances.
"rule" learns from generated large jobs, mostly garments, whose outlines are simplified to make episodes cheap. It is
tested on other generated jobs as they are. `--budget` is its counted work. With `--out` it keeps its run in that
folder, and goes on with it if it is started again.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import shapely

import binpack2d
from binpack2d.agents.front import front_document
from binpack2d.packing.datasets.generator import KINDS, POOL_SEEDS, GeneratedInstances
from binpack2d.packing.datasets.jobs.generator import GeneratedJobs
from binpack2d.packing.datasets.large_jobs import LargeJobs
from binpack2d.packing.model.storage import write_json
from binpack2d.training.evolution.settings import POLICY_STEPS
from binpack2d.training.runs import identify

FOLDER = Path(__file__).resolve().parents[1] / "agents" / "fronts"
SETS = {"train": "generated", "test": GeneratedInstances((k, POOL_SEEDS + n) for k in KINDS for n in range(4))}
RULE_SETTINGS = {"env_id": "BinPacking2DPlacement-v0", "objective": "material"}
RULE_BUDGET = 2200
ROUGHNESS = 0.012
"""Of the root of a part's area: how far its simplified outline may stray."""
LEARNERS = {
    "ehh": lambda _: (
        binpack2d.evolve(**SETS, recipe="thorough", seeding="policy", features="paper", generations=10).front
    ),
    "ppo": lambda _: binpack2d.train(**SETS, front=True, timesteps=POLICY_STEPS, workers=None).front,
    "rule": lambda options: evolve_rule(options.budget, options.out),
}
DIGITS = 5
"""Decimals of an eHH's features. Rounding halves the file, and may move a score in its last digits."""


def simplified(job):
    """With few vertices, and without the holes that no part could use."""
    least_area = min(piece.polygon.area for piece in job.distinct_pieces)
    plain = {}
    for piece in job.distinct_pieces:
        holes = [ring for ring in piece.polygon.interiors if shapely.Polygon(ring).area > least_area]
        polygon = shapely.Polygon(piece.polygon.exterior, holes).simplify(ROUGHNESS * piece.polygon.area**0.5)
        plain[id(piece)] = replace(piece, polygon=polygon)
    return replace(job, pieces=tuple(plain[id(piece)] for piece in job.pieces))


def evolve_rule(budget, out):
    garments = LargeJobs.from_keys(("garment", seed) for seed in range(200, 320))
    jobs = [*LargeJobs(120), *garments]
    train = [simplified(job) for job in jobs]
    test = [*LargeJobs(8, first_seed=1000), *GeneratedJobs(20, first_seed=1000)]
    run = {"train": train, "test": test, "budget": budget, "out": out, "resume": out is not None}
    front = binpack2d.evolve(**RULE_SETTINGS, **run, callback=lambda line: print(line, flush=True)).front
    front.train_instances["shapes"] = identify(jobs)["shapes"]  # so that a test on the jobs as they are is noticed
    return front


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--budget", type=float, default=RULE_BUDGET)
    parser.add_argument("--out", type=Path)
    options = parser.parse_args()
    if not set(options.names) <= set(LEARNERS):
        parser.error(f"choose from {', '.join(LEARNERS)}")
    for name in options.names or LEARNERS:
        document = front_document(LEARNERS[name](options))
        if name == "ehh":
            for member in document["members"]:
                for block in member["blocks"]:
                    block["features"] = [round(value, DIGITS) for value in block["features"]]
        write_json(FOLDER / f"{name}.json", document, indent=None)
        print(f"Wrote {FOLDER / name}.json. See it with: binpack2d show {name}", flush=True)


if __name__ == "__main__":
    main()

"""The ablation of docs/evolution.md: what each idea of the tuned recipe is worth.

    python benchmarks/recipes.py [FOLDER...] [--generations 20]

It uses only the training half of the paper's experiment 5, so defaults may be chosen by it. The folders hold the
paper's 780 instances; without any, the fetched set `paper` is used. benchmarks/learners.py has the test figures.
"""

import argparse
from statistics import mean

from binpack2d.packing.datasets.sources import halve, load_instances
from binpack2d.training.evaluation import Evaluator
from binpack2d.training.evolution.run import evolve

FOLDS = 3
BASE = {"population": 48, "prune": True}
VARIANTS = {
    "base": {},
    "only the first population": {"generations": 0},
    "seeded with single heuristics": {"seeding": "singles"},
    "not seeded": {"seeding": "none"},
    "a shared sample of 40 in place of racing": {"scoring": "shared", "sample": 40},
    "running means from 40 in place of racing": {"scoring": "running-means", "sample": 40},
    "the paper's blocks and operators": {"blocks": "uniform"},
    "no pruning": {"prune": False},
    "no pruning, and spread weights": {"prune": False, "weighting": "spread"},
    "no pruning, and fitted weights": {"prune": False, "weighting": "fitted"},
    "no pruning, and 50 generations": {"prune": False, "generations": 50},
    "the paper's recipe": {"recipe": "paper", "prune": False, "population": None, "generations": None},
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", default=["paper"])
    parser.add_argument("--generations", type=int, default=20)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    train, _ = halve(load_instances(options.folders), seed=0)
    folds = []
    for fold in range(FOLDS):
        rest = [instance for row, instance in enumerate(train) if row % FOLDS != fold]
        folds.append([Evaluator(part, workers=options.workers) for part in (rest, train[fold::FOLDS])])
    print("| Variant | Mean gain | Folds | Episodes |\n|---|--:|---|--:|")
    for name, changes in VARIANTS.items():
        settings = BASE | {"generations": options.generations} | changes
        fronts = [evolve(train=fit, test=held, seed=k, **settings).front for k, (fit, held) in enumerate(folds)]
        gains = [front.gain for front in fronts]
        episodes = round(mean(front.episodes for front in fronts), -3)
        listed = ", ".join(f"{gain:+.3f}" for gain in gains)
        print(f"| {name} | {mean(gains):+.4f} | {listed} | {episodes:,.0f} |", flush=True)


if __name__ == "__main__":
    main()

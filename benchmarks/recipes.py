"""The figures of docs/evolution.md.

    python benchmarks/recipes.py FOLDER...               # the tuned recipe on experiment 5, and its time
    python benchmarks/recipes.py FOLDER... --ablation    # each idea's worth, on the training half alone

The folders hold the paper's 780 instances; without any, the fetched set `paper` is used.
"""

import argparse
import time
from statistics import mean, median

from binpack2d.packing.datasets.sources import halve, load_instances
from binpack2d.training.evaluation import Evaluator
from binpack2d.training.evolution.run import evolve

FOLDS = 3
ABLATION = {
    "tuned": {},
    "no generations: the first population": {"generations": 0},
    "seeded with single heuristics only": {"seeding": "singles"},
    "not seeded": {"seeding": "none"},
    "the paper's blocks and operators": {"blocks": "uniform"},
    "a shared sample of 40 in place of racing": {"scoring": "shared", "sample": 40},
    "running means from 40 in place of racing": {"scoring": "running-means", "sample": 40},
    "no pruning": {"prune": False},
    "paper": {"recipe": "paper"},
}


def timed_run(train, test, workers, **settings):
    """A run with empty caches: its front, its seconds, and those of them that went to the single heuristics."""
    sets = {"train": Evaluator(train, workers=workers), "test": Evaluator(test, workers=workers)}
    start = time.perf_counter()
    for evaluator in sets.values():
        evaluator.singles()
    baseline = time.perf_counter() - start
    front = evolve(**sets, **settings).front
    return front, time.perf_counter() - start, baseline


def compare_recipes(train, test, seeds, workers):
    for instances in (train, test):  # compile and prepare the geometry, which neither recipe should pay for
        evolve(train=instances[:2], test=instances, heuristics=21, population=4, generations=0, workers=workers)
    runs = {"tuned": [], "paper": []}
    for seed in seeds:
        for recipe, results in runs.items():
            front, seconds, baseline = timed_run(train, test, workers, recipe=recipe, seed=seed)
            results.append((front.gain, seconds, seconds - baseline))
            print(f"{recipe}, seed {seed}: gain {front.gain:+.4f}, {len(front.members)} eHHs, {seconds:.1f} s")
    print(f"single heuristics: hypervolume {front.baseline_hypervolume:.4f}")
    tuned, paper = ([median(column) for column in zip(*results, strict=True)] for results in runs.values())
    print(f"median gain: tuned {tuned[0]:+.4f}, paper {paper[0]:+.4f}")
    for label, column in (("whole run", 1), ("without the single heuristics", 2)):
        ours, theirs = tuned[column], paper[column]
        print(f"median time, {label}: tuned {ours:.1f} s, paper {theirs:.1f} s, ratio {ours / theirs:.2f}")


def transfer(test, seeds, workers):
    """Train on generated instances alone, as `binpack2d evolve` does by default, and test on real ones."""
    real = Evaluator(test, workers=workers)
    gains = [evolve(test=real, seed=seed, workers=workers).front.gain for seed in seeds]
    print(f"trained on generated instances: median gain {median(gains):+.4f}, {min(gains):+.4f} to {max(gains):+.4f}")


def ablate(train, workers):
    """Three folds of the training half: train on two thirds and validate on the rest. Fold k has seed k."""
    parts = [([x for row, x in enumerate(train) if row % FOLDS != k], train[k::FOLDS]) for k in range(FOLDS)]
    folds = [[Evaluator(part, workers=workers) for part in fold] for fold in parts]
    print("| Variant | Mean gain | Folds | Episodes | Blocks |\n|---|---|---|---|---|")
    for name, settings in ABLATION.items():
        fronts = [evolve(train=fit, test=held, seed=k, **settings).front for k, (fit, held) in enumerate(folds)]
        gains = [front.gain for front in fronts]
        episodes = round(mean(front.episodes for front in fronts), -3)
        blocks = mean(len(agent) for front in fronts for agent in front.agents)
        each = ", ".join(f"{gain:+.3f}" for gain in gains)
        print(f"| {name} | {mean(gains):+.4f} | {each} | {episodes:,.0f} | {blocks:.1f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", default=["paper"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--ablation", action="store_true")
    options = parser.parse_args()
    train, test = halve(load_instances(options.folders), seed=0)
    if options.ablation:
        ablate(train, options.workers)
    else:
        compare_recipes(train, test, range(options.seeds), options.workers)
        transfer(test, range(options.seeds), options.workers)


if __name__ == "__main__":
    main()

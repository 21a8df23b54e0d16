"""The figures of docs/compare.md: each learner with five seeds on the paper's experiment 5, on an equal footing.

    python benchmarks/learners.py [FOLDER...] [--learners tuned thorough front] [--seeds 5] [--share 1] [--out DIR]

The folders hold the paper's 780 instances; without any, the fetched set `paper` is used. Each run starts with empty
caches and is stored, so the same command goes on where it stopped. `--share` cuts the generations and
the policy's steps to that share of their defaults. Times are CPU seconds of training, which include
scoring the single heuristics on the training half. The exit status is 1 if a learner's median gain misses its target.
"""

import argparse
import json
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np

from binpack2d import Evaluator
from binpack2d.agents.front import read_front, write_front
from binpack2d.envs.definition import SWEPT_TIME_WEIGHTS
from binpack2d.packing.datasets.sources import halve, load_instances
from binpack2d.training.comparison.footing import Field, curve_of, curves_table, equal_size_table, returns_table
from binpack2d.training.evolution.run import evolve
from binpack2d.training.evolution.settings import RECIPES, REMIXED_POLICY_STEPS
from binpack2d.training.rl.settings import FRONT_TIMESTEPS, PolicySettings

TARGETS = {"tuned": 0.040, "thorough": 0.056, "front": 0.040}


class Uncounted(Evaluator):
    """Adds up the CPU time of testing, which is no part of training."""

    seconds = 0.0

    def run_pairs(self, *arguments, **keywords):
        start = time.process_time()
        outcomes = super().run_pairs(*arguments, **keywords)
        Uncounted.seconds += time.process_time() - start
        return outcomes


def learn(learner, seed, share, train, test):
    if learner != "front":
        budget = {"generations": round(share * RECIPES[learner]["generations"])}
        if learner == "thorough":
            budget["policy_steps"] = round(share * REMIXED_POLICY_STEPS)
        return evolve(train=train, test=test, recipe=learner, seed=seed, curve=True, **budget).front
    from binpack2d.training.rl.priced_front import learn_front  # needs the rl extra

    steps = round(share * FRONT_TIMESTEPS)
    return learn_front(PolicySettings(front=True, seed=seed, timesteps=steps), train, test, curve=True).front


def stored_run(learner, seed, share, train, test, folder):
    """The front, and the CPU seconds of its training."""
    file = folder / f"{learner}-{share:g}-{seed}.json"
    cost = file.with_suffix(".seconds")
    if not file.exists():
        start = time.process_time() - Uncounted.seconds
        front = learn(learner, seed, share, Evaluator(train, workers=test.workers), test)
        cost.write_text(json.dumps(time.process_time() - Uncounted.seconds - start))
        write_front(front, file)
    return read_front(file), json.loads(cost.read_text())


def means(scores):
    return np.array([(score.waste, score.time_score) for score in scores])


def means_of_singles(evaluator):
    outcomes = evaluator.singles()
    return np.column_stack([outcomes.waste.mean(1), outcomes.time_score.mean(1)])


def field_of(front):
    return Field(means(member.test for member in front.members), means(member.train for member in front.members))


def gains_of(front):
    return [(steps, area - front.baseline_hypervolume) for steps, area in front.curve]


def print_tables(fronts, train, test):
    singles_on_test = means_of_singles(test)
    runs = {"single heuristics": [Field(singles_on_test, means_of_singles(train))]}
    any_front = next(iter(fronts.values()))[0]
    curves = {}
    for learner, of_seeds in fronts.items():
        runs[learner] = [field_of(front) for front in of_seeds]
        curves[learner] = curve_of([gains_of(front) for front in of_seeds])
    print(returns_table(runs, SWEPT_TIME_WEIGHTS).markdown())
    print(equal_size_table(runs, singles_on_test[:, 1].max()).markdown())
    print(curves_table(curves, any_front.mixture_hypervolume - any_front.baseline_hypervolume).markdown())


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", default=["paper"])
    parser.add_argument("--learners", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--share", type=float, default=1.0)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("learners"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    train, held_out = halve(load_instances(options.folders), seed=0)
    test = Uncounted(held_out, workers=options.workers)
    fronts = {}
    missed = False
    for learner in options.learners:
        runs = []
        for seed in range(options.seeds):
            runs.append(stored_run(learner, seed, options.share, train, test, options.out))
            front, seconds = runs[-1]
            gains = f"gain {front.gain:+.4f}, over the mixtures {front.gain_over_mixtures:+.4f}"
            print(f"{learner}, seed {seed}: {gains}, in {seconds:.0f} s", flush=True)
        fronts[learner] = [front for front, _ in runs]
        gain = median(front.gain for front, _ in runs)
        missed |= gain < TARGETS[learner]
        print(f"{learner}: median gain {gain:+.4f}, target {TARGETS[learner]:+.3f}; {median(s for _, s in runs):.0f} s")
    print_tables(fronts, Evaluator(train, workers=options.workers), test)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

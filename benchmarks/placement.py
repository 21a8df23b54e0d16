"""What a learned placement rule gains. No real job had a part in training `pretrained("rule")`.

    python benchmarks/placement.py [large] [preview] [paper] [workshop] [--seeds 5]

large      one pass of the pretrained rule against the first fill, on large jobs made of the real rolls
preview    the same rule, and one evolved for each preview, against the hand-made rules on generated jobs
paper      rules evolved for F on one half of the paper's instances, and tested on the other, turned and shuffled
workshop   the pretrained rule evolved further on orders of one kind of product, and tested on new orders

`--budget` is the counted work of each evolution. The real jobs and the paper's instances come from `data fetch`.
"""

import argparse
import sys
import time
from dataclasses import replace

import numpy as np
from common import LARGE_JOBS, TERASHIMA, large_job, missed, report, scrambled

import binpack2d
from binpack2d.agents.placement import hand_made_rules
from binpack2d.packing.datasets.jobs.generator import GeneratedJobs
from binpack2d.packing.datasets.sources import halve

ENV = "BinPacking2DPlacement-v0"
WORKSHOPS = ("shirts", "trousers", "dagli")
ORDERS = 24  # of a workshop, to train on, and as many to test on


def timed_density(job, agent):
    """On one thread, with the preparing of a job that is new to the process."""
    start = time.perf_counter()
    layout = binpack2d.pack(replace(job), agent, workers=1)
    seconds = time.perf_counter() - start
    binpack2d.verify_layout(layout)
    return layout.density, seconds


def spread(values, digits=3):
    return f"{np.mean(values):.{digits}f} ({np.min(values):.{digits}f} to {np.max(values):.{digits}f})"


def large(options):
    rules = binpack2d.pretrained("rule")
    agents = ["STOP", *rules]
    for agent in agents[:2]:
        timed_density(binpack2d.generate_job(0), agent)
    seeds = range(options.seeds)
    jobs = [[large_job(name, seed) for seed in seeds] for name in LARGE_JOBS]
    results = np.array([[[timed_density(job, agent) for agent in agents] for job in row] for row in jobs])
    densities, seconds = np.moveaxis(results, -1, 0)
    material = densities[..., :1] / densities
    times = seconds / seconds[..., :1]
    for row, name in enumerate(LARGE_JOBS):
        fill, rule = densities[row].mean(axis=0)[:2]
        print(f"  {name:<10} densities {fill:.3f} and {rule:.3f}, in {seconds[row].mean(axis=0)[:2].round(2)} s")
    for column, rule in enumerate(rules, 1):
        by_seed = material[..., column].mean(axis=0)
        print(f"  {rule.candidates} candidates: material {spread(by_seed)}, time {times[..., column].mean():.1f}")
    report("material of one pass over the first fill's", material[..., 1].mean(), at_most=0.96)
    report("its time over the fill's", times[..., 1].mean(), at_most=5)


def material_of(agents, jobs, **settings):
    """Per agent and job, the material over the parts' area."""
    return 1 / (1 - binpack2d.Evaluator(jobs, env_id=ENV, **settings).run(agents).waste)


def preview(options):
    training_jobs = [job for job in GeneratedJobs(100) if len(job) < 200]
    jobs = [job for job in GeneratedJobs(40, first_seed=2000) if len(job) < 200]
    for size in (1, 5):
        sets = {"train": training_jobs, "test": training_jobs[:2]}
        evolved = binpack2d.evolve(**sets, env_id=ENV, preview=size, start="rule", budget=options.budget)
        agents = [*hand_made_rules(), binpack2d.pretrained("rule")[0], evolved.front.agents[0]]
        names = [*(agent.name for agent in agents[:3]), "pretrained", f"evolved in {evolved.seconds:.0f} s"]
        used = np.array([material_of(agents, jobs, preview=size, seed=1000 * seed) for seed in range(options.seeds)])
        for name, by_seed in zip(names, (used / used[:, :1]).mean(axis=2).T, strict=True):
            print(f"  preview {size}, {name}: material {spread(by_seed)} of largest first's, on {len(jobs)} jobs")


def paper(options):
    training_set, test_set = halve(binpack2d.load_instances(TERASHIMA), 0)
    tests = [scrambled(instance, seed) for seed, instance in enumerate(test_set)]

    def fitness(agent):
        return np.mean([binpack2d.pack(instance, agent).fitness for instance in tests])

    for agent in ("DJD+CAD", *hand_made_rules()[:2], binpack2d.pretrained("rule")[0]):
        print(f"  {getattr(agent, 'name', agent)}: F {fitness(agent):.4f}")
    scores = []
    for seed in range(options.seeds):
        settings = {"seed": seed, "budget": options.budget, "block_count": options.blocks}
        result = binpack2d.evolve(train=training_set, test=training_set[:2], env_id=ENV, **settings)
        scores.append(fitness(result.front.agents[0]))
        print(f"  seed {seed}: F {scores[-1]:.4f} after {result.seconds:.0f} s", flush=True)
    report("F of an evolved rule on the test half", float(np.mean(scores)), at_least=0.78)


def workshop(options):
    shipped = binpack2d.pretrained("rule")[0]
    for name in WORKSHOPS:
        times = LARGE_JOBS[name][0] // 4
        orders = [large_job(name, 100 + seed, times) for seed in range(2 * ORDERS)]
        sets = {"train": orders[:ORDERS], "test": orders[:2]}
        results = [
            binpack2d.evolve(**sets, env_id=ENV, start="rule", budget=options.budget, seed=seed)
            for seed in range(options.seeds)
        ]
        used = material_of([shipped, *(result.front.agents[0] for result in results)], orders[ORDERS:])
        by_seed = (used[1:] / used[0]).mean(axis=1)
        print(f"  {name}: material {spread(by_seed)} of the pretrained rule's, after {results[0].seconds:.0f} s")


SECTIONS = {section.__name__: section for section in (large, preview, paper, workshop)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--budget", type=float, default=300)
    parser.add_argument("--blocks", type=int, help="Of the rules that `paper` evolves.")
    options = parser.parse_args()
    if not set(options.sections) <= set(SECTIONS):
        parser.error(f"choose from {', '.join(SECTIONS)}")
    for name in options.sections or ["large"]:
        print(name, flush=True)
        SECTIONS[name](options)
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()

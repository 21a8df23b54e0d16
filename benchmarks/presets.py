"""The presets beside each move alone, and the time score beside real seconds: the figures of docs/presets.md.

    binpack2d data fetch real-jobs
    python benchmarks/presets.py [JOB...] [--agent FILE]

The jobs are the 22 real ones, unless some of them, or files or folders, are named. Each agent plays each job once, on
one thread and with nothing kept, and the seconds are those of the processor.
The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise

import numpy as np
from common import missed, report
from scipy.stats import spearmanr

import binpack2d
from binpack2d.agents.choice import choose_agent
from binpack2d.agents.playing import play_instance
from binpack2d.agents.presets import PRESETS
from binpack2d.envs.registry import JOBS_ENV
from binpack2d.packing.job_solver.moves import MOVES


def measure(job: binpack2d.Instance, name: str) -> tuple[float, float, float]:
    """The material over the parts' area, the seconds, and for a move the time score."""
    binpack2d.pack(binpack2d.Instance(job.pieces[:1], job.sheet), "STOP")  # loads the compiled code
    start = time.process_time()
    score = np.nan
    if name in [move.name for move in MOVES]:
        episode = play_instance(binpack2d.SingleHeuristic(name, JOBS_ENV), job)
        layout = episode.layout
        score = episode.totals.time_score
    else:
        layout = binpack2d.pack(job, choose_agent(name), workers=1)
    seconds = time.process_time() - start
    binpack2d.verify_layout(layout)
    return 1 / layout.density, seconds, score


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", default=["real-jobs"], metavar="JOB")
    parser.add_argument("--agent", action="append", default=[], metavar="FILE", help="one more, as pack takes it")
    options = parser.parse_args()
    jobs = binpack2d.load_instances(options.jobs)
    moves = [move.name for move in MOVES]
    results = {}
    print("| Agent | Material, over that of STOP | Mean seconds |\n|---|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for name in [*moves, *PRESETS, *options.agent]:
            results[name] = np.array(list(pool.map(measure, jobs, [name] * len(jobs))))
            material = np.mean(results[name][:, 0] / results["STOP"][:, 0])
            print(f"| {name} | {material:.3f} | {results[name][:, 1].mean():.2f} |", flush=True)

    def saving(name: str, rival: str) -> float:
        return 1 - np.mean(results[name][:, 0] / results[rival][:, 0])

    for name in PRESETS:
        as_quick = [move for move in moves if results[move][:, 1].mean() <= results[name][:, 1].mean()] or ["STOP"]
        rival = min(as_quick, key=lambda move: saving(name, move))
        report(f"material that {name} saves over {rival}, the best move as quick", saving(name, rival), at_least=0.02)
    for quicker, slower in pairwise(PRESETS):
        report(f"material that {slower} saves over {quicker}", saving(slower, quicker), at_least=1e-9)
    _, seconds, scores = np.vstack([results[move] for move in moves]).T
    report("rank correlation of time score and seconds", spearmanr(scores, seconds).statistic, at_least=0.95)
    report("seconds for a time score of 1", seconds.sum() / scores.sum())
    sys.exit(bool(missed))

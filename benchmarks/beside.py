"""This checkout's speed beside another's, in one run: whether a change has cost any.

    python benchmarks/beside.py OTHER_PYTHON [--drawings FOLDER] [--rounds 3]

OTHER_PYTHON is an interpreter that has the other checkout installed, of release 0.2 or later. The two take turns, each
time in a new process and on one thread. A figure is the least processor time of the rounds, after a pass that loads the
compiled code. Nothing needs to be fetched. The exit status is 1 if this checkout is over 10% slower in any row.
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

import gymnasium as gym

import binpack2d  # public names only, since the other checkout runs this file too
from binpack2d import Instance

MOST_RATIO = 1.1
JOBS = 5  # generated ones: one of each kind
STEPS = 100_000
BLI_ACTIONS = range(0, 40, 4)


class Measurement(NamedTuple):
    """`checksum` is a sum over the results, which shows whether both checkouts did the same work."""

    seconds: float
    checksum: float


def episodes(instances: list[Instance]) -> float:
    """Each of the 40 heuristics on each instance, at first sight."""
    waste = 0.0
    for heuristic in binpack2d.HEURISTICS:
        for instance in instances:
            waste += binpack2d.pack(replace(instance), heuristic, djd_max_group=3).waste
    return waste


def steps(instances: list[Instance]) -> float:
    env = gym.make("BinPacking2D-v0", instances=instances)
    env.reset(seed=0)
    total = 0.0
    for step in range(STEPS):
        _, reward, terminated, _, _ = env.step(BLI_ACTIONS[step % len(BLI_ACTIONS)])
        total += float(reward)
        if terminated:
            env.reset()
    return total


def default_packing(jobs: list[Instance]) -> float:
    return sum(binpack2d.pack(replace(job), workers=1).density for job in jobs)


def reading(drawings: list[Path]) -> float:
    return sum(len(facts["parts"]) for path in drawings for facts in binpack2d.inspect_files(path))


def timed(work: Callable[[list], float], warm_up: list, inputs: list) -> Measurement:
    work(warm_up)
    start = time.process_time()
    checksum = work(inputs)
    return Measurement(time.process_time() - start, checksum)


def measure(folder: Path | None) -> dict[str, Measurement]:
    """One round, of the checkout that this interpreter has."""
    jigsaws = [binpack2d.generate_instance(kind, 0) for kind in ascii_uppercase]
    others = [binpack2d.generate_instance("S", 1)]
    jobs = [binpack2d.generate_job(seed) for seed in range(JOBS + 1)]
    results = {
        f"{len(binpack2d.HEURISTICS) * len(jigsaws):,} episodes of the paper's heuristics": timed(
            episodes, others, jigsaws
        ),
        f"{STEPS:,} steps of the environment": timed(steps, others, jigsaws),
        f"The solver's default on {JOBS} jobs": timed(default_packing, jobs[JOBS:], jobs[:JOBS]),
    }
    if folder:
        drawings = sorted(path for path in folder.iterdir() if path.suffix.lower() in (".dxf", ".svg"))
        one_of_each_format = {path.suffix.lower(): path for path in drawings}
        results[f"Reading {len(drawings)} drawings"] = timed(reading, list(one_of_each_format.values()), drawings)
    return results


def measure_with(python: str, drawings: Path | None) -> dict[str, Measurement]:
    command = [python, __file__, python, "--one-round"]
    if drawings:
        command += ["--drawings", str(drawings)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(f"the round of {python} failed")
    return {name: Measurement(*values) for name, values in json.loads(done.stdout).items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", metavar="OTHER_PYTHON")
    parser.add_argument("--drawings", type=Path, metavar="FOLDER", help="of DXF and SVG files to read")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--one-round", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one_round:
        print(json.dumps(measure(options.drawings)))
        return 0
    if not shutil.which(options.other):
        parser.error(f"{options.other} is not a program")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")

    our_rounds = []
    their_rounds = []
    for _ in range(options.rounds):
        our_rounds.append(measure_with(sys.executable, options.drawings))
        their_rounds.append(measure_with(options.other, options.drawings))
    print("| Work | Seconds here | In the other | Ratio | Results |\n|---|--:|--:|--:|---|")
    ratios = []
    for name in our_rounds[0]:
        ours = min(results[name] for results in our_rounds)
        theirs = min(results[name] for results in their_rounds)
        ratios.append(ours.seconds / theirs.seconds)
        verdict = "the same" if ours.checksum == theirs.checksum else f"{ours.checksum:.6g}, not {theirs.checksum:.6g}"
        print(f"| {name} | {ours.seconds:.2f} | {theirs.seconds:.2f} | {ratios[-1]:.2f} | {verdict} |")
    return int(max(ratios) > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())

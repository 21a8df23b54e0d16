"""Every speed figure of docs/speed.md, beside libnest2d in the same run.

    pip install python-libnest2d
    python benchmarks/speed.py           # the headline figures: pack and step
    python benchmarks/speed.py --all     # or name some of: scale pack step job evolve start

Run it on a quiet machine. The exit status is 1 if a target is missed.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import count, cycle, repeat

import gymnasium as gym
import numpy as np
from common import TERASHIMA, missed, report, run_alone, seconds, terashima
from peers import libnest2d

import binpack2d
from binpack2d import HEURISTICS, Instance, pack
from binpack2d.envs.action_sets import action_set, find_heuristic
from binpack2d.envs.registry import PLACEMENT_ENV
from binpack2d.packing.datasets.sources import halve
from binpack2d.packing.paper_kernel.workspace import Needs, workspace

ROUNDS = 3
STEPS = 30_000
JOB_PARTS = 100
BLI_ACTIONS = range(0, 40, 4)
TARGET = 450  # times libnest2d
ATTEMPT_GROWTH = {"NF": 10, "NFD": 10}  # pieces; the other rules try pieces × bins, which grows 100 times


@cache
def peer_seconds() -> float:
    """libnest2d's time per instance."""
    value = float(np.mean([libnest2d(instance).seconds for instance in terashima([1])]))
    report("libnest2d, ms per instance", value * 1e3)
    return value


def pack_seconds(instances: list[Instance], group: int, first_sight: bool) -> np.ndarray:
    """Per heuristic, the mean time per instance in the median round. `pack` never reuses a placement.

    At first sight each call gets a new `Instance`, whose grid and convex parts it has to prepare.
    """
    rounds = np.zeros((ROUNDS, len(HEURISTICS)))
    for number, action in np.ndindex(rounds.shape):
        for instance in instances:
            given = replace(instance) if first_sight else instance
            rounds[number, action] += seconds(pack, given, action + 1, djd_max_group=group)
    return np.median(rounds, axis=0) / len(instances)


def packing() -> None:
    instances = terashima([1])
    peer = peer_seconds()
    for instance in instances:
        pack(instance, 1)
    for label, first_sight in (("first sight", True), ("instance prepared", False)):
        times = pack_seconds(instances, 3, first_sight)
        report(f"pack, {label}: ms, mean of the 40 heuristics", times.mean() * 1e3)
        report("  times faster than libnest2d", peer / times.mean(), at_least=TARGET)
    for name in ("BFD+BLI", "BFD+CAD", "DJD+CAD"):
        report(f"  {name}, ms", times[[heuristic.name for heuristic in HEURISTICS].index(name)] * 1e3)
    ratios = pack_seconds(instances, 5, False)[-4:] / times[-4:]
    report("djd_max_group 5 over 3, the worst DJD heuristic", ratios.max(), at_most=2)


def cartpole_seconds() -> float:
    """The mean time of `step`, resets not counted."""
    env = gym.make("CartPole-v1")
    env.reset(seed=0)
    return step_seconds(env, ((None, cycle([0, 1])) for _ in count()))


def bli_seconds(env: gym.Env, fresh: list[Instance] | None = None) -> float:
    """The same with the BLI heuristics, one to an episode. With `fresh` instances, each is met at first sight."""
    env.reset(seed=0)
    options = ({"instance": replace(instance)} for instance in cycle(fresh)) if fresh else repeat(None)
    return step_seconds(env, zip(options, map(repeat, cycle(BLI_ACTIONS)), strict=False))


def step_seconds(env: gym.Env, episodes: Iterator[tuple[dict | None, Iterator[int]]]) -> float:
    """Each episode is given as the options of its reset, and its actions."""
    total = 0.0
    steps = 0
    while steps < STEPS:
        options, actions = next(episodes)
        env.reset(options=options)
        start = time.perf_counter()
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            steps += 1
            if terminated or truncated:
                break
        total += time.perf_counter() - start
    return total / steps


def stepping() -> None:
    instances = terashima([1])
    env = gym.make("BinPacking2D-v0", instances=instances)
    rounds = [(cartpole_seconds(), bli_seconds(env, instances), bli_seconds(env)) for _ in range(ROUNDS)]
    cartpole, first, repeated = np.median(rounds, axis=0)
    report("CartPole-v1, µs per step", cartpole * 1e6)
    report("BLI step over CartPole's, first sight", first / cartpole, at_most=3)
    report("BLI step over CartPole's, repeated", repeated / cartpole, at_most=3)
    times = {}
    for mode in ("sync", "vector_entry_point"):
        vector = gym.make_vec("BinPacking2D-v0", 64, mode, instances=instances)
        vector.reset(seed=0)
        times[mode] = sum(seconds(vector.step, np.full(64, 28)) for _ in range(1000))
    report("64 environments, BFD+BLI: native over synchronous throughput", times["sync"] / times["vector_entry_point"])


def stepping_on_a_job() -> None:
    """The environments of jobs on the generated one of nearest to 100 parts, and the others on 100 of the paper's."""
    job = min(map(binpack2d.generate_job, range(100)), key=lambda job: abs(len(job) - JOB_PARTS))
    jigsaws = terashima(range(1, 4), "D")
    pieces = [piece for instance in jigsaws for piece in instance.pieces][:JOB_PARTS]
    jigsaw = Instance(pieces, jigsaws[0].sheet)
    report("parts of the job", len(job))
    for env_id, instance, action in (
        ("BinPacking2D-v0", jigsaw, find_heuristic("BFD+CAD").action),
        ("BinPacking2DExtended-v0", jigsaw, find_heuristic("BFD+CAD").action),
        ("BinPacking2DExtended-v1", job, find_heuristic("PUSH1", action_set("BinPacking2DExtended-v1")).action),
        (PLACEMENT_ENV, job, 0),
    ):
        env = gym.make(env_id, instances=instance)
        rounds = [episode_step_seconds(env, instance, action) for _ in range(1 + ROUNDS)]
        target = {"at_most": 1} if env_id == PLACEMENT_ENV else {}
        report(f"{env_id}, first sight: ms per step", np.median(rounds[1:]) * 1e3, **target)


def episode_step_seconds(env: gym.Env, instance: Instance, action: int) -> float:
    """The mean time of a step in one episode, on a copy of the instance that no cache knows."""
    _, info = env.reset(options={"instance": replace(instance)})
    steps = 0
    start = time.perf_counter()
    while info["remaining"]:
        *_, info = env.step(action)
        steps += 1
    return (time.perf_counter() - start) / steps


def evolving() -> None:
    peer = peer_seconds()
    with tempfile.TemporaryDirectory() as folder:
        options = "--recipe", "paper", "--workers", 2, "--out", f"{folder}/run"
        elapsed, megabytes = run_alone("-m", "binpack2d", "evolve", "--instances", *TERASHIMA, *options)
        agents = binpack2d.load_agents(f"{folder}/run")
    report("the evolve command at the paper's size, start to end: s", elapsed)
    report("  in instances of libnest2d", elapsed / peer, at_most=110)
    report("  peak MB", megabytes, at_most=2000)
    _, test = halve(binpack2d.load_instances(TERASHIMA))
    binpack2d.Evaluator(test).run(agents[:1])
    rates = {}
    for workers in (1, 2):
        evaluators = [binpack2d.Evaluator(test, workers=workers) for _ in range(ROUNDS)]
        times = np.median([[seconds(evaluator.run, agents) for _ in range(2)] for evaluator in evaluators], axis=0)
        rates[workers] = len(agents) * len(test) / times
        report(f"that front on the test set, {workers} worker(s): episodes/s, empty caches", rates[workers][0])
        report("  repeated", rates[workers][1])
    report("two workers over one, empty caches", rates[2][0] / rates[1][0], at_least=1.7)


def scaling() -> None:
    """Ten instances of 60 pieces, against the one instance that holds all their pieces."""
    own = workspace(Needs(600, 10**5, 10**6))

    def cost(instances: list[Instance], number: int) -> tuple[float, float]:
        before = own.attempts
        rounds = [sum(seconds(pack, replace(i), number) for i in instances)]
        attempts = own.attempts - before
        while len(rounds) < 7 and sum(rounds) < 0.2:
            rounds.append(sum(seconds(pack, replace(instance), number) for instance in instances))
        return float(np.median(rounds)) / len(instances), attempts / len(instances)

    costs = np.zeros((3, len(HEURISTICS), 2, 2))
    for row, kind in enumerate("DQZ"):
        small = terashima(range(1, 11), kind)
        large = Instance(tuple(piece for instance in small for piece in instance.pieces), small[0].sheet)
        costs[row] = [[cost(small, heuristic.number), cost([large], heuristic.number)] for heuristic in HEURISTICS]
    for first in range(0, len(HEURISTICS), 4):
        rule = HEURISTICS[first].name.split("+")[0]
        small_cost, large_cost = costs[:, first : first + 4].sum(axis=(0, 1))
        growth, worked = large_cost / small_cost
        label = f"{rule}: growth in time (attempts worked out: {worked:.0f} times)"
        report(label, growth, at_most=ATTEMPT_GROWTH.get(rule, 100))
    report("the slowest heuristic on 600 pieces: s", costs[:, :, 1, 0].max(), at_most=10)
    report("peak MB of this process", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, at_most=1000)


def starting() -> None:
    first_observation = "-c", "import gymnasium as gym, binpack2d; gym.make('BinPacking2D-v0').reset(seed=0)"
    default_pack = "-c", "import binpack2d as b; b.pack(b.generate_instance('S', 0), time_limit=0.01)"
    real_job = "-c", "import binpack2d as b; b.pack(b.generate_job(0), 'fast')"
    with tempfile.TemporaryDirectory() as folder:
        kernel = run_alone(*first_observation, BINPACK2D_CACHE=folder).seconds
        searches = run_alone(*default_pack, BINPACK2D_CACHE=folder).seconds
        later = [run_alone(*first_observation, BINPACK2D_CACHE=folder).seconds for _ in range(5)]
    with tempfile.TemporaryDirectory() as folder:
        solver = run_alone(*real_job, BINPACK2D_CACHE=folder).seconds
    helps = [run_alone("-m", "binpack2d", "--help").seconds for _ in range(5)]
    report("first compilation, the kernel: s", kernel, at_most=60)
    report("  with the searches: s", kernel + searches, at_most=60)
    report("first compilation, the solver: s", solver, at_most=60)
    report("a later process, to its first observation and exit: s", np.median(later), at_most=2)
    report("binpack2d --help: s", np.median(helps), at_most=0.5)


SECTIONS = {
    "scale": scaling,
    "pack": packing,
    "step": stepping,
    "job": stepping_on_a_job,
    "evolve": evolving,
    "start": starting,
}
HEADLINES = ["pack", "step"]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    parser.add_argument("--all", action="store_true", help="also the sections that take minutes")
    arguments = parser.parse_args()
    unknown = set(arguments.sections) - set(SECTIONS)
    if unknown:
        parser.error(f"there is no section {unknown.pop()}: choose from {', '.join(SECTIONS)}")
    wanted = list(SECTIONS) if arguments.all else arguments.sections
    pack(binpack2d.generate_instance("S", 0), 1)
    for name in sorted(wanted or HEADLINES, key=list(SECTIONS).index):  # "scale" reads the peak memory so far
        print(name)
        SECTIONS[name]()
    sys.exit(bool(missed))

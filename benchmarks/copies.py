"""What `copy.deepcopy(env)` costs in mid-episode, in steps of BFD+CAD on the same machine.

    python benchmarks/copies.py

The exit status is 1 if a copy costs 20 steps or more with any size of instance set.
"""

import copy
import sys
import time

import gymnasium as gym

import binpack2d

BFD_CAD = 31
MOST_STEPS = 20
REPEATS = 2000


def step_seconds(instances):
    """Each instance is prepared first, and then played once, so that no placement is remembered."""
    env = gym.make("BinPacking2D-v0", instances=instances)
    steps = 0
    for instance in instances:
        env.reset(options={"instance": instance})
    start = time.process_time()
    for instance in instances:
        env.reset(options={"instance": instance})
        steps += len(instance)
        while not env.step(BFD_CAD)[2]:
            pass
    return (time.process_time() - start) / steps


def copy_seconds(instances):
    env = gym.make("BinPacking2D-v0", instances=instances)
    env.reset(seed=0)
    for _ in range(10):
        env.step(BFD_CAD)
    start = time.process_time()
    for _ in range(REPEATS):
        copy.deepcopy(env)
    return (time.process_time() - start) / REPEATS


if __name__ == "__main__":
    pool = list(binpack2d.load_instances("generated"))
    step = step_seconds(pool)
    costs = {size: copy_seconds((pool * 10)[:size]) / step for size in (1, 780, 7800)}
    for size, cost in costs.items():
        print(f"{size:>5} instances: a copy takes {1e6 * cost * step:.0f} µs of CPU time, or {cost:.1f} steps")
    sys.exit(max(costs.values()) >= MOST_STEPS)

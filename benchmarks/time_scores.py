"""How the time scores of the extended actions were measured. They are fixed: new figures need a new environment id.

A score is an action's mean time per step over that of DJD+CA, the paper's dearest heuristic, whose score is 1.
Both are taken over whole episodes on the Terashima instances numbered 016 to 020.
"""

import time

from common import scrambled, terashima

from binpack2d import EXTENDED_HEURISTICS, HEURISTICS, Heuristic, Instance
from binpack2d.envs.action_sets import find_heuristic
from binpack2d.packing.paper_kernel.episode import Episode


def seconds_per_step(heuristic: Heuristic, instances: list[Instance]) -> float:
    total = 0.0
    steps = 0
    for instance in instances:
        episode = Episode(instance, reuse=False)
        start = time.perf_counter()
        while episode.totals.remaining:
            episode.apply(heuristic)
        total = total + time.perf_counter() - start
        steps = steps + episode.totals.steps
    return total / steps


if __name__ == "__main__":
    instances = [scrambled(instance) for instance in terashima(range(16, 21))]
    for heuristic in EXTENDED_HEURISTICS:
        seconds_per_step(heuristic, instances[:1])  # loads the compiled code
    unit = min(seconds_per_step(find_heuristic("DJD+CA"), instances) for _ in range(3))
    print(f"DJD+CA: {unit * 1e6:.0f} µs per step")
    for heuristic in (find_heuristic("BFD+CAD"), *EXTENDED_HEURISTICS[len(HEURISTICS) :]):
        measured = seconds_per_step(heuristic, instances) / unit
        print(f"{heuristic.name:<12} measured {measured:7.3g}  fixed {heuristic.time_score}")

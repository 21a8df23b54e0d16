"""Benchmark your own agents against evolved eHHs, and write the report into the folder comparison.

    python examples/compare_agents.py [POLICY.zip...]

The command line takes the same agent: binpack2d compare examples/compare_agents.py:CarefulThenQuick
"""

import sys

import binpack2d


class CarefulThenQuick:
    """An agent is anything with this `predict`. An action is a heuristic's number minus one."""

    def __init__(self, switch=0.2):
        self.switch = switch

    def predict(self, observation, state=None, episode_start=None, deterministic=True):
        remaining_fraction = observation[9]
        return (31 if remaining_fraction > self.switch else 28), None  # BFD+CAD, then BFD+BLI


if __name__ == "__main__":
    runs = {
        "evolved": binpack2d.evolve(generations=5, seed=0),  # or the folder of `binpack2d evolve`
        "my rule": [CarefulThenQuick(switch) for switch in (0.1, 0.4, 0.7)],  # a list of agents is a front
    }
    comparison = binpack2d.compare(runs | {path: path for path in sys.argv[1:]}, out="comparison", overwrite=True)
    comparison.table().print()
    for warning in comparison.warnings:
        print("warning:", warning)

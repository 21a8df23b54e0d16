"""Evolve a front of eHHs, watch it grow, and pack with the thriftiest one."""

import binpack2d


def report(generation):
    print(f"generation {generation.number}: training hypervolume {generation.hypervolume:.4f}")


# Generated instances. For your own, give paths: evolve(["terashima1", "terashima2"], out="run").
result = binpack2d.evolve(generations=5, seed=0, callback=report)
front = result.front
print(f"test hypervolume {front.hypervolume:.4f}; single heuristics {front.baseline_hypervolume:.4f}")

agent = front.agents[0]  # the least waste in training
print(agent)
print(binpack2d.pack(binpack2d.generate_instance("H", seed=100), agent))

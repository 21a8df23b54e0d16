"""Add a heuristic of your own as an action, then pack with it and score it beside a built-in one."""

import gymnasium as gym

import binpack2d


def longest_first(bench: binpack2d.Workbench) -> None:
    """Put the piece with the longest outline into the fullest bin that takes it."""
    piece = max(bench.remaining, key=lambda index: bench.instance.pieces[index].polygon.length)
    fullest_first = sorted(range(bench.bin_count), key=bench.free_area)
    new_bin = bench.bin_count
    for index in [*fullest_first, new_bin]:
        spot = bench.find(piece, index, "CAD")
        if spot is not None:
            bench.place(spot)
            return


binpack2d.register_env("MyPacking-v0", [("Longest+CAD", 0.08, longest_first)])

if __name__ == "__main__":
    instances = [binpack2d.generate_instance(kind, seed=0) for kind in "ACSW"]
    print("actions:", gym.make("MyPacking-v0").action_space)

    agents = [binpack2d.SingleHeuristic(name, "MyPacking-v0") for name in ("Longest+CAD", "BFD+CAD")]
    print(binpack2d.pack(instances[0], agents[0]))
    outcomes = binpack2d.Evaluator(instances, env_id="MyPacking-v0").run(agents)
    for agent, waste in zip(agents, outcomes.waste.mean(axis=1), strict=True):
        print(f"{agent}: mean waste {waste:.3f}")

"""An environment with your own instances and features, for every command:

binpack2d --import examples/own_problem.py evolve --env Offcuts-v0
"""

import binpack2d

SIDE = 100
PIECES = 20


def make_instance(rng) -> binpack2d.Instance:
    """Trapezoids, all small or of mixed sizes."""
    sizes = rng.uniform(10, rng.choice([35, 70]), size=(PIECES, 2))
    shapes = [[(0, 0), (w, 0), (w * rng.uniform(0.3, 1), h), (0, h)] for w, h in sizes]
    return binpack2d.Instance.from_polygons(shapes, sheet=(SIDE, SIDE))


def observe(bench: binpack2d.Workbench) -> list[float]:
    """Each feature lies in [0, 1]."""
    pieces = bench.instance.pieces
    area = bench.instance.sheet[0] * bench.instance.sheet[1]
    room = max(map(bench.free_area, range(bench.bin_count)), default=0.0)
    return [len(bench.remaining) / len(pieces), pieces[bench.remaining[0]].polygon.area / area, room / area]


binpack2d.register_env(
    "Offcuts-v0", features=observe, feature_names=["pieces left", "largest piece", "most room"], instances=make_instance
)

if __name__ == "__main__":
    sample = binpack2d.load_instances(make_instance)[:12]
    print(binpack2d.evolve(sample, env_id="Offcuts-v0", population=6, generations=1).front.agents[0])

"""Compare the generator with the real types, or fit its styles to their summary figures.

    python benchmarks/fit_generator.py paper
    python benchmarks/fit_generator.py paper --fit ABC

The first prints the tables of docs/instances.md. The second also rewrites packing/datasets/recipes.json. That changes
the default instances, and so the environments' results: their version must rise with it.
"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from random import Random

import numpy as np
import shapely
from scipy.optimize import lsq_linear

from binpack2d.agents.pack import pack
from binpack2d.packing.datasets.cutting import BIN_SIDE, CutStyle
from binpack2d.packing.datasets.figures import shape_figures, type_figures
from binpack2d.packing.datasets.generator import (
    KINDS,
    POOL_SEEDS,
    GeneratedInstances,
    Recipe,
    generate_instance,
    recipes,
)
from binpack2d.packing.datasets.sources import load_instances
from binpack2d.packing.model.instance import Instance

RECIPES_FILE = Path(__file__).resolve().parent.parent / "packing" / "datasets" / "recipes.json"
UPPER = np.array(CutStyle(1, 0.45, 1, 0.9, 0.45, 0.9, 0.8, 1, 1, 0.9, 0.45, 0.7, 1))
SCALES = {  # differences that count as equally bad
    "area sd": 0.008,
    "log area": 0.08,
    "width": 0.015,
    "height": 0.015,
    "width sd": 0.015,
    "height sd": 0.015,
    "rectangularity": 0.008,
    "rectangularity sd": 0.015,
    "concavity": 0.012,
    "concavity sd": 0.15,
    "vertices": 0.08,
    "vertices sd": 0.1,
    "huge": 0.02,
    "rectangles": 0.04,
    "non-convex": 0.02,
}
SHOWN = ("rectangularity", "concavity", "area sd", "width", "width sd", "height", "height sd", "vertices")


def misfit(recipe: Recipe, style: np.ndarray, target: dict[str, float], rng: Random, pieces: int) -> np.ndarray:
    """The scaled differences from `target` of about that many fresh pieces, cut in this style."""
    trial = recipe._replace(style=CutStyle(*style.tolist()))
    shapes: list = []
    while len(shapes) < pieces:
        shapes += [shape for cut in trial.cut(rng.randrange(POOL_SEEDS), rng) for shape in cut]
    owners = np.repeat(np.arange(len(shapes)), [len(shape.points) for shape in shapes])
    rings = shapely.linearrings([point for shape in shapes for point in shape.points], indices=owners)
    figures = shape_figures(shapely.polygons(rings), (BIN_SIDE, BIN_SIDE))
    return np.array([(figures[name] - target[name]) / scale for name, scale in SCALES.items()])


def fit(recipe: Recipe, target: dict[str, float], radii: list[float], trials: int = 32) -> list[float]:
    """Damped Gauss-Newton steps, each on a linear model of styles that are sampled within a radius of the last."""
    sampler = np.random.default_rng(0)
    rng = Random(0)
    centre = np.array(recipe.style) / UPPER
    for radius in radii:
        points = np.clip(centre + radius * sampler.uniform(-1, 1, (trials, len(centre))), 0, 1)
        misfits = [misfit(recipe, point * UPPER, target, rng, 300) for point in points]
        slopes = np.linalg.lstsq(np.column_stack([np.ones(trials), points - centre]), np.array(misfits))[0][1:].T
        here = misfit(recipe, centre * UPPER, target, rng, round(700 / radius))
        system = np.vstack([slopes, np.eye(len(centre)) * 0.7 / radius])
        bounds = np.maximum(-centre, -radius), np.minimum(1 - centre, radius)
        centre += lsq_linear(system, np.append(-here, np.zeros(len(centre))), bounds).x
    return (centre * UPPER).round(3).tolist()


def waste_by_type(instances: Sequence[Instance], heuristic: str) -> np.ndarray:
    """The mean of each type. The instances are in order of type, with as many of each."""
    wastes = [pack(instance, heuristic).waste for instance in instances]
    return np.reshape(wastes, (len(KINDS), -1)).mean(axis=1)


def print_waste(real: Sequence[Instance]) -> None:
    """How hard the generated and the real instances are for some heuristics."""
    print("\n| Heuristic | Mean waste | Largest difference for a type |\n|---|---|---|")
    generated = GeneratedInstances()
    by_type = sorted((one for one in real if one.kind), key=lambda one: one.kind or "")
    for name in ("NFD+BLI", "BFD+BLI", "FFD+CAD", "BFD+CAD"):
        ours = waste_by_type(generated, name)
        theirs = waste_by_type(by_type, name)
        gaps = abs(ours - theirs)
        print(f"| {name} | {ours.mean():.3f} / {theirs.mean():.3f} | {gaps.max():.3f} ({KINDS[gaps.argmax()]}) |")


def store(kind: str, style: list[float]) -> None:
    """Rewrite one type's style, keeping one type a line."""
    types = json.loads(RECIPES_FILE.read_text())["types"]
    types[kind]["style"] = style
    rows = ",\n".join(f' "{name}": {json.dumps(row)}' for name, row in types.items())
    RECIPES_FILE.write_text(f'{{"format": 1, "types": {{\n{rows}\n}}}}\n')
    recipes.cache_clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instances", nargs="+", help='the real instances: folders, or "paper"')
    parser.add_argument("--fit", default="", help="the types to fit, such as ABC")
    parser.add_argument("--radii", type=float, nargs="+", default=[0.3, 0.25, 0.2, 0.2, 0.15, 0.1, 0.06])
    options = parser.parse_args()
    real = load_instances(options.instances)
    print("| Type | Pieces | Optimum |", " | ".join(name.capitalize() for name in SHOWN), "|")
    print("|---" * (len(SHOWN) + 3) + "|")
    for kind in KINDS:
        target = type_figures(instance for instance in real if instance.kind == kind)
        if kind in options.fit:
            store(kind, fit(recipes()[kind], target, options.radii))
        pool = [generate_instance(kind, seed) for seed in range(POOL_SEEDS)]
        ours = type_figures(pool)
        counts = sorted(map(len, pool))
        pieces = "–".join(map(str, sorted({counts[0], counts[-1]})))
        cells = (f"{ours[name]:.2f} / {target[name]:.2f}" for name in SHOWN)
        print(f"| {kind} | {pieces} | {pool[0].optimum} |", " | ".join(cells), "|", flush=True)
    print_waste(real)


if __name__ == "__main__":
    main()

"""The picture of docs/tutorial.md: one step of `BinPacking2DPlacement-v0`, as the tutorial's rule sees it.

python benchmarks/placement_picture.py [docs/placement.png]
"""

import argparse
from pathlib import Path

import gymnasium as gym
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import binpack2d
from binpack2d.agents.placement import Candidates

PLACED_PARTS = 7
COVERED, OFFERED, CHOSEN = "#b8b8b8", "#0072b2", "#d55e00"


def snug(candidates: Candidates) -> np.ndarray:
    fit = candidates["near"] + candidates["touch"]
    return 3 * candidates["size"] + fit - candidates["lag"] - candidates["advance"]


def step_figure() -> Figure:
    rule = binpack2d.PlacementRule(snug)
    env = gym.make("BinPacking2DPlacement-v0", instances=binpack2d.generate_job(0, "garment"))
    observation, _ = env.reset(seed=0)
    for _ in range(PLACED_PARTS):
        observation, *_ = env.step(rule.predict(observation)[0])
    outlines = observation["outlines"][observation["mask"] == 1]
    chosen = outlines[rule.predict(observation)[0]]

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    axes = figure.add_subplot(xlabel="Sheet widths", yticks=[0, 1])
    rows, columns = observation["sheet"].shape
    colours = ListedColormap(["white", COVERED])
    axes.imshow(observation["sheet"], colours, origin="lower", extent=(0, columns / rows, 0, 1))
    axes.add_collection(PolyCollection(list(outlines), facecolor="none", edgecolor=OFFERED, linewidth=0.6, alpha=0.6))
    axes.fill(*chosen.T, facecolor=(CHOSEN, 0.7), edgecolor=CHOSEN, zorder=3)
    key = [
        Patch(facecolor=COVERED, label=f'"sheet", after {PLACED_PARTS} parts'),
        Patch(facecolor="none", edgecolor=OFFERED, label=f'"outlines" of {len(outlines)} candidates'),
        Patch(facecolor=CHOSEN, label="The rule's choice"),
    ]
    figure.legend(handles=key, loc="outside upper center", ncols=len(key), frameon=False)
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("picture", nargs="?", default=Path(__file__).parent.parent / "docs" / "placement.png")
    step_figure().savefig(parser.parse_args().picture, dpi=120)

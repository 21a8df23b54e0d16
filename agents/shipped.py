"""The files of the agents that ship with the package."""

from pathlib import Path

from .presets import PRESETS

SHIPPED_FRONTS = {name: Path(__file__).with_name("fronts") / f"{name}.json" for name in ("ehh", "ppo", "rule")}
SHIPPED = SHIPPED_FRONTS | {name: Path(__file__).with_name("presets") / f"{name}.json" for name in PRESETS}
"""The file of each name that `pretrained` knows."""

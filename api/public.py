"""The names that `binpack2d` exports."""

from binpack2d.agents.base import Agent
from binpack2d.agents.random_agent import RandomAgent
from binpack2d.agents.rules import EHH, SingleHeuristic
from binpack2d.envs.errors import BinPackError, InputError
from binpack2d.envs.heuristics import HEURISTICS, Heuristic
from binpack2d.envs.instance import Instance
from binpack2d.envs.layout import Layout, Placement
from binpack2d.envs.piece import Piece

__all__ = [
    "EHH",
    "HEURISTICS",
    "Agent",
    "BinPackError",
    "Heuristic",
    "InputError",
    "Instance",
    "Layout",
    "Piece",
    "Placement",
    "RandomAgent",
    "SingleHeuristic",
]

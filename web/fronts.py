"""Uploaded fronts. They are read as plain data, and never through the loader that also takes policies."""

from ..agents.front import FrontAgent, read_front


def describe_members(path: str) -> list[str]:
    """Each agent's index and how it did in training."""
    return [
        f"{index}: waste {member.train.waste:.3f}, time {member.train.time:.3f}"
        for index, member in enumerate(read_front(path).members)
    ]


def member_of(path: str, index: int) -> FrontAgent:
    return read_front(path).agents[index]

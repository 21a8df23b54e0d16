"""One way to load whatever was saved: fronts of eHHs and trained policies."""

from pathlib import Path

from ..packing.model.errors import InputError
from ..packing.model.storage import StrPath
from .base import Agent
from .front import FRONT_FILE, read_front


def load_agents(path: StrPath) -> list[Agent]:
    """The agents in a `front.json`, a policy `.zip`, or the output folder of `evolve` or `train`.

    A front gives every eHH that left training, least training waste first, and never runs code.
    A policy file can run code when it is loaded: load only those that you trust.
    """
    source = Path(path)
    if not source.exists() and source.name != FRONT_FILE:
        raise InputError(f"{source}: there is no such file or folder")
    if not _holds_policies(source):
        return list(read_front(source).agents)
    from .policy import load_policies

    return list(load_policies(source))


def _holds_policies(source: Path) -> bool:
    if source.is_dir():
        return not (source / FRONT_FILE).exists() and any(source.rglob("*.zip"))
    return source.suffix.lower() == ".zip"

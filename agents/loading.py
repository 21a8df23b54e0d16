"""One way to load whatever was saved: fronts, trained policies, and those that ship with the package."""

from pathlib import Path

from ..packing.model.errors import InputError
from ..packing.model.storage import StrPath
from .base import Agent
from .front import FRONT_FILE, read_front
from .placement_policy import holds_placement_policy, read_placement_policy
from .policy_files import holds_placement_model, load_placement_model, load_policies
from .shipped import SHIPPED


def pretrained(name: str) -> list[Agent]:
    """The agents of a front that ships with the package, least waste first. None of them needs PyTorch.

    "ehh" is evolved eHHs and "ppo" one policy at many prices of time, both for BinPacking2D-v0 and trained on generated
    instances alone. "rule" is a placement rule for BinPacking2DPlacement-v0 at several numbers of candidates, evolved
    on generated jobs alone. "fast", "balanced" and "best" are the agents of the presets of `pack`.
    """
    if not isinstance(name, str) or name.casefold() not in SHIPPED:
        raise InputError(f"no pretrained agents are called {name!r:.60}; choose from {', '.join(SHIPPED)}")
    return load_agents(SHIPPED[name.casefold()])


def load_agents(path: StrPath) -> list[Agent]:
    """The agents in a `front.json`, a `policy.json`, a policy `.zip`, or the output folder of `evolve` or `train`.

    A front gives every agent that left training, least training waste first, and JSON never runs code.
    A `.zip` can run code when it is loaded: load only those that you trust.
    """
    source = Path(path)
    if not source.exists() and source.name != FRONT_FILE:
        raise InputError(f"{source}: there is no such file or folder")
    if holds_placement_policy(source):
        return [read_placement_policy(source)]
    if not holds_policies(source):
        return list(read_front(source).agents)
    if holds_placement_model(source):
        return [load_placement_model(source)]
    return list(load_policies(source))


def holds_policies(source: Path) -> bool:
    """Whether a file or folder is to be read as policies, and not as a front."""
    if holds_placement_policy(source):
        return True
    if source.is_dir():
        return not (source / FRONT_FILE).exists() and any(source.rglob("*.zip"))
    return source.suffix.lower() == ".zip"

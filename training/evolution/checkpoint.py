"""`checkpoint.json`: a run's state after its last whole generation, as plain data."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...agents.documents import corruption_in, typed
from ...agents.front import CurvePoint
from ...agents.rules import EHH
from ...packing.model.errors import InputError
from ...packing.model.storage import Document, read_json, write_json
from .genome import Encoding, Individual
from .trainer import Generation, Trainer

CHECKPOINT_FORMAT = 1


def write_checkpoint(path: Path, trainer: Trainer, run: str, seconds: float) -> None:
    """Store the trainer's state. `run` is the `digest` of what makes it this run, and `seconds` the time so far."""
    native = trainer.native
    weights = trainer.encoding.weights
    state = {
        "run": run,
        "seconds": seconds,
        "history": trainer.history,
        "members": [_entry(member, trainer.encoding) for member in trainer.members],
        "first": [_entry(member, trainer.encoding) for member in native.first] if native else [],
        "journal": native.journal if native else [],
        "weights": None if weights is None else weights.tolist(),
        "curve": trainer.curve,
    }
    write_state(path, state)


def read_checkpoint(path: Path, trainer: Trainer, run: str) -> float:
    """Put the stored state into the trainer, and give the seconds so far."""
    with stored_state(path, run) as state:
        trainer.encoding.weights = None if state.get("weights") is None else np.array(state["weights"], np.float64)
        trainer.curve = [CurvePoint(*point) for point in state.get("curve", ())]
        members = [_member(entry, trainer.encoding) for entry in state["members"]]
        first = [_member(entry, trainer.encoding) for entry in state["first"]]
        history = [Generation(*line) for line in state["history"]]
        trainer.restore(members, history, first, state["journal"])
        return typed(state, "seconds", float)


def write_state(path: Path, state: Document) -> None:
    """Store any state with its checksum. It must name its `run`."""
    document = {"format": CHECKPOINT_FORMAT, "kind": "checkpoint", "digest": digest(state), "state": state}
    write_json(path, document, indent=None)


@contextmanager
def stored_state(path: Path, run: str) -> Iterator[Document]:
    """The state in a file, if it is whole and of this run. Whatever goes wrong in the block is blamed on the file."""
    document = read_json(path, "checkpoint", CHECKPOINT_FORMAT)
    with corruption_in(f"{path}: the checkpoint is corrupt"):
        state = typed(document, "state", dict)
        if digest(state) != document["digest"]:
            raise InputError("its content does not match its checksum")
    with corruption_in(f"{path}: cannot resume from the checkpoint"):
        if state["run"] != run:
            raise InputError("it belongs to a run with other settings or instances")
        yield state


def digest(value: object) -> str:
    """A checksum of JSON values."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _entry(member: Individual, encoding: Encoding) -> Document:
    rules = encoding.rules(member.genome)
    return {
        "features": rules.points.tolist(),
        "heuristics": (rules.actions + 1).tolist(),
        "score": member.score,
        "bins": member.bins,
        "solved": member.solved,
        "fired": member.fired,
    }


def _member(entry: Document, encoding: Encoding) -> Individual:
    actions = [number - 1 for number in entry["heuristics"]]
    agent = EHH(entry["features"], actions, encoding.env_id, features=encoding.conditions.features)
    return Individual(encoding.genome(agent), tuple(entry["score"]), entry["bins"], entry["solved"], entry["fired"])

"""Loading policy files. Parts of one are pickled, so that can run code: load only files that you trust."""

import io
import json
import zipfile
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..packing.model.errors import BinPackError, InputError, require
from ..packing.model.features import DEFAULT_FEATURES
from ..packing.model.storage import StrPath
from .documents import Document, check_features, check_names, corruption_in, parse_normalisation, typed
from .policy import POLICY_FORMAT, RECORD_MEMBER, PolicyAgent, Training

_OWN_ALGORITHMS = ("PPO", "DQN", "A2C")
_POLICY_MODULES = {"maskable": "MaskablePPO", "recurrent": "RecurrentPPO", "qrdqn": "QRDQN"}  # of sb3-contrib
_MARKS = {  # settings that only this algorithm stores, tried in this order
    "n_quantiles": "QRDQN",
    "cg_max_steps": "TRPO",
    "n_delta": "ARS",
    "exploration_fraction": "DQN",
    "clip_range": "PPO",
    "gae_lambda": "A2C",
}
_ALGORITHMS = (*_POLICY_MODULES.values(), *_MARKS.values())


def load_policies(path: StrPath) -> list[PolicyAgent]:
    """The policy in a `.zip`, or those in a folder by rising time weight. Loading can run code."""
    source = Path(path)
    files = sorted(source.glob("[!.]*.zip")) if source.is_dir() else [source]
    if not files:
        raise InputError(f"{source}: it holds no finished policy (.zip). Name a checkpoint, or use train --resume")
    return sorted(map(_load_file, files), key=lambda agent: agent.training.time_weight if agent.training else 0)


def policy_from_bytes(content: bytes, name: str) -> PolicyAgent:
    """The policy of a file's content. Plain files of stable-baselines3 and sb3-contrib load too."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        stored = json.loads(archive.read("data")) if "data" in archive.namelist() else {}
        record = json.loads(archive.read(RECORD_MEMBER)) if RECORD_MEMBER in archive.namelist() else None
    with corruption_in(f"its {RECORD_MEMBER} cannot be used"):
        described = {} if record is None else _parse_record(record)
    algorithm = _algorithm(stored, record or {})
    library = require("stable_baselines3", "rl") if algorithm in _OWN_ALGORITHMS else require("sb3_contrib")
    unset = {"seed": None} | ({"n_steps": 1} if "DQN" in algorithm else {})  # with more, a DQN warns as it loads
    with require("torch", "rl").random.fork_rng(devices=[]):  # loading leaves the caller's random streams alone
        model = getattr(library, algorithm).load(io.BytesIO(content), device="cpu", custom_objects=unset)
    return PolicyAgent(model, name=name, **described)


def _algorithm(stored: Document, record: Document) -> str:
    module = str(stored.get("policy_class", {}).get("__module__"))
    clues = [record.get("algorithm")]
    clues += [kind for part, kind in _POLICY_MODULES.items() if module.startswith("sb3_contrib") and part in module]
    clues += [kind for mark, kind in _MARKS.items() if mark in stored]
    if (algorithm := next((clue for clue in clues if clue in _ALGORITHMS), None)) is None:
        raise InputError("not a PPO, DQN or A2C policy of stable-baselines3, nor one of sb3-contrib")
    return algorithm


def _load_file(file: Path) -> PolicyAgent:
    try:
        return policy_from_bytes(file.read_bytes(), file.stem)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except OSError as error:
        raise InputError(f"{file}: cannot read the policy: {error.strerror or error}") from None
    except BinPackError:
        raise
    except Exception as error:  # unzipping and unpickling a damaged file can raise anything
        raise InputError(f"{file}: the policy is corrupt or truncated ({error})") from None


def _parse_record(record: Document) -> Document:
    """The keywords of `PolicyAgent`."""
    if typed(record, "format", int) > POLICY_FORMAT:
        raise InputError(f"format {record['format']} is newer than this release reads. Upgrade binpack2d")
    training = None
    if (stored := record["training"]) is not None:
        kinds = (float, dict, int, float, list, dict, str)
        values: list[Any] = [typed(stored, f.name, kind) for f, kind in zip(fields(Training), kinds, strict=True)]
        training = Training(*values)
    env_id, numbers = typed(record, "env_id", str), typed(record, "heuristics", list)
    check_features(env_id, features := record.get("features", DEFAULT_FEATURES))
    if "heuristic_names" in record:
        check_names(env_id, numbers, typed(record, "heuristic_names", list))
    return {
        "env_id": env_id,
        "heuristics": numbers,
        "training": training,
        "features": features,
        "djd_max_group": record.get("djd_max_group", training and training.settings.get("djd_max_group")),
        "normalisation": record.get("normalisation") and parse_normalisation(record["normalisation"]),
    }

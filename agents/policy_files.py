"""Loading policy files. Parts of one are pickled, so that can run code: load only files that you trust."""

import io
import json
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from ..packing.formats.base.json_tree import JsonObject, warn_of_unread_keys
from ..packing.model.errors import BinPackError, InputError, require
from ..packing.model.features import DEFAULT_FEATURES
from ..packing.model.storage import Document, StrPath
from .base import Agent
from .documents import (
    IDENTITY_KEYS,
    SETTING_NAMES,
    check_definition,
    check_features,
    check_names,
    corruption_in,
    kept_whole,
    parse_normalisation,
    typed,
)
from .policy import POLICY_FORMAT, RECORD_MEMBER, PolicyAgent, Training

if TYPE_CHECKING:
    from stable_baselines3.common.base_class import BaseAlgorithm

_Loaded = TypeVar("_Loaded")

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
    policies = [_load_file(file, policy_from_bytes) for file in files]
    return sorted(policies, key=lambda agent: agent.training.time_weight if agent.training else 0)


def holds_placement_model(source: Path) -> bool:
    """Whether it is a `.zip` of a model that observes a dict, as those of the placement environment do."""
    try:
        with zipfile.ZipFile(source) as archive:
            return "spaces.dict.Dict" in json.loads(archive.read("data"))["observation_space"][":type:"]
    except Exception:  # whatever is wrong with the file, `load_policies` tells it
        return False


def load_placement_model(file: Path) -> Agent:
    """The bare model, which plays as any other does. Loading can run code."""
    model, _ = _load_file(file, _model_and_record)
    return cast(Agent, model)


def policy_from_bytes(content: bytes, name: str, file: Path | None = None) -> PolicyAgent:
    """The policy of a file's content. Plain files of stable-baselines3 and sb3-contrib load too."""
    model, described = _model_and_record(content, name, file)
    return PolicyAgent(model, name=name, **described)


def _model_and_record(content: bytes, name: str, file: Path | None) -> tuple["BaseAlgorithm", Document]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        stored = json.loads(archive.read("data")) if "data" in archive.namelist() else {}
        record = None
        if RECORD_MEMBER in archive.namelist():
            record = json.loads(archive.read(RECORD_MEMBER), object_pairs_hook=JsonObject)
    with corruption_in(f"its {RECORD_MEMBER} cannot be used"):
        described = {} if record is None else _parse_record(record)
    algorithm = _algorithm(stored, record or {})
    if record is not None:
        warn_of_unread_keys(record, f"{file or name}, {RECORD_MEMBER}")
    model_class = algorithm_class(algorithm)
    overrides: dict[str, object] = {"seed": None}
    if algorithm in ("DQN", "QRDQN"):
        overrides["n_steps"] = 1  # with more, it warns as it loads
    with require("torch", "rl").random.fork_rng(devices=[]):  # loading leaves the caller's random streams alone
        model = model_class.load(io.BytesIO(content), device="cpu", custom_objects=overrides)
    return model, described


def algorithm_class(name: str) -> "type[BaseAlgorithm]":
    """The class of stable-baselines3 or of sb3-contrib. Only the library that has it needs to be installed."""
    library = require("stable_baselines3", "rl")
    classes = {"PPO": library.PPO, "DQN": library.DQN, "A2C": library.A2C}
    if name in classes:
        return classes[name]
    contrib = require("sb3_contrib")
    classes = {
        "MaskablePPO": contrib.MaskablePPO,
        "RecurrentPPO": contrib.RecurrentPPO,
        "QRDQN": contrib.QRDQN,
        "TRPO": contrib.TRPO,
        "ARS": contrib.ARS,
    }
    return classes[name]


def _algorithm(stored: Document, record: Document) -> str:
    """The name that our record gives, or else that which the library's own data betrays."""
    module = str(stored.get("policy_class", {}).get("__module__"))
    if record.get("algorithm") in _ALGORITHMS:
        return record["algorithm"]
    if module.startswith("sb3_contrib"):
        for part, algorithm in _POLICY_MODULES.items():
            if part in module:
                return algorithm
    for mark, algorithm in _MARKS.items():
        if mark in stored:
            return algorithm
    raise InputError("not a PPO, DQN or A2C policy of stable-baselines3, nor one of sb3-contrib")


def _load_file(file: Path, read: Callable[[bytes, str, Path], _Loaded]) -> _Loaded:
    try:
        return read(file.read_bytes(), file.stem, file)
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
    training = None if record["training"] is None else parse_training(record["training"], SETTING_NAMES)
    env_id = typed(record, "env_id", str)
    numbers = typed(record, "heuristics", list)
    features = record.get("features", DEFAULT_FEATURES)
    check_features(env_id, features)
    if "heuristic_names" in record:
        check_names(env_id, numbers, typed(record, "heuristic_names", list))
    check_definition(env_id, record)
    trained_group = training.settings.get("djd_max_group") if training else None
    normalisation = record.get("normalisation")
    return {
        "env_id": env_id,
        "heuristics": numbers,
        "training": training,
        "features": features,
        "djd_max_group": record.get("djd_max_group", trained_group),
        "normalisation": None if normalisation is None else parse_normalisation(normalisation),
        "mask": typed(record, "mask", list) if "mask" in record else None,
    }


def parse_training(entry: Document, setting_names: Sequence[str]) -> Training:
    """The stored record of a training, checked."""
    return Training(
        time_weight=typed(entry, "time_weight", float),
        settings=kept_whole(entry, "settings", setting_names),
        steps=typed(entry, "steps", int),
        seconds=typed(entry, "seconds", float),
        history=typed(entry, "history", list),
        instances=kept_whole(entry, "instances", IDENTITY_KEYS),
        version=typed(entry, "version", str),
    )

"""A stable-baselines3 policy as an agent, and its saved form.

A policy file is stable-baselines3's own zip, with one more member, `binpack2d.json`, that says how it was trained.
Parts of the zip are pickled, so loading one can run code: load only files that you trust.
"""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from ..envs.action_sets import DEFAULT_ENV, action_set, select_heuristics
from ..packing.model.errors import BinPackError, InputError, require
from ..packing.model.features import N_FEATURES
from ..packing.model.storage import StrPath, write_atomic
from .base import Prediction, as_observations
from .front import corruption_in, typed

POLICY_FORMAT = 1
RECORD_MEMBER = "binpack2d.json"
_MARKS = {"DQN": "exploration_fraction", "PPO": "clip_range", "A2C": "gae_lambda"}  # tried in this order


@dataclass(frozen=True)
class Training:
    """How a policy was trained.

    `settings` are those of `train`, and `instances` the identity of all that it saw, validation included. `steps` and
    `seconds` are the cost of the run. `history` holds (timesteps, validation return) of every checkpoint.
    """

    time_weight: float
    settings: Mapping[str, Any]
    steps: int
    seconds: float
    history: Sequence[Sequence[float]] = field(repr=False)
    instances: Mapping[str, Any] = field(repr=False)
    version: str


class PolicyAgent:
    """Any model with stable-baselines3's `predict`, whose action i is the i-th of `heuristics` (default: all)."""

    def __init__(
        self,
        model: Any,
        heuristics: Sequence[int | str] | str | None = None,
        env_id: str = DEFAULT_ENV,
        name: str = "policy",
        training: Training | None = None,
    ) -> None:
        self.model, self.env_id, self.name, self.training = model, env_id, name, training
        self.heuristics = select_heuristics(heuristics, action_set(env_id))
        self._actions = np.array([heuristic.action for heuristic in self.heuristics])
        if model.observation_space.shape != (N_FEATURES,) or getattr(model.action_space, "n", 0) != len(self._actions):
            raise InputError(
                f"the policy maps observations of shape {model.observation_space.shape} to {model.action_space}, not "
                f"{N_FEATURES} features to {len(self._actions)} heuristics of {env_id}. If it was trained on other "
                "heuristics, name them: PolicyAgent(model, heuristics, env_id).save(path)"
            )

    def predict(
        self, observation: Any, state: Any = None, episode_start: Any = None, deterministic: bool = True
    ) -> Prediction:
        """The policy's action, as a heuristic's number minus one."""
        observations = as_observations(observation).astype(np.float32)
        choice, state = self.model.predict(observations, state, episode_start, deterministic)
        return self._actions[choice], state

    def to_bytes(self) -> bytes:
        """The content of the policy file."""
        content = io.BytesIO()
        self.model.save(content)
        return with_record(content.getvalue(), self)

    def save(self, path: StrPath) -> None:
        """Write the policy file. `load_agents` reads it, and so does stable-baselines3's own `load`."""
        write_atomic(path, self.to_bytes())

    def __repr__(self) -> str:
        return f"<PolicyAgent {self.name!r}>"


def with_record(model_zip: bytes, agent: PolicyAgent) -> bytes:
    """stable-baselines3's zip, with the agent's heuristics and training added."""
    record = {
        "format": POLICY_FORMAT,
        "env_id": agent.env_id,
        "heuristics": [heuristic.number for heuristic in agent.heuristics],
        "training": agent.training and vars(agent.training),
    }
    content = io.BytesIO(model_zip)
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr(RECORD_MEMBER, json.dumps(record))
    return content.getvalue()


def load_policies(path: StrPath) -> list[PolicyAgent]:
    """The policy in a `.zip`, or those in a folder by rising time weight. Loading can run code."""
    source = Path(path)
    files = sorted(source.glob("[!.]*.zip")) if source.is_dir() else [source]
    if not files:
        raise InputError(f"{source}: it holds no finished policy (.zip). Name a checkpoint, or use train --resume")
    return sorted(map(_load_file, files), key=lambda agent: agent.training.time_weight if agent.training else 0)


def policy_from_bytes(content: bytes, name: str) -> PolicyAgent:
    """The policy of a file's content. Plain files of PPO, DQN and A2C load too."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        stored = json.loads(archive.read("data")) if "data" in archive.namelist() else {}
        record = json.loads(archive.read(RECORD_MEMBER)) if RECORD_MEMBER in archive.namelist() else None
    algorithm = next((algorithm for algorithm, mark in _MARKS.items() if mark in stored), None)
    if algorithm is None:
        raise InputError("not a PPO, DQN or A2C policy of stable-baselines3")
    with corruption_in(f"its {RECORD_MEMBER} cannot be used"):
        described = {} if record is None else _parse_record(record)
    model_class = getattr(require("stable_baselines3", "rl"), algorithm)
    unset = {"seed": None} | ({"n_steps": 1} if algorithm == "DQN" else {})  # with more, a DQN warns as it loads
    with require("torch", "rl").random.fork_rng(devices=[]):  # loading leaves the caller's random streams alone
        model = model_class.load(io.BytesIO(content), device="cpu", custom_objects=unset)
    return PolicyAgent(model, name=name, **described)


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


def _parse_record(record: Mapping[str, Any]) -> dict[str, Any]:
    if typed(record, "format", int) > POLICY_FORMAT:
        raise InputError(f"format {record['format']} is newer than this release reads. Upgrade binpack2d")
    training = None
    if (stored := record["training"]) is not None:
        kinds = (float, dict, int, float, list, dict, str)
        training = Training(*(typed(stored, f.name, kind) for f, kind in zip(fields(Training), kinds, strict=True)))
    return {
        "env_id": typed(record, "env_id", str),
        "heuristics": typed(record, "heuristics", list),
        "training": training,
    }

"""A trained placement policy and its stored form, `policy.json`. It needs only NumPy, and loading it runs no code."""

import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..envs.registry import PLACEMENT_ENV
from ..packing.formats.base.parts import some
from ..packing.job_solver.candidates.feature_names import PLACEMENT_FEATURES
from ..packing.job_solver.placement_rules import DEFAULT_CANDIDATES
from ..packing.model.arrays import Floats
from ..packing.model.errors import InputError
from ..packing.model.storage import Document, StrPath, read_json, write_json
from .documents import corruption_in, stored_document, typed
from .layers import Layer, check_layers, layer_documents, parse_layers, through_layers
from .placement import PlacementAgent, Rows
from .policy import Training
from .policy_files import parse_training

POLICY_FILE = "policy.json"
RESUME_FILE = "resume.pt"
"""A run's folder holds it until the run has finished."""
PLACEMENT_POLICY_FORMAT = 1
PLACEMENT_POLICY_SETTINGS = ("env_id", "timesteps", "seed", "candidates", "preview", "start", "hyperparameters")
"""What a policy keeps of the settings of its training."""
_KIND = "placement policy"


class PlacementPolicy(PlacementAgent):
    """Places the candidate of the highest score: the sum of feature × weight, plus the one output of a network.

    There is one of the `weights` for each feature. Each of the `layers` is (matrix, bias), with tanh between them.
    """

    def __init__(
        self,
        weights: Floats,
        layers: Sequence[Layer],
        candidates: int = DEFAULT_CANDIDATES,
        preview: int | None = None,
        name: str = "policy",
        training: Training | None = None,
    ) -> None:
        super().__init__(name, candidates, preview)
        if weights.shape != (len(PLACEMENT_FEATURES),) or not np.isfinite(weights).all():
            raise InputError(f"a policy needs a finite weight for each of the {len(PLACEMENT_FEATURES)} features")
        check_layers(layers, len(PLACEMENT_FEATURES))
        if not layers or len(layers[-1][1]) != 1:
            raise InputError("the network must give one score for a candidate")
        self.weights = weights
        self.layers = layers
        self.training = training

    def scores(self, rows: Rows) -> NDArray[np.float32]:
        """Rounded to single precision, so that equal rows tie, although a product of matrices may round them apart."""
        features = rows.astype(np.float64)
        return (features @ self.weights + through_layers(self.layers, features)[:, 0]).astype(np.float32)

    def choose(self, rows: Rows) -> int:
        return int(self.scores(rows).argmax())

    def document(self) -> Document:
        """The policy as JSON holds it."""
        return {
            "format": PLACEMENT_POLICY_FORMAT,
            "kind": _KIND,
            "env_id": self.env_id,
            "candidates": self.candidates,
            "preview": self.preview,
            "features": list(PLACEMENT_FEATURES),
            "weights": self.weights.tolist(),
            "layers": layer_documents(self.layers),
            "training": None if self.training is None else asdict(self.training),
        }

    def save(self, path: StrPath) -> None:
        """Store it atomically, for `load_agents`."""
        write_json(path, self.document(), indent=None)


def holds_placement_policy(source: Path) -> bool:
    """Whether it is such a file, under any name, or the folder of a run that makes one."""
    if source.is_dir():
        return (source / POLICY_FILE).exists() or (source / RESUME_FILE).exists()
    try:
        return read_json(source, _KIND, sys.maxsize).get("kind") == _KIND
    except InputError:
        return source.name == POLICY_FILE


def read_placement_policy(path: StrPath) -> PlacementPolicy:
    """Load `policy.json`, given the file or its run folder."""
    file = Path(path)
    if file.is_dir():
        file /= POLICY_FILE
        if not file.exists():
            raise InputError(f"{path}: the run has not finished. Name one of its checkpoints, or use train --resume")
    with stored_document(file, _KIND, PLACEMENT_POLICY_FORMAT) as document:
        if document.get("kind") != _KIND or document.get("env_id") != PLACEMENT_ENV:
            raise InputError(f"{file}: not a policy of {PLACEMENT_ENV}")
        corrupt = f"{file}: the {_KIND} is corrupt"
        with corruption_in(corrupt):
            differences = _feature_differences(typed(document, "features", list))
        if differences:
            raise InputError(f"{file}: the policy was trained on other features ({differences}). Train it again")
        with corruption_in(corrupt):
            return parse_placement_policy(document, file.stem)


def parse_placement_policy(document: Document, name: str = "policy") -> PlacementPolicy:
    """The policy of a `document` that has today's features, checked."""
    training = None
    if document["training"] is not None:
        training = parse_training(document["training"], PLACEMENT_POLICY_SETTINGS)
        training = replace(training, history=[(int(steps), float(value)) for steps, value in training.history])
    return PlacementPolicy(
        np.array(typed(document, "weights", list), np.float64),
        parse_layers(typed(document, "layers", list)),
        typed(document, "candidates", int),
        document["preview"],
        name,
        training,
    )


def _feature_differences(stored: Sequence[object]) -> str:
    """In words, and empty if these are today's features."""
    if tuple(stored) == PLACEMENT_FEATURES:
        return ""
    differences = [f"{name!r:.40} is unknown" for name in stored if name not in PLACEMENT_FEATURES]
    differences += [f"{name!r} is missing" for name in PLACEMENT_FEATURES if name not in stored]
    return some(differences) if differences else "their order differs"

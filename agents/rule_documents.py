"""Evolved placement rules as JSON holds them. Each number is stored under the name of its feature."""

from ..packing.formats.base.parts import some
from ..packing.job_solver.candidates.feature_names import CANDIDATE_FEATURES, STATE_FEATURES
from ..packing.model.errors import InputError
from ..packing.model.storage import Document
from .documents import typed
from .placement import EvolvedRule

RULE_SETTING_NAMES = (
    "algorithm",
    "seed",
    "env_id",
    "objective",
    "candidates",
    "preview",
    "start",
    "block_count",
    "population",
    "sample",
    "step_size",
    "generations",
    "budget",
)
"""The fields of `RuleSettings`, which a front keeps as the record of its training."""


def rule_name(candidates: int) -> str:
    """The rules of a front differ only in their number of candidates."""
    return f"rule of {candidates} candidate{'' if candidates == 1 else 's'}"


def rule_document(rule: EvolvedRule) -> Document:
    return {"candidates": rule.candidates, "preview": rule.preview, "blocks": blocks_document(rule)}


def parse_rule(entry: Document) -> EvolvedRule:
    """The rule of a `rule_document`, with every value checked."""
    candidates = typed(entry, "candidates", int)
    points, weights = parse_blocks(typed(entry, "blocks", list))
    return EvolvedRule(points, weights, candidates, entry["preview"], rule_name(candidates))


def blocks_document(rule: EvolvedRule) -> list[Document]:
    blocks = []
    for point, weights in zip(rule.points.tolist(), rule.weights.tolist(), strict=True):
        named_point = dict(zip(STATE_FEATURES, point, strict=True))
        named_weights = dict(zip(CANDIDATE_FEATURES, weights, strict=True))
        blocks.append({"point": named_point, "weights": named_weights})
    return blocks


def parse_blocks(blocks: list[Document]) -> tuple[list[list[float]], list[list[float]]]:
    """The points and the weights."""
    points = [_by_name(typed(block, "point", dict), STATE_FEATURES) for block in blocks]
    weights = [_by_name(typed(block, "weights", dict), CANDIDATE_FEATURES) for block in blocks]
    return points, weights


def _by_name(values: Document, names: tuple[str, ...]) -> list[float]:
    unknown = [repr(name) for name in values if name not in names]
    missing = [repr(name) for name in names if name not in values]
    differences = []
    if unknown:
        differences.append(f"it has {some(unknown)}")
    if missing:
        differences.append(f"it lacks {some(missing)}")
    if differences:
        raise InputError(f"the rule's features are not those of this release: {', and '.join(differences)}")
    return [typed(values, name, float) for name in names]

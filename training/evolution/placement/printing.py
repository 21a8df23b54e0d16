"""A front of placement rules as plain text, for the terminal."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from ....agents.front import Front, Score
from ....agents.placement import EvolvedRule
from ....agents.rule_documents import blocks_document
from ....packing.drawing.words import printable
from ....packing.job_solver.candidates.feature_names import CANDIDATE_FEATURES, PLACEMENT_FEATURES, STATE_FEATURES
from ....packing.model.errors import InputError

if TYPE_CHECKING:  # the trainer loads the job solver, which `show` does not wait for
    from .settings import RuleSettings
    from .trainer import RuleGeneration

_BAR = 20  # characters for the largest weight
_NAME_WIDTH = max(map(len, PLACEMENT_FEATURES)) + 2


def weight_tables(front: Front, indices: Sequence[int]) -> list[str]:
    """The weights of the rules at these indices in `front.members`. Rules that share theirs share a table."""
    rules = cast(list[EvolvedRule], front.agents)
    sharing: dict[str, list[int]] = {}
    for index in indices:
        if not 0 <= index < len(rules):
            raise InputError(f"there is no rule {index}: this front has rules 0 to {len(rules) - 1}")
        sharing.setdefault(repr(blocks_document(rules[index])), []).append(index)
    tables = []
    for group in sharing.values():
        rule = rules[group[0]]
        title = f"{'Rule' if len(group) == 1 else 'Rules'} {', '.join(map(str, group))}"
        lines = [f"{title}: the candidate with the highest sum of feature × weight is placed."]
        lines += _plain_rule(rule) if len(rule.points) == 1 else _rule_of_blocks(rule)
        tables.append("\n".join(lines))
    return tables


def rule_summary(front: Front) -> str:
    """The scores of the rules in training and in the test, and below them those of the baselines."""
    members = front.members
    train_headings = _headings(members[0].train_fitness)
    rows = [
        ("", "  training", f"  {front.tested_on}"),
        ("rule  candidates", train_headings, _headings(members[0].test_fitness)),
    ]
    for index, member in enumerate(members):
        label = f"{index:>4}{cast(EvolvedRule, member.agent).candidates:>12}"
        rows.append((label, _cells(member.train, member.train_fitness), _cells(member.test, member.test_fitness)))
    rows += [(printable(single.name), "", _cells(single.test, single.test_fitness)) for single in front.singles]
    label_width = max(len(label) for label, _, _ in rows)
    train_width = max(len(train) for _, train, _ in rows)
    lines = [f"{label:<{label_width}} {train:<{train_width}}   {test}" for label, train, test in rows]
    objective = "the paper's F" if front.settings.get("objective") == "fitness" else "the least material"
    preview = cast(EvolvedRule, members[0].agent).preview
    title = f"Evolved for {objective}" if preview is None else f"Evolved for {objective}, with a preview of {preview}"
    return "\n".join([f"{title}. The tightest in training is first, and waste is 1 - density.", *lines])


def progress_text(generation: "RuleGeneration", settings: "RuleSettings") -> str:
    if not generation.number:
        return "generation 0: the starting rule is scored"
    share = min(1.0, settings.share_done(generation.number, generation.time_score))
    gain = f"{generation.gain:+.4f} in F" if settings.objective == "fitness" else f"{generation.gain:+.2%} of material"
    return f"generation {generation.number} ({share:.0%}): its trials gain {gain} on the starting rule"


def saving_text(saving: float, front: Front) -> str:
    amount = f"{abs(saving):.1%} {'less' if saving >= 0 else 'more'}"
    return f"On {front.tested_on}, rule 0 needs {amount} material than the starting rule."


def _plain_rule(rule: EvolvedRule) -> list[str]:
    (weights,) = rule.weights
    largest = np.abs(weights).max() or 1.0
    lines = [_row("feature", ["weight"])]
    for column in _weightiest_first(rule):
        weight = weights[column]
        bar = ("+" if weight > 0 else "-") * round(_BAR * abs(weight) / largest)
        lines.append(f"{_row(CANDIDATE_FEATURES[column], [f'{weight:+.2f}'])}  {bar}".rstrip())
    return lines


def _rule_of_blocks(rule: EvolvedRule) -> list[str]:
    numbers = [f"block {number + 1}" for number in range(len(rule.points))]
    lines = ["The block whose point is nearest to the state gives the weights.", _row("point", numbers)]
    for name, values in zip(STATE_FEATURES, rule.points.T, strict=True):
        lines.append(_row(name, (f"{value:.2f}" for value in values)))
    lines += ["", _row("weight", numbers)]
    for column in _weightiest_first(rule):
        lines.append(_row(CANDIDATE_FEATURES[column], (f"{weight:+.2f}" for weight in rule.weights[:, column])))
    return lines


def _weightiest_first(rule: EvolvedRule) -> list[int]:
    return np.argsort(-np.abs(rule.weights).mean(axis=0), kind="stable").tolist()


def _row(name: str, cells: Iterable[str]) -> str:
    return f"  {name:<{_NAME_WIDTH}}" + "".join(f"{cell:>9}" for cell in cells)


def _headings(fitness: float | None) -> str:
    return f"{'waste':>7}{'time score':>12}{'bins':>7}" + ("" if fitness is None else f"{'F':>8}")


def _cells(score: Score, fitness: float | None) -> str:
    return f"{score.waste:7.4f}{score.time_score:12.4f}{score.bins:7.2f}" + (
        "" if fitness is None else f"{fitness:8.4f}"
    )

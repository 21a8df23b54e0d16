"""A front as plain text, for the terminal."""

from itertools import zip_longest
from typing import cast

from ...agents.front import Front, Member, Score
from ...agents.priced import PricedAgent
from ...agents.rules import EHH
from ...packing.drawing.words import printable
from ...packing.model.errors import InputError

_HEADINGS = f"{'waste':>7}{'time':>9}{'bins':>7}"


def summary(front: Front) -> str:
    """The front as it left training, then the test front beside that of the single heuristics."""
    return f"{_training_table(front)}\n\n{_test_table(front)}"


def member_text(front: Front, index: int) -> str:
    """The scores and blocks of the eHH at `index` in `front.members`."""
    last = len(front.members) - 1
    if not 0 <= index <= last:
        raise InputError(f"there is no {front.noun} {index}: this front has {front.noun}s 0 to {last}")
    member = front.members[index]
    waste, time, _, bins = member.test
    note = "" if member.kept else " (dominated)"
    return f"{front.noun} {index}: test waste {waste:.4f}, time {time:.5f}, {bins:.2f} bins{note}\n{member.agent}"


def _training_table(front: Front) -> str:
    lines = [
        f"The front as it left training: {_count(len(front.members), front.noun)}, training hypervolume "
        f"{front.train_hypervolume:.4f}",
        f"{'':10}{'  training':<32}  test",
        f"{'eHH blocks' if front.noun == 'eHH' else 'no. weight'}{_HEADINGS}   solved{_HEADINGS}",
    ]
    return "\n".join(lines + [_training_row(index, member) for index, member in enumerate(front.members)])


def _training_row(index: int, member: Member) -> str:
    note = "" if member.kept else "  dominated"
    agent = cast(EHH | PricedAgent, member.agent)
    size = len(agent) if isinstance(agent, EHH) else f"{agent.time_weight:.2g}"
    return f"{index:>3}{size:>7}{_cells(member.train)}{member.solved:>9}{_cells(member.test)}{note}"


def _test_table(front: Front) -> str:
    kept = sorted((member.test, index) for index, member in enumerate(front.members) if member.kept)
    singles = [(single.number, printable(single.name), single.test) for single in front.baseline_front]
    width = max([9, *(len(name) for _, name, _ in singles)])
    made, heading = ("Evolved", "eHH") if front.noun == "eHH" else ("Trained", "no.")
    left = [f"{made}: {_count(len(kept), front.noun)}", f"{heading}{_HEADINGS}"]
    left += [f"{index:>3}{_cells(score)}" for score, index in kept]
    right = [f"Single heuristics: {len(singles)} of {len(front.singles)}", f"{'':3}{'heuristic':<{width}}{_HEADINGS}"]
    right += [f"{number:>2} {name:<{width}}{_cells(score)}" for number, name, score in singles]
    title = f"The fronts on {front.tested_on} (time 1 is the slowest of the single heuristics)"
    rows = [f"{ours:<26}  |  {theirs}".rstrip() for ours, theirs in zip_longest(left, right, fillvalue="")]
    areas = f"{made.lower()} {front.hypervolume:.4f}, single heuristics {front.baseline_hypervolume:.4f}"
    mixed = f"Coin flips between single heuristics: {front.mixture_hypervolume:.4f}, gain over these mixtures"
    gains = [f"Hypervolume: {areas}, gain {front.gain:+.4f}", f"{mixed} {front.gain_over_mixtures:+.4f}"]
    return "\n".join([title, *rows, "", *gains])


def _cells(score: Score) -> str:
    return f"{score.waste:7.4f}{score.time:9.5f}{score.bins:7.2f}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"

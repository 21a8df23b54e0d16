"""A front as plain text, for the terminal."""

from itertools import zip_longest

from ...agents.front import Front, Member, Score
from ...packing.model.errors import InputError

_HEADINGS = f"{'waste':>7}{'time':>9}{'bins':>7}"


def summary(front: Front) -> str:
    """The front as it left training, then the test front beside that of the single heuristics."""
    return f"{_training_table(front)}\n\n{_test_table(front)}"


def rule_table(front: Front, index: int) -> str:
    """The scores and blocks of the eHH at `index` in `front.members`."""
    if not 0 <= index < len(front.members):
        raise InputError(f"there is no eHH {index}: this front has eHHs 0 to {len(front.members) - 1}")
    member = front.members[index]
    waste, time, _, bins = member.test
    note = "" if member.kept else " (dominated)"
    return f"eHH {index}: test waste {waste:.4f}, time {time:.5f}, {bins:.2f} bins{note}\n{member.agent}"


def _training_table(front: Front) -> str:
    lines = [
        f"The front as it left training: {_count(len(front.members), 'eHH')}, training hypervolume "
        f"{front.train_hypervolume:.4f}",
        f"{'':10}{'  training':<32}  test",
        f"eHH blocks{_HEADINGS}   solved{_HEADINGS}",
    ]
    return "\n".join(lines + [_training_row(index, member) for index, member in enumerate(front.members)])


def _training_row(index: int, member: Member) -> str:
    note = "" if member.kept else "  dominated"
    return f"{index:>3}{len(member.agent):>7}{_cells(member.train)}{member.solved:>9}{_cells(member.test)}{note}"


def _test_table(front: Front) -> str:
    kept = sorted((member.test, index) for index, member in enumerate(front.members) if member.kept)
    singles = [(single.number, _printable(single.name), single.test) for single in front.baseline_front]
    width = max([9, *(len(name) for _, name, _ in singles)])
    left = [f"Evolved: {_count(len(kept), 'eHH')}", f"eHH{_HEADINGS}"]
    left += [f"{index:>3}{_cells(score)}" for score, index in kept]
    right = [f"Single heuristics: {len(singles)} of {len(front.singles)}", f"{'':3}{'heuristic':<{width}}{_HEADINGS}"]
    right += [f"{number:>2} {name:<{width}}{_cells(score)}" for number, name, score in singles]
    kind = "generated test" if front.test_instances.get("generated") else "test"
    return "\n".join(
        [
            f"The fronts on {len(front.test_instances.get('names', ()))} {kind} instances "
            "(time 1 is the slowest of the single heuristics)",
            *(f"{ours:<26}  |  {theirs}".rstrip() for ours, theirs in zip_longest(left, right, fillvalue="")),
            "",
            f"Hypervolume: evolved {front.hypervolume:.4f}, single heuristics {front.baseline_hypervolume:.4f}, "
            f"gain {front.gain:+.4f}",
        ]
    )


def _cells(score: Score) -> str:
    return f"{score.waste:7.4f}{score.time:9.5f}{score.bins:7.2f}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _printable(text: str) -> str:
    """A stored name cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)

"""The order in which a reading's warnings reach the user: doubts first, then one quiet line for each drawing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ...model.errors import InputError
from .choices import DRAWING_SUFFIXES
from .parts import DoubtWarning, InputWarning, are_warnings_gathered, held_warnings, tell, warn


@contextmanager
def told_in_order(strict: bool) -> Iterator[None]:
    """Hold back the warnings of a block until it ends. With `strict`, a doubt is an error.

    If the block fails, its doubts join the error's message, since they may be its cause.
    """
    try:
        with held_warnings() as held:
            yield
    except InputError as error:
        error.args = ("\n".join([str(error), *_doubts(held)]),)
        _tell_all([warning for warning in held if not isinstance(warning, DoubtWarning)])
        raise
    if strict:
        refuse_doubts(held)
    _tell_all(held)


def refuse_doubts(warnings: list[InputWarning]) -> None:
    if doubts := _doubts(warnings):
        raise InputError("\n".join([*doubts, "With --strict, a doubt is an error: settle it, or mend the file"]))


def _doubts(warnings: list[InputWarning]) -> list[str]:
    return [str(warning) for warning in warnings if isinstance(warning, DoubtWarning)]


def doubts_first(warnings: Iterable[InputWarning]) -> list[InputWarning]:
    return sorted(warnings, key=lambda warning: not isinstance(warning, DoubtWarning))


def _tell_all(warnings: list[InputWarning]) -> None:
    """Whoever gathers warnings gets each in full."""
    notes = defaultdict(list)
    for warning in doubts_first(warnings):
        is_on_drawing = warning.path.lower().endswith(DRAWING_SUFFIXES)
        if is_on_drawing and not isinstance(warning, DoubtWarning) and not are_warnings_gathered():
            notes[warning.path].append(warning)
        else:
            tell(warning)
    for path, own in notes.items():
        if len(own) == 1:
            tell(own[0])
        else:
            short_forms = dict.fromkeys(str(note).removeprefix(f"{path}: ").partition("; ")[0] for note in own)
            warn(path, "; ".join(short_forms) + " (`binpack2d inspect` has the details)")

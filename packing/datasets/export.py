"""Generated instances as Terashima text files, for other programs."""

from collections.abc import Iterable
from pathlib import Path

from ..formats.terashima.files import OPTIMUM_PREFIX, instance_text, optimal_layout_text
from ..model.errors import InputError
from ..model.storage import StrPath, write_atomic
from .generator import KINDS, checked_key, generate_solved


def write_generated(folder: StrPath, kinds: str | None, seeds: Iterable[int]) -> int:
    """Write each type in `kinds` ("ABC" or "A,B,C"; None is all) with each seed, and its `Op*` file. Count them."""
    letters = KINDS if kinds is None else kinds.replace(",", "").replace(" ", "")
    keys = dict.fromkeys(checked_key(kind, seed) for seed in seeds for kind in letters)
    if not keys:
        raise InputError("nothing to generate: give at least one type, such as A, and one seed")
    for key in keys:
        layout = generate_solved(*key)
        name = f"{layout.instance.name}.txt"
        write_atomic(Path(folder, name), instance_text(layout.instance))
        write_atomic(Path(folder, OPTIMUM_PREFIX + name), optimal_layout_text(layout))
    return len(keys)

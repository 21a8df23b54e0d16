"""Names with `{n}`, each of which stands for one file per sheet."""

import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..model.instance import MAX_PIECES
from ..model.storage import StrPath

SHEET_NUMBER = "{n}"
"""In an output's name, it stands for the number of each sheet, from 1."""
_MOST_DIGITS = len(str(MAX_PIECES))  # of a sheet's number, since each sheet holds a piece
_LONGEST_LISTED_RUN = 20  # files with consecutive numbers; more are named by the first and the last


def is_per_sheet(path: StrPath) -> bool:
    return SHEET_NUMBER in os.fspath(path)


def sheet_path(pattern: StrPath, number: int) -> Path:
    return Path(os.fspath(pattern).replace(SHEET_NUMBER, str(number)))


def folded(name: str) -> str:
    """Without the differences that Windows or macOS ignore: letter case, and how an accent is encoded."""
    return unicodedata.normalize("NFC", name).casefold()


def existing_sheets(pattern: StrPath) -> dict[int, Path]:
    """The files that are there already and that this name could stand for, by the number of their sheet."""
    if not is_per_sheet(pattern):
        return {}
    folder, start = os.path.split(os.path.realpath(pattern).partition(SHEET_NUMBER)[0])
    before_number = re.compile(re.escape(folded(start)) + "([0-9]+)")
    numbers: set[int] = set()
    with suppress(OSError):
        for name in os.listdir(folder):
            if match := before_number.match(folded(name)):
                numbers |= numbers_in(match[1])
    paths = {number: sheet_path(pattern, number) for number in sorted(numbers)}
    return {number: path for number, path in paths.items() if os.path.exists(os.path.realpath(path))}


def numbers_in(name: str) -> set[int]:
    """Every number of a sheet that can be read in a name: "part-17" has 1, 7 and 17."""
    numbers = set()
    for match in re.finditer(f"(?=([1-9][0-9]{{0,{_MOST_DIGITS - 1}}}))", name):
        digits = match[1]
        numbers |= {int(digits[:length]) for length in range(1, len(digits) + 1)}
    return numbers


def sheets_in_words(pattern: StrPath, numbers: Iterable[int]) -> str:
    """Words that name each of these sheets' files."""
    phrases = []
    for run in consecutive_runs(sorted(numbers)):
        if len(run) > _LONGEST_LISTED_RUN:
            phrases.append(f"all from {sheet_path(pattern, run[0])} to {sheet_path(pattern, run[-1])}")
        else:
            phrases += [str(sheet_path(pattern, number)) for number in run]
    return ", ".join(phrases)


def consecutive_runs(numbers: Iterable[int]) -> list[list[int]]:
    """Such as [[1, 2, 3], [7]] for 1, 2, 3 and 7."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs

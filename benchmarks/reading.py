"""How well and how fast drawings are read, by the labels in each folder's `expected.csv`.

    python benchmarks/reading.py FOLDER... [--beside PYTHON]

It counts the files that are right at once, those that are right within three readings, and how many of the misread and
of the right ones carry a doubt. A label's `options` are given; without them, a wrong size must be doubted.
`--beside` names the interpreter of another checkout, and gives the ratio of the CPU times of `read_instance`.
"""

import argparse
import csv
import json
import math
import subprocess
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import binpack2d

_SHEET = (1e6, 1e6)
_TIMED_RUNS = 3


class Labelled(NamedTuple):
    path: Path
    label: dict[str, str]
    options: dict[str, Any]


def labelled(folders: list[Path]) -> list[Labelled]:
    files = []
    for folder in folders:
        for label in csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines()):
            unit = label["options"].removeprefix("--file-units ")
            files.append(Labelled(folder / label["file"], label, {"file_units": unit} if unit else {}))
    return files


def read(path: Path, options: dict[str, Any]) -> tuple[binpack2d.Instance | None, list[warnings.WarningMessage]]:
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        try:
            return binpack2d.read_instance(path, **{"sheet": _SHEET, "units": "mm", **options}), told
        except binpack2d.InputError:
            return None, told


def is_right(instance: binpack2d.Instance | None, label: dict[str, str]) -> bool:
    """The largest part is the longest one, or the one with the most area."""
    if instance is None:
        return False
    polygons = [piece.polygon for piece in instance.pieces]
    lengths = [max(right - left, top - bottom) for left, bottom, right, top in (each.bounds for each in polygons)]
    largest = (max(lengths), max(zip((each.area for each in polygons), lengths, strict=True))[1])
    stated = label["largest_mm"]
    is_size_right = not stated or any(math.isclose(float(stated), length, rel_tol=0.01) for length in largest)
    holes = sum(len(each.interiors) for each in polygons)
    return str(len(polygons)) in label["parts"].split("|") and label["holes"] in ("", str(holes)) and is_size_right


def is_doubted(told: list[warnings.WarningMessage]) -> bool:
    return any(issubclass(warning.category, binpack2d.DoubtWarning) for warning in told)


def rank(file: Labelled) -> int:
    """Which of its readings is the right one, from 1. It is 0 if none is."""
    try:
        found = binpack2d.readings(file.path, units="mm", **file.options)
    except binpack2d.InputError:
        return 0
    right = (number for number, each in enumerate(found, 1) if is_right(read(file.path, each.options)[0], file.label))
    return next(right, 0)


def judge(files: list[Labelled]) -> None:
    right = []
    misread = []
    within_three = 0
    for file in files:
        instance, told = read(file.path, file.options)
        is_right_at_once = is_right(instance, file.label)
        is_flagged = instance is None or is_doubted(told)
        (right if is_right_at_once else misread).append(is_flagged)
        place = 1 if is_right_at_once else rank(file)
        within_three += 1 <= place <= 3
        words = ["right" if is_right_at_once else f"MISREAD, right reading: {place or 'none'}"]
        if is_flagged:
            words.append("doubt" if instance else "refused")
        if file.options:
            bare, told = read(file.path, {})
            is_safe = is_doubted(told) or is_right(bare, file.label)
            words.append(f"without its unit: {'right or doubted' if is_safe else 'SILENTLY WRONG'}")
        print(f"{file.path.name}: {', '.join(words)}")
    print(f"Right at once: {len(right)} of {len(files)}. Within three readings: {within_three}")
    print(f"With a doubt or refused: {sum(misread)} of {len(misread)} misread, {sum(right)} of {len(right)} right")


def seconds(files: list[Labelled]) -> list[float]:
    """The least CPU time of a few runs, so that loading the readers does not count."""
    times = []
    for file in files:
        runs = []
        for _ in range(_TIMED_RUNS):
            start = time.process_time()
            read(file.path, file.options)
            runs.append(time.process_time() - start)
        times.append(min(runs))
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--beside", metavar="PYTHON")
    parser.add_argument("--only-time", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    files = labelled(arguments.folders)
    if arguments.only_time:
        print(json.dumps(seconds(files)))
        return
    judge(files)
    if arguments.beside:
        command = [arguments.beside, __file__, "--only-time", *map(str, arguments.folders)]
        theirs = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        ours = seconds(files)
        ratios = sorted(((own / other, file.path.name) for own, other, file in zip(ours, theirs, files, strict=True)))
        print(f"CPU time: {sum(ours):.2f} s, and {max(ours):.2f} s for the slowest file")
        print(f"Ratio to the other checkout: {sum(ours) / sum(theirs):.2f}")
        print("Highest ratios:", ", ".join(f"{ratio:.2f} ({name})" for ratio, name in reversed(ratios[-5:])))


if __name__ == "__main__":
    main()

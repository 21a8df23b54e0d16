"""What a POSIX shell does to a command's arguments, and cmd.exe and PowerShell leave undone."""

import glob
import os
import re
import sys
from collections.abc import Sequence

from ..packing.model.errors import InputError
from ..packing.model.storage import StrPath


def program_arguments() -> list[str]:
    """On Windows, a word loses single quotes around it, and `~` at the start of a path is the home folder.

    This replaces Typer's own expansion there, which takes the star of `--cut-layers CUT*` for a pattern of files.
    """
    if sys.platform == "win32":
        return [_as_in_posix(word) for word in sys.argv[1:]]
    return sys.argv[1:]


def _as_in_posix(word: str) -> str:
    if quoted := re.fullmatch(r"(--[\w-]+=)?'([^']*)'", word):
        return (quoted[1] or "") + quoted[2]
    return os.path.expanduser(word) if word.startswith(("~/", "~\\")) else word


def expand_wildcards(names: Sequence[StrPath] | None) -> list[str] | None:
    """The callback of a parameter that lists input files. A name with `*` or `?` becomes the files that match."""
    if names is None:
        return None
    return [match for name in names for match in _matches(os.fspath(name))]


def _matches(name: str) -> list[str]:
    """In order of name. What follows a colon goes with each, so that "parts/*.svg:12" is twelve sets of every file."""
    pattern = re.sub(r":\w+$", "", name)
    ending = name.removeprefix(pattern)
    has_wildcards = re.search(r"[*?]", pattern.removeprefix("\\\\?\\"))  # which starts a long path on Windows
    if not has_wildcards or os.path.lexists(name) or os.path.lexists(pattern):
        return [name]
    found = glob.glob(pattern.replace("[", "[[]"), recursive=True)  # brackets are common in names, and so mean nothing
    if not found:
        raise InputError(f"{pattern}: no file matches")
    return [path + ending for path in sorted(found, key=lambda path: (path.casefold(), path))]

"""The command that does the job of a ticket."""

import os
import shlex

from ..agents.presets import DEFAULT_PRESET
from .ticket import Ticket

_DENIED = {"use_holes": "--no-holes", "use_concavities": "--no-concavities"}


def command_for(ticket: Ticket) -> str:
    """Run in a folder with the ticket's `inputs`, it reads the same instance and packs it with the same arguments."""
    files, front = ticket.of("parts"), ticket.front
    agent = f"{_argument(front.name)}:{ticket.member}" if front else ticket.form.agent
    options = {
        "stock": [_argument(upload.name) for upload in ticket.stock],
        **ticket.job_options,
        **ticket.file_options,
        "change": [
            f"{file}.{part}:{name}={value}"
            for (file, part), change in ticket.changes.items()
            for name, value in change.items()
        ],
        "agent": None if agent == DEFAULT_PRESET else agent,
        "time_limit": ticket.time_limit,
        "seed": ticket.seed or None,
        "partial": ticket.form.partial or None,
        "out": [f"out/sheet-{{n}}.{cut_format(ticket)}", "out/layout.pdf", "out/layout.json"],
    }
    words = ["binpack2d", "pack", *(ticket.source(upload, _argument(upload.name)) for upload in files)]
    for name, given in options.items():
        flag = _DENIED.get(name, "--" + name.replace("_", "-"))
        for value in given if isinstance(given, list) else [] if given is None else [given]:
            words += [flag] if isinstance(value, bool) else [flag, _word(value)]
    return " ".join(map(_quoted, words))


def cut_format(ticket: Ticket) -> str:
    """Cut files are offered first in the format that the parts came in."""
    return "dxf" if any(upload.stored.endswith(".dxf") for upload in ticket.of("parts")) else "svg"


def _word(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _argument(name: str) -> str:
    """A file's name that is not taken for a flag."""
    return f"./{name}" if name.startswith("-") else name


def _quoted(word: str) -> str:
    if os.name == "nt" and shlex.quote(word) != word:
        return '"' + word.replace('"', '""') + '"'
    return shlex.quote(word)

"""In the reading worker: how the files are read, and whatever would stop the job from starting."""

import hashlib
from collections import Counter
from pathlib import Path

from ..packing.drawing.words import amount
from ..packing.formats.base.options import FileOptions
from ..packing.formats.base.parts import PartFile, collected_warnings
from ..packing.formats.inspection.facts import FileFacts, inspect_files
from ..packing.formats.opening import load_file, working_unit
from ..packing.model.errors import InputError
from ..packing.model.storage import Document
from ..packing.model.units import factor, parse_unit
from .command import command_for
from .messages import Tell
from .sights import file_sight, stock_words
from .ticket import Ticket
from .uploads import Upload

_SHAPE_DIGITS = 3  # of a part's proportions in its key: a change of unit or tolerance leaves so many alone


class Reviewer:
    """A file is inspected again only when an option for it has changed."""

    def __init__(self, tell: Tell) -> None:
        self._tell = tell
        self._facts: dict[str, FileFacts] = {}
        self._shown: list[str] | None = None

    def review(self, ticket: Ticket) -> Document:
        """Errors by field, warnings, and what `Ticket.settle` needs. The parts go to the page as soon as they can."""
        files = self._inspect(ticket)
        stated = {Path(upload.stored): facts["units"] for upload, facts in files}
        with collected_warnings():
            unit = working_unit(stated, parse_unit(ticket.file_options.get("units")))
        keys = [part_keys(upload, facts) for upload, facts in files]
        if self._shown != list(self._facts):
            sights = [file_sight(*file, own, ticket.names, unit) for file, own in zip(files, keys, strict=True)]
            self._tell({}, ("parts", sights))
            self._shown = list(self._facts)
        ticket.settle(keys, unit)
        for upload, facts in files:
            if facts["error"]:
                ticket.errors[f"file:{upload.token}"] = ticket.names.shown(facts["error"])
        members = self._members(ticket)
        plain_unit = ticket.file_options.get("units") or ticket.typed_unit or unit
        stock, gaps = [], {}
        with collected_warnings() as warnings:
            if files and not ticket.errors:
                with ticket.blaming("stock"):
                    instance = ticket.instance()
                    plain_unit = plain_unit or instance.units
                    stock = [stock_words(sheet, instance.units) for sheet in instance.sheets]
                    scale = factor(instance.units, plain_unit)
                    gaps = {"spacing": amount(instance.spacing * scale), "margin": amount(instance.margin * scale)}
        told = {warning for _, facts in files for warning in facts["warnings"]}
        return {
            "keys": keys,
            "unit": unit,
            "review": {
                "errors": ticket.errors,
                "warnings": [ticket.names.shown(each) for each in dict.fromkeys(warnings) if each not in told],
                "unit": plain_unit,
                "members": members,
                "stock": stock,
                "gaps": gaps,
                "job": fingerprint(ticket),
            },
        }

    def _inspect(self, ticket: Ticket) -> list[tuple[Upload, FileFacts]]:
        known, uploads = self._facts, ticket.of("parts")
        self._facts = {}
        for upload in uploads:
            source = ticket.source(upload, upload.stored)
            key = repr((source, ticket.file_options))
            self._facts[key] = known.get(key) or _facts_of(source, upload, ticket)
        return list(zip(uploads, self._facts.values(), strict=True))

    def _members(self, ticket: Ticket) -> list[str]:
        """A line for each agent of the chosen front."""
        if not ticket.front:
            return []
        from .fronts import describe_members

        members = []
        with ticket.blaming("agent"):
            members = describe_members(ticket.front.stored)
            if ticket.member >= len(members):
                held = f"it holds agents 0 to {len(members) - 1}"
                raise InputError(f"{ticket.front.stored}: there is no agent {ticket.member}; {held}")
        return members


def _facts_of(source: str, upload: Upload, ticket: Ticket) -> FileFacts:
    """With `turns_freely` on the parts of a jagua-rs file, for which that holds if nobody states rotations."""
    facts = inspect_files(source, **ticket.file_options)[0]
    if upload.stored.endswith(".json") and any(part["rotations"] is None for part in facts["parts"]):
        with collected_warnings():
            content = load_file(Path(upload.stored), FileOptions(encoding=ticket.file_options.get("encoding"))).content
        for part in facts["parts"]:
            part["turns_freely"] = isinstance(content, PartFile) and content.free  # type: ignore[typeddict-unknown-key]
    return facts


def part_keys(upload: Upload, facts: FileFacts) -> list[str]:
    """A correction follows its part by name and proportions, since another role can renumber the parts."""
    seen, keys = Counter[str](), []
    for part in facts["parts"]:
        length, width = part["size"]
        look = f"{upload.token} {part['name']!r} {length / (length + width):.{_SHAPE_DIGITS}f}"
        seen[look] += 1
        keys.append(_digest(f"{look} {seen[look]}"))
    return keys


def fingerprint(ticket: Ticket) -> str:
    """It differs when the job does."""
    tokens = [upload.token for upload in ticket.inputs if upload in ticket.uploads]
    return _digest(repr((command_for(ticket), tokens, ticket.table and ticket.table[1])))


def _digest(text: str) -> str:
    return hashlib.blake2s(text.encode(errors="replace"), digest_size=8).hexdigest()

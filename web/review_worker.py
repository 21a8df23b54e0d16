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
from .command import command_words
from .job_options import JobOptions
from .messages import Notify
from .uploads import Upload
from .view_data import file_view, stock_words

_SHAPE_DIGITS = 3  # of a part's proportions in its key: a change of unit or tolerance leaves so many alone


class ReviewWorker:
    """A file is inspected again only when an option for it has changed."""

    def __init__(self, notify: Notify) -> None:
        self._notify = notify
        self._facts: dict[str, FileFacts] = {}
        self._shown: list[str] | None = None

    def review(self, job: JobOptions) -> Document:
        """Errors by field, warnings, and what `JobOptions.complete` needs. The parts go to the page before that."""
        files = self._inspect(job)
        stated = {Path(upload.stored): facts["units"] for upload, facts in files}
        with collected_warnings():
            unit = working_unit(stated, parse_unit(job.file_options.get("units")))
        keys = [part_keys(upload, facts) for upload, facts in files]
        if self._shown != list(self._facts):
            views = [file_view(*file, own, job.names, unit) for file, own in zip(files, keys, strict=True)]
            self._notify({}, ("parts", views))
            self._shown = list(self._facts)

        job.complete(keys, unit)
        for upload, facts in files:
            if facts["error"]:
                job.errors[f"file:{upload.token}"] = job.names.shown(facts["error"])
        members = self._members(job)
        with collected_warnings() as warnings:
            reading = _stock_and_gaps(job)
        shown_with_files = {_without_options(warning) for _, facts in files for warning in facts["warnings"]}
        unshown = [each for each in dict.fromkeys(warnings) if _without_options(each) not in shown_with_files]
        new_warnings = [job.names.shown(each) for each in unshown]
        review: Document = {"errors": job.errors, "warnings": new_warnings, "members": members, "job": fingerprint(job)}
        review["lengths"] = job.lengths.view()
        return {"keys": keys, "unit": unit, "review": review | reading}

    def _inspect(self, job: JobOptions) -> list[tuple[Upload, FileFacts]]:
        uploads = job.uploads_for("parts")
        known = self._facts
        self._facts = {}
        for upload in uploads:
            source = job.source(upload, upload.stored)
            key = repr((source, job.file_options))
            self._facts[key] = known.get(key) or _facts_of(source, upload, job)
        return list(zip(uploads, self._facts.values(), strict=True))

    def _members(self, job: JobOptions) -> list[str]:
        """A line for each agent of the chosen front."""
        if not job.front:
            return []
        from .fronts import describe_members

        members = []
        with job.errors_under("agent"):
            members = describe_members(job.front.stored)
            if job.member >= len(members):
                held = f"it holds agents 0 to {len(members) - 1}"
                raise InputError(f"{job.front.stored}: there is no agent {job.member}; {held}")
        return members


def _without_options(warning: str) -> str:
    """Where several files are read together, the options that a warning suggests start with its file's name."""
    return warning.partition("`--")[0]


def _stock_and_gaps(job: JobOptions) -> Document:
    """How the whole job is read, if it can be: the `unit` of plain numbers, each kind of `stock`, and the `gaps`."""
    plain_unit = job.lengths.plain_unit
    instance = None
    if job.uploads_for("parts") and not job.errors:
        with job.errors_under("stock"):
            instance = job.instance()
    if instance is None:
        return {"unit": plain_unit, "stock": [], "gaps": {}}
    plain_unit = plain_unit or instance.units
    scale = factor(instance.units, plain_unit)
    return {
        "unit": plain_unit,
        "stock": [stock_words(sheet, instance.units) for sheet in instance.sheets],
        "gaps": {"spacing": amount(instance.spacing * scale), "margin": amount(instance.margin * scale)},
    }


def _facts_of(source: str, upload: Upload, job: JobOptions) -> FileFacts:
    """With `turns_freely` on the parts of a jagua-rs file, for which that holds if nobody states rotations."""
    facts = inspect_files(source, **job.file_options)[0]
    if upload.stored.endswith(".json") and any(part["rotations"] is None for part in facts["parts"]):
        with collected_warnings():
            options = FileOptions(encoding=job.file_options.get("encoding"))
            content = load_file(Path(upload.stored), options).content
        for part in facts["parts"]:
            part["turns_freely"] = isinstance(content, PartFile) and content.free  # type: ignore[typeddict-unknown-key]
    return facts


def part_keys(upload: Upload, facts: FileFacts) -> list[str]:
    """A correction follows its part by name and proportions, since another role can renumber the parts."""
    seen = Counter[str]()
    keys = []
    for part in facts["parts"]:
        length, width = part["size"]
        look = f"{upload.token} {part['name']!r} {length / (length + width):.{_SHAPE_DIGITS}f}"
        seen[look] += 1
        keys.append(_digest(f"{look} {seen[look]}"))
    return keys


def fingerprint(job: JobOptions) -> str:
    """It differs when the job does."""
    tokens = [upload.token for upload in job.inputs if upload in job.uploads]
    return _digest(repr((command_words(job), tokens, job.table and job.table.content)))


def _digest(text: str) -> str:
    return hashlib.blake2s(text.encode(errors="replace"), digest_size=8).hexdigest()

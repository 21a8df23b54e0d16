"""The command that does the same job as the page."""

from ..agents.presets import DEFAULT_PRESET
from ..packing.formats.base.options import InstanceOptions, declared_options
from .job_options import JobOptions

_OWN_FLAGS = {field.name: declared.flag for field, declared in declared_options(InstanceOptions)}


def command_words(job: JobOptions) -> list[str]:
    """Run in a folder with the job's `inputs`, it reads the same instance and packs it with the same arguments."""
    options = {
        "stock": [_argument(upload.name) for upload in job.stock],
        **job.instance_options,
        **job.file_options,
        "change": _changes(job),
        "agent": _agent(job),
        "time_limit": job.time_limit,
        "seed": job.seed or None,
        "partial": job.form.partial or None,
        "out": [f"out/sheet-{{n}}.{cut_format(job)}", "out/layout.pdf", "out/layout.json"],
    }
    words = ["binpack2d", "pack"]
    words += [job.source(upload, _argument(upload.name)) for upload in job.uploads_for("parts")]
    for name, value in options.items():
        words += _option_words(name, value)
    return words


def cut_format(job: JobOptions) -> str:
    """Cut files are offered first in the format that the parts came in."""
    return "dxf" if any(upload.stored.endswith(".dxf") for upload in job.uploads_for("parts")) else "svg"


def _changes(job: JobOptions) -> list[str]:
    return [
        f"{file}.{part}:{name}={value}"
        for (file, part), change in job.changes.items()
        for name, value in change.items()
    ]


def _agent(job: JobOptions) -> str | None:
    if job.front:
        return f"{_argument(job.front.name)}:{job.member}"
    return None if job.form.agent == DEFAULT_PRESET else job.form.agent


def _option_words(name: str, value: object) -> list[str]:
    """A keyword argument as words of the command. A list repeats its flag, and None gives nothing."""
    flag = _OWN_FLAGS.get(name) or "--" + name.replace("_", "-")
    match value:
        case None:
            return []
        case bool():
            return [flag]
        case list():
            return [word for entry in value for word in _option_words(name, entry)]
        case float():
            return [flag, str(value).removesuffix(".0")]
    return [flag, str(value)]


def _argument(name: str) -> str:
    """A file's name that is not taken for a flag."""
    return f"./{name}" if name.startswith("-") else name

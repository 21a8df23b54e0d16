"""The real jobs as the benchmarks pose them, from the files that their authors publish."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..formats.base.parts import collected_warnings
from ..formats.reading import read_instance
from ..model.instance import Instance
from .catalogue import RealJob, data_folder


def read_real_job(job: RealJob, read_options: Mapping[str, Any]) -> Instance:
    """A job on as many of its sheets as it needs, and without mirroring, so that every nester can take it.

    `read_options` are those of `read_instance`, and may ask for other stock or for mirroring.
    """
    with collected_warnings():  # the files are pinned, and docs/instances.md says what is passed over in them
        instance = read_instance(f"{data_folder() / job.entry}:{job.batch}", **read_options)
    if not any(read_options.get(option) for option in ("sheet", "roll", "stock")):
        instance = replace(instance, stock=())
    mirror = bool(read_options.get("mirror"))
    parts = {id(piece): replace(piece, mirror=mirror) for piece in instance.distinct_pieces}
    return replace(instance, name=job.name, pieces=tuple(parts[id(piece)] for piece in instance.pieces))

"""Output folders. Each holds one run, which `run.json` describes and no other run overwrites unasked."""

import hashlib
import shutil
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from ..agents.documents import corruption_in
from ..agents.origin import known_hashes
from ..envs.fingerprints import check_fingerprint, fingerprint_of
from ..envs.registry import definition_of, is_built_in
from ..packing.formats.base.parts import some, warn
from ..packing.model.errors import InputError
from ..packing.model.instance import Instance
from ..packing.model.storage import Document, StrPath, read_json, write_json

RUN_FILE = "run.json"
RUN_FORMAT = 1
_GRID = 1000  # to a sheet's width
_OFF_GRID = 0.318  # keeps round measures away from where rounding tips over

_shapes_hashes: WeakKeyDictionary[Instance, str] = WeakKeyDictionary()


@cache
def package_version() -> str:
    """The installed release of binpack2d."""
    return metadata.version("binpack2d")


def identify(instances: Iterable[Instance]) -> Document:
    """The stored identity of instances: `count`, how many are `generated`, `names`, `fingerprints` and `shapes`.

    A fingerprint hashes what packing reads, so it knows an instance under any name and in any folder.
    """
    listed = list(instances)
    return {
        "count": len(listed),
        "generated": sum(instance.generated for instance in listed),
        "names": [instance.name for instance in listed],
        "fingerprints": [instance.fingerprint for instance in listed],
        "shapes": [shapes_hash(instance) for instance in listed],
    }


def shapes_hash(instance: Instance) -> str:
    """Of the pieces' areas and perimeters, against the sheet's width.

    Unlike a fingerprint, it stays when pieces are shuffled or turned, or pass through a file in another unit or format.
    """
    if instance in _shapes_hashes:
        return _shapes_hashes[instance]
    polygons = [piece.polygon for piece in instance.pieces]
    measures = np.column_stack([np.sqrt(shapely.area(polygons)), shapely.length(polygons)]) / min(instance.sheet)
    rounded = np.floor(_GRID * measures + _OFF_GRID).astype("<i8")
    return _shapes_hashes.setdefault(instance, hashlib.sha256(rounded[np.lexsort(rounded.T)].data).hexdigest()[:16])


def is_among(instance: Instance, hashes: Collection[str]) -> bool:
    return instance.fingerprint in hashes or shapes_hash(instance) in hashes


def seen_instances(identity: Document, instances: Iterable[Instance]) -> list[Instance]:
    """Those of `instances` that a stored identity holds too, such as test instances that were trained on."""
    known = known_hashes(identity)
    return [instance for instance in instances if is_among(instance, known)]


def read_run(folder: StrPath) -> dict[str, Any] | None:
    """The record of the run in a folder, or None if it holds none."""
    file = Path(folder) / RUN_FILE
    if not file.exists():
        return None
    record = read_json(file, "run record", RUN_FORMAT)
    for key, kind in (("command", str), ("settings", dict), ("instances", dict), ("outputs", list)):
        if not isinstance(record.get(key), kind):
            raise InputError(f"{file}: the run record is corrupt: {key!r} is missing or malformed")
    return record


def update_run(folder: StrPath, **entries: object) -> None:
    """Add entries to a folder's record, such as the `seconds` that training took."""
    write_json(Path(folder) / RUN_FILE, (read_run(folder) or {}) | entries)


def training_seconds(path: StrPath) -> float | None:
    """The `seconds` of the run in a folder, or of the run that a file lies in. None if they are not known."""
    record = read_run(path if Path(path).is_dir() else Path(path).parent) or {}
    seconds = record.get("seconds")
    return float(seconds) if isinstance(seconds, int | float) else None


def check_free(out: StrPath, outputs: Sequence[str]) -> None:
    """Refuse a folder that holds a run or any of the files `outputs`. It is quick, so call it before slow work."""
    held = [name for name in (RUN_FILE, *outputs) if (Path(out) / name).exists()]
    if held:
        raise InputError(
            f"{out} already holds a run ({held[0]}). Choose another --out, continue that run with --resume, "
            "or replace it with --overwrite"
        )


def claim_folder(
    out: StrPath,
    command: str,
    settings: Document,
    instances: Mapping[str, Document],
    *,
    outputs: Sequence[str],
    resume: bool = False,
    overwrite: bool = False,
    may_change: Sequence[str] = (),
    implied: Document | None = None,
    **notes: object,
) -> bool:
    """Make `out` the folder of this run and write its record. True means that it continues an earlier start.

    `settings` are JSON values, and `instances` maps a role such as "train" to its `identify`. `outputs` names the
    files and folders that the run writes in `out`: `overwrite` removes these and the old run's, and nothing else.
    `resume` needs the same command, instances and settings (but for those in `may_change`); in a folder without a
    run it starts one. `implied` are the values of settings that an older record lacks. `notes` are stored as they are.
    """
    folder = Path(out)
    if resume and overwrite:
        raise InputError("give --resume or --overwrite, not both")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; --out names a folder")
    record: Document = {
        "format": RUN_FORMAT,
        "command": command,
        "version": package_version(),
        "settings": dict(settings),
        "outputs": list(outputs),
        **notes,
        "instances": dict(instances),
    }
    env_id = settings.get("env_id")
    own = None if env_id is None or is_built_in(env_id) else definition_of(env_id)
    if own is not None:
        record["fingerprint"] = fingerprint_of(own, settings.get("features"))
    earlier = read_run(folder) if resume else None
    if earlier is not None:
        earlier["settings"] = {**(implied or {}), **earlier["settings"]}
        _check_same_run(folder, earlier, record, may_change)
        if own is not None:
            with corruption_in(f"{folder / RUN_FILE}: the run record is corrupt", f"cannot resume {folder}"):
                check_fingerprint(own, earlier.get("fingerprint", {}), needed=record["fingerprint"])
        _warn_of_unknown_keys(folder, earlier, record)
    elif overwrite:
        _remove(folder, [*outputs, *stored_outputs(folder)])
    elif resume and any((folder / name).exists() for name in outputs):
        raise InputError(f"{folder}: cannot resume, as {RUN_FILE} is missing. Start again with --overwrite")
    else:
        check_free(folder, outputs)
    write_json(folder / RUN_FILE, (earlier or {}) | record)
    return earlier is not None


def _check_same_run(folder: Path, old: Document, new: Document, may_change: Sequence[str]) -> None:
    if old["command"] != new["command"]:
        raise InputError(f"{folder} holds a run of {old['command']!r}, not of {new['command']!r}")
    changes = [
        f"{name} {old['settings'].get(name)!r}, not {value!r}"
        for name, value in new["settings"].items()
        if name not in may_change and _as_stored(value) != old["settings"].get(name)
    ]
    for role, identity in new["instances"].items():
        stored = old["instances"].get(role)
        if not isinstance(stored, dict) or stored.get("fingerprints") != identity.get("fingerprints"):
            changes.append(f"other {role} instances")
    if changes:
        raise InputError(f"cannot resume {folder}: that run has {'; '.join(changes)}")


def _warn_of_unknown_keys(folder: Path, old: Document, new: Document) -> None:
    """A setting that this release lacks has no effect on the rest of the run."""
    unknown = [key for key in old if key not in new and key != "seconds"]  # which a finished run adds
    unknown += [f"settings.{name}" for name in old["settings"] if name not in new["settings"]]
    if unknown:
        warn(folder / RUN_FILE, f"keys that are unknown, and so were not used: {some(list(map(repr, unknown)))}")


def _as_stored(value: object) -> object:
    """The value as it comes back from JSON, which has no tuples."""
    if isinstance(value, Mapping):
        return {str(key): _as_stored(entry) for key, entry in value.items()}
    return [_as_stored(entry) for entry in value] if isinstance(value, list | tuple) else value


def stored_outputs(folder: Path) -> list[object]:
    try:
        return (read_run(folder) or {}).get("outputs", [])
    except InputError:
        return []


def _remove(folder: Path, names: list[object]) -> None:
    """Only entries of the folder itself can match, whatever a stored record names."""
    if not folder.is_dir():
        return
    try:
        for entry in folder.iterdir():
            if entry.name not in names:
                continue
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            else:
                entry.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot remove the earlier run: {error.strerror or error}") from None

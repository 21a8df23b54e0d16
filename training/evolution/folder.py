"""The output folder of an evolution."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...agents.documents import corruption_in
from ...agents.front import FRONT_FILE, PLOT_FILE, Front, write_front
from ...agents.front_views import plot_front
from ...packing.formats.base.parts import InputWarning
from ...packing.model.errors import InputError
from ...packing.model.storage import Document, StrPath
from ..report.spreadsheet import write_csv
from ..runs import RUN_FILE, check_free, claim_folder, read_run, update_run
from .checkpoint import digest, read_checkpoint, write_checkpoint
from .settings import IMPLIED_EVOLUTION_SETTINGS, EvolutionSettings
from .trainer import Trainer

CHECKPOINT_FILE = "checkpoint.json"
HISTORY_FILE = "history.csv"
EVOLUTION_OUTPUTS = (FRONT_FILE, PLOT_FILE, HISTORY_FILE, CHECKPOINT_FILE)


def check_folder(out: StrPath | None, resume: bool, overwrite: bool) -> None:
    """Refuse what can be seen at once, before any instance is loaded."""
    if out is None and resume:
        raise InputError("resume needs `out`, the folder of the run")
    if out is not None and not (resume or overwrite):
        check_free(out, EVOLUTION_OUTPUTS)


def stored_run(out: StrPath) -> Document:
    """The record of the evolution in a folder, with its settings checked. Empty if there is none."""
    record = read_run(out)
    if record is None or record["command"] != "evolve":
        return {}
    record["settings"] = IMPLIED_EVOLUTION_SETTINGS | record["settings"]
    with corruption_in(f"{Path(out) / RUN_FILE}: the run record is corrupt", out):
        EvolutionSettings.from_dict(record["settings"])
    return record


class RunFolder:
    """Claims `out` for a run, and writes all of its files."""

    def __init__(self, out: StrPath, settings: EvolutionSettings, instances: Document, **claim: Any) -> None:
        self.path = Path(out)
        self._history = HistoryFile(self.path)
        values = settings.to_dict()
        self._earlier = stored_run(out) if claim["resume"] else {}
        claim_folder(
            out,
            "evolve",
            values,
            instances,
            outputs=EVOLUTION_OUTPUTS,
            may_change=["generations"],
            implied=IMPLIED_EVOLUTION_SETTINGS,
            **claim,
        )
        self._run = _run_digest(values, instances)

    def restore(self, trainer: Trainer) -> float:
        """Load the checkpoint, if there is one yet, and give the seconds that it took."""
        checkpoint = self.path / CHECKPOINT_FILE
        seconds = read_checkpoint(checkpoint, trainer, self._run) if checkpoint.exists() else 0.0
        done = len(trainer.history) - 1
        asked = trainer.settings.generations
        if done > asked:
            update_run(self.path, settings=self._earlier["settings"])
            raise InputError(f"cannot resume {self.path} for {asked} generations: it has run {done} already")
        return seconds

    def save(self, trainer: Trainer, seconds: float) -> None:
        """Store the state after a generation."""
        write_checkpoint(self.path / CHECKPOINT_FILE, trainer, self._run, seconds)
        self._history.write(trainer.history)

    def finish(self, trainer: Trainer, front: Front, seconds: float) -> None:
        """Store the result."""
        self._history.write(trainer.history)
        write_result(self.path, front, seconds)


class HistoryFile:
    """Windows locks the file while Excel shows it. That must not end the run, whose checkpoint has the history."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / HISTORY_FILE
        self._is_stale = False

    def write(self, history: Sequence[NamedTuple]) -> None:
        """The first field of each line is the number of its generation."""
        records = [dict(zip(("generation", *line._fields[1:]), line, strict=True)) for line in history]
        try:
            write_csv(self._path, records)
        except InputError as error:
            if not self._is_stale:
                warnings.warn(f"{error}. The run goes on; --resume brings the file up to date", InputWarning, 2)
            self._is_stale = True
        else:
            self._is_stale = False


def write_result(folder: Path, front: Front, seconds: float) -> None:
    """The front comes last, as others take it for the sign of a finished run."""
    update_run(folder, seconds=seconds)
    plot_front(front, folder / PLOT_FILE)
    write_front(front, folder / FRONT_FILE)


def _run_digest(settings: Document, instances: Document) -> str:
    """What ties a checkpoint to its run. Implied settings are left out, as older checkpoints were made without them."""
    implied = IMPLIED_EVOLUTION_SETTINGS.items()
    stated = {name: value for name, value in settings.items() if (name, value) not in implied}
    return digest([stated | {"generations": None}, instances["train"]["fingerprints"]])

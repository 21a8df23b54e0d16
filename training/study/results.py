"""The stored result of one job. A job is finished when its file in `results/` exists."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ...agents.documents import SETTING_NAMES, corruption_in, kept_whole, stored_document, typed
from ...packing.model.errors import InputError
from ...packing.model.storage import Document, write_atomic, write_json
from .experiments import TITLES
from .plan import MODEL_NAMES, VARIANTS, Model, StudyJob

RESULT_FORMAT = 1


class AgentScores(NamedTuple):
    """One agent's means on the test set. `usage` counts its steps by heuristic number; `blocks` is 0 but for eHHs.

    `trained` is its mean waste and time score in training, where that is known.
    """

    waste: float
    time_score: float
    bins: float
    blocks: int
    usage: Mapping[int, int]
    trained: tuple[float, float] | None = None


@dataclass(frozen=True)
class Result:
    """Every agent as it left training, in the order of its agent file, and what training cost."""

    job: StudyJob
    settings: Document
    steps: int
    solutions: tuple[AgentScores, ...] = field(repr=False)
    seconds: float = field(compare=False)


def agent_file(folder: Path, job: StudyJob) -> Path:
    """Where the job's front or policy lies. The policies of a sweep share a folder, which `compare` reads."""
    stem, _, last = job.name.rpartition("-")
    if job.time_weight is None:
        return folder / "agents" / f"{job.name}.json"
    return folder / "agents" / stem / f"{job.model.algorithm}-{last}.zip"


def store_result(folder: Path, result: Result, agents: bytes) -> None:
    """Write the agents first, so that no finished job lacks them."""
    job = result.job
    if agents:
        write_atomic(agent_file(folder, job), agents)
    document = {
        "format": RESULT_FORMAT,
        "experiment": job.experiment,
        **job.model._asdict(),
        "run": job.run,
        "time_weight": job.time_weight,
        "steps": result.steps,
        "seconds": result.seconds,
        "settings": result.settings,
        "solutions": [solution._asdict() for solution in result.solutions],
    }
    write_json(folder / "results" / f"{job.name}.json", document, indent=None)


def read_results(folder: Path) -> list[Result]:
    """All finished jobs of a study, in the order of its tables."""
    results = [_read_result(file) for file in (folder / "results").glob("e*.json")]
    return sorted(results, key=lambda result: _order(result.job))


def _order(job: StudyJob) -> tuple[int, tuple[int, int], int, float]:
    model = VARIANTS.index(job.model.variant), list(MODEL_NAMES).index(job.model.algorithm)
    return job.experiment, model, job.run, job.time_weight or 0


def _read_result(file: Path) -> Result:
    try:
        with (
            stored_document(file, "result", RESULT_FORMAT) as document,
            corruption_in(f"{file}: the result is corrupt"),
        ):
            result = _parse_result(document)
            if result.job.name != file.stem:
                raise InputError(f"it belongs in {result.job.name}.json")
    except InputError as error:
        raise InputError(f"{error}. If you delete the file, the study runs that job again") from None
    return result


def _parse_result(document: Document) -> Result:
    weight = None if document["time_weight"] is None else typed(document, "time_weight", float)
    model = Model(typed(document, "variant", str), typed(document, "algorithm", str))
    job = StudyJob(typed(document, "experiment", int), model, typed(document, "run", int), weight)
    solutions = tuple(_parse_solution(entry) for entry in typed(document, "solutions", list))
    if not (job.experiment in TITLES and model.variant in VARIANTS and model.algorithm in MODEL_NAMES and solutions):
        raise InputError("its job is unknown, or it has no solutions")
    settings = kept_whole(document, "settings", SETTING_NAMES)
    return Result(job, settings, typed(document, "steps", int), solutions, typed(document, "seconds", float))


def _parse_solution(entry: Document) -> AgentScores:
    usage = {int(number): typed(entry["usage"], number, int) for number in typed(entry, "usage", dict)}
    waste = typed(entry, "waste", float)
    time_score = typed(entry, "time_score", float)
    bins = typed(entry, "bins", float)
    trained = None
    if entry.get("trained") is not None:
        first, second = map(float, typed(entry, "trained", list))
        trained = first, second
    return AgentScores(waste, time_score, bins, typed(entry, "blocks", int), usage, trained)

"""All baselines, and users' own methods, on the fixed sets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy import stats

from ...agents.lookahead import Lookahead
from ...agents.placement_playing import is_placement_agent
from ...envs.definition import DEFAULT_TIME_WEIGHT
from ...envs.placement_setup import PLACEMENT_TIME_WEIGHT
from ...envs.registry import DEFAULT_ENV
from ...packing.datasets.fixed_sets import FIXED_SETS, fixed_set
from ...packing.datasets.large_jobs import LARGE_PARTS
from ...packing.model.arrays import Floats
from ...packing.model.errors import InputError
from ...packing.model.instance import Instance
from ...packing.model.storage import Document, StrPath, write_atomic
from ..report.spreadsheet import write_csv
from ..report.table import MISSING, ReportTable, number
from .baselines import BEST_PER_INSTANCE, ONE_SWITCH
from .contenders import Contender, load_contenders
from .footing import CONFIDENCE, margin_of
from .ranking import MIXTURE, Ranking, Standing
from .run import check_comparison_folder, compare

_PARTS = ("test", "valid")
_TABLES_FILE = "benchmark.md"


@dataclass(frozen=True)
class Benchmark:
    """`records` has one entry per method and set, and `by_type` one per method and type of instance."""

    records: list[Document] = field(repr=False)
    by_type: list[Document] = field(repr=False)
    tables: list[ReportTable] = field(repr=False)
    warnings: list[str]

    def markdown(self) -> str:
        """The warnings, and then the tables."""
        return "\n".join([*(f"Warning: {text}\n" for text in self.warnings), *map(ReportTable.markdown, self.tables)])


def benchmark(
    runs: object = (),
    *,
    part: str = "test",
    out: StrPath | None = None,
    overwrite: bool = False,
    workers: int | None = None,
) -> Benchmark:
    """Test the baselines and `runs`, which are as for `compare`, on the "test" or the "valid" part of the fixed sets.

    Agents that choose heuristics get the jigsaws, and placement agents the jobs. `out` gets the tables as Markdown and
    CSV, and both comparisons' reports.
    """
    if part not in _PARTS:
        raise InputError(f"part must be {' or '.join(map(repr, _PARTS))}, not {part!r:.60}")
    folders: Sequence[Path | None] = (None, None)
    if out is not None:
        folders = Path(out, "heuristics"), Path(out, "placement")
        for folder in (Path(out), Path(out, "heuristics"), Path(out, "placement")):
            check_comparison_folder(folder, overwrite)
    ehh, ppo, rule = load_contenders(["ehh", "ppo", "rule"])
    given = load_contenders(runs)
    placers = [entry for entry in given if any(map(is_placement_agent, entry.agents))]
    choosers = [entry for entry in given if not any(map(is_placement_agent, entry.agents))]

    jigsaws, jobs = f"bench-{part}", f"bench-jobs-{part}"
    of_jobs = compare([rule, *placers], jobs, out=folders[1], overwrite=overwrite, workers=workers)
    of_jigsaws = compare(
        [ehh, ppo, _with_lookahead(ehh), *choosers],
        jigsaws,
        out=folders[0],
        overwrite=overwrite,
        env_id=DEFAULT_ENV,
        workers=workers,
        baselines=[ONE_SWITCH, BEST_PER_INSTANCE],
    )

    result = Benchmark([], [], [], [*of_jigsaws.warnings, *of_jobs.warnings])
    _add(result, of_jigsaws, jigsaws, DEFAULT_TIME_WEIGHT)
    _add(result, of_jobs, jobs, PLACEMENT_TIME_WEIGHT)
    if out is not None:
        write_csv(Path(out, "benchmark.csv"), result.records)
        write_csv(Path(out, "by_type.csv"), result.by_type)
        write_atomic(Path(out, _TABLES_FILE), result.markdown())
    return result


def _with_lookahead(front: Contender) -> Contender:
    points = front.training_points()
    assert points is not None
    best = int((points @ (1, DEFAULT_TIME_WEIGHT)).argmin())
    return Contender(f"{front.name} + lookahead", [Lookahead(front.agents[best])])


def _add(result: Benchmark, ranking: Ranking, name: str, weight: float) -> None:
    """The records and the two tables of one set."""
    instances = fixed_set(name)
    types = np.array([_type_of(instance) for instance in instances])
    records = []
    by_type = []
    for method, names in ranking.experiments.items():
        seeds = [ranking.standings[each] for each in names]
        returns = np.array([_returns(standing, weight) for standing in seeds])
        gaps = np.mean([_gaps(standing, instances) for standing in seeds], axis=0)
        waste = np.mean([standing.outcomes.waste[_tightest(standing)] for standing in seeds], axis=0)
        record = {"set": name, "method": method, "seeds": len(seeds), "time_weight": weight}
        means = _means(returns.mean(axis=0), waste, gaps)
        records.append(record | means | _leads(ranking, names, returns, weight) | _training(seeds))
        for kind in sorted(set(types.tolist())):
            chosen = types == kind
            by_type.append(
                record | {"type": kind} | _means(returns[:, chosen].mean(axis=0), waste[chosen], gaps[chosen])
            )
    result.records.extend(records)
    result.by_type.extend(by_type)
    result.tables.extend([_main_table(records, name, weight), _type_table(by_type, name, weight)])


def _type_of(instance: Instance) -> str:
    return f"{instance.kind}, large" if len(instance) >= LARGE_PARTS[0] else str(instance.kind)


def _tightest(standing: Standing) -> int:
    return standing.as_field().choice(0.0)[0]


def _returns(standing: Standing, weight: float) -> Floats:
    """Per instance, of the agent that is chosen for this weight."""
    index, _ = standing.as_field().choice(weight)
    return -(standing.outcomes.waste[index] + weight * standing.outcomes.time_score[index])


def _gaps(standing: Standing, instances: Sequence[Instance]) -> Floats:
    """Per instance, the share of bins beyond the optimum. NaN where that is not known."""
    return standing.outcomes.bins[_tightest(standing)] / np.array([each.optimum or np.nan for each in instances]) - 1


def _means(returns: Floats, waste: Floats, gaps: Floats) -> Document:
    gap = None if np.isnan(gaps).any() else float(gaps.mean())
    return {"return": float(returns.mean()), "waste": float(waste.mean()), "gap_to_optimum": gap}


def _leads(ranking: Ranking, names: list[str], returns: Floats, weight: float) -> Document:
    """Means over the seeds. A margin is half of an interval, over the paired instances or over the seeds."""
    leads = returns - _returns(ranking.singles, weight)
    gains = {key: np.array([ranking.gains[name][key] for name in names]) for key in ranking.gains[MIXTURE]}
    resampled = ranking.resampled_hypervolumes
    error = (np.mean([resampled[name] for name in names], axis=0) - resampled[MIXTURE]).std(ddof=1)
    return {
        "lead": float(leads.mean()),
        "lead_margin": margin_of(leads.mean(axis=0)),
        "lead_seed_margin": margin_of(leads.mean(axis=1)),
        **{key: float(values.mean()) for key, values in gains.items()},
        "gain_margin": float(stats.norm.ppf((1 + CONFIDENCE) / 2) * error),
        "gain_seed_margin": margin_of(gains["hypervolume"]),
    }


def _training(seeds: Sequence[Standing]) -> Document:
    steps = [each.contender.steps for each in seeds if each.contender.steps is not None]
    seen = [each.seen for each in seeds if each.seen is not None]
    return {
        "training_steps": round(np.mean(steps)) if len(steps) == len(seeds) else None,
        "test_instances_trained_on": max(seen) if len(seen) == len(seeds) else None,
    }


def _main_table(records: list[Document], name: str, weight: float) -> ReportTable:
    columns = ["Method", "Seeds", "Training steps", "Seen", "Return", "Lead", "HV", "Over singles", "Over mixtures"]
    rows = [
        [
            record["method"],
            str(record["seeds"]) if record["training_steps"] != 0 else MISSING,
            number(record["training_steps"], ","),
            number(record["test_instances_trained_on"], "d"),
            f"{record['return']:.4f}",
            _with_margins(record["lead"], record["lead_margin"], record["lead_seed_margin"]),
            f"{record['hypervolume']:.4f}",
            f"{record['gain']:+.4f}",
            _with_margins(record["gain_over_mixtures"], record["gain_margin"], record["gain_seed_margin"]),
            f"{record['waste']:.3f}",
            number(record["gap_to_optimum"], ".1%"),
        ]
        for record in records
    ]
    note = (
        f"Return is at time weight {weight:g}, and Lead is above that of the best single baseline. Waste and Gap, the "
        "bins beyond the optimum, are of the tightest agent. Seen counts test instances that were trained on. "
        f"± is a {CONFIDENCE:.0%} interval over the instances, and in brackets over the seeds."
    )
    title = f"{name}: {FIXED_SETS[name].size} instances, checksum {FIXED_SETS[name].checksum}"
    return ReportTable(title, [*columns, "Waste", "Gap"], rows, note)


def _with_margins(value: float, of_instances: float, of_seeds: float | None) -> str:
    cell = f"{value:+.4f} ± {of_instances:.4f}"
    return cell if of_seeds is None else f"{cell} (± {of_seeds:.4f})"


def _type_table(records: list[Document], name: str, weight: float) -> ReportTable:
    rows: dict[str, list[str]] = {}
    for record in records:
        rows.setdefault(record["type"], [record["type"]]).append(f"{record['return']:.3f}")
    methods = dict.fromkeys(record["method"] for record in records)
    return ReportTable(f"{name}: return at time weight {weight:g}, by type", ["Type", *methods], list(rows.values()))

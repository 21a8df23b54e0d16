"""Fronts, policies and users' own agents on the same test instances, beside the single heuristics and chance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...agents.placement_playing import is_placement_agent
from ...agents.policy import as_agent
from ...agents.random_agent import RandomAgent
from ...agents.rules import SingleHeuristic
from ...agents.setups import Setup, setup_of
from ...envs.action_sets import DEFAULT_ENV
from ...envs.conditions import Conditions, FeatureChoice
from ...envs.definition import EnvDefinition
from ...envs.placement_setup import PLACEMENT_INSTANCES, PLACEMENT_TIME_WEIGHT
from ...envs.registry import PLACEMENT_ENV, definition_of, is_placement
from ...packing.datasets.sources import (
    Sources,
    describe_instances,
    fixed_set_name,
    fixed_test_for,
    load_instances,
    split_instances,
)
from ...packing.model.errors import InputError
from ...packing.model.instance import Instance
from ...packing.model.storage import StrPath
from ..evaluation import Evaluator
from ..metrics import FrontPoints
from ..placement_evaluation import PlacementEvaluator
from ..rl.settings import checked_weights
from ..runs import RUN_FILE, claim_folder, identify, read_run, seen_instances
from .baselines import (
    BEST_PER_INSTANCE,
    LOOKAHEAD,
    ONE_SWITCH,
    checked_baselines,
    hindsight_standing,
    mixture_standing,
    tuned_switches,
    with_lookahead,
)
from .contenders import Contender, errors_of, load_contenders, named_apart
from .output import COMPARISON_OUTPUTS, AnyComparison, write_comparison
from .placement import PlacementComparison, compare_placements, shared_preview
from .placement_output import write_placement_comparison
from .ranking import MIXTURE, Standing
from .standings import RANDOM, SINGLES, Comparison
from .timing import declared_time_warnings, real_seconds


def compare(
    runs: object = (),
    test: Sources = None,
    *,
    instances: Sources = None,
    train: Sources = None,
    read_options: Mapping[str, object] | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    env_id: str | None = None,
    features: FeatureChoice = None,
    djd_max_group: int | None = None,
    time_weights: Sequence[float] | None = None,
    seed: int = 0,
    workers: int | None = None,
    candidates: int | None = None,
    preview: int | None = None,
    split_seed: int | None = None,
    baselines: str | Sequence[str] = (),
) -> AnyComparison:
    """Test every agent of `runs` on `test`, or on the test half of `instances`, and write the results into `out`.

    `runs` is a list, or a dict by name. Each is a saved front or policy, a folder of them, "file.py:name", a name that
    `pretrained` knows, what `evolve` or `train` returned, an agent, a list of agents, or a `Contender`. Loading a
    policy can run code. Each agent is played as its record says, unless `djd_max_group` overrules that.
    `env_id` and `features` are for agents without a record. The single heuristics are those of `env_id`, and by default
    those of all the runs' environments. Where a run has no training scores, its agent for each of the `time_weights` is
    chosen on `train`, or on the training half of `instances`.
    `baselines` adds rows: "one-switch", which is tuned there too, "best-per-instance", and a "lookahead" on each run.
    `split_seed`, or else `seed`, makes the halves. If a run has seen the default test half, a fixed test set is used.
    Placement agents are set beside the hand-made rules. `candidates` and `preview` then overrule their records.
    """
    if out is not None:
        check_comparison_folder(Path(out), overwrite)
    asked = checked_baselines(baselines)
    given = load_contenders(runs, taken=(SINGLES, MIXTURE, RANDOM, *asked))
    for role, source in (("instances", instances), ("train", train), ("test", test)):
        if source is not None and not source:
            raise InputError(f"no instances were given: {role} is empty")

    def split(default: Sources) -> tuple[Sequence[Instance], Sequence[Instance], str]:
        """Both sets, and the words for the test set."""
        sets = split_instances(instances, train, test, seed, default, split_seed=split_seed, **read_options or {})
        training_set, test_set = sets
        name = fixed_set_name(test)
        if instances is None and test is None and any(entry.seen_among(test_set) for entry in given):
            name = fixed_test_for(default)
            test_set = load_instances(name) if name else test_set
        return training_set, test_set, describe_instances(test_set) + (f" ({name})" if name else "")

    if _is_of_placements(given, env_id):
        unused = {"train": train, "features": features, "djd_max_group": djd_max_group, "baselines": asked or None}
        _refuse(unused, f"in {PLACEMENT_ENV}")
        weights = checked_weights(PLACEMENT_TIME_WEIGHT if time_weights is None else time_weights)
        if preview is None:
            preview = shared_preview(given)
        _, test_set, tested_on = split(default=PLACEMENT_INSTANCES)
        placer = PlacementEvaluator(list(test_set), candidates=candidates, preview=preview, seed=seed, workers=workers)
        return _compare_placements(given, placer, weights, tested_on, out, overwrite)

    _refuse({"candidates": candidates, "preview": preview}, f"outside {PLACEMENT_ENV}")
    host = None if env_id is None and features is None else Conditions.of(env_id or DEFAULT_ENV, features)
    given = [_with_records(entry, host) for entry in given]
    homes = _environments(given, env_id)
    home = homes[0]
    weights = checked_weights(home.time_weights if time_weights is None else time_weights)
    training_set, test_set, tested_on = split(default=home.instances)
    if train is None and fixed_set_name(test) in ("bench-valid", "bench-test") and home.in_kernel:
        train = training_set = load_instances("bench-train")
    group = _shared_group(given) if djd_max_group is None else djd_max_group
    evaluator_of = partial(Evaluator, env_id=home.env_id, features=features, djd_max_group=group, workers=workers)
    evaluator = evaluator_of(list(test_set))
    trainer = evaluator_of(training_set)
    chooser = trainer if train or not test else None

    rows = [Contender.untrained(SINGLES, _single_agents(homes)), *given]
    if ONE_SWITCH in asked:
        rows.append(tuned_switches(trainer))
    standings = {entry.name: _standing(entry, evaluator, chooser) for entry in rows}
    if LOOKAHEAD in asked:
        prices = [home.time_weight] if time_weights is None else weights
        guided = [with_lookahead(standings[entry.name], prices) for entry in given or rows[:1]]
        standings |= {entry.name: _standing(entry, evaluator, None) for entry in named_apart(guided, standings)}
    warnings = _all_warnings(list(standings.values()), evaluator, chooser)
    singles = standings[SINGLES]
    if BEST_PER_INSTANCE in asked:
        standings[BEST_PER_INSTANCE] = hindsight_standing(singles, weights)
    standings[MIXTURE] = mixture_standing(singles, singles.points(1.0)[:, 1].max(), seed)
    standings[RANDOM] = _standing(Contender.untrained(RANDOM, [RandomAgent(seed, env_id=home.env_id)]), evaluator, None)

    identity = identify(evaluator.instances)
    comparison = Comparison(standings, tested_on, seed, warnings, weights, identity["fingerprints"])
    if out is not None:
        settings = {
            "runs": list(standings),
            "env_id": home.env_id,
            "djd_max_group": evaluator.djd_max_group,
            "seed": seed,
        }
        claim_folder(out, "compare", settings, {"test": identity}, outputs=COMPARISON_OUTPUTS, overwrite=overwrite)
        write_comparison(comparison, evaluator, settings, Path(out))
    return comparison


def _is_of_placements(contenders: Sequence[Contender], env_id: str | None) -> bool:
    names = [entry.name for entry in contenders if any(map(is_placement_agent, entry.agents))]
    if names and env_id is not None and not is_placement(env_id):
        raise InputError(f"{names[0]}: it was made for {PLACEMENT_ENV}, and cannot play {env_id}")
    return bool(names) or is_placement(env_id)


def _refuse(settings: Mapping[str, object], where: str) -> None:
    for name, value in settings.items():
        if value is not None:
            raise InputError(f"{name} has no effect on a comparison {where}: leave it out")


def _compare_placements(
    given: Sequence[Contender],
    evaluator: PlacementEvaluator,
    weights: list[float],
    tested_on: str,
    out: StrPath | None,
    overwrite: bool,
) -> PlacementComparison:
    comparison = compare_placements(given, evaluator, weights, tested_on)
    if out is not None:
        settings = {
            "runs": list(comparison.standings),
            "env_id": PLACEMENT_ENV,
            "candidates": evaluator.candidates,
            "preview": evaluator.preview,
            "seed": evaluator.seed,
        }
        tested = {"test": identify(evaluator.instances)}
        claim_folder(out, "compare", settings, tested, outputs=COMPARISON_OUTPUTS, overwrite=overwrite)
        write_placement_comparison(comparison, evaluator, settings, Path(out))
    return comparison


def check_comparison_folder(folder: Path, overwrite: bool) -> None:
    """Even `overwrite` replaces only a comparison, never a trained run that may be one of those compared."""
    record = read_run(folder)
    if record is not None and record["command"] != "compare":
        raise InputError(f"{folder} holds a run of {record['command']!r}. Choose another --out")
    held = [name for name in (*COMPARISON_OUTPUTS, RUN_FILE) if (folder / name).exists()]
    if held and not overwrite:
        raise InputError(f"{folder} already holds {held[0]}. Choose another --out, or replace it with --overwrite")


def _with_records(contender: Contender, host: Conditions | None) -> Contender:
    with errors_of(contender):
        return replace(contender, agents=[as_agent(agent, host) for agent in contender.agents])


def _setups(contenders: Sequence[Contender]) -> list[Setup]:
    return [setup for entry in contenders for setup in map(setup_of, entry.agents) if setup is not None]


def _environments(contenders: Sequence[Contender], asked: str | None) -> list[EnvDefinition]:
    """The one asked for, or else those of the runs: the widest first, and of these the first that is a user's."""
    if asked is not None:
        return [definition_of(asked)]
    needed = dict.fromkeys(setup.env_id for setup in _setups(contenders)) or [DEFAULT_ENV]
    homes = sorted(map(definition_of, needed), key=lambda home: (-len(home.heuristics), home.env_id == DEFAULT_ENV))
    strangers = [home.env_id for home in homes if not home.measures_like(homes[0])]
    if strangers:
        raise InputError(
            f"the runs were made for {homes[0].env_id} and {strangers[0]}, which measure waste and time differently: "
            "compare those of each apart"
        )
    return homes


def _single_agents(homes: Sequence[EnvDefinition]) -> list[SingleHeuristic]:
    """Each heuristic of these environments, once."""
    agents = {}
    for home in homes:
        for heuristic in home.heuristics:
            agents[id(heuristic)] = SingleHeuristic(heuristic, home)
    return list(agents.values())


def _shared_group(contenders: Sequence[Contender]) -> int | None:
    """If all were trained with one `djd_max_group`, the single heuristics get it too."""
    groups = {setup.djd_max_group for setup in _setups(contenders)} - {None}
    return groups.pop() if len(groups) == 1 else None


def _standing(contender: Contender, evaluator: Evaluator, chooser: Evaluator | None) -> Standing:
    with errors_of(contender):
        outcomes = evaluator.run(contender.agents, usage=True)
        seconds = real_seconds(contender.agents, evaluator)
        trained = _training_points(contender, chooser)
    return Standing(contender, outcomes, seconds, contender.seen_among(evaluator.instances), trained)


def _training_points(contender: Contender, chooser: Evaluator | None) -> FrontPoints | None:
    """Each agent's mean waste and time score on training instances, if there is a choice to make and a way to know."""
    stored = contender.training_points()
    if stored is not None or chooser is None or len(contender.agents) == 1:
        return stored
    outcomes = chooser.run(contender.agents)
    return np.column_stack([outcomes.waste.mean(axis=1), outcomes.time_score.mean(axis=1)])


def _all_warnings(standings: Sequence[Standing], evaluator: Evaluator, chooser: Evaluator | None) -> list[str]:
    warnings = [text for standing in standings for text in _warnings(standing, evaluator)]
    setups = _setups([standing.contender for standing in standings])
    played_in = list(dict.fromkeys(definition_of(setup.env) for setup in setups))
    warnings += declared_time_warnings(_single_agents(played_in), evaluator)
    seen = [] if chooser is None else seen_instances(identify(chooser.instances), evaluator.instances)
    if seen:
        warnings.append(f"agents are chosen on training instances that hold {len(seen)} of the test instances")
    return warnings


def _warnings(standing: Standing, evaluator: Evaluator) -> list[str]:
    contender = standing.contender
    name = contender.name
    first = contender.agents[0]
    trained_with = contender.djd_max_group or (setup_of(first) or Setup()).djd_max_group
    played_with = evaluator.conditions_of(first).djd_max_group
    warnings = standing.flattery()
    if trained_with not in (None, played_with):
        warnings.append(f"{name} was trained with djd_max_group {trained_with}, but is tested with {played_with}")
    elif played_with != evaluator.djd_max_group:
        warnings.append(
            f"{name} is tested with its own djd_max_group {played_with}, and the single heuristics with "
            f"{evaluator.djd_max_group}; --djd-max-group sets one for all"
        )
    return warnings

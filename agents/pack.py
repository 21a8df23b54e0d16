"""Packing one instance with one agent."""

import math
import time
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import NamedTuple

from ..envs.action_sets import EXTENDED_ENV, find_heuristic
from ..envs.conditions import Conditions, ObservedEpisode
from ..envs.definition import AnyEpisode
from ..envs.job_episode import JobEpisode
from ..envs.registry import JOBS_ENV, definition_of
from ..packing.anytime import Callback, Watch
from ..packing.jigsaw_search.solve import NO_WASTE, fill_jigsaw, is_jigsaw, solve_jigsaw
from ..packing.job_solver.move_sequence import Course
from ..packing.job_solver.moves import MOVES
from ..packing.job_solver.shortage import require_complete
from ..packing.job_solver.solve import Orders, solve
from ..packing.model.cores import worker_count
from ..packing.model.errors import InputError, is_amount, is_whole
from ..packing.model.heuristics import Heuristic
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import Episode
from .base import Agent
from .loading import pretrained
from .playing import conditions_for, play, play_under, unobserved
from .policy import as_agent
from .presets import DEFAULT_PRESET, PRESETS, Preset
from .rules import SingleHeuristic

_AGENT_SHARE = 0.7  # of a time limit, after which the solver takes over from an agent that has not finished
_COMPRESS = next(move for move in MOVES if move.name == "COMPRESS")


class _Player(NamedTuple):
    agent: Agent
    conditions: Conditions
    preset: Preset | None = None

    @property
    def drives_solver(self) -> bool:
        return self.conditions.definition.measures_like(definition_of(JOBS_ENV))


def pack(
    instance: Instance,
    agent: str | int | Heuristic | Agent = DEFAULT_PRESET,
    *,
    djd_max_group: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    callback: Callback | None = None,
    partial: bool = False,
) -> Layout:
    """Pack every piece, at the least cost and then with the largest remnant.

    `agent` is a preset, a heuristic's name or number, or anything with `predict`. Without a `time_limit`, the result
    depends only on it and on `seed`. With one, the agent's layout is improved for that many seconds, or until nothing
    can be gained. `workers` are threads, by default one for each core.
    `callback(layout)` gets each better layout, on the calling thread, and stops the search by returning True.
    Ctrl-C stops it too, and the best layout so far is returned.
    Too little stock raises `StockError`; with `partial`, the layout has what fits and lists the rest as `left_over`.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"pack needs an Instance, not a {type(instance).__name__}: see read_instance")
    if time_limit is not None and not (is_amount(time_limit) and time_limit > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    if callback is not None and not callable(callback):
        raise InputError(f"the callback must be a function of a layout, not {callback!r:.60}")
    threads = worker_count(workers)
    player = _player(agent, djd_max_group)
    if time_limit is None and not player.drives_solver:
        return _shown(play_under(player.conditions, player.agent, instance).layout, callback)
    start = None
    if time_limit is None and player.preset and is_jigsaw(instance):
        episode = fill_jigsaw(instance, find_heuristic(player.preset.jigsaw_fill))
        start = episode.layout
        if _is_full(start):
            return _shown(start, callback)
    watch = Watch(math.inf if time_limit is None else float(time_limit))
    orders = Orders(_compress, int(seed), threads, bool(partial))
    layout = watch.run(lambda: _search(instance, player, orders, watch, start), callback)
    if not partial:
        require_complete(layout)
    return layout


def _search(instance: Instance, player: _Player, orders: Orders, watch: Watch, start: Layout | None) -> None:
    """Agents of the solver drive it. Other agents, and the fills of a jigsaw, give it a layout to start from."""
    if start is not None:
        filled = start
        watch.publish(lambda: filled)
    elif (player.preset or player.conditions.definition.in_kernel) and is_jigsaw(instance):
        first = (
            partial(fill_jigsaw, instance, find_heuristic(player.preset.jigsaw_fill))
            if player.preset
            else partial(_played, player, instance)
        )
        start = solve_jigsaw(instance, first, orders.seed, watch)  # type: ignore[arg-type]  # both give the kernel's episodes
    elif not player.drives_solver:
        with watch.compiling():
            _load_kernel(player.conditions.env_id)
        end = time.monotonic() + _AGENT_SHARE * watch.seconds_left
        episode = _played(player, instance, lambda: time.monotonic() > end or watch.seconds_left <= 0)
        if not episode.totals.remaining:
            start = played = episode.layout
            watch.publish(lambda: played)
            if instance.beyond_identical_bins:
                return
    else:
        allowance = player.preset.allowance if player.preset else math.inf
        orders = orders._replace(play=partial(_drive, player), allowance=allowance)
    if start is None or not (_is_full(start) or watch.seconds_left <= 0):
        solve(instance, orders, watch, start)


def _drive(player: _Player, course: Course) -> None:
    conditions, episode = player.conditions, JobEpisode(course)
    observed: AnyEpisode = episode
    if conditions.features.function is not None:
        observed = ObservedEpisode(episode, conditions.features, len(conditions.feature_names))
    for _ in play(player.agent, observed, conditions.heuristics):
        pass


def _compress(course: Course) -> None:
    course.make(_COMPRESS)


def _played(player: _Player, instance: Instance, stop: Callable[[], bool]) -> AnyEpisode:
    return play_under(player.conditions, player.agent, instance, stop)


def _is_full(layout: Layout) -> bool:
    instance = layout.instance
    return layout.fitness >= (math.prod(instance.usable_sheet) / math.prod(instance.sheet)) ** 2 - NO_WASTE


def _shown(layout: Layout, callback: Callback | None) -> Layout:
    if callback is not None:
        callback(layout)
    return layout


@cache
def _load_kernel(env_id: str) -> None:
    episode = Episode(Instance.from_polygons([[(0, 0), (2, 0), (2, 2), (1, 1), (0, 2)]] * 2, (4, 2)))
    for name in (
        ("BFD+PUSH", "FILL1")
        if len(definition_of(env_id).heuristics) >= len(definition_of(EXTENDED_ENV).heuristics)
        else ()
    ):
        episode.apply(find_heuristic(name))


def _player(agent: object, djd_max_group: int | None) -> _Player:
    if isinstance(agent, Heuristic):
        agent = SingleHeuristic(agent)
    elif isinstance(agent, str) or is_whole(agent, -math.inf):
        return _named_player(agent, djd_max_group)
    elif not hasattr(agent, "predict"):
        raise InputError(f"the agent must be a preset, a heuristic or an object with predict(), not {agent!r:.60}")
    known = as_agent(agent)
    return _Player(known, unobserved(known, conditions_for(known, None, djd_max_group)))


@lru_cache(maxsize=256, typed=True)
def _named_player(name: str | int, djd_max_group: int | None) -> _Player:
    text = str(name).strip().casefold()
    if text in PRESETS:
        return _player(pretrained(text)[0], djd_max_group)._replace(preset=PRESETS[text])
    moves = [move.name for move in MOVES]
    try:
        return _player(SingleHeuristic(name, JOBS_ENV if text.upper() in moves else EXTENDED_ENV), djd_max_group)
    except InputError as error:
        if "unknown heuristic" not in str(error):
            raise
        raise InputError(
            f"{error}; a move of the solver: {', '.join(moves)}; or a preset: {', '.join(PRESETS)}"
        ) from None

"""Packing one instance with one agent, on the engine that suits the two."""

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple, cast

from ..envs.action_sets import EXTENDED_ENV, UnknownHeuristicError, find_heuristic
from ..envs.conditions import Conditions
from ..envs.definition import AnyEpisode
from ..envs.registry import JOBS_ENV, definition_of
from ..packing.anytime import AnytimeRun, Callback
from ..packing.compiler.decorators import compilations
from ..packing.formats.base.parts import InputWarning, warn
from ..packing.formats.saw_words import boxed_parts_note
from ..packing.jigsaw_search.solve import ShouldStop, fill_jigsaw, has_no_waste, is_jigsaw, load_kernel, solve_jigsaw
from ..packing.job_solver.moves import COMPRESS, MOVES
from ..packing.job_solver.placement_rules import RuleBlocks
from ..packing.model.cores import worker_count
from ..packing.model.errors import InputError, is_amount, is_whole
from ..packing.model.heuristics import HEURISTICS, Heuristic
from ..packing.model.instance import Instance
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import Episode
from .base import Agent
from .loading import pretrained
from .placement import EvolvedRule
from .placement_playing import as_canonical, is_placement_agent, placed_by, placement_setup, placements, start_episode
from .playing import conditions_for, play, play_under, unobserved
from .policy import as_agent
from .presets import DEFAULT_PRESET, PRESETS, Preset
from .rules import SingleHeuristic
from .shipped import SHIPPED_FRONTS

if TYPE_CHECKING:  # the solver is imported only when it is needed, which a plain heuristic does not wait for
    from ..packing.job_solver.move_sequence import MoveSequence
    from ..packing.job_solver.placer import PreparedJob

_AGENT_SHARE = 0.7  # of a time limit, after which the solver takes over from an agent that has not finished
_BRIEF = 1.0  # seconds that preparing a job for a placement agent may take under any time limit
_SETTLING_SHARE = 0.05  # of a time limit, the most that is kept for settling


class _Player(NamedTuple):
    """An agent, with the conditions under which it plays."""

    agent: Agent
    conditions: Conditions
    preset: Preset | None = None

    @property
    def chooses_moves(self) -> bool:
        """Whether its actions are the solver's moves. Other agents place pieces themselves."""
        return self.conditions.definition.measures_like(definition_of(JOBS_ENV))


class _Request(NamedTuple):
    """The checked arguments of `pack`."""

    instance: Instance
    seed: int
    threads: int
    partial: bool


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

    `agent` is a preset, a pretrained agent's name, a heuristic's name or number, or anything with `predict`.
    Without a `time_limit`, the result depends only on it and on `seed`. With one, the agent's layout is improved for
    that many seconds, or until nothing can be gained. `workers` are threads, by default one for each core.
    `callback(layout)` gets each better layout, on the calling thread, and stops the search by returning True.
    Ctrl-C stops it too, and the best layout so far is returned.
    With a preset or a time limit, the parts are settled towards the lower left corner. Any other agent's layout is
    that of its episode.
    An instance with a `saw` takes a preset, and its layout has `cuts`.
    Too little stock raises `StockError`; with `partial`, the layout has what fits and lists the rest as `left_over`.
    """
    _check_arguments(instance, time_limit, callback)
    request = _Request(instance, int(seed), worker_count(workers), bool(partial))
    if instance.saw:
        return _pack_for_saw(agent, djd_max_group, request, time_limit, callback)
    if isinstance(agent, str) and agent.casefold() in SHIPPED_FRONTS:
        agent = pretrained(agent)[0]
    if not is_placement_agent(agent):
        return _pack_by_heuristics(_player(agent, djd_max_group), request, time_limit, callback)
    if djd_max_group is not None:
        raise InputError("djd_max_group has no effect on a placement agent: leave it out")
    return _pack_by_placing(cast(Agent, agent), request, time_limit, callback)


def _pack_for_saw(
    agent: object, djd_max_group: int | None, request: _Request, time_limit: float | None, callback: Callback | None
) -> Layout:
    """Of a preset, only its allowance counts. No other agent can keep to cuts from edge to edge."""
    from ..packing.saw_search.solve import saw_run, solve_for_saw

    instance, seed, threads, may_leave_over = request
    preset = PRESETS.get(agent.strip().casefold()) if isinstance(agent, str) else None
    if preset is None:
        raise InputError(
            f"only a preset can pack for a saw ({', '.join(PRESETS)}), since other agents nest freely: "
            "choose one of those, or leave out --saw (saw=)"
        )
    if djd_max_group is not None:
        raise InputError("djd_max_group has no effect with a saw: leave it out")
    run = saw_run(instance, math.inf if time_limit is None else float(time_limit))
    search = partial(solve_for_saw, instance, preset.allowance, seed, threads, may_leave_over, run)
    layout = _result(search, request, run, callback)
    if note := boxed_parts_note(layout):
        warn(instance.name or "pack", note)
    return layout


def _pack_by_heuristics(
    player: _Player, request: _Request, time_limit: float | None, callback: Callback | None
) -> Layout:
    instance = request.instance
    if time_limit is not None:
        if is_jigsaw(instance) and (player.preset or player.conditions.definition.in_kernel):
            return _anytime(partial(_search_jigsaw, player), request, time_limit, callback)
        if player.chooses_moves:
            return _anytime(partial(_solve_by_moves, player), request, time_limit, callback)
        return _anytime(partial(_play_and_improve, player), request, time_limit, callback)
    if not player.chooses_moves:
        return _shown(play_under(player.conditions, player.agent, instance).layout, callback)
    if player.preset and is_jigsaw(instance):
        return _fill_and_compress(request, player.preset, callback)
    return _anytime(partial(_solve_by_moves, player), request, math.inf, callback, settles=player.preset is not None)


def _pack_by_placing(agent: Agent, request: _Request, time_limit: float | None, callback: Callback | None) -> Layout:
    """The solver works on the job's canonical form, as the agent does: only there does it know all their angles."""
    from ..packing.job_solver.placer import prepare_job, preparing_seconds

    if time_limit is not None and preparing_seconds(request.instance) > max(_BRIEF, _AGENT_SHARE * time_limit):
        text = "the time limit is too short to prepare so many shapes for the agent, so the default preset packs them"
        warn(request.instance.name or "pack", text)
        return _pack_by_heuristics(_player(DEFAULT_PRESET, None), request, time_limit, callback)
    start = time.monotonic()
    compiled_before = compilations()
    job = prepare_job(request.instance)
    if time_limit is None:
        return _shown(placed_by(agent, job, request.seed), callback)
    if len(job.problems) > 1:
        text = "the time limit is not used: the solver cannot improve a placement agent's layout of several materials"
        warnings.warn(text, InputWarning, stacklevel=3)
        return _shown(placed_by(agent, job, request.seed), callback)

    def restored(layout: Layout) -> Layout:
        return job.canonical.restored(layout, job.instance)

    def show(layout: Layout) -> object:
        return cast(Callback, callback)(restored(layout))

    if compilations() == compiled_before:
        time_limit -= time.monotonic() - start
    search = partial(_place_and_improve, agent, as_canonical(job))
    on_form = request._replace(instance=job.canonical.instance)
    return restored(_anytime(search, on_form, time_limit, None if callback is None else show))


def _check_arguments(instance: object, time_limit: float | None, callback: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"pack needs an Instance, not a {type(instance).__name__}: see read_instance")
    if time_limit is not None and not (is_amount(time_limit) and time_limit > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    if callback is not None and not callable(callback):
        raise InputError(f"the callback must be a function of a layout, not {callback!r:.60}")


def _anytime(
    search: Callable[[_Request, AnytimeRun], None],
    request: _Request,
    seconds: float,
    callback: Callback | None,
    settles: bool = True,
) -> Layout:
    """The best layout that the search has when it ends or is stopped."""
    from ..packing.job_solver.settling import load_settling, settle, settling_seconds

    run = AnytimeRun(float(seconds))
    if settles:
        reserve = min(settling_seconds(request.instance), _SETTLING_SHARE * max(0.0, seconds))
        run = AnytimeRun(float(seconds), settle, reserve)

    def load_and_search() -> None:
        if settles:
            with run.compiling():
                load_settling()
        search(request, run)

    return _result(load_and_search, request, run, callback)


def _result(search: Callable[[], None], request: _Request, run: AnytimeRun, callback: Callback | None) -> Layout:
    from ..packing.job_solver.shortage import require_complete

    layout = run.result_of(search, callback)
    if not request.partial:
        require_complete(layout)
    for text in run.warnings:
        warn(request.instance.name or "pack", text)
    return layout


def _solve_by_moves(player: _Player, request: _Request, run: AnytimeRun) -> None:
    """The solver builds a layout, and the agent chooses the moves that improve it."""
    from ..envs.job_episode import JobEpisode

    agent, conditions, preset = player

    def choose_moves(moves: "MoveSequence") -> None:
        for _ in play(agent, conditions.observed(JobEpisode(moves)), conditions.heuristics):
            pass

    _solve(request, run, choose_moves, preset)


def _search_jigsaw(player: _Player, request: _Request, run: AnytimeRun) -> None:
    """The search for jigsaws goes on from the agent's layout, and the solver gets it if waste is left."""
    agent, conditions, preset = player

    def first_episode(should_stop: ShouldStop) -> Episode:
        if preset:
            return fill_jigsaw(request.instance, find_heuristic(preset.jigsaw_fill), should_stop)
        return cast(Episode, play_under(conditions, agent, request.instance, should_stop))

    _improve(request, run, solve_jigsaw(request.instance, first_episode, request.seed, run))


def _play_and_improve(player: _Player, request: _Request, run: AnytimeRun) -> None:
    """The agent places the pieces, and the solver improves its layout. If the agent is too slow, it builds its own."""
    agent, conditions, _ = player
    with run.compiling():
        load_kernel(with_searches=_has_search_actions(conditions))
    end = time.monotonic() + _AGENT_SHARE * run.seconds_left

    def is_late() -> bool:
        return time.monotonic() > end or run.seconds_left <= 0

    episode: AnyEpisode = play_under(conditions, agent, request.instance, is_late)
    if episode.totals.remaining:
        _solve(request, run, _compress)
        return
    layout = episode.layout
    run.publish(lambda: layout)
    if not request.instance.beyond_identical_bins:
        _improve(request, run, layout)


def _place_and_improve(agent: Agent, job: "PreparedJob", request: _Request, run: AnytimeRun) -> None:
    """The same for a placement agent."""
    with run.compiling():
        episode = start_episode(job, placement_setup(agent), request.seed)
    end = time.monotonic() + _AGENT_SHARE * run.seconds_left
    for _ in placements(agent, episode):
        if time.monotonic() > end or run.seconds_left <= 0:
            break
    if not episode.is_done:
        _solve(request, run, _compress)
        return
    layout = episode.layout
    run.publish(lambda: layout)
    _improve(request, run, layout)


def _fill_and_compress(request: _Request, preset: Preset, callback: Callback | None) -> Layout:
    """A preset fills a jigsaw by matching sides. Only if waste is left is a thread started for the solver."""
    layout = fill_jigsaw(request.instance, find_heuristic(preset.jigsaw_fill)).layout
    if has_no_waste(layout):
        return _shown(layout, callback)

    def search(request: _Request, run: AnytimeRun) -> None:
        run.publish(lambda: layout)
        _improve(request, run, layout)

    return _anytime(search, request, math.inf, callback)


def _improve(request: _Request, run: AnytimeRun, start: Layout) -> None:
    if run.seconds_left > 0 and not has_no_waste(start):
        _solve(request, run, _compress, start=start)


def _solve(
    request: _Request,
    run: AnytimeRun,
    choose_moves: Callable[["MoveSequence"], None],
    preset: Preset | None = None,
    start: Layout | None = None,
) -> None:
    from ..packing.job_solver.solve import SolveOptions, solve
    from ..packing.job_solver.tuning import PRESET_TUNING
    from ..packing.saw_search.rival import SawRival, has_only_rectangles

    options = SolveOptions(choose_moves, request.seed, request.threads, request.partial)
    if preset is not None:
        tuning = replace(
            PRESET_TUNING, rule=_pretrained_rule(), candidates=preset.candidates, rule_score=preset.rule_score
        )
        options = options._replace(allowance=preset.allowance, tuning=tuning)
        if has_only_rectangles(request.instance):
            rival = SawRival(request.instance, preset.allowance, request.seed, request.threads, run)
            options = options._replace(rival=rival)
    solve(request.instance, options, run, start)


@cache
def _pretrained_rule() -> RuleBlocks:
    return cast(EvolvedRule, pretrained("rule")[0]).blocks


def _compress(moves: "MoveSequence") -> None:
    moves.make(COMPRESS)


def _has_search_actions(conditions: Conditions) -> bool:
    others = conditions.definition.heuristics[len(HEURISTICS) :]
    return any(heuristic in definition_of(EXTENDED_ENV).heuristics for heuristic in others)


def _shown(layout: Layout, callback: Callback | None) -> Layout:
    if callback is not None:
        callback(layout)
    return layout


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
        agent = SingleHeuristic(name, JOBS_ENV if text.upper() in moves else EXTENDED_ENV)
    except UnknownHeuristicError as error:
        others = f"a move of the solver: {', '.join(moves)}; or a preset: {', '.join(PRESETS)}"
        raise UnknownHeuristicError(f"{error}; {others}") from None
    return _player(agent, djd_max_group)

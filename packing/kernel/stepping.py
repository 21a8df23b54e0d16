"""The one way into the compiled step. A job is a single step or a whole episode."""

import numpy as np

from ..model.features import N_FEATURES
from ..model.heuristics import HEURISTICS
from .compiler import entry, inlined
from .records import NONE, Geometry, Scratch, State, f8, i8, open_geometry, open_scratch, open_state
from .selection import step
from .state import observe, restart, waste
from .tables import Row, Table, pointer, record, take_ticket

JOB = record(
    geometry=i8,  # addresses of blocks
    state=i8,  # or 0, for the state that the thread brings
    follows=i8,  # whether it belongs to the thread that runs the job before it
    restart=i8,  # whether to start the episode anew
    salt=i8,
    max_group=i8,
    action=i8,  # one step to take, or NONE
    blocks=i8,  # or this many rules, which act until the episode ends
    points=i8,  # addresses of arrays
    actions=i8,
    usage=i8,  # or 0; counts the steps of each action
    observation=i8,  # or 0, for the array that the thread brings
    waste=f8,  # from here on, the results
    time_score=f8,
    bins=i8,
    steps=i8,
    remaining=i8,
    fired=i8,  # one bit per block that acted
)

RESULTS = ["waste", "time_score", "bins", "steps", "remaining"]

_ACTIONS = len(HEURISTICS)
_jobs_at, _floats_at, _integers_at, _features_at = pointer(JOB), pointer(f8), pointer(i8), pointer(np.float32)


@entry
def run_jobs(jobs: int, count: int, scratch: int, tickets: int, own_state: int, own_observation: int) -> None:
    """Run `count` jobs. Threads that share the counter at `tickets` share them out; with 0, this one runs all."""
    w = open_scratch(scratch)
    table, number = _jobs_at(jobs, count), NONE
    while True:
        number += 1
        if tickets and not (0 < number < count and table[number].follows):
            number = take_ticket(tickets)
            while number < count and table[number].follows:
                number = take_ticket(tickets)
        if number >= count:
            return
        job = table[number]
        features = _features_at(job.observation if job.observation else own_observation, N_FEATURES)
        _run(job, open_geometry(job.geometry), open_state(job.state if job.state else own_state), w, features)


@inlined
def _run(job: Row, g: Geometry, s: State, w: Scratch, features: Table) -> None:
    progress = s.progress
    w.search.max_group = job.max_group
    if job.restart:
        restart(g, s, job.salt)
        if job.salt:
            w.pool.owner = NONE
    fired, action = 0, job.action
    while progress.remaining and (job.blocks or action != NONE):
        if job.blocks:
            block = 0
            if job.blocks > 1:
                observe(g, s, features)
                block = _nearest_block(_floats_at(job.points, job.blocks * N_FEATURES), job.blocks, features)
            fired |= 1 << block
            action = _integers_at(job.actions, job.blocks)[block]
        step(g, s, w, action)
        if job.usage:
            _integers_at(job.usage, _ACTIONS)[action] += 1
        action = NONE
    observe(g, s, features)
    job.waste, job.time_score, job.fired = waste(s), progress.time_score, fired
    job.bins, job.steps, job.remaining = progress.bins, progress.steps, progress.remaining


@inlined
def _nearest_block(points: Table, blocks: int, features: Table) -> int:
    nearest, least = 0, np.inf
    for block in range(blocks):
        distance = 0.0
        for feature in range(N_FEATURES):
            difference = features[feature] - points[block * N_FEATURES + feature]
            distance += difference * difference
        if distance < least:
            nearest, least = block, distance
    return nearest

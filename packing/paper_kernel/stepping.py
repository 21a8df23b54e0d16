"""The one way into the compiled step. A job is a single step or a whole episode.

`JOB` lists a job's fields. Those that say what is observed and how a block is chosen are:

- `features`: how many are observed. 0 stands for the paper's ten, and `len(RICH_FEATURE_NAMES)` is the rich set.
- `observation`: the address of that many float32, or 0 for the thread's own array, which holds either set.
- `points`, `actions`: the addresses of `blocks` × `features` float64 in C order, and of `blocks` int64.
- `weights`: the address of one float64 per feature, or 0 for all ones. The block that acts is the first with the
  least sum, in the features' order, of weight × (observed − point)².

`rule_fields` checks such arrays and gives their fields.
"""

import numpy as np
from numpy.typing import NDArray

from ..compiler.decorators import entry, inlined
from ..compiler.tables import Row, Table, address_of, pointer, record, take_ticket
from ..model.errors import InputError
from ..model.features import N_FEATURES
from ..model.heuristics import HEURISTICS
from .bin_features import observe_bins
from .djd import MANY_PIECES
from .records import NONE, Geometry, Scratch, State, f8, i8, open_geometry, open_scratch, open_state
from .selection import step
from .state import observe, restart, waste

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
    weights=i8,  # or 0
    features=i8,  # or 0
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
RULE_FIELDS = ["blocks", "points", "actions", "weights"]

_LONE_MEMO_SIZE = 1 << 11  # enough for a small episode that shares nothing, and it stays in the processor's cache
_ACTIONS = len(HEURISTICS)
_jobs_at, _floats_at, _integers_at, _features_at = pointer(JOB), pointer(f8), pointer(i8), pointer(np.float32)


def rule_fields(
    points: NDArray[np.float64], actions: NDArray[np.int64], weights: NDArray[np.float64] | None, features: int
) -> tuple[int, int, int, int]:
    """The RULE_FIELDS of a job with this many features. The caller keeps the arrays alive while the job runs."""
    blocks, listed = len(actions), actions.tolist()
    if actions.ndim != 1 or not blocks or min(listed) < 0 or max(listed) >= _ACTIONS:
        raise InputError(f"compiled rules need a list of actions from 0 to {_ACTIONS - 1}, not {listed!r:.60}")
    if blocks > 1 and (points.shape != (blocks, features) or (weights is not None and weights.shape != (features,))):
        raise InputError(
            f"the points and weights of {blocks} rules must have the {features} features that are observed"
        )
    return blocks, address_of(points, f8), address_of(actions, i8), 0 if weights is None else address_of(weights, f8)


@entry
def run_jobs(jobs: int, count: int, scratch_address: int, tickets: int, own_state: int, own_observation: int) -> None:
    """Run `count` jobs. Threads that share the counter at `tickets` share them out; with 0, this one runs all."""
    scratch = open_scratch(scratch_address)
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
        features = _features_at(job.observation if job.observation else own_observation, job.features or N_FEATURES)
        _run(job, open_geometry(job.geometry), open_state(job.state if job.state else own_state), scratch, features)


@inlined
def _run(job: Row, geometry: Geometry, state: State, scratch: Scratch, features: Table) -> None:
    progress = state.progress
    search = scratch.search
    search.max_group, search.memo_mask = job.max_group, search.memo_size - 1
    if job.salt and geometry.grid.pieces <= MANY_PIECES:
        search.memo_mask &= _LONE_MEMO_SIZE - 1
    if job.restart:
        restart(geometry, state, job.salt)
        if job.salt:
            scratch.pool.owner = NONE
    fired, action = 0, job.action
    while progress.remaining and (job.blocks or action != NONE):
        if job.blocks:
            block = 0
            if job.blocks > 1:
                _observe(job, geometry, state, features)
                if job.features > N_FEATURES or job.weights:
                    block = _nearest_block(job, features, job.features or N_FEATURES, job.weights)
                else:  # with constants, the paper's case compiles to straight code
                    block = _nearest_block(job, features, N_FEATURES, 0)
            fired |= 1 << block
            action = _integers_at(job.actions, job.blocks)[block]
        step(geometry, state, scratch, action)
        if job.usage:
            _integers_at(job.usage, _ACTIONS)[action] += 1
        action = NONE
    _observe(job, geometry, state, features)
    job.waste, job.time_score, job.fired = waste(state), progress.time_score, fired
    job.bins, job.steps, job.remaining = progress.bins, progress.steps, progress.remaining


@inlined
def _observe(job: Row, geometry: Geometry, state: State, features: Table) -> None:
    observe(geometry, state, features)
    if job.features > N_FEATURES:
        observe_bins(geometry, state, features)


@inlined
def _nearest_block(job: Row, features: Table, count: int, weights_address: int) -> int:
    points, weights = _floats_at(job.points, job.blocks * count), _floats_at(weights_address, count)
    nearest, least = 0, np.inf
    for block in range(job.blocks):
        distance = 0.0
        for feature in range(count):
            difference = features[feature] - points[block * count + feature]
            distance += weights[feature] * (difference * difference) if weights_address else difference * difference
        if distance < least:
            nearest, least = block, distance
    return nearest

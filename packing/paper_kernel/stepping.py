"""The one way into the compiled step. A request is for a single step, or for a whole episode under rules.

`REQUEST` lists its fields. Those that say what is observed and how a rule, or block, is chosen are:

- `features`: how many are observed. 0 stands for the paper's ten, and `len(RICH_FEATURE_NAMES)` is the rich set.
- `observation`: the address of that many float32, or 0 for the thread's own array, which holds either set.
- `points`, `actions`: the addresses of `blocks` × `features` float64 in C order, and of `blocks` int64.
- `weights`: the address of one float64 per feature, or 0 for all ones. The block that acts is the first with the
  least sum, in the features' order, of weight × (observed − point)².

`rule_fields` checks such arrays and gives their fields.
"""

import numpy as np
from numpy import float64, int64
from numpy.typing import NDArray

from ..compiler.decorators import entry, inlined
from ..compiler.tables import NONE, Row, Table, address_of, pointer, record, take_ticket
from ..model.errors import InputError
from ..model.features import N_FEATURES
from ..model.heuristics import HEURISTICS
from .bin_features import observe_bins
from .djd import MANY_PIECES
from .records import EpisodeState, Geometry, Scratch, open_geometry, open_scratch, open_state
from .selection import step
from .state import observe, restart, waste

REQUEST = record(
    geometry=int64,  # the address of its tables
    state=int64,  # or 0, for the state that the thread brings
    follows=int64,  # whether it belongs to the thread that runs the request before it
    restart=int64,  # whether to start the episode anew
    salt=int64,  # if not 0, the episode shares no remembered placements
    max_group=int64,
    action=int64,  # one step to take, or NONE
    blocks=int64,  # or this many rules, which act until the episode ends
    points=int64,  # addresses of arrays
    actions=int64,
    weights=int64,  # or 0
    features=int64,  # or 0
    usage=int64,  # or 0; counts the steps of each action
    observation=int64,  # or 0, for the array that the thread brings
    waste=float64,  # from here on, the results
    time_score=float64,
    bins=int64,
    steps=int64,
    remaining=int64,
    fired=int64,  # one bit per block that acted
)

RESULTS = ["waste", "time_score", "bins", "steps", "remaining"]
RULE_FIELDS = ["blocks", "points", "actions", "weights"]

_LONE_MEMO_SIZE = 1 << 11  # enough for a small episode that shares nothing, and it stays in the processor's cache
_ACTIONS = len(HEURISTICS)
_requests_at = pointer(REQUEST)
_floats_at = pointer(float64)
_integers_at = pointer(int64)
_features_at = pointer(np.float32)


def rule_fields(
    points: NDArray[np.float64], actions: NDArray[np.int64], weights: NDArray[np.float64] | None, features: int
) -> tuple[int, int, int, int]:
    """The RULE_FIELDS of a request with this many features. The caller keeps the arrays alive while it runs."""
    blocks = len(actions)
    listed = actions.tolist()
    if actions.ndim != 1 or not blocks or min(listed) < 0 or max(listed) >= _ACTIONS:
        raise InputError(f"compiled rules need a list of actions from 0 to {_ACTIONS - 1}, not {listed!r:.60}")
    points_fit = points.shape == (blocks, features)
    weights_fit = weights is None or weights.shape == (features,)
    if blocks > 1 and not (points_fit and weights_fit):
        raise InputError(
            f"the points and weights of {blocks} rules must have the {features} features that are observed"
        )
    weights_address = 0 if weights is None else address_of(weights, float64)
    return blocks, address_of(points, float64), address_of(actions, int64), weights_address


@entry
def run_requests(
    requests_address: int, count: int, scratch_address: int, tickets: int, own_state: int, own_observation: int
) -> None:
    """Run `count` requests. Threads that share the counter at `tickets` share them out; with 0, this one runs all."""
    scratch = open_scratch(scratch_address)
    requests = _requests_at(requests_address, count)
    number = NONE
    while True:
        number += 1
        is_mine = not tickets or (0 < number < count and requests[number].follows)
        if not is_mine:
            number = take_ticket(tickets)
            while number < count and requests[number].follows:
                number = take_ticket(tickets)
        if number >= count:
            return
        request = requests[number]
        state = open_state(request.state or own_state)
        features = _features_at(request.observation or own_observation, request.features or N_FEATURES)
        _run(request, open_geometry(request.geometry), state, scratch, features)


@inlined
def _run(request: Row, geometry: Geometry, state: EpisodeState, scratch: Scratch, features: Table) -> None:
    progress = state.progress
    search = scratch.search
    search.max_group = request.max_group
    search.memo_mask = search.memo_size - 1
    if request.salt and geometry.grid.pieces <= MANY_PIECES:
        search.memo_mask &= _LONE_MEMO_SIZE - 1
    if request.restart:
        restart(geometry, state, request.salt)
        if request.salt:
            scratch.pool.owner = NONE  # nor does it share no-fit polygons
    fired = 0
    action = request.action
    while progress.remaining and (request.blocks or action != NONE):
        if request.blocks:
            block = 0
            if request.blocks > 1:
                _observe(request, geometry, state, features)
                if request.features > N_FEATURES or request.weights:
                    block = _nearest_block(request, features, request.features or N_FEATURES, request.weights)
                else:  # with constants, the paper's case compiles to straight code
                    block = _nearest_block(request, features, N_FEATURES, 0)
            fired |= 1 << block
            action = _integers_at(request.actions, request.blocks)[block]
        step(geometry, state, scratch, action)
        if request.usage:
            _integers_at(request.usage, _ACTIONS)[action] += 1
        action = NONE
    _observe(request, geometry, state, features)
    request.waste = waste(state)
    request.time_score = progress.time_score
    request.bins = progress.bins
    request.steps = progress.steps
    request.remaining = progress.remaining
    request.fired = fired


@inlined
def _observe(request: Row, geometry: Geometry, state: EpisodeState, features: Table) -> None:
    observe(geometry, state, features)
    if request.features > N_FEATURES:
        observe_bins(geometry, state, features)


@inlined
def _nearest_block(request: Row, features: Table, count: int, weights_address: int) -> int:
    points = _floats_at(request.points, request.blocks * count)
    weights = _floats_at(weights_address, count)
    nearest, least = 0, np.inf
    for block in range(request.blocks):
        distance = 0.0
        for feature in range(count):
            difference = features[feature] - points[block * count + feature]
            square = difference * difference
            distance += weights[feature] * square if weights_address else square
        if distance < least:
            nearest, least = block, distance
    return nearest

"""What Python calls: one step of an environment, or a whole sheet by a rule. Both offer the same candidates."""

import numpy as np

from ...compiler.decorators import entry, inlined
from ..engine.workspace import NOWHERE, Workspace, open_workspace, random_share
from .features import list_candidates
from .places import take_place, update_places
from .tables import FEATURES, SCORED, STATES, Offer, open_offer


@entry
def advance(
    workspace_address: int, offer_address: int, row: int, points: np.ndarray, weights: np.ndarray, noise: float
) -> int:
    """Place the candidate of a row, unless that is negative, and list the candidates if there are none.

    Give how many there are. A rule, if it has any blocks, goes on until none is left. Each block is a row of
    `points` and one of `weights`. `noise` is the most that is added to a score at random.
    """
    workspace = open_workspace(workspace_address)
    offer = open_offer(offer_address)
    while True:
        if row >= 0:
            take_place(workspace, offer, offer.ranked[row].place)
            offer.state.rows = 0
        if offer.state.rows == 0:
            update_places(workspace, offer)
            list_candidates(workspace, offer)
        count = offer.state.rows
        if count == 0 or len(points) == 0 or workspace.halt[0]:
            return count
        row = _best_row(workspace, offer, weights[_nearest_block(offer, points)], noise)


@inlined
def _nearest_block(offer: Offer, points: np.ndarray) -> int:
    nearest = 0
    least = NOWHERE
    for block in range(len(points)):
        squares = 0.0
        for state in range(STATES):
            difference = offer.features[SCORED + state] - points[block, state]
            squares += difference * difference
        if squares < least:
            least = squares
            nearest = block
    return nearest


@inlined
def _best_row(workspace: Workspace, offer: Offer, weights: np.ndarray, noise: float) -> int:
    best_row = 0
    best = -NOWHERE
    for row in range(offer.state.rows):
        score = 0.0
        for feature in range(SCORED):
            score += offer.features[row * FEATURES + feature] * weights[feature]
        if noise:
            score += noise * random_share(workspace.state)
        if score > best:
            best = score
            best_row = row
    return best_row

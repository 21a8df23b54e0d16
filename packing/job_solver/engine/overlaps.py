"""The pairs of bodies that overlap, with their losses and their weights in the guided local search."""

from ...compiler.decorators import compiled, inlined
from .bodies import find_near
from .penetration import depth_between, loss_of
from .workspace import Workspace

_MOST_WEIGHT = 1e12  # far from the largest float32
_LEAST_WEIGHT = 0.02  # below this, a pair is forgotten


@compiled
def measure_overlaps(workspace: Workspace, index: int) -> None:
    """Bring the losses of the body's pairs up to date."""
    state = workspace.state
    losses = workspace.losses
    bodies = state.bodies
    body = workspace.bodies[index]
    other_index = 0
    while body.overlaps:
        if losses[index * bodies + other_index] > 0:
            losses[index * bodies + other_index] = losses[other_index * bodies + index] = 0
            workspace.bodies[other_index].overlaps -= 1
            body.overlaps -= 1
        other_index += 1
    state.work += other_index // 2

    for rank in range(find_near(workspace, body, index, body.bin, body.x, body.y, 0.0)):
        other_index = workspace.near[rank]
        other = workspace.bodies[other_index]
        depth = depth_between(workspace, body, other, body.x, body.y)
        if depth > state.slack * 1.5:  # more than a search allows, so that rounding cannot undo what it found
            loss = loss_of(workspace, body, other, depth)
            losses[index * bodies + other_index] = losses[other_index * bodies + index] = loss
            body.overlaps += 1
            other.overlaps += 1
            low, high = min(index, other_index), max(index, other_index)
            if not workspace.listed[low * bodies + high]:
                workspace.listed[low * bodies + high] = 1
                workspace.pairs[state.pairs].one, workspace.pairs[state.pairs].other = low, high
                state.pairs += 1


@inlined
def update_weights(workspace: Workspace) -> float:
    """Raise the weights of the pairs that overlap, the more the worse they do, and lower the rest. Give the loss."""
    state = workspace.state
    parameters = workspace.parameters
    pairs = workspace.pairs
    bodies = state.bodies
    total = 0.0
    worst = 0.0
    for rank in range(state.pairs):
        loss = workspace.losses[pairs[rank].one * bodies + pairs[rank].other]
        total += loss
        worst = max(worst, loss)
    kept = 0
    for rank in range(state.pairs):
        one, other = pairs[rank].one, pairs[rank].other
        loss = workspace.losses[one * bodies + other]
        factor = parameters.decay
        if loss > 0:
            factor = parameters.least_growth + (parameters.most_growth - parameters.least_growth) * loss / worst
        weight = min((1 + workspace.weights[one * bodies + other]) * factor - 1, _MOST_WEIGHT)
        if weight < _LEAST_WEIGHT and loss == 0:
            weight = 0.0
            workspace.listed[one * bodies + other] = 0
        else:
            pairs[kept].one, pairs[kept].other = one, other
            kept += 1
        workspace.weights[one * bodies + other] = workspace.weights[other * bodies + one] = weight
    state.work += 6 * state.pairs
    state.pairs = kept
    return total

"""The four placement rules. An answer is a pose and a position, packed into one integer.

BLI is one bottom-left slide. The constructive rules CA, CAA and CAD, after Hifi and M'Hallah (2003), slide from many
starts, and take the position of least cost: see docs/method.md.
"""

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import NONE, Row, pointer
from ..primitives.hashing import ODD
from .bottom_left import finish_slide, move_down, move_left
from .contact import shared_boundary
from .nfp import gather_obstacles
from .records import FAR, MEMO, EpisodeState, Geometry, Scratch
from .window import bound_pose

BLI, CA, CAA, CAD = range(4)

NO_FIT = -1
FITS_SOMEWHERE = -2
_COORDINATE_BITS = 24  # the grid has at most 2²³ cells
_COORDINATE_MASK = (1 << _COORDINATE_BITS) - 1
_POSE_BITS = 14  # 3,600 rotations and their mirror images
_POSE_MASK = (1 << _POSE_BITS) - 1

_BIN_CORNERS = 4
_LEFT_WALL, _TOP_LEFT, _TOP_RIGHT, _BOTTOM_RIGHT, _FLOOR, _STARTS_PER_PIECE = range(6)

SEEN_SIZE = 128  # it is cleared for every pose, so it must be small
_SEEN_BITS = 30  # a coordinate may be in quarters of a cell, and beyond the bin
_STAGE_BITS = 3
_TOP_BYTE = 56  # the best mixed part of a product
_START, _AFTER_DOWN, _AFTER_LEFT, _SCORED = range(1, 5)  # the stages at which positions are noted

_memo_at = pointer(MEMO)


@inlined
def encode(pose_in_shape: int, x: int, y: int) -> int:
    """An answer. Smaller ones have the smaller x, then the smaller y, then the earlier orientation."""
    return (x << _COORDINATE_BITS | y) << _POSE_BITS | pose_in_shape


@inlined
def decode(answer: int) -> tuple[int, int, int]:
    """The pose among its shape's, x and y."""
    position = answer >> _POSE_BITS
    return answer & _POSE_MASK, position >> _COORDINATE_BITS, position & _COORDINATE_MASK


@compiled
def locate(
    geometry: Geometry, state: EpisodeState, scratch: Scratch, bin_: Row, piece: int, rule: int, any_will_do: bool
) -> int:
    """Where the rule puts the piece in this bin, or NO_FIT. With `any_will_do`, the answer may be FITS_SOMEWHERE.

    Answers are remembered by the bin's content. Threads share the memo without a lock: an entry stores its key xor
    its answer, so a half-written one matches no key (Hyatt and Mann's lockless hashing).
    """
    shape = geometry.shape_of[piece]
    if geometry.shapes[shape].area > bin_.free and bin_.newest != NONE:
        return NO_FIT
    key = bin_.content + rule * ODD + shape  # the content is a hash already, and DJD tries shape after shape
    memo = _memo_at(scratch.search.memo, scratch.search.memo_size)[key & scratch.search.memo_mask]
    answer = memo.answer
    if memo.check ^ answer == key and (any_will_do or answer != FITS_SOMEWHERE):
        return answer
    scratch.search.attempts += 1
    answer = _search(geometry, state, scratch, bin_, geometry.shapes[shape], rule, any_will_do and rule != BLI)
    memo.check = key ^ answer
    memo.answer = answer
    return answer


@inlined
def _search(
    geometry: Geometry, state: EpisodeState, scratch: Scratch, bin_: Row, shape: Row, rule: int, any_will_do: bool
) -> int:
    """The best answer over the shape's poses."""
    best_cost, best = FAR, NO_FIT
    last = shape.first + 1 if rule == BLI else shape.last
    for index in range(shape.first, last):
        pose = geometry.poses[index]
        if rule == BLI:
            count = gather_obstacles(geometry, state, scratch, bin_.newest, index)
            least_x = least_y = 0
        else:
            most = _worth_up_to(bin_, pose, rule, best_cost, best)
            count, least_x, least_y = bound_pose(geometry, state, scratch, bin_, index, most, any_will_do)
            if count == NONE or _is_beaten(bin_, pose, rule, least_x, least_y, best_cost, best):
                continue
        cost, answer = _search_pose(geometry, scratch, count, bin_, pose, rule, any_will_do, least_x, least_y)
        if answer != NO_FIT:
            if any_will_do:
                return FITS_SOMEWHERE
            if cost < best_cost or (cost == best_cost and answer < best & ~_POSE_MASK):
                best_cost, best = cost, answer + index - shape.first
    return best


@inlined
def _worth_up_to(bin_: Row, pose: Row, rule: int, best_cost: int, best: int) -> tuple[int, int]:
    """The x and the y beyond which every position is worse than the best so far."""
    if best == NO_FIT or rule == CAD:
        return FAR, FAR
    if rule == CA:
        _, best_x, _ = decode(best)
        return best_x, FAR
    most_x = best_cost // max(bin_.top, pose.height) - pose.width
    most_y = best_cost // max(bin_.right, pose.width) - pose.height
    return most_x, most_y


@inlined
def _is_beaten(bin_: Row, pose: Row, rule: int, x: int, y: int, best_cost: int, best: int) -> bool:
    """Whether no position from (x, y) up and to the right can be better than the best so far."""
    if rule == CAD:
        return False
    cost = _box_cost(bin_, pose, rule, x, y)
    return cost > best_cost or (cost == best_cost and encode(0, x, y) >= best & ~_POSE_MASK)


@inlined
def _box_cost(bin_: Row, pose: Row, rule: int, x: int, y: int) -> int:
    """CAA's cost: the area of the box around all pieces of the bin. Under CA and BLI, the position alone decides."""
    if rule != CAA:
        return 0
    return max(bin_.right, x + pose.width) * max(bin_.top, y + pose.height)


@inlined
def _search_pose(
    geometry: Geometry,
    scratch: Scratch,
    count: int,
    bin_: Row,
    pose: Row,
    rule: int,
    any_will_do: bool,
    least_x: int,
    least_y: int,
) -> tuple[int, int]:
    """The least (cost, answer) over all starts. No free position has a smaller x or y than the least ones."""
    most_x, most_y = geometry.grid.width - pose.width, geometry.grid.height - pose.height
    best_cost, best = FAR, NO_FIT
    has_many_starts = rule != BLI
    starts = 1
    if has_many_starts:
        starts = _BIN_CORNERS + _STARTS_PER_PIECE * count
        forget_seen(scratch)
    for number in range(starts):
        start_x, start_y = _start(geometry, scratch, pose, rule, number)
        if start_x < least_x or start_y < least_y:
            continue
        if has_many_starts and was_seen(scratch, start_x, start_y, _START):
            continue
        if start_y > 0 or (rule == CAD and start_x <= most_x):
            lower, overlapping = move_down(scratch, count, start_x, start_y, least_y)
        else:
            lower = 0  # it cannot fall
            overlapping = True  # no position before the slide counts
        x, y = _slide_on(scratch, count, start_x, lower, least_x, least_y, has_many_starts)
        for before_slide in (False, True):  # score the slide's end and, under CAD, its start
            if before_slide:
                if rule != CAD or overlapping:
                    break
                x, y = start_x, start_y
            if x == NONE or x > most_x or y > most_y:
                continue
            if any_will_do:
                return 0, 0
            cost = _box_cost(bin_, pose, rule, x, y)
            if rule == CAD:
                if was_seen(scratch, x, y, _SCORED):
                    continue
                cost = -shared_boundary(geometry, scratch, count, pose, x, y)
            if cost < best_cost or (cost == best_cost and encode(0, x, y) < best):
                best_cost, best = cost, encode(0, x, y)
                if _is_beaten(bin_, pose, rule, least_x, least_y, best_cost, best):
                    return best_cost, best
    return best_cost, best


@inlined
def _start(geometry: Geometry, scratch: Scratch, pose: Row, rule: int, number: int) -> tuple[int, int]:
    """Start `number`: the bin's four corners, then five points around each placed piece's box."""
    grid = geometry.grid
    if rule == BLI:
        return grid.width - pose.width, grid.height + grid.gap
    if number < _BIN_CORNERS:
        if rule == CAD:
            right, top = grid.width - pose.width, grid.height - pose.height
        else:
            right, top = grid.width + grid.gap, grid.height + grid.gap
        return (number % 2) * right, (number // 2) * top
    number -= _BIN_CORNERS
    obstacle = scratch.obstacles[number // _STARTS_PER_PIECE]
    placed = geometry.poses[obstacle.pose]
    right, top = obstacle.x + placed.width + grid.gap, obstacle.y + placed.height + grid.gap
    point = number % _STARTS_PER_PIECE
    x, y = right, top
    if point == _LEFT_WALL:
        x = 0
    elif point == _TOP_LEFT:
        x = obstacle.x
    elif point == _BOTTOM_RIGHT:
        y = obstacle.y
    elif point == _FLOOR:
        y = 0
    return x, y


@inlined
def _slide_on(scratch: Scratch, count: int, x: int, y: int, least_x: int, least_y: int, merge: bool) -> tuple[int, int]:
    """The end of a slide after its first move; x is NONE if it is not free, or an earlier slide went the same way."""
    if y < least_y or (merge and was_seen(scratch, x, y, _AFTER_DOWN)):
        return NONE, y
    further, overlapping = move_left(scratch, count, x, y, least_x)
    if further == x:
        return (NONE, y) if overlapping else (x, y)
    if further < least_x or (merge and was_seen(scratch, further, y, _AFTER_LEFT)):
        return NONE, y
    return finish_slide(scratch, count, further, y, least_x, least_y)


@inlined
def forget_seen(scratch: Scratch) -> None:
    """Start a new set of positions for `was_seen`."""
    for index in range(SEEN_SIZE):
        scratch.seen[index] = 0


@inlined
def was_seen(scratch: Scratch, x: int, y: int, stage: int) -> bool:
    """Note a position, and tell whether it was noted at this stage (1 to 7) before. It may forget, but never errs."""
    key = (x << _SEEN_BITS | y) << _STAGE_BITS | stage
    slot = (key * ODD >> _TOP_BYTE) & (SEEN_SIZE - 1)
    seen = scratch.seen[slot] == key
    scratch.seen[slot] = key
    return seen

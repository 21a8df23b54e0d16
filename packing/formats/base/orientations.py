"""Orientations that a file lists apart for a part and for its mirror image, in the terms of `Piece`."""

from collections.abc import Sequence
from typing import NamedTuple

from ...model.materials import ANGLE_TOLERANCE
from ...model.piece import FreeRotation


class SharedAngles(NamedTuple):
    """`rotations` and `mirror` as a `Piece` has them. `is_whole` says that no orientation of the file is lost."""

    rotations: tuple[float, ...]
    mirror: bool
    is_whole: bool


def share_angles(plain: tuple[float, ...], mirrored: tuple[float, ...]) -> SharedAngles:
    """A piece has one list of angles, so it may be mirrored only if its mirror image may take all of `plain`.

    The `mirrored` angles apply after x → −x, and may be none.
    """
    if not mirrored:
        return SharedAngles(plain, mirror=False, is_whole=True)
    mirror = _includes(mirrored, plain)
    return SharedAngles(plain, mirror, is_whole=mirror and _includes(plain, mirrored))


def _includes(angles: Sequence[float], others: Sequence[float]) -> bool:
    if isinstance(angles, FreeRotation) or isinstance(others, FreeRotation):
        return isinstance(angles, FreeRotation)
    return _in_steps(angles) >= _in_steps(others)


def _in_steps(angles: Sequence[float]) -> set[int]:
    """As whole numbers, so that rounding does not part two equal angles."""
    full_turn = round(360 / ANGLE_TOLERANCE)
    return {round(angle / ANGLE_TOLERANCE) % full_turn for angle in angles}

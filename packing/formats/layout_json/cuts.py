"""The cuts of a saw in a layout's JSON."""

from ...model.cuts import Board, SawCut
from ...model.errors import InputError
from ...model.storage import Document
from .fields import NUMBER_TYPES, field


def stored_cuts(cuts: tuple[tuple[SawCut, ...], ...]) -> list[list[Document]]:
    return [[cut._asdict() | {"board": list(map(float, cut.board))} for cut in own] for own in cuts]


def read_cuts(entries: list[object], bins: int) -> tuple[tuple[SawCut, ...], ...]:
    """Whether they give the parts is for `verify_layout` to say."""
    if len(entries) != bins:
        raise InputError(f'"cuts" has {len(entries)} entries for {bins} bins')
    return tuple(_cuts_of_bin(own, number) for number, own in enumerate(entries, 1))


def _cuts_of_bin(entries: object, number: int) -> tuple[SawCut, ...]:
    if not isinstance(entries, list):
        raise InputError(f"the cuts of bin {number} are not a list")
    cuts = []
    for position, entry in enumerate(entries, 1):
        try:
            cuts.append(_cut(entry))
        except InputError as error:
            raise InputError(f"bin {number}, cut {position}: {error}") from None
    return tuple(cuts)


def _cut(entry: object) -> SawCut:
    along = field(entry, "along", str)
    if along not in ("x", "y"):
        raise InputError(f'"along" must be "x" or "y", not {along!r:.40}')
    edges = field(entry, "board", list)
    if len(edges) != len(Board._fields) or not all(type(edge) in NUMBER_TYPES for edge in edges):
        raise InputError(f'"board" must be [left, bottom, right, top], not {edges!r:.40}')
    position, fence = (float(field(entry, key, *NUMBER_TYPES)) for key in ("position", "fence"))
    board = Board(*map(float, edges))
    return SawCut(field(entry, "stage", int), along, position, fence, board, field(entry, "trims_edge", bool))

"""A layout as JSON: the placed outlines for other programs, and the instance, so that it reads back whole."""

from typing import Any

import numpy as np
import shapely

from ...model.errors import InputError
from ...model.instance import MAX_PIECES, Instance
from ...model.layout import Layout, Placement
from ...model.piece import Piece
from ...model.storage import StrPath, read_json
from ...model.verify import TOLERANCE

FORMAT = 1
_NUMBER, _NONE = (int, float), type(None)
_SETTINGS: dict[str, tuple[type, ...]] = {  # the fields of an instance that are stored as they are
    "name": (str,),
    "units": (str, _NONE),
    "spacing": _NUMBER,
    "margin": _NUMBER,
    "tolerance": (*_NUMBER, _NONE),
    "use_holes": (bool,),
    "use_concavities": (bool,),
    "kind": (str, _NONE),
    "optimum": (int, _NONE),
    "generated": (bool,),
}


def layout_document(layout: Layout) -> dict[str, Any]:
    """The JSON document of a layout; docs/layouts.md describes it."""
    instance = layout.instance
    numbers = {id(piece): number for number, piece in enumerate(instance.distinct_pieces)}
    return {
        "format": FORMAT,
        "sheet": list(instance.sheet),
        **{key: np.asarray(getattr(instance, key)).item() for key in _SETTINGS},  # NumPy numbers become plain
        "summary": _summary(layout),
        "bins": [[_placement_entry(layout, placement) for placement in placements] for placements in layout.bins],
        "parts": [_part_entry(piece) for piece in instance.distinct_pieces],
        "pieces": [numbers[id(piece)] for piece in instance.pieces],
    }


def read_layout(path: StrPath) -> Layout:
    """Read a layout with its instance. Whether it is valid is for `verify_layout` to say."""
    document = read_json(path, "layout", FORMAT)
    try:
        bins = _field(document, "bins", list)
        instance = _instance(document)
        return Layout(instance, tuple(_bin(entries, number, instance) for number, entries in enumerate(bins, 1)))
    except (InputError, OverflowError) as error:
        raise InputError(f"{path}: not a usable layout: {error}") from None


def _summary(layout: Layout) -> dict[str, Any]:
    used = layout.utilisation
    return {
        "sheets": len(used),
        "pieces": sum(map(len, layout.bins)),
        "utilisation": sum(used) / max(len(used), 1),
        "sheet_utilisation": used,
        "waste": layout.waste,
    }


def _placement_entry(layout: Layout, placement: Placement) -> dict[str, Any]:
    return {
        "name": layout.instance.pieces[placement.piece].name,
        "piece": int(placement.piece),
        "x": float(placement.x),
        "y": float(placement.y),
        "angle": float(placement.angle),
        "mirrored": bool(placement.mirrored),
        **_rings(layout.polygon(placement)),
    }


def _part_entry(piece: Piece) -> dict[str, Any]:
    return {"name": piece.name, "rotations": list(piece.rotations), "mirror": bool(piece.mirror)} | _rings(
        piece.polygon
    )


def _rings(polygon: shapely.Polygon) -> dict[str, Any]:
    outline, *holes = (shapely.get_coordinates(ring)[:-1].tolist() for ring in shapely.get_rings(polygon))
    return {"outline": outline, "holes": holes}


def _field(entry: Any, key: str, *kinds: type) -> Any:
    if not isinstance(entry, dict) or key not in entry:
        raise InputError(f'"{key}" is missing')
    if type(entry[key]) not in kinds:
        raise InputError(f'"{key}" cannot be {entry[key]!r:.40}')
    return entry[key]


def _index(value: Any, count: int, what: str) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise InputError(f"there is no {what} of index {value!r:.40}")
    return value


def _polygon(entry: Any) -> shapely.Polygon:
    outline, holes = _field(entry, "outline", list), _field(entry, "holes", list)
    try:
        with np.errstate(invalid="ignore"):
            return shapely.polygons(shapely.linearrings(outline), [shapely.linearrings(ring) for ring in holes] or None)
    except (TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError("an outline or a hole is not a list of at least three [x, y]") from None


def _instance(document: dict[str, Any]) -> Instance:
    parts = []
    for number, entry in enumerate(_field(document, "parts", list)[:MAX_PIECES], 1):
        try:
            turns = _field(entry, "rotations", list), _field(entry, "mirror", bool)
            parts.append(Piece(_polygon(entry), _field(entry, "name", str), *turns))
        except InputError as error:
            raise InputError(f"part {number}: {error}") from None
    pieces = tuple(parts[_index(index, len(parts), "part")] for index in _field(document, "pieces", list))
    settings = {key: _field(document, key, *kinds) for key, kinds in _SETTINGS.items()}
    return Instance(pieces, _field(document, "sheet", list), **settings)


def _bin(entries: Any, number: int, instance: Instance) -> tuple[Placement, ...]:
    if not isinstance(entries, list):
        raise InputError(f"bin {number} is not a list of placements")
    placements = []
    for position, entry in enumerate(entries, 1):
        try:
            placements.append(_placement(entry, instance))
        except InputError as error:
            raise InputError(f"bin {number}, placement {position}: {error}") from None
    return tuple(placements)


def _placement(entry: Any, instance: Instance) -> Placement:
    """A placement, whose stored outline must be where it says: other programs cut from that outline."""
    x, y, angle = (float(_field(entry, key, *_NUMBER)) for key in ("x", "y", "angle"))
    if not np.isfinite([x, y, angle]).all():
        raise InputError("x, y and angle must be finite numbers")
    piece = _index(_field(entry, "piece", int), len(instance), "piece")
    placement = Placement(piece, x, y, angle, _field(entry, "mirrored", bool))
    expected, stored = Layout(instance, ()).polygon(placement), _polygon(entry)
    if not isinstance(stored, shapely.Polygon) or not stored.equals_exact(expected, TOLERANCE * max(instance.sheet)):
        raise InputError("its outline is not that of its piece at that x, y and angle")
    return placement

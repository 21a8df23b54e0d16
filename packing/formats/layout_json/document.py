"""A layout as JSON: the placed outlines for other programs, and the instance, so that it reads back whole."""

import math
from typing import cast

import numpy as np
import shapely

from ...model.errors import InputError
from ...model.layout import Layout, Placement
from ...model.placed_shapes import Poses
from ...model.storage import Document, StrPath, read_json
from ...model.verify import TOLERANCE
from ..base.json_tree import JsonObject, warn_of_unread_keys
from .cuts import read_cuts, stored_cuts
from .fields import NUMBER_TYPES, checked_index, field, read_polygon, stored_rings
from .instances import needs_format_2, read_stored_instance, stored_instance

FORMAT = 3
"""The newest. A layout is written in the oldest format that can hold it, so that earlier releases open it."""
_SUMMARY_KEYS = (
    "sheets",
    "pieces",
    "utilisation",
    "sheet_utilisation",
    "waste",
    "sheets_used",
    "density",
    "length",
    "cost",
)


def layout_document(layout: Layout) -> Document:
    """The JSON document of a layout; docs/layouts.md describes it."""
    version = _oldest_format(layout)
    poses = Poses(layout)
    document: Document = {"format": version, "summary": _summary(layout, version)}
    if version > 1:
        stock = layout.stock or (0,) * len(layout.bins)
        sheets = [{"stock": int(n), "size": list(sheet.size)} for n, sheet in zip(stock, layout.sheets, strict=True)]
        document |= {"partial": bool(layout.partial), "left_over": layout.left_over, "sheets": sheets}
    document["bins"] = [[_stored_placement(poses, each) for each in placements] for placements in layout.bins]
    if layout.instance.saw:
        document["cuts"] = stored_cuts(layout.cuts)
    return document | stored_instance(layout.instance, version)


def _oldest_format(layout: Layout) -> int:
    if layout.instance.saw or layout.instance.kerf:
        return 3
    return 2 if layout.partial or needs_format_2(layout.instance) else 1


def read_layout(path: StrPath) -> Layout:
    """Read a layout with its instance. Whether it is valid is for `verify_layout` to say."""
    document = cast(JsonObject, read_json(path, "layout", FORMAT, JsonObject))
    try:
        layout = _layout(document)
    except (InputError, OverflowError) as error:
        raise InputError(f"{path}: not a usable layout: {error}") from None
    _pass_over_derived(document)
    warn_of_unread_keys(document, path)
    return layout


def _layout(document: JsonObject) -> Layout:
    version = field(document, "format", int)
    entries = field(document, "bins", list)
    instance = read_stored_instance(document, version)
    poses = Poses(Layout(instance, ()))
    bins = tuple(_bin(placements, number, poses) for number, placements in enumerate(entries, 1))
    if version == 1:
        return Layout(instance, bins)
    kinds = len(instance.sheets)
    sheets = field(document, "sheets", list)
    stock = tuple(checked_index(field(sheet, "stock", int), kinds, "stock") for sheet in sheets)
    if len(stock) != len(bins):
        raise InputError(f'"sheets" has {len(stock)} entries for {len(bins)} bins')
    for sheet in sheets:
        sheet.pass_over("size")
    cuts = read_cuts(field(document, "cuts", list), len(bins)) if instance.saw else ()
    return Layout(instance, bins, stock, field(document, "partial", bool), cuts)


def _pass_over_derived(document: JsonObject) -> None:
    """What follows from the rest is written for other programs, and is not read back."""
    document.pass_over("left_over")
    summary = document.get("summary")
    if isinstance(summary, JsonObject):
        summary.pass_over(*_SUMMARY_KEYS)
    for placements in document.get("bins"):
        for placement in placements:
            placement.pass_over("name")


def _summary(layout: Layout, version: int) -> Document:
    summary: Document = {
        "sheets": len(layout.bins),
        "pieces": sum(map(len, layout.bins)),
        "utilisation": layout.mean_utilisation,
        "sheet_utilisation": layout.utilisation,
        "waste": layout.waste,
        "sheets_used": layout.sheets_used,
        "density": layout.density,
    }
    if version > 1:
        summary |= {"length": layout.length, "cost": layout.cost}
    return summary


def _stored_placement(poses: Poses, placement: Placement) -> Document:
    pose = poses[placement]
    corner = np.array((placement.x, placement.y))
    return {
        "name": pose.piece.name,
        "piece": int(placement.piece),
        "x": float(placement.x),
        "y": float(placement.y),
        "angle": float(placement.angle),
        "mirrored": bool(placement.mirrored),
        **stored_rings([ring + corner for ring in pose.rings]),
    }


def _bin(entries: object, number: int, poses: Poses) -> tuple[Placement, ...]:
    if not isinstance(entries, list):
        raise InputError(f"bin {number} is not a list of placements")
    placements = []
    for position, entry in enumerate(entries, 1):
        try:
            placements.append(_placement(entry, poses))
        except InputError as error:
            raise InputError(f"bin {number}, placement {position}: {error}") from None
    return tuple(placements)


def _placement(entry: object, poses: Poses) -> Placement:
    """A placement, whose stored outline must be where it says: other programs cut from that outline."""
    instance = poses.layout.instance
    x, y, angle = (float(field(entry, key, *NUMBER_TYPES)) for key in ("x", "y", "angle"))
    if not all(map(math.isfinite, (x, y, angle))):
        raise InputError("x, y and angle must be finite numbers")
    piece = checked_index(field(entry, "piece", int), len(instance), "piece")
    placement = Placement(piece, x, y, angle, field(entry, "mirrored", bool))
    expected = shapely.transform(poses[placement].polygon, lambda points: points + np.array((x, y)))
    stored = read_polygon(entry)
    if not isinstance(stored, shapely.Polygon) or not stored.equals_exact(expected, TOLERANCE * instance.extent):
        raise InputError("its outline is not that of its piece at that x, y and angle")
    return placement

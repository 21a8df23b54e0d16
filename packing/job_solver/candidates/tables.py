"""The tables of one sheet's candidates, which go with the engine's workspace of that sheet.

A *slot* is a rotation of a shape that is on offer. The sheet's width is divided into *bands*, and each slot has a
*place* in each band: the leftmost free position there.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ...compiler.tables import Row, Table, opener, record
from ...primitives.simd import LANES
from ..engine.workspace import integer, real
from .feature_names import CANDIDATE_FEATURES, PLACEMENT_FEATURES, STATE_FEATURES, SURROUNDING_FEATURES

FEATURES = len(PLACEMENT_FEATURES)
SCORED = len(CANDIDATE_FEATURES)
STATES = len(STATE_FEATURES)
PLACE_MEASURES = len(SURROUNDING_FEATURES)

BANDS = 8
"""At most. A band is at least one tile wide."""
SAMPLES = 4 * LANES
"""Points at equal steps along a shape's outline."""
CORNERS = LANES
"""Its sharpest vertices, at most."""
POINTS = SAMPLES + 3 * CORNERS
"""The samples, then a point shortly before each corner, one shortly after, and the corners themselves."""
BEFORE, AFTER, AT_CORNER = SAMPLES, SAMPLES + CORNERS, SAMPLES + 2 * CORNERS
OUTLINE_ROWS = 2 * (POINTS + SAMPLES)
"""Per shape: the points' x and their y, then the x and the y of the samples' outward normals."""
POINTS_Y, NORMALS_X, NORMALS_Y = POINTS, 2 * POINTS, 2 * POINTS + SAMPLES
DISTANCES = OUTLINE_ROWS
"""In `Offer.numbers`, a posed outline is followed by each point's distance from what lies around it."""

TRAITS = record(
    area=real, perimeter=real, length=real, convexity=real, elongation=real, corners=integer, odd_corners=integer
)
"""`odd_corners` has a bit for each corner that is no right angle."""
HISTORY = record(usual_fit=real, offers=integer, waiting=integer)
"""How a shape has fared as a candidate on this sheet. It has been `waiting` since a copy was last placed."""
SLOT = record(shape=integer, rotation=integer, bands=integer, band_tiles=integer)
PLACE = record(x=real, y=real, cursor=integer, status=integer, contact=real, promise=real)
"""`contact` is the share of the outline that lies near something, and `promise` a rough rating of the place."""
ESTIMATED, CONFIRMED, MEASURED, EXHAUSTED = range(4)
"""A place is only where the raster shows room; is confirmed as free; has its `measures` too; or does not exist."""
RANKED = record(promise=real, place=integer, shape=integer, x=real)

OFFER_STATE = record(
    wanted=integer,  # candidates, at most
    slot_capacity=integer,
    searches=integer,  # free places that each step finds
    search_work=integer,  # within which it finds more
    slots=integer,  # that are in use
    rows=integer,  # candidates now
    next_shape=integer,  # no shape before it waits for a slot
    shape_count=integer,
    arrived=integer,  # rows of the queue
    queue_length=integer,
    first_place=integer,  # the largest shape's leftmost
    reference=real,  # the x of the middle of its left half
    largest_area=real,  # of the shapes that have slots
    size=real,  # the root of their mean area
    front=real,  # the right end of all parts on the sheet
    placed_area=real,
    room=real,
    area_left=real,  # of all parts that are still to be placed
    is_roll=integer,
)
WAITING, OFFERED, UNFIT = range(3)
"""A shape has no slots yet; has them; or fits nowhere on this sheet."""


class Offer(NamedTuple):
    state: Annotated[Row, OFFER_STATE]

    # The problem
    traits: Annotated[Table, TRAITS]
    outlines: Annotated[Table, real]
    queue: Annotated[Table, integer]  # shapes in the order of arrival, of which one arrives for each that is placed

    # The sheet
    copies: Annotated[Table, integer]  # per shape, those that have arrived and are not placed
    history: Annotated[Table, HISTORY]  # per shape
    standing: Annotated[Table, np.uint8]  # per shape
    slots: Annotated[Table, SLOT]
    places: Annotated[Table, PLACE]  # BANDS for each slot
    measures: Annotated[Table, real]  # of each place's surroundings

    # The candidates
    ranked: Annotated[Table, RANKED]  # the free places, and then those that are chosen, in the order of their rows
    features: Annotated[Table, np.float32]
    numbers: Annotated[Table, real]  # room for vectors


open_offer = opener(Offer)

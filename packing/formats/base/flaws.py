"""The shape of a sheet whose file lists its flaws apart from its outline."""

from collections.abc import Sequence

import shapely

from ...model.errors import InputError


def with_flaws(outline: shapely.Polygon, flaws: Sequence[shapely.Polygon]) -> shapely.Polygon:
    """The outline with its flaws as holes. They may cross its edge and each other: `Sheet` subtracts them.

    A flaw that has holes itself, such as a poor border all round, cannot be a hole, and so is subtracted here.
    """
    for flaw in flaws:
        if flaw.interiors:
            outline = max(shapely.get_parts(outline.difference(flaw)), key=shapely.area, default=shapely.Polygon())
    if outline.is_empty:
        raise InputError("the flaws cover the whole sheet")
    plain_flaws = [flaw.exterior for flaw in flaws if not flaw.interiors]
    return shapely.Polygon(outline.exterior, [*outline.interiors, *plain_flaws])

"""A layout as a PDF for the workshop: a page for each distinct sheet, then the parts list."""

import io
import itertools

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages

from ...drawing.paths import missing_letters_allowed
from ...drawing.words import printable
from ...model.placed_shapes import equal_bins
from ...model.storage import StrPath
from ..base.parts import some, warn
from ..cutting.toolpaths import CutPlan
from .paper import BORDER, SMALL_FONT, WIDTH, Typeface
from .parts_list import list_pages
from .sheet_page import SheetPages

_FOOT = BORDER - 2 * SMALL_FONT
_TRUE_TYPE = 42  # fonts that are embedded so can be searched and copied from


def layout_pdf(plan: CutPlan, path: StrPath) -> bytes:
    """The same layout always gives the same bytes. `path` is only named in warnings."""
    layout, instance = plan.layout, plan.layout.instance
    job = printable(instance.name)
    named = (*instance.distinct_pieces, *instance.sheets)
    typeface = Typeface([job, *(printable(item.name + item.material) for item in named)])  # type: ignore[attr-defined]
    if typeface.missing:
        letters = some(sorted(typeface.missing))
        warn(path, f"no installed TrueType font has {letters}, so these show as boxes: go by the parts' numbers")
    numbers = {id(piece): number for number, piece in enumerate(instance.distinct_pieces, 1)}
    sheets = map(SheetPages(plan, typeface, numbers).page, equal_bins(layout))
    file, metadata = io.BytesIO(), {"Title": job, "Creator": "binpack2d", "CreationDate": None}
    settings = matplotlib.rc_context({"pdf.fonttype": _TRUE_TYPE, "pdf.use14corefonts": False, "savefig.bbox": None})
    with settings, missing_letters_allowed(), PdfPages(file, metadata=metadata) as document:
        for number, page in enumerate(itertools.chain(sheets, list_pages(layout, typeface)), 1):
            page.write(job, BORDER, _FOOT, SMALL_FONT, room=WIDTH / 2)
            page.write(f"Page {number}", WIDTH - BORDER, _FOOT, SMALL_FONT, align="right")
            document.savefig(page.figure)
    return file.getvalue()

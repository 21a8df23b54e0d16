"""A layout as a PDF for the workshop: a page for each distinct sheet, then the parts list."""

import io
import itertools
from collections.abc import Iterator

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages

from ...drawing.paths import missing_letters_allowed
from ...drawing.words import printable
from ...model.placed_shapes import equal_bins
from ...model.storage import StrPath
from ..base.parts import some, warn
from ..cutting.cut_plan import CutPlan
from .paper import BORDER, PAGE_WIDTH, SMALL_FONT, PdfPage, Typeface
from .parts_list import list_pages
from .saw_pages import SawPages
from .sheet_page import SheetPages

_FOOT = BORDER - 2 * SMALL_FONT
_TRUE_TYPE = 42  # fonts that are embedded so can be searched and copied from


def layout_pdf(plan: CutPlan, path: StrPath) -> bytes:
    """The same layout always gives the same bytes. `path` is only named in warnings."""
    layout = plan.layout
    instance = layout.instance
    job = printable(instance.name)
    texts = [piece.name + piece.material for piece in instance.distinct_pieces]
    texts += [sheet.name + sheet.material for sheet in instance.sheets]
    typeface = Typeface([job, *map(printable, texts)])
    if typeface.missing:
        letters = some(sorted(typeface.missing))
        warn(path, f"no installed TrueType font has {letters}, so these show as boxes: go by the parts' numbers")
    sheets = _sheet_pages(SheetPages(plan, typeface, plan.numbers))
    file = io.BytesIO()
    metadata = {"Title": job, "Creator": "binpack2d", "CreationDate": None}
    settings = matplotlib.rc_context({"pdf.fonttype": _TRUE_TYPE, "pdf.use14corefonts": False, "savefig.bbox": None})
    with settings, missing_letters_allowed(), PdfPages(file, metadata=metadata) as document:
        for number, page in enumerate(itertools.chain(sheets, list_pages(layout, typeface)), 1):
            page.write(job, BORDER, _FOOT, SMALL_FONT, room=PAGE_WIDTH / 2)
            page.write(f"Page {number}", PAGE_WIDTH - BORDER, _FOOT, SMALL_FONT, align="right")
            document.savefig(page.figure)
    return file.getvalue()


def _sheet_pages(usual: SheetPages) -> Iterator[PdfPage]:
    groups = equal_bins(usual.layout)
    if usual.layout.instance.saw:
        return itertools.chain.from_iterable(map(SawPages(usual).pages, groups))
    return map(usual.page, groups)

"""What was guessed, repaired or left out while a drawing was read: one warning for each kind, with its option."""

from collections import defaultdict
from collections.abc import Iterable
from enum import Enum

from ..base.parts import some, warn
from ..base.strokes import Stroke
from . import curves
from .sketch import LineVerdict, Sketch


class Note(Enum):
    """`{}` stands for the pen of the first line that the warning is about."""

    FRAME = "read as the sheet's edge or the drawing's frame, and left out (--role @frame=cut makes it a part)"
    MAYBE_FRAME = (
        "a rectangle that has a sheet's size, or unlike shapes inside it, is read as a part with holes "
        "(if it is the sheet's edge, give --role @frame=ignore)"
    )
    MARKER = "left out as an origin marker or a scale bar (--role @marker=cut keeps it)"
    GROUPS = "groups or blocks that lie on each other are read as separate parts (--role @groups=cut joins them)"
    GROUP_HOLE = "a named group or block inside an outline is read as a hole (--role NAME=part makes it a part)"
    REPEAT = "outlines that are drawn twice in one place are kept once (--quantity makes copies)"
    RETRACED = "lines that are drawn twice are kept once"
    OVERLAP = "outlines that overlap are read as separate parts (--role can make one a mark)"
    ISLAND = "outlines inside a hole are read as parts of their own (--role @frame=ignore leaves out a frame)"
    SECOND_CUT = (
        "closed lines of another colour or layer than their outline are read as holes, in which no part is placed "
        '(--role "{}=cut" confirms this, and --role "{}=mark" makes them engraving)'
    )
    SECOND_MARK = (
        "closed lines of another colour or layer than their outline are read as engraving, not as holes "
        '(--role "{}=cut" or --cut-layers makes them holes)'
    )
    ARTWORK = 'filled shapes on a part are read as engraving, not as holes (--role "{}=cut" makes them holes)'
    CAPTION = 'small filled shapes beside the outlines are left out as lettering (--role "{}=cut" makes them parts)'
    FILLED = 'filled shapes beside the outlines are read as parts (--role "{}=ignore" leaves them out as artwork)'
    TRIFLE = "tiny shapes beside the parts are left out as screw holes or digits (--role @scrap=part keeps them)"
    UNCUT = (
        'shapes beside the outlines, in a layer or colour that no part has, are left out (--role "{}=cut" keeps them)'
    )
    COUNTERBORE = (
        "outlines around a hole are read as counterbores or pockets, which do not go through "
        "(--role @counterbore=cut cuts them, and makes parts of what they hold)"
    )
    CRUMB = "small shapes inside a hole fall out with it, and are no parts (--role @scrap=part keeps them)"
    SHARED = "outlines that share cut lines are read as separate parts (--role @shared=mark keeps them in one)"
    SCRAP = "areas between shared cut lines are left out as scrap (--role @scrap=part keeps them)"
    UNDIVIDED = (
        "lines that meet an outline at both ends are kept as inner lines of one part (--role @shared=cut parts it)"
    )
    SLIT = "open lines on a part are read as cuts, such as a living hinge's (--role @slits=mark makes them engraving)"
    OPEN_HOLE = "lines on a part that do not close are kept with it, but are no holes (--gap closes wider openings)"
    CROSSED_HOLE = "closed lines on a part that cross themselves are kept with it, but are no holes (mend the drawing)"
    EDGE_CUT = "closed lines that cross a part's edge or cut it apart are kept with it, but are no holes (see --role)"
    PROTRUDE = "lines that stick out of their part travel with it, and the part is grown to cover them (see --role)"
    TRIMMED = "guide lines that stick out of their part are trimmed to it"
    CURL = "small curls where an outline crosses itself are passed over"
    OVERSHOOT = "lines that run past a corner or end on another line are joined there"
    FILL_CLOSED = "open paths are closed by their fill"
    STRAY = "skipped because they lie on no part (--role can make a layer or a colour a cut)"
    LOOSE = "skipped open lines that lie on no part and outline nothing (--gap closes wider openings)"
    OPEN = "skipped outlines that cannot be closed, with open ends"
    DOT = "skipped lines of no length, and specks or slivers finer than a kerf (--gap 0 keeps these)"


class Notes:
    """Gathers the places that each warning is about, and the verdict on each line."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.places: dict[Note, list[str]] = defaultdict(list)
        self.pens: dict[Note, str] = {}

    def add(self, note: Note, place: complex | Stroke, what: str = "") -> None:
        if isinstance(place, Stroke):
            self.pens.setdefault(note, place.pen)
            place = start_of(place)
        self.places[note].append(f"{what} at {self.sketch.position(place)}".lstrip())

    def judge(self, strokes: Iterable[Stroke], kind: str, guess: bool = False) -> None:
        self.sketch.verdicts += [LineVerdict(stroke, kind, guess) for stroke in strokes]

    def leave_out(self, note: Note, strokes: list[Stroke], what: str = "") -> None:
        self.add(note, strokes[0], what)
        self.judge(strokes, "ignore", guess=note not in (Note.REPEAT, Note.RETRACED, Note.DOT))

    def report(self) -> None:
        for note in Note:
            if note in self.places:
                message = note.value.replace("{}", self.pens.get(note, ""))
                warn(self.sketch.path, f"{message}: {some(self.places[note], 4)}")


def start_of(stroke: Stroke) -> complex:
    return complex(curves.plane(stroke.curve[0, 0]))

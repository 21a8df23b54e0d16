"""What one reading guessed, repaired and found odd."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from ..base.choices import IGNORE, MARK
from ..base.strokes import Stroke
from . import curves
from .enclosure import RegionMaker
from .part_builder import PartBuilder
from .questions import Question
from .scale import Scale
from .sketch import Sketch, SketchRules


class Note(Enum):
    """Harmless: the parts are what they would be without it. What follows "; " is detail."""

    GAP = "gaps were closed"
    REPEAT = "outlines that are drawn twice in one place are kept once; --quantity makes copies"
    RETRACED = "lines that are drawn twice are kept once"
    CURL = "small curls where an outline crosses itself are passed over"
    OVERSHOOT = "lines that run past a corner or end on another line are joined there"
    FILL_CLOSED = "open paths are closed by their fill"
    SLIT = "open lines on a part are read as cuts, such as a living hinge's; --role @slits=mark makes them engraving"
    PROTRUDE = "lines that stick out of their part travel with it; the part is grown to cover them"
    TRIMMED = "guide lines that stick out of their part are trimmed to it"
    STRAY = "skipped marks and texts that lie on no part"
    LOOSE = "skipped open lines that lie on no part and outline nothing; --gap closes wider openings"
    OPEN = "skipped outlines that cannot be closed, as asked"
    DOT = "skipped specks and slivers finer than a kerf; --gap 0 keeps those that have a length"


class Flaw(Enum):
    """What parts to cut seldom have. Each is a doubt, and its `weight` counts against the reading, as odds do."""

    def __init__(self, weight: float, text: str) -> None:
        self.weight = weight
        self.text = text

    ISLAND = (1.2, "outlines inside a hole are read as parts of their own")
    OVERLAP = (5.0, "outlines that overlap are read as separate parts")
    LOST = (6.0, "outlines are left out, since they are marks that lie on no part")
    ALLOWANCE = (2.5, "lines that run outside a part are left out, but may be its seam allowance or a tab")
    OFF_PAGE = (0.0, "what lies off the page is left out as sketches")
    OPEN_HOLE = (0.5, "lines on a part that do not quite close are kept with it, but are no holes")
    CROSSED_HOLE = (0.5, "closed lines on a part that cross themselves are kept with it, but are no holes")
    EDGE_CUT = (2.0, "closed lines that cross a part's edge or cut it apart are kept with it, but are no holes")
    OPEN_FIGURE = (1.0, "open lines beside the parts are left out, but may be an unfinished part")


class Remark(NamedTuple):
    """A note or a flaw at one place. A flaw has an `amount`, and is none once the user gives one of its `excuses`."""

    kind: Note | Flaw
    place: complex
    what: str = ""
    amount: float = 1.0
    excuses: tuple[str, ...] = ()


class Guess(NamedTuple):
    """The `answer` to a question about a `line`, and the odds for that answer. `subject` is what `--role` calls it."""

    question: Question
    subject: str
    answer: bool
    odds: float
    line: Stroke


@dataclass
class Notes:
    """What all stages of a reading work with, and write to.

    `open_ends` are those of lines that should have closed. `widest_gap` is set where an outline is refused for one.
    """

    sketch: Sketch
    rules: SketchRules
    scale: Scale
    maker: RegionMaker
    remarks: list[Remark] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    builders: list[PartBuilder] = field(default_factory=list)
    open_ends: list[complex] = field(default_factory=list)
    widest_gap: float | None = None

    def continued(self, rules: SketchRules) -> "Notes":
        """A copy for a reading that goes on from here."""
        return Notes(self.sketch, rules, self.scale, self.maker, list(self.remarks), list(self.guesses))

    def decide(self, question: Question, odds: float, line: Stroke, subject: str = "") -> bool:
        """The answer that the roles give, or else the likelier one, which is then a guess."""
        chosen = self.rules.chosen(question.pattern)
        if chosen:
            return chosen in (question.roles[True], MARK, IGNORE)
        self.guesses.append(Guess(question, subject or question.pattern, odds > 0, abs(odds), line))
        return odds > 0

    def add(self, note: Note, place: complex | Stroke, what: str = "") -> None:
        self.remarks.append(Remark(note, start_of(place) if isinstance(place, Stroke) else place, what))

    def add_flaw(self, flaw: Flaw, line: Stroke, amount: float = 1.0, excuses: tuple[str, ...] = ()) -> None:
        self.remarks.append(Remark(flaw, start_of(line), "", amount, excuses))

    def of_kind(self, kind: Note | Flaw, settled: Collection[str] = ()) -> list[Remark]:
        """Without those that are excused, since the user has given roles to the patterns `settled`."""
        remarks = [remark for remark in self.remarks if remark.kind is kind]
        return [remark for remark in remarks if not any(excuse in settled for excuse in remark.excuses)]

    def oddness(self, settled: Collection[str]) -> float:
        """How little the reading looks like parts to cut. Flaws of a kind have one cause, so each adds less."""
        amounts = {flaw: sum(remark.amount for remark in self.of_kind(flaw, settled)) for flaw in Flaw}
        return sum(flaw.weight * math.log2(1 + amount) for flaw, amount in amounts.items())


def start_of(stroke: Stroke) -> complex:
    return complex(curves.plane(stroke.curve[0, 0]))

"""A drawing's best reading with its rivals: as options that the user can give, and as doubts and notes."""

import dataclasses
import re
from functools import cached_property
from typing import Any, NamedTuple

from ..drawing.words import counted
from ..model.errors import InputError
from ..model.units import MILLIMETRES
from .base.choices import listed
from .base.options import FileOptions
from .base.parts import Alternative, Part, doubt, held_warnings, some, warn
from .lines.assembly import Assembly
from .lines.loops import grouped
from .lines.notes import Flaw, Guess, Note, Remark, start_of
from .lines.questions import Question
from .lines.search import ReadingSearch, Rival
from .lines.sketch import RoleList, Sketch, SketchRules
from .rigid import with_rigid_groups
from .unlikely_sizes import length_words, likelier_units, longest_side, size_doubt

LIKELY = 3.0
"""A reading whose score is within this of the best is likely: it raises a doubt, and bars the holes that it lacks."""
POSSIBLE = 6.0
"""One within this is offered to whoever asks for the readings."""
_MOST_RIVALS = 4
_MOST_PLACES = 3
_GAP_EXCESS = 1.01  # so that rounding leaves the widest opening within the gap
_LOOK = "`binpack2d inspect FILE --out read.png`"
_TYPED_UNITS = ("mm", "cm", "m", "in", "ft", "px", "pt")
_TOLD_IF_NO = (Question.ENGRAVED, Question.BLIND, Question.FOLDS, Question.CRUMB)
_SETTLING = {  # the roles that accept a flaw as it is
    Flaw.ISLAND: ("@scrap", "part"),
    Flaw.OVERLAP: ("@scrap", "part"),
    Flaw.ALLOWANCE: ("@seam", "mark"),
    Flaw.OFF_PAGE: ("@offpage", "ignore"),
    Flaw.OPEN_FIGURE: ("@scrap", "ignore"),
    Flaw.OPEN_HOLE: ("@slits", "cut"),
    Flaw.CROSSED_HOLE: ("@slits", "cut"),
    Flaw.EDGE_CUT: ("@slits", "cut"),
}


class Tried(NamedTuple):
    """What came of giving these `options` too. One of its lengths is so many `millimetres`, if that is known."""

    options: dict[str, Any]
    assembly: Assembly
    millimetres: float | None

    @property
    def result(self) -> Alternative:
        parts = self.assembly.parts
        copies = [1 if part.quantity is None else part.quantity for part in parts]
        holes = sum(count * len(part.polygon.interiors) for part, count in zip(parts, copies, strict=True))
        return Alternative(self.options, sum(copies), holes, longest_side(parts) * (self.millimetres or 1.0))


class Interpretation:
    """`options` are the user's for this file, of which `rules` are made. `prefix` makes an option hold for it alone."""

    def __init__(self, sketch: Sketch, rules: SketchRules, options: FileOptions, prefix: str) -> None:
        self.sketch = sketch
        self.rules = rules
        self.rigid = listed(options.rigid)
        self.prefix = prefix
        self.search = ReadingSearch(sketch, rules)
        self.notes = self.search.best.notes
        self.best = Tried({}, self._with_groups(self.search.best), rules.millimetres)
        parts = self.best.assembly.parts
        self.size_doubt = size_doubt(parts, sketch, rules.millimetres) if parts and not options.file_unit else ""

    @cached_property
    def likely(self) -> list[Rival]:
        return self.search.rivals(LIKELY, _MOST_RIVALS)

    def parts(self) -> list[Part]:
        """Those of the best reading. No piece may go into a hole that a likely rival does not have."""
        assembly = self.best.assembly
        if assembly.error:
            raise InputError(f"{assembly.error}{self._remedies()}. {_LOOK} shows how its lines were read")
        self._tell()
        rival_holes = [set(_hole_keys(rival.assembly.parts)) for rival in self.likely]
        if not rival_holes:
            return assembly.parts
        agreed = set.intersection(*rival_holes)
        return [_with_barred_holes(part, agreed) for part in assembly.parts]

    def alternatives(self, margin: float) -> list[Tried]:
        """The other readings within the margin, the likeliest first."""
        if self.best.assembly.error:
            return self.mended
        rivals = self.likely if margin == LIKELY else self.search.rivals(margin, _MOST_RIVALS)
        likely = [self._tried(rival) for rival in rivals if rival.behind < LIKELY]
        possible = [self._tried(rival) for rival in rivals if rival.behind >= LIKELY]
        resized = self.resized if margin == LIKELY else self._in_other_units(2)
        ahead = 0 if self.sketch.is_size_guessed else 1  # an unlikely size is the likeliest fault
        return [*resized[:ahead], *likely, *resized[ahead:], *possible]

    @cached_property
    def resized(self) -> list[Tried]:
        """The reading in the likeliest other unit, if the size is in doubt."""
        return self._in_other_units(1)

    def _in_other_units(self, most: int) -> list[Tried]:
        units = likelier_units(self.best.assembly.parts, self.sketch, self.rules.millimetres) if self.size_doubt else []
        found = []
        for unit in units[:most]:
            millimetres = MILLIMETRES[unit] / self.sketch.user_unit
            ratio = (self.rules.millimetres or millimetres) / millimetres  # the user's lengths stay as long as they are
            gap, tolerance = (length and length * ratio for length in (self.rules.gap, self.rules.tolerance))
            rules = self.rules._replace(millimetres=millimetres, gap=gap, tolerance=tolerance)
            found += self._retried({"file_units": self.prefix + unit}, rules)
        return found

    @cached_property
    def mended(self) -> list[Tried]:
        """The readings that options make of a refused drawing."""
        gap = self.notes.widest_gap
        if gap is None:
            return []
        closing = self.rules._replace(gap=float(f"{_GAP_EXCESS * gap:.3g}"))
        closed = self._retried({"gap": f"{closing.gap:g}{self.sketch.units or ''}"}, closing)
        return closed + self._retried({"skip_open": True}, self.rules._replace(skip_open=True))

    @cached_property
    def confirmation(self) -> dict[str, Any] | None:
        """The options that keep the best reading and settle its doubts. None if they were tried and change it."""
        roles = [role for rival in self.likely for role in rival.change.confirm]
        roles += [_SETTLING[flaw] for flaw in _SETTLING if self._flaws(flaw)]
        if roles:
            roles += [role for step in self.search.steps for role in step.roles]
        given = tuple(dict(reversed(roles)).items())
        if given and self.search.descend(given)[0].signature != self.search.best.signature:
            return None
        options = self._options(given)
        if self.size_doubt:
            length = self.sketch.user_unit * (self.rules.millimetres or 1.0)
            same = [unit for unit, own in MILLIMETRES.items() if abs(own / length - 1) < 1e-6 and unit in _TYPED_UNITS]
            if same:
                options["file_units"] = self.prefix + same[0]
        return options

    def _retried(self, options: dict[str, Any], rules: SketchRules) -> list[Tried]:
        """The best reading under the rules that these options make. Nothing if the drawing is then refused."""
        with held_warnings():
            assembly = self._with_groups(ReadingSearch(self.sketch, rules).best)
        return [] if assembly.error else [Tried(options, assembly, rules.millimetres)]

    def _tried(self, rival: Rival) -> Tried:
        with held_warnings():
            return Tried(self._options(rival.given), self._with_groups(rival.assembly), self.rules.millimetres)

    def _with_groups(self, assembly: Assembly) -> Assembly:
        if not assembly.parts:
            return assembly
        return assembly._replace(parts=with_rigid_groups(assembly.parts, self.rigid, self.sketch, not self.prefix))

    def _options(self, roles: RoleList) -> dict[str, Any]:
        return {"role": [f"{self.prefix}{pattern}={role}" for pattern, role in roles]} if roles else {}

    def _flaws(self, flaw: Flaw) -> list[Remark]:
        return self.notes.of_kind(flaw, self.search.settled())

    def _remedies(self) -> str:
        gap = self.notes.widest_gap
        if gap is None:
            return ""
        tried = "".join(f"; with {flags_of(each.options)}: {self._summary(each)}" for each in self.mended)
        return f". The widest gap is {gap:.3g}. Mend the drawing{tried or ': no --gap closes it'}"

    def _tell(self) -> None:
        """A doubt for each guess with a likely rival, for each other flaw and for the size. The rest are notes."""
        doubts: dict[str, tuple[list[complex], list[Tried]]] = {}
        for rival in self.likely:
            guesses = rival.change.guesses
            places = [start_of(guess.line) for guess in guesses]
            doubts.setdefault(_answer_words(guesses), (places, []))[1].append(self._tried(rival))
        told = {place for places, _ in doubts.values() for place in places}
        for flaw in Flaw:
            places = [remark.place for remark in self._flaws(flaw)]
            if places and flaw.text not in doubts and not told.issuperset(places):
                doubts[flaw.text] = places, []
        if self.size_doubt:
            self._doubt(self.size_doubt, [], self.resized, is_last=not doubts)
        for number, (text, (places, others)) in enumerate(doubts.items(), 1):
            self._doubt(text, places, others, is_last=number == len(doubts))
        self._tell_notes(set(doubts))

    def _doubt(self, text: str, places: list[complex], others: list[Tried], is_last: bool) -> None:
        stake = f"{text} ({counted(len(places), 'place')})" if len(places) > 1 else text
        message = f"{stake}, {self._places(places)}" if places else stake
        if others and places:
            message += f". That gives {self._summary(self.best, others[0])}"
        for other in others:
            message += f"; with {flags_of(other.options)}: {self._summary(other, self.best)}"
        if others and places:
            stake = f"{stake}: {_difference(self.best.result, others[0].result)}"
            message = f"{_difference(self.best.result, others[0].result)}: {message}"
        if is_last and self.confirmation:
            message += f". To keep this reading, with {flags_of(self.confirmation)}: {self._summary(self.best)}"
        doubt(
            self.sketch.path,
            message,
            stake=stake,
            places=[(place.real, place.imag) for place in places],
            alternatives=[other.result for other in others],
            confirm=self.confirmation,
        )

    def _tell_notes(self, told: set[str]) -> None:
        """The guesses that are not in doubt, but for the plainest, and the repairs."""
        guesses = [guess for guess in self.notes.guesses if guess.answer or guess.question in _TOLD_IF_NO]
        guesses += [guess._replace(answer=not guess.answer) for step in self.search.steps for guess in step.guesses]
        for alike in grouped(guesses, lambda guess: (guess.question, guess.subject, guess.answer)):
            guess = alike[0]
            if (text := _answer_words(alike)) not in told:
                overruling = {"role": [f"{self.prefix}{guess.subject}={guess.question.roles[not guess.answer]}"]}
                advice = f"; the opposite is {flags_of(overruling)}" if guess.subject else ""
                warn(self.sketch.path, f"{text}; {self._places([start_of(each.line) for each in alike])}{advice}")
        for note in Note:
            if remarks := self.notes.of_kind(note):
                places = [f"{remark.what} at {self.sketch.position(remark.place)}".lstrip() for remark in remarks]
                warn(self.sketch.path, f"{note.value}; {some(places, 4)}")

    def _places(self, places: list[complex]) -> str:
        shown = [self.sketch.position(place) for place in places[:_MOST_PLACES]]
        return f"at {', '.join(shown)}{', …' if len(places) > _MOST_PLACES else ''}"

    def _summary(self, tried: Tried, other: Tried | None = None) -> str:
        """With the longest part where that differs from the other's."""
        result = tried.result
        words = f"{counted(result.parts, 'part')}, {counted(result.holes, 'hole')}"
        if other is not None and abs(result.length / other.result.length - 1) > 0.005:
            words += f", up to {length_words(result.length, tried.millimetres is not None)} long"
        return words


def flags_of(options: dict[str, Any]) -> str:
    """Keywords of `read_instance` as a shell takes them, between backticks."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
            continue
        for text in value if isinstance(value, list) else [value]:
            is_plain = re.fullmatch(r"@[a-z]+=[a-z]+|[\w.:]+", text)
            words += [flag, text if is_plain else f'"{text}"']
    return f"`{' '.join(words)}`"


def _answer_words(guesses: list[Guess]) -> str:
    guess = guesses[0]
    return guess.question.texts[guess.answer].format(repr(guess.subject or guess.line.layer))


def _difference(best: Alternative, other: Alternative) -> str:
    """What is at stake if the other reading is the right one."""
    for noun, own, others in (("part", best.parts, other.parts), ("hole", best.holes, other.holes)):
        if own != others:
            return f"{counted(abs(own - others), noun)} may be {'missing' if own < others else 'too many'}"
    return "the parts may have another shape"


def _hole_keys(parts: list[Part]) -> list[tuple[float, ...]]:
    return [ring.bounds for part in parts for ring in part.polygon.interiors]


def _with_barred_holes(part: Part, agreed: set[tuple[float, ...]]) -> Part:
    disputed = [index for index, key in enumerate(_hole_keys([part])) if key not in agreed]
    return dataclasses.replace(part, barred_holes=tuple(sorted({*part.barred_holes, *disputed})))

"""A few complete readings of a drawing, and the best of them.

A reading's score is the odds that its answers go against, plus its oddness; the lowest wins. Each is made by the same
`Assembler` from other roles, so what is reported of a reading is what those roles give.
"""

from functools import cache
from typing import NamedTuple

from .assembly import Assembler, Assembly
from .loops import grouped
from .notes import Guess
from .questions import Question
from .roles import contour_pattern
from .sketch import RoleList, Sketch, SketchRules

_MOST_STEPS = 3
_MOST_TRIES = 4  # in one step
_MOST_CONTOURS = 24  # that are given a role one by one
_OF_NO_CONTOUR = (Question.FOLDS, Question.SCRAP, Question.TAB, Question.GROUPS, Question.OFF_PAGE)
_WEAK = 2.5  # guesses of one kind are overruled together up to these odds, or if they are about as weak as the weakest


class Change(NamedTuple):
    """The `roles` that overrule some `guesses`, the odds against that, and the roles that `confirm` the guesses."""

    guesses: list[Guess]
    price: float
    roles: RoleList
    confirm: RoleList


class Rival(NamedTuple):
    """The reading that the `given` roles lead to, which is `behind` the best. `change` has the guesses at stake."""

    given: RoleList
    assembly: Assembly
    behind: float
    change: Change


class ReadingSearch:
    """`best` is the reading that the user's own rules lead to, by way of the changes in `steps`."""

    def __init__(self, sketch: Sketch, rules: SketchRules) -> None:
        self.rules = rules
        self.assembler = Assembler(sketch, rules)
        self.assemble = cache(self.assembler.assemble)
        self.best, self.steps = self.descend(())

    def settled(self, given: RoleList = ()) -> set[str]:
        return {pattern for pattern, _ in (*given, *self.rules.roles)}

    def descend(self, given: RoleList) -> tuple[Assembly, list[Change]]:
        """Make the change that helps the score most, until none helps. One that costs more than all flaws cannot."""
        settled = self.settled(given)
        steps: list[Change] = []
        roles = given
        for _ in range(_MOST_STEPS):
            oddness = self._oddness(roles, settled)
            changes = [change for change in changes_of(self.assemble(roles)) if change.price < oddness]
            changes = [change for change in changes if self._respects_layers(change)][:_MOST_TRIES]
            scores = [change.price + self._oddness((*change.roles, *roles), settled) for change in changes]
            if not scores or min(scores) >= oddness:
                break
            steps.append(changes[scores.index(min(scores))])
            roles = (*steps[-1].roles, *roles)
        return self.assemble(roles), steps

    def rivals(self, margin: float, most: int) -> list[Rival]:
        """Those within the margin that differ from the best and from each other, the likeliest first.

        Flaws decide between readings, but never put a weak guess beyond doubt.
        """
        settled = self.settled()
        ways: list[tuple[RoleList, Change]] = []
        roles: RoleList = ()
        for step in self.steps:  # each step could have been left out
            overruled = [guess._replace(answer=not guess.answer) for guess in step.guesses]
            ways.append(((*step.confirm, *roles), Change(overruled, 0.0, step.confirm, step.roles)))
            roles = (*step.roles, *roles)
        oddness = self._oddness(roles, settled)
        changes = [change for change in changes_of(self.best) if change.price < oddness + margin]
        ways += [((*change.roles, *roles), change) for change in changes[: 2 * most]]
        losses = [change.price + self._oddness(given, settled) - oddness for given, change in ways]

        rivals: list[Rival] = []
        seen = {self.best.signature}
        for loss, (given, change) in sorted(zip(losses, ways, strict=True), key=lambda pair: pair[0]):
            behind = min(loss, change.price)
            if behind < margin and len(rivals) < most:
                found = self.descend(given)[0]
                if found.parts and found.signature not in seen:
                    seen.add(found.signature)
                    rivals.append(Rival(given, found, behind, change))
        return rivals

    def _respects_layers(self, change: Change) -> bool:
        """A colour's role would also hold on the layers that the user leaves out."""
        return not self.rules.ignore_layers or not any(what.startswith(("#", "fill#")) for what, _ in change.roles)

    def _oddness(self, roles: RoleList, settled: set[str]) -> float:
        assembly = self.assemble(roles)
        return float("inf") if assembly.error else assembly.notes.oddness(settled)


def changes_of(assembly: Assembly) -> list[Change]:
    """One for each answer to each question, the cheapest first. Only sketches off the page excuse a refusal."""
    guesses = [guess for guess in assembly.notes.guesses if not assembly.error or guess.question is Question.OFF_PAGE]
    changes = []
    for of_subject in grouped(guesses, lambda guess: guess.subject or guess.question):
        for alike in grouped(of_subject, lambda guess: (guess.question, guess.answer)):
            limit = max(min(guess.odds for guess in alike) + 1, _WEAK)
            weak = [guess for guess in alike if guess.odds <= limit]
            if len(weak) > _MOST_CONTOURS or weak[0].question in _OF_NO_CONTOUR:
                weak = alike
            answer = weak[0].answer
            roles = _roles(weak, not answer, of_subject, assembly.notes.sketch)
            confirm = _roles(weak, answer, of_subject, assembly.notes.sketch)
            changes.append(Change(weak, max(guess.odds for guess in weak), roles, confirm))
    return sorted(changes, key=lambda change: change.price)


def _roles(guesses: list[Guess], answer: bool, of_subject: list[Guess], sketch: Sketch) -> RoleList:
    """One role for the whole subject, unless that would overrule other guesses too: then one for each contour."""
    question = guesses[0].question
    role = question.roles[answer]
    others_agree = sum(guess.answer != answer for guess in of_subject) == sum(each.answer != answer for each in guesses)
    if guesses[0].subject and (others_agree or len(guesses) > _MOST_CONTOURS or question in _OF_NO_CONTOUR):
        return ((guesses[0].subject, role),)
    return tuple(dict.fromkeys((contour_pattern(guess.line, sketch), role) for guess in guesses[:_MOST_CONTOURS]))

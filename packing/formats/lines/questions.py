"""What a drawing leaves open. Each answer is a role, so whatever the search finds, a user can ask for.

Odds are natural logarithms, and add up: 0 is a toss-up, 3 is twenty to one for "yes", and −3 as much for "no".
"""

from enum import Enum

from ..base.choices import CUT, IGNORE, MARK, OWN_PART

SURE = 9.0
"""Odds against which nothing is tried."""


def weigh(*signs: tuple[object, float]) -> float:
    """The sum of the weights whose sign holds."""
    return sum(weight for holds, weight in signs if holds)


class Question(Enum):
    """The `pattern` that answers it for a whole file, the roles for yes and no, and how each answer is told.

    Without a pattern, it is asked of a pen, of a layer or of single contours. `{}` stands for that pen or layer.
    """

    def __init__(self, pattern: str, yes: str, no: str, yes_text: str, no_text: str) -> None:
        self.pattern = pattern
        self.roles = {True: yes, False: no}
        self.texts = {True: yes_text, False: no_text}

    # fmt: off
    ANNOTATION = ("", IGNORE, CUT, "skipped as annotation: layer {}", "layer {} is cut")
    MARK_LAYER = ("", MARK, CUT, "lines of {} lie on no part, and are left out as marks",
                  "lines of {} are read as parts, since they lie on no other")
    BLIND = ("", MARK, CUT, "layer {} is read as not going through", "layer {} is read as going through")
    ENGRAVED = ("", MARK, CUT, "closed lines of {} are read as engraving, not as holes",
                "closed lines of {} are read as holes, in which no part is placed")
    UNCUT = ("", IGNORE, CUT, "shapes of {} beside the parts are left out as lettering or guides",
             "shapes of {} beside the other outlines are read as parts")
    OVERLAY = ("", MARK, OWN_PART, "outlines across a part are read as marks on it",
               "outlines that overlap are read as separate parts")
    ALLOWANCE = ("", IGNORE, CUT, "a dashed line around a part is left out, but may be its seam allowance",
                 "a dashed line around a part is cut, as its seam allowance")
    OFF_PAGE = ("@offpage", IGNORE, CUT, "what lies off the page is left out as sketches",
                "outlines off the page are read as parts")
    FRAME = ("@frame", IGNORE, CUT, "a rectangle is left out as the sheet's edge or the drawing's frame",
             "a rectangle is read as a part with holes, but may be the sheet's edge")
    MARKER = ("@marker", IGNORE, CUT, "an origin marker or a scale bar is left out", "a marker is read as a part")
    GROUPS = ("@groups", OWN_PART, CUT, "groups or blocks that lie on each other are read as separate parts",
              "a named group or block inside an outline is read as a hole, but may be a part")
    POCKET = ("@counterbore", MARK, CUT, "outlines around holes are read as counterbores or pockets, and are not cut",
              "outlines inside a hole are read as parts of their own")
    SEAM = ("@seam", MARK, CUT, "a line that follows the outline is read as a seam or a pocket's edge, and is not cut",
            "a line that follows the outline is read as a hole, but may be a seam or a pocket's edge")
    LETTERING = ("@lettering", MARK, CUT, "lettering on a part is read as engraving", "lettering is cut through")
    FOLDS = ("@shared", MARK, CUT, "lines that meet an outline at both ends are kept as inner lines of one part",
             "outlines that share cut lines are read as separate parts")
    TRIFLE = ("@scrap", IGNORE, OWN_PART, "tiny shapes beside the parts are left out as figures or screw holes",
              "very small or thin shapes are read as parts")
    CRUMB = ("@scrap", IGNORE, OWN_PART, "shapes inside a hole fall out with it, and are no parts",
             "outlines inside a hole are read as parts of their own")
    SCRAP = ("@scrap", IGNORE, OWN_PART, "areas between shared cut lines are left out as scrap, but may be tabs",
             "small areas between shared cut lines are read as parts")
    TAB = ("@scrap", MARK, OWN_PART, "a small area behind a line is read as a tab of its neighbour",
           "a small area behind a line is read as a part")
    # fmt: on

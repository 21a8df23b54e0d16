"""`readings`: the ways in which a file may be meant, each with the options that select it."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from ..model.errors import InputError
from ..model.units import factor, parse_unit
from .base.choices import listed
from .base.options import InstanceOptions, Paths, with_keywords_of
from .base.parts import Part, held_warnings, naming
from .opening import list_sources, load_file
from .reading import copies_of


@dataclass(frozen=True)
class Reading:
    """How many `parts` and through-`holes` it has, with quantities multiplied out.

    `length` is the longer side of its longest part, in mm; a file without a unit counts as mm.
    `options` are keywords of `read_instance` that select it: those that you gave, and its own.
    """

    parts: int
    holes: int
    length: float
    options: dict[str, Any]


@with_keywords_of(InstanceOptions)
def readings(paths: Paths, options: InstanceOptions) -> list[Reading]:
    """The likeliest readings of one file, the best first. That is the one which `read_instance` takes by itself.

    Each has been tried with its options. Those of the first settle its doubts, as far as options can.
    A refused drawing gives those that options make of it. A table has one. Nothing is warned of.
    """
    from .interpretation import POSSIBLE
    from .unlikely_sizes import longest_side

    source, *others = list_sources(paths)
    if others:
        raise InputError("readings takes one file at a time")
    given = {
        field.name: getattr(options, field.name)
        for field in dataclasses.fields(options)
        if getattr(options, field.name) != field.default
    }

    def reading(parts: list[Part], millimetres: float | None, own: dict[str, Any]) -> Reading:
        copies = [copies_of(part, options.quantity, source.sets) for part in parts]
        holes = sum(count * len(part.polygon.interiors) for part, count in zip(parts, copies, strict=True))
        if "role" in own:
            own = own | {"role": [*own["role"], *listed(options.role)]}
        return Reading(sum(copies), holes, longest_side(parts) * (millimetres or 1.0), given | own)

    with held_warnings(), naming(source.path):
        loaded = load_file(source.path, options)
        unit = parse_unit(options.units) or loaded.units
        if not loaded.is_drawing:
            parts = loaded.parts(unit).parts
            if not parts:
                raise InputError("the file holds no parts to pack")
            return [reading(parts, factor(unit, "mm"), {})]
        interpretation = loaded.interpret(unit)
        found = interpretation.alternatives(POSSIBLE)
        if not interpretation.best.assembly.error:
            found = [interpretation.best._replace(options=interpretation.confirmation or {}), *found]
        elif not found:
            interpretation.parts()  # raises the refusal
        return [reading(tried.assembly.parts, tried.millimetres, tried.options) for tried in found]

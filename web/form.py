"""All that the user has entered in the page, as it was typed. What it means is settled in `job_options`."""

from dataclasses import dataclass, field
from typing import Self, get_args, get_origin, get_type_hints

from ..agents.presets import DEFAULT_PRESET
from ..packing.model.errors import InputError

FRONT = "front"
"""In place of a preset's name, it chooses the uploaded front."""
_LONGEST_TEXT = 20_000  # characters: a list of as many angles as a part may have
_DEFAULT_SECONDS = "20"  # enough to see the layout improve, and short enough to wait for


@dataclass(frozen=True)
class Form:
    """Empty text leaves an option at its default. The fields that are not explained here are those of `pack`."""

    units: str = ""
    file_units: str = ""
    gap: str = ""
    tolerance: str = ""
    sizes: str = ""
    encoding: str = ""
    columns: str = ""
    """What the columns of tables mean: values of `--column`, with semicolons between them."""
    skip_open: bool = False
    roles: list[list[str]] = field(default_factory=list)
    """Pairs of a pattern and a role. The last that matches a line holds."""
    quantity: str = ""
    rotations: str = ""
    mirror: bool = False
    sets: dict[str, str] = field(default_factory=dict)
    """By an upload's token, how many sets of its parts are wanted."""
    changes: dict[str, dict[str, str]] = field(default_factory=dict)
    """By a part's key, its quantity, rotations or material."""
    supply: str = "sheets"
    """Which holds: "sheets", "roll", or the uploaded "stock"."""
    sheets: list[dict[str, str]] = field(default_factory=lambda: [{}])
    """Each has a length and a width, and may have a quantity, a price and a material."""
    roll: str = ""
    spacing: str = ""
    margin: str = ""
    saw: str = ""
    """The stages of a panel saw, or empty for a machine that cuts any shape."""
    grain_tolerance: str = ""
    use_holes: bool = True
    use_concavities: bool = True
    partial: bool = False
    agent: str = DEFAULT_PRESET
    member: str = "0"
    """The index of an agent in the front."""
    time_limit: str = _DEFAULT_SECONDS
    seed: str = ""

    @classmethod
    def parse(cls, document: object) -> Self:
        """Only the types are checked, so that a form with mistakes in it is kept too."""
        kinds = get_type_hints(cls)
        if not isinstance(document, dict):
            raise InputError("the form must be a JSON object")
        for name, value in document.items():
            if name not in kinds or not _is_a(value, kinds[name]):
                raise InputError(f"the form's {name!r:.40} cannot be {value!r:.40}")
        form = cls(**document)
        if any(len(pair) != 2 for pair in form.roles):
            raise InputError("each of the form's roles must be a pattern and a role")
        return form


def _is_a(value: object, kind: type) -> bool:
    if isinstance(value, list):
        return get_origin(kind) is list and all(_is_a(entry, get_args(kind)[0]) for entry in value)
    if isinstance(value, dict):
        return get_origin(kind) is dict and all(_is_a(entry, get_args(kind)[1]) for entry in value.values())
    return type(value) is kind and len(str(value)) <= _LONGEST_TEXT

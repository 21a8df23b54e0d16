"""The choices for cut files."""

from dataclasses import dataclass

from ...model.errors import InputError
from ...model.units import parse_length

CURVE_FORMS = ("exact", "arcs")
DXF_VERSIONS = ("R2010", "R12")


@dataclass(frozen=True, kw_only=True)
class CutOptions:
    """The fields are keywords of `write_layout`, which describes them."""

    shared_lines: bool = False
    curves: str = "exact"
    curve_tolerance: float | str | None = None
    dxf_version: str = "R2010"
    labels: bool = False
    sheet_edge: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "curves", _one_of(CURVE_FORMS, self.curves, "curves"))
        object.__setattr__(self, "dxf_version", _one_of(DXF_VERSIONS, self.dxf_version, "the DXF version"))
        if self.curve_tolerance is not None and not parse_length(self.curve_tolerance, "the curve tolerance").value:
            raise InputError("the curve tolerance must be above 0")

    @property
    def only_arcs(self) -> bool:
        """R12 has neither splines nor ellipses."""
        return self.curves == "arcs" or self.dxf_version == "R12"


def _one_of(choices: tuple[str, ...], given: object, what: str) -> str:
    for choice in choices:
        if str(given).casefold() == choice.casefold():
            return choice
    raise InputError(f"{what} must be {' or '.join(choices)}, not {given!r:.40}")

"""The options for reading files, each declared once.

A field of these classes is a keyword of the Python functions, a line in their `help()`, and a flag of the commands.
To add an option, add a field to the narrowest class that it concerns. The fields hold what the user gave.
The command line imports this module at its start, so it loads no geometry.
"""

# ruff: noqa: RUF009 (`_option` makes a `dataclasses.field`)

import dataclasses
import functools
import inspect
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple, ParamSpec, Protocol, TypeAlias, TypedDict, TypeVar, overload

from ...model.storage import StrPath
from ...model.units import parse_length, parse_unit
from .choices import (
    ColumnChoices,
    FileUnits,
    GarmentSizes,
    Roles,
    check_file_units,
    for_file,
    listed,
    parse_columns,
    parse_roles,
    parse_sizes,
    split_file,
)

if TYPE_CHECKING:
    from ...model.sheet import Sheet

Paths = StrPath | Iterable[StrPath]
_OneSize = str | Sequence[float | str]
SheetSizes = _OneSize | Sequence[_OneSize] | None
RollWidths = float | str | Sequence[float | str] | None
StockSources: TypeAlias = "StrPath | Sheet | Iterable[StrPath | Sheet] | None"

_Value = TypeVar("_Value")
_Options = TypeVar("_Options")
_Result = TypeVar("_Result", covariant=True)
_Keywords = ParamSpec("_Keywords")


class PartChange(TypedDict, total=False):
    """What to put in place of all that a file and the options say of one part. A quantity of 0 leaves it out."""

    quantity: int
    rotations: str | Sequence[float]
    mirror: bool | str
    material: str
    thickness: float | str | None
    grain: float | str | None
    priority: float | str


class Declaration(NamedTuple):
    """What there is to know of an option besides its name, its type and its default."""

    description: str
    metavar: str = ""
    """What stands for its value in `--help`. A switch has none."""
    flag_type: Any = str
    """What its flag takes: `list[str]` if it may be given several times."""
    flag: str = ""
    """Its flag, where that is not its name with dashes."""
    check: Callable[[Any], object] | None = None
    """Raises an `InputError` for a bad value, before any file is opened."""


def _option(default: _Value, description: str, metavar: str = "", **details: Any) -> _Value:
    return dataclasses.field(default=default, metadata={"declaration": Declaration(description, metavar, **details)})


def _length_option(name: str, description: str) -> float | str | None:
    return _option(None, description, "LENGTH", check=functools.partial(parse_length, what=name))


@dataclass(frozen=True, kw_only=True)
class CommonOptions:
    """The options for any file, of parts or of stock. `read_stock` takes these."""

    file_units: FileUnits = _option(
        None,
        "What the numbers in the files mean, whatever they state; also px or pt. For one file: lid.dxf:in.",
        "UNIT",
        flag_type=list[str],
        check=check_file_units,
    )
    encoding: str | None = _option(None, "Encoding of the files, such as cp1251.", "NAME")
    column: ColumnChoices = _option(
        (),
        "What a table's column means, by its heading or else its number: Stk=quantity, 3=width, Stock=ignore.",
        "NAME=MEANING",
        flag_type=list[str],
        check=parse_columns,
    )
    strict: bool = _option(False, "Make an error of each doubt about the parts, their holes or their size.")

    def __post_init__(self) -> None:
        for field, declaration in declared_options(type(self)):
            value = getattr(self, field.name)
            if isinstance(value, Iterator):  # it is read more than once
                value = tuple(value)
                object.__setattr__(self, field.name, value)
            if declaration.check and value is not None:
                declaration.check(value)


@dataclass(frozen=True, kw_only=True)
class FileOptions(CommonOptions):
    """The options that say what a file of parts holds. `inspect_files` takes these."""

    quantity: int | None = _option(None, "Copies of each part whose file does not say. Default: 1.", "N", flag_type=int)
    units: str | None = _option(
        None,
        "Unit of the result, of plain numbers and of files that state none: mm, cm, m, in or ft. "
        "Default: the files' own, or mm if they differ.",
        "UNIT",
        check=parse_unit,
    )
    tolerance: float | str | None = _length_option(
        "tolerance",
        "How far flattening curves, and then simplifying, may each grow a part. Default: a fraction of a percent.",
    )
    gap: float | str | None = _length_option("gap", "Widest opening to close in a drawn outline. Default: 0.3 mm.")
    role: Roles = _option(
        (),
        'Read a colour, a layer or a pattern as cut, mark or ignore: "#0000ff=cut", "POCKET*=mark". '
        'For the contour nearest to a place: "@120,45=mark". For one file: "lid.svg:#0000ff=cut".',
        "WHAT=ROLE",
        flag_type=list[str],
        check=parse_roles,
    )
    rigid: str | Sequence[str] = _option(
        (),
        'Keep the parts of this group, block or layer as they lie to each other; "*" for each group.',
        "NAME",
        flag_type=list[str],
    )
    sizes: GarmentSizes = _option(
        None, "The sizes of a garment pattern, and how many. Default: its sample size.", "M:2,L:1", check=parse_sizes
    )
    cut_layers: str | Sequence[str] = _option(
        (), "The layers that hold outlines and holes; the others are engraving.", "A,B"
    )
    ignore_layers: str | Sequence[str] = _option((), "Layers to leave out, such as a drawing's frame.", "A,B")
    skip_open: bool = _option(False, "Skip outlines that cannot be closed, with a warning.")

    def for_file(self, path: PurePath) -> "FileOptions":
        """Without what is given for other files, and without this file's name before its own values."""
        units = for_file(listed(self.file_units, ":"), path)
        return dataclasses.replace(
            self,
            file_units=units[-1] if units else None,
            role=for_file(listed(self.role), path),
            rigid=for_file(listed(self.rigid), path),
        )

    @property
    def named_files(self) -> set[str]:
        """Those that an option is given for."""
        texts = [*listed(self.file_units, ":"), *listed(self.role), *listed(self.rigid)]
        return {split_file(text)[0] for text in texts} - {""}

    @property
    def file_unit(self) -> str | None:
        """The unit that `file_units` gives, once `for_file` has picked it."""
        return parse_unit(self.file_units) if isinstance(self.file_units, str) else None


@dataclass(frozen=True, kw_only=True)
class InstanceOptions(FileOptions):
    """Those, and the options that make a job of the parts. `read_instance` and `load_instances` take these."""

    sheet: SheetSizes = _option(None, "Sheet size, such as 2440x1220 or 96x48in.", "WxH", flag_type=list[str])
    roll: RollWidths = _option(None, "A roll of this width, such as 1500 or 60in.", "WIDTH", flag_type=list[str])
    stock: StockSources = _option(
        None, "A table of stock (CSV, XLSX) or a drawn offcut (DXF, SVG).", "FILE", flag_type=list[str]
    )
    spacing: float | str | None = _length_option("spacing", "Least gap between parts, such as 3 or 3mm. Default: 0.")
    margin: float | str | None = _length_option("margin", "Least gap to the sheet's edge. Default: 0.")
    kerf: float | str | None = _length_option(
        "kerf",
        "Width of the cut. Cut files move outlines out and holes in by half of it, and the spacing and the margin "
        "hold for those lines. Default: 0.",
    )
    saw: bool | int = _option(
        False,
        "Plan for a panel saw: every cut goes from edge to edge. The spacing is the kerf, and the margin the trim.",
    )
    stages: int | None = _option(None, "The same, in at most 2 or 3 stages of cuts. Default: 3.", "N", flag_type=int)
    rotations: str | Sequence[float] | None = _option(
        None,
        "For parts whose file does not say: degrees (0,180), step:N, none, or free (any angle). Default: 0,90,180,270.",
        "ANGLES",
    )
    mirror: bool = _option(False, "Allow mirror images of parts whose file does not say.")
    grain_tolerance: float = _option(
        0.0, "How far a part's grain may stray from the sheet's. Default: 0.", "DEGREES", flag_type=float
    )
    one_way: bool = _option(False, "For a nap or a print: point every part's grain the same way.")
    use_holes: bool = _option(True, "Put no part into a hole of another.", flag="--no-holes")
    use_concavities: bool = _option(True, "Put no part into a bay of another.", flag="--no-concavities")
    changes: Mapping[tuple[int, int], PartChange] | None = _option(
        None,
        "Overrule one part's quantity, rotations, mirror, material, thickness, grain or priority, as in "
        "--change 0.2:quantity=5. Files and parts count from 0, in the order of `inspect`.",
        "FILE.PART:WHAT=VALUE",
        flag_type=list[str],
        flag="--change",
    )


def declared_options(options_class: Any) -> list[tuple[dataclasses.Field[Any], Declaration]]:
    """The options of a class, its own before those that it inherits."""
    names = [name for ancestor in options_class.__mro__ for name in inspect.get_annotations(ancestor)]
    fields = sorted(dataclasses.fields(options_class), key=lambda field: names.index(field.name))
    return [(field, field.metadata["declaration"]) for field in fields]


class _FileReader(Protocol[_Keywords, _Result]):
    def __call__(self, paths: Paths, *args: _Keywords.args, **options: _Keywords.kwargs) -> _Result: ...


class _Decorator(Protocol[_Keywords]):
    """Lets type checkers and editors see the keywords too."""

    @overload
    def __call__(self, function: Callable[[Paths, Any], _Result]) -> _FileReader[_Keywords, _Result]: ...
    @overload
    def __call__(self, function: Callable[..., _Result]) -> Callable[..., _Result]: ...


def with_keywords_of(options_class: Callable[_Keywords, _Options]) -> _Decorator[_Keywords]:
    """Give a function one keyword per field of the class, in place of its parameter `options`, which gathers them."""
    declared = declared_options(options_class)
    keywords = [
        inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=field.type)
        for field, _ in declared
    ]
    listing = "\n".join(_help_line(field, declaration) for field, declaration in declared)
    gather: Callable[..., _Options] = options_class

    def decorate(function: Callable[..., Any]) -> Any:
        own = inspect.signature(function)
        kept = [parameter for parameter in own.parameters.values() if parameter.name != "options"]
        public = own.replace(parameters=[*kept, *keywords])

        @functools.wraps(function)
        def with_keywords(*arguments: Any, **given: Any) -> Any:
            try:
                public.bind(*arguments, **given)
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            chosen = {keyword.name: given.pop(keyword.name) for keyword in keywords if keyword.name in given}
            return function(*arguments, options=gather(**chosen), **given)

        vars(with_keywords)["__signature__"] = public
        with_keywords.__doc__ = f"{inspect.getdoc(function)}\n\nOptions:\n{listing}"
        return with_keywords

    return decorate


def _help_line(field: dataclasses.Field[Any], declaration: Declaration) -> str:
    """A switch is shown with the value that its description is about."""
    name = f"{field.name}={not field.default}" if isinstance(field.default, bool) else field.name
    return textwrap.fill(f"{name}: {declaration.description}", 116, initial_indent="  ", subsequent_indent="    ")

"""`read_instance`: one instance from one or several files of any supported format."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypedDict

from ..model.errors import InputError
from ..model.instance import MAX_PIECES, Instance
from ..model.piece import FREE, QUARTER_TURNS, Piece
from ..model.units import parse_length, parse_unit
from .base.choices import Roles, Sizes
from .base.parts import Part, PartFile, check_limit, naming, some, warn, whole_number
from .base.rotations import free_rotations, parse_rotations
from .opening import INSTANCE_SUFFIXES as INSTANCE_SUFFIXES
from .opening import FileOptions, Paths, list_sources, load_file, working_unit
from .stock.gathering import Rolls, Sheets, Stock, Supply, is_plain, stock_of_files


class PartChange(TypedDict, total=False):
    """What to put in place of all that a file and the options say of one part. A quantity of 0 leaves it out."""

    quantity: int
    rotations: str | Sequence[float]
    mirror: bool
    material: str
    thickness: float | None
    grain: float | None
    priority: float


def read_instance(
    paths: Paths,
    *,
    sheet: Sheets = None,
    roll: Rolls = None,
    stock: Stock = None,
    spacing: float | str | None = None,
    margin: float | str | None = None,
    quantity: int | None = None,
    rotations: str | Sequence[float] | None = None,
    mirror: bool = False,
    grain_tolerance: float = 0.0,
    units: str | None = None,
    file_units: str | None = None,
    tolerance: float | str | None = None,
    gap: float | str | None = None,
    role: Roles = (),
    sizes: Sizes = None,
    cut_layers: str | Sequence[str] = (),
    ignore_layers: str | Sequence[str] = (),
    skip_open: bool = False,
    encoding: str | None = None,
    use_holes: bool = True,
    use_concavities: bool = True,
    changes: Mapping[tuple[int, int], PartChange] | None = None,
) -> Instance:
    """Read DXF, SVG, CSV, XLSX, a JSON job, jagua-rs JSON, ESICUP XML or Terashima text into one instance.

    A path such as "bracket.svg:12" asks for twelve of all that the file holds.
    `sheet` is (length, width), text such as "96x48in", or a list of such; `roll` is a width, or a list of them;
    `stock` is files as for `read_stock`, or `Sheet` objects. Together they replace the stock that a file states.
    Any length may be text with a unit. `spacing` and `margin` are by default the file's, or else 0.
    `quantity`, `rotations` and `mirror` hold for the parts whose file does not state them.
    `grain_tolerance` is how many degrees a part's grain may stray from the sheet's.
    `units` is the unit of the result, of plain numbers and of files that state none. By default it is the files'
    own, or mm where they differ. `file_units` overrules what the files of parts state.
    `tolerance` bounds how far flattening, and then simplifying, may each grow a part.
    In drawings, `gap` is the widest opening that is closed. `role` is one or several of "#0000ff=cut" and
    "POCKET*=mark", or a mapping of such. `sizes` picks a garment's sizes, as in "M:2,L:1". `cut_layers` and
    `ignore_layers` name the layers with outlines and those to leave out, and `skip_open` turns the error for an open
    outline into a warning.
    `changes` overrules single parts. Its keys are (file, part), both counted from 0 as `inspect_files` lists them.
    Whatever is skipped or assumed is reported as an `InputWarning`.
    """
    sources, units = list_sources(paths), parse_unit(units)
    options = FileOptions.parse(encoding, file_units, tolerance, gap, cut_layers, ignore_layers, skip_open, role, sizes)
    turns = None if rotations is None else parse_rotations(rotations)
    if quantity is not None and whole_number(quantity, "quantity") == 0:
        raise InputError("quantity must be at least 1")
    given = {"spacing": spacing, "margin": margin, "tolerance": tolerance, "gap": gap}
    typed = {key: parse_length(value, key) for key, value in given.items() if value is not None}
    supply = Supply(sheet, roll, stock, options._replace(file_units=None))

    files = [load_file(source.path, options) for source in sources]
    hints = (supply.typed_unit, *(length.unit for length in typed.values()), *(entry.unit for entry in supply.stated))
    unit = working_unit({file.path: file.units for file in files}, units, list(filter(None, hints)))
    bare_unit = units or supply.typed_unit or unit
    lengths = {key: length.to(unit, bare_unit) for key, length in typed.items()}

    benchmark = files[0].content if len(files) == 1 and isinstance(files[0].content, Instance) else None
    reshaped = supply or quantity or turns or mirror or file_units or sources[0].sets or changes
    if benchmark and not (reshaped or lengths.get("spacing") or lengths.get("margin")):
        with naming(files[0].path):
            return _adjusted(benchmark, lengths.get("tolerance"), use_holes, use_concavities, unit)

    contents = [file.parts(unit, bare_unit) for file in files]
    parts: list[Part] = []
    changes = dict(changes or {})
    for number, ((path, sets), content) in enumerate(zip(sources, contents, strict=True)):
        own = [_completed(part, content, quantity, sets, turns, mirror) for part in content.parts]
        _check_wanted(path, own)
        parts += [_changed(part, changes.pop((number, index), {})) for index, part in enumerate(own)]
    if changes:
        raise InputError(f"changes: there is no (file, part) {some([repr(key) for key in changes])}")

    names = some([str(file.path) for file in files])
    spacing = lengths.get("spacing", max(content.spacing for content in contents))
    margin = lengths.get("margin", max(content.margin for content in contents))
    with naming(names):
        pieces = _pieces(parts)
    stated = {file.path: content.stock for file, content in zip(files, contents, strict=True)}
    sheets = supply.in_unit(unit, bare_unit) if supply else stock_of_files(stated, pieces)
    if len(sheets) == 1 and not sheets[0].is_roll:
        pieces = _with_fitting_angles(pieces, (sheets[0].size[0] - 2 * margin, sheets[0].size[1] - 2 * margin))
    plain = is_plain(sheets) and not (supply.sheets or supply.paths)
    try:
        return Instance(
            tuple(pieces),
            sheets[0].size if plain else None,  # type: ignore[arg-type]
            files[0].path.stem if len(files) == 1 else some([file.path.stem for file in files], 3),
            spacing,
            margin,
            lengths.get("tolerance"),
            use_holes,
            use_concavities,
            unit,
            kind=benchmark.kind if benchmark else None,
            generated=bool(benchmark and benchmark.generated),
            stock=() if plain else sheets,
            grain_tolerance=grain_tolerance,
        )
    except InputError as error:
        hint = f". Lengths are in {unit}; if a file states the wrong unit, give --file-units" if unit else ""
        raise InputError(f"{names}: {error}{hint}. `binpack2d inspect` shows how the files were read") from None


def _adjusted(instance: Instance, tolerance: float | None, holes: bool, bays: bool, unit: str | None) -> Instance:
    """A benchmark keeps its known optimum under the settings that cannot change it."""
    if (tolerance, holes, bays, unit) == (None, instance.use_holes, instance.use_concavities, instance.units):
        return instance
    return dataclasses.replace(instance, tolerance=tolerance, use_holes=holes, use_concavities=bays, units=unit)


def copies_of(part: Part, quantity: int | None, sets: int | None) -> int:
    """How many of a part are wanted: `sets` times what its file says, or else `sets`, or else `quantity`."""
    return int(sets or quantity or 1) if part.quantity is None else part.quantity * (sets or 1)


def _completed(
    part: Part, content: PartFile, quantity: int | None, sets: int | None, turns: tuple[float, ...] | None, mirror: bool
) -> Part:
    """The part with the options filled in where its file is silent."""
    return dataclasses.replace(
        part,
        quantity=copies_of(part, quantity, sets),
        rotations=part.rotations or turns or (FREE if content.free else None),
        mirror=mirror if part.mirror is None else part.mirror,
    )


def _check_wanted(path: Path, parts: list[Part]) -> None:
    if unwanted := [repr(part.name) for part in parts if part.quantity == 0]:
        warn(path, f"skipped because the quantity is 0: {some(unwanted)}")
    if len(unwanted) == len(parts):
        raise InputError(f"{path}: the file holds no parts to pack")


def _changed(part: Part, change: PartChange) -> Part:
    if not change:
        return part
    with naming(f"part {part.name!r}"):
        if unknown := change.keys() - PartChange.__annotations__.keys():
            raise InputError(f"only {', '.join(PartChange.__annotations__)} can be changed, not {min(unknown)!r}")
        return dataclasses.replace(
            part,
            quantity=whole_number(change.get("quantity", part.quantity), "the quantity"),
            rotations=parse_rotations(change["rotations"]) if "rotations" in change else part.rotations,
            mirror=change.get("mirror", part.mirror),
            material=change.get("material", part.material),
            thickness=change.get("thickness", part.thickness),
            grain=change.get("grain", part.grain),
            priority=change.get("priority", part.priority),
        )


def _pieces(parts: list[Part]) -> list[Piece]:
    """One entry per copy. Where nobody stated the rotations of a part with grain, the grain alone decides."""
    total = sum(part.quantity or 0 for part in parts)
    check_limit(total, MAX_PIECES, f"pieces ({min(total, 10**300):,.12g})")
    if not total:
        raise InputError("there are no parts to pack")
    pieces: list[Piece] = []
    for part in parts:
        piece = Piece(
            part.polygon,
            part.name,
            part.rotations or (QUARTER_TURNS if part.grain is None else FREE),
            bool(part.mirror),
            part.drawing,
            material=part.material,
            thickness=part.thickness,
            grain=part.grain,
            priority=part.priority,
            barred_holes=part.barred_holes,
        )
        pieces += [piece] * (part.quantity or 0)
    return pieces


def _with_fitting_angles(pieces: list[Piece], room: tuple[float, float]) -> list[Piece]:
    """The heuristics try only listed angles, so a freely turning part must list one at which it fits."""
    fitted = {}
    for key, piece in {id(piece): piece for piece in pieces if piece.free_rotation and piece.grain is None}.items():
        if (angles := free_rotations(piece.polygon, room)) is not FREE:
            fitted[key] = dataclasses.replace(piece, rotations=angles)
    return [fitted.get(id(piece), piece) for piece in pieces]

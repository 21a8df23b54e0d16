"""`read_instance`: one instance from one or several files of any supported format."""

import dataclasses
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError, is_whole
from ..model.instance import MAX_PIECES, Instance
from ..model.piece import FREE, QUARTER_TURNS, Piece
from ..model.saw import MOST_STAGES, check_blade, check_sawable, checked_saw
from ..model.units import parse_length, parse_unit, without_noise
from .base.changes import changed
from .base.choices import for_single_files, listed, whole_number
from .base.nap import one_way
from .base.options import InstanceOptions, Paths, with_keywords_of
from .base.parts import Part, PartFile, check_limit, naming, some, warn
from .base.rotations import free_rotations, parse_rotations
from .base.telling import told_in_order
from .opening import INSTANCE_SUFFIXES as INSTANCE_SUFFIXES
from .opening import InputFile, LoadedFile, check_named_files, list_sources, load_file, working_unit
from .stock.gathering import GivenStock, is_plain, stock_of_files


class _Units(NamedTuple):
    """The unit of the result, and that of the numbers which were typed without one."""

    result: str | None
    bare: str | None

    def convert(self, length: float | str | None) -> float | None:
        """An option's length in the unit of the result; None if it was not given."""
        return None if length is None else parse_length(length, "a length").to(self.result, self.bare)


@with_keywords_of(InstanceOptions)
def read_instance(paths: Paths, options: InstanceOptions) -> Instance:
    """One instance from DXF, SVG, CSV, XLSX, JSON (also of jagua-rs and PackingSolver), ESICUP XML or Terashima text.

    A path such as "bracket.svg:12" asks for twelve of all that the file holds.
    `sheet` is (length, width), text, or a list of such; `roll` is a width, or a list of them; `stock` is files as for
    `read_stock`, or `Sheet` objects. Together they replace the stock that a file states.
    Any length may be text with a unit. `spacing` and `margin` are by default the file's, if it states them.
    `role` and `sizes` may be mappings. `changes` maps (file, part) to a `PartChange`, such as {"quantity": 5}.
    Whatever is skipped or assumed is reported as an `InputWarning`, and as a `DoubtWarning` if the parts, their holes
    or their size may be wrong. Doubts come first, and with `strict` they are an `InputError`.
    """
    with told_in_order(options.strict):
        return _read(list_sources(paths), options)


def _read(sources: list[InputFile], options: InstanceOptions) -> Instance:
    rotations = None if options.rotations is None else parse_rotations(options.rotations)
    if options.quantity is not None and whole_number(options.quantity, "quantity") == 0:
        raise InputError("quantity must be at least 1")
    stock_options = dataclasses.replace(options, file_units=for_single_files(listed(options.file_units, ":")), rigid=())
    supply = GivenStock(options.sheet, options.roll, options.stock, stock_options)
    check_named_files([*sources, *(list_sources(supply.paths) if supply.paths else [])], options)
    files = [load_file(source.path, options, sources) for source in sources]
    units = _choose_units(files, supply, options)

    benchmark = _benchmark(files)
    if benchmark and not (supply or sources[0].sets or _changes_the_job(options, units)):
        with naming(files[0].path):
            return _adjusted(benchmark, options, units)

    contents = [file.parts(units.result, units.bare) for file in files]
    parts = _wanted_parts(sources, contents, rotations, options, units)
    with naming(_listed(files)):
        pieces = _pieces(parts)
    return _instance(files, contents, pieces, supply, options, units)


def copies_of(part: Part, quantity: int | None, sets: int | None) -> int:
    """How many of a part are wanted: `sets` times what its file says, or else `sets`, or else `quantity`."""
    if part.quantity is None:
        return int(sets or quantity or 1)
    return part.quantity * (sets or 1)


def _choose_units(files: list[LoadedFile], supply: GivenStock, options: InstanceOptions) -> _Units:
    """Where no file of parts states a unit, the first that the stock or an option came with holds."""
    given = (options.spacing, options.margin, options.kerf, options.tolerance, options.gap)
    lengths = [parse_length(length, "a length") for length in given if length is not None]
    hints = [supply.typed_unit, *(length.unit for length in lengths), *(entry.unit for entry in supply.stated)]
    asked = parse_unit(options.units)
    unit = working_unit({file.path: file.units for file in files}, asked, [hint for hint in hints if hint])
    return _Units(result=unit, bare=asked or supply.typed_unit or unit)


def _benchmark(files: list[LoadedFile]) -> Instance | None:
    """The instance of a single file that states a whole one, as the paper's files do."""
    content = files[0].content
    return content if len(files) == 1 and isinstance(content, Instance) else None


def _changes_the_job(options: InstanceOptions, units: _Units) -> bool:
    """Whether the options would make a benchmark's known optimum wrong."""
    changes_parts = options.quantity or options.mirror or options.one_way or options.file_units or options.changes
    keeps_distances = any(map(units.convert, (options.spacing, options.margin, options.kerf)))
    return bool(changes_parts or keeps_distances or options.rotations is not None or _saw(options))


def _saw(options: InstanceOptions) -> bool | int:
    saw = checked_saw(options.saw)
    if options.stages is None:
        return saw
    if not is_whole(options.stages, 2, MOST_STAGES):
        raise InputError(f"a saw's stages must be 2 or 3, not {options.stages!r:.40}")
    if not isinstance(saw, bool) and saw != options.stages:
        raise InputError(f"saw={saw} and stages={options.stages} disagree: give only one of them")
    return options.stages


def _adjusted(benchmark: Instance, options: InstanceOptions, units: _Units) -> Instance:
    """A benchmark keeps its known optimum under the settings that cannot change it."""
    same_use = (options.use_holes, options.use_concavities) == (benchmark.use_holes, benchmark.use_concavities)
    if same_use and options.tolerance is None and units.result == benchmark.units:
        return benchmark
    return dataclasses.replace(
        benchmark,
        tolerance=units.convert(options.tolerance),
        use_holes=options.use_holes,
        use_concavities=options.use_concavities,
        units=units.result,
    )


def _wanted_parts(
    sources: list[InputFile],
    contents: list[PartFile],
    rotations: tuple[float, ...] | None,
    options: InstanceOptions,
    units: _Units,
) -> list[Part]:
    """The parts of all files, with the options filled in where a file is silent, and then with the `changes`."""
    changes = dict(options.changes or {})
    parts = []
    for file_number, (source, content) in enumerate(zip(sources, contents, strict=True)):
        default_rotations = rotations or (FREE if content.free else None)
        completed = [_completed(part, source.sets, default_rotations, options) for part in content.parts]
        _check_wanted(source.path, completed)
        for part_number, part in enumerate(completed):
            parts.append(changed(part, changes.pop((file_number, part_number), {}), units.convert))
    if changes:
        raise InputError(f"changes: there is no (file, part) {some([repr(key) for key in changes])}")
    return parts


def _completed(part: Part, sets: int | None, rotations: tuple[float, ...] | None, options: InstanceOptions) -> Part:
    return dataclasses.replace(
        part,
        quantity=copies_of(part, options.quantity, sets),
        rotations=part.rotations or rotations,
        mirror=options.mirror if part.mirror is None else part.mirror,
    )


def _check_wanted(path: Path, parts: list[Part]) -> None:
    unwanted = [repr(part.name) for part in parts if part.quantity == 0]
    if unwanted:
        warn(path, f"skipped because the quantity is 0: {some(unwanted)}")
    if len(unwanted) == len(parts):
        raise InputError(f"{path}: the file holds no parts to pack")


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


def _instance(
    files: list[LoadedFile],
    contents: list[PartFile],
    pieces: list[Piece],
    supply: GivenStock,
    options: InstanceOptions,
    units: _Units,
) -> Instance:
    """The pieces on their stock. What the options leave open of stock, spacing and margin comes from the files."""
    spacing = units.convert(options.spacing)
    if spacing is None:
        spacing = max(content.spacing for content in contents)
    margin = units.convert(options.margin)
    if margin is None:
        margin = max(content.margin for content in contents)
    kerf = units.convert(options.kerf) or 0.0
    saw = _saw(options)
    if saw and options.spacing is None:
        spacing = kerf or spacing
        if not spacing and options.kerf is None:
            warn(_listed(files), "the blade is taken to have no width: give its kerf with --spacing, such as 3.2mm")
    if kerf and not saw:
        spacing = without_noise(spacing + kerf)
        margin = without_noise(margin + kerf / 2)
    if supply:
        sheets = supply.in_unit(units.result, units.bare)
    else:
        stated = {file.path: content.stock for file, content in zip(files, contents, strict=True)}
        sheets = stock_of_files(stated, pieces)

    if options.one_way:
        pieces = one_way(pieces, sheets, options.grain_tolerance, _listed(files))
    if saw:  # here, since the advice below does not apply
        check_blade(kerf, max(kerf, spacing))
        check_sawable(sheets)

    if len(sheets) == 1 and not sheets[0].is_roll:
        length, width = sheets[0].size
        pieces = _with_fitting_angles(pieces, (length - 2 * margin, width - 2 * margin))
    plain = is_plain(sheets) and not (supply.sheets or supply.paths)
    benchmark = _benchmark(files)
    try:
        return Instance(
            tuple(pieces),
            sheets[0].size if plain else None,  # type: ignore[arg-type]
            name=some([file.path.stem for file in files], 3),
            spacing=spacing,
            margin=margin,
            tolerance=units.convert(options.tolerance),
            use_holes=options.use_holes,
            use_concavities=options.use_concavities,
            units=units.result,
            kind=benchmark.kind if benchmark else None,
            generated=bool(benchmark and benchmark.generated),
            stock=() if plain else sheets,
            grain_tolerance=options.grain_tolerance,
            kerf=kerf,
            saw=saw,
        )
    except InputError as error:
        message = f"{_listed(files)}: {error}"
        if units.result:
            message += f". Lengths are in {units.result}; if a file states the wrong unit, give --file-units"
        raise InputError(f"{message}. `binpack2d inspect` shows how the files were read") from None


def _with_fitting_angles(pieces: list[Piece], room: tuple[float, float]) -> list[Piece]:
    """The heuristics try only listed angles, so a freely turning part must list one at which it fits."""
    turning_freely = {id(piece): piece for piece in pieces if piece.free_rotation and piece.grain is None}
    fitted = {}
    for key, piece in turning_freely.items():
        angles = free_rotations(piece.polygon, room)
        if angles is not FREE:
            fitted[key] = dataclasses.replace(piece, rotations=angles)
    return [fitted.get(id(piece), piece) for piece in pieces]


def _listed(files: list[LoadedFile]) -> str:
    return some([str(file.path) for file in files])

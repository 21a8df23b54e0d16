"""The form as arguments of `read_instance` and `pack`."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..agents.presets import PRESETS
from ..packing.formats.base.choices import parse_columns, parse_roles, parse_sizes, whole_number
from ..packing.formats.base.options import PartChange
from ..packing.formats.base.parts import collected_warnings
from ..packing.formats.base.rotations import parse_rotations
from ..packing.formats.opening import DRAWING_SUFFIXES
from ..packing.formats.reading import read_instance
from ..packing.formats.stock.reader import read_stock
from ..packing.model.errors import BinPackError, InputError
from ..packing.model.instance import Instance
from ..packing.model.saw import MOST_STAGES, checked_saw
from ..packing.model.units import parse_length, parse_roll, parse_unit
from .form import FRONT, Form
from .typed_lengths import TypedLengths
from .typed_sheets import TypedSheet, stock_table
from .uploads import SHEET_TABLE, Purpose, Upload, UploadNames, new_token

_Value = TypeVar("_Value")
Keywords = dict[str, Any]
"""Keyword arguments, each of the type that `read_instance` gives it."""

MAX_SECONDS = 24 * 60 * 60
"""The longest search, so that a forgotten page does not keep the cores for ever."""


class SheetTable(NamedTuple):
    """A stock table that is made of the typed sheets."""

    upload: Upload
    content: bytes


class JobOptions:
    """What cannot be used is left out, and `errors` has its message under the name of the field."""

    def __init__(self, form: Form, uploads: Sequence[Upload], kept_units: Mapping[str, str]) -> None:
        self.form = form
        self.uploads = list(uploads)
        self.errors: dict[str, str] = {}
        self.changes: dict[tuple[int, int], PartChange] = {}
        self.table: SheetTable | None = None
        self._kept_units = kept_units
        self.lengths = TypedLengths(form, kept_units)
        self.file_options = self._file_options()
        self.instance_options: Keywords = {}
        self.sets = {
            upload.token: self._parsed(f"sets:{upload.token}", form.sets.get(upload.token, ""), _copies)
            for upload in self.uploads_for("parts")
        }
        self.time_limit = self._parsed("time_limit", form.time_limit, _seconds)
        self.seed = self._parsed("seed", form.seed, partial(whole_number, what="the seed")) or 0
        self.member = self._parsed("member", form.member, partial(whole_number, what="the agent's index")) or 0
        self.front = next(iter(self.uploads_for("front")), None) if form.agent == FRONT else None
        if form.agent not in PRESETS and not self.front:
            self.errors["agent"] = f"choose a front.json, or a preset: {', '.join(PRESETS)}"
        elif self.front and form.saw:
            self.errors["agent"] = f"a front cannot pack for a saw: choose a preset: {', '.join(PRESETS)}"

    def uploads_for(self, purpose: Purpose) -> list[Upload]:
        return [upload for upload in self.uploads if upload.purpose == purpose]

    @property
    def names(self) -> UploadNames:
        return UploadNames([*self.uploads, *self.stock])

    @property
    def stock(self) -> list[Upload]:
        if self.table:
            return [self.table.upload]
        return self.uploads_for("stock") if self.form.supply == "stock" else []

    @property
    def inputs(self) -> list[Upload]:
        """The files that the command names."""
        fronts = [self.front] if self.front else []
        return [*self.uploads_for("parts"), *self.stock, *fronts]

    def source(self, upload: Upload, name: str) -> str:
        """A file of parts under this name, with its number of sets."""
        sets = self.sets[upload.token]
        return f"{name}:{sets}" if sets else name

    @contextmanager
    def errors_under(self, field: str) -> Iterator[None]:
        """Keep an error of this block for this field."""
        try:
            yield
        except BinPackError as error:
            self.errors[field] = self.names.shown(str(error))

    def complete(self, keys: Sequence[Sequence[str]], unit: str | None) -> None:
        """Add what depends on how the files were read: per file the key of each part, and the unit of the result."""
        self.lengths = TypedLengths(self.form, self._kept_units, unit)
        self.file_options = self._file_options()
        self.instance_options = self._instance_options()
        for file, own in enumerate(keys):
            for part, key in enumerate(own):
                if change := self._change(key):
                    self.changes[file, part] = change
        if self.form.supply == "sheets":
            self._add_sheets()

    def instance(self) -> Instance:
        """Read it from the job's folder, which must be the current one."""
        paths = [self.source(upload, upload.stored) for upload in self.uploads_for("parts")]
        stock = [upload.stored for upload in self.stock]
        with self._table_on_disk():
            if tables := [name for name in stock if not name.endswith(DRAWING_SUFFIXES)]:
                with collected_warnings():  # a table may name drawings, which could be any files of this machine
                    encoding = self.file_options.get("encoding")
                    column = self.file_options.get("column", ())
                    read_stock(tables, encoding=encoding, column=column, follow_drawings=False)
            instance = read_instance(
                paths, stock=stock or None, changes=self.changes, **self.file_options, **self.instance_options
            )
        return _renamed(instance, self.names)

    def _parsed(self, field: str, typed: str, parse: Callable[[str], _Value]) -> _Value | None:
        """None if the field is empty or wrong."""
        if typed.strip():
            with self.errors_under(field):
                return parse(typed.strip())
        return None

    def _checked(self, field: str, typed: str, check: Callable[[str], object]) -> str | None:
        """The text as it was typed, or None if the field is empty or wrong."""
        return None if self._parsed(field, typed, check) is None else typed.strip()

    def _length(self, field: str, typed: str) -> str | None:
        """With its unit, so that no other option can change its meaning."""
        is_valid = self._checked(field, typed, partial(parse_length, what=field))
        return self.lengths.spelled_out(field) if is_valid else None

    def _file_options(self) -> Keywords:
        """Those that say what a file holds, which `inspect_files` takes too."""
        form = self.form
        roles = [self._checked("roles", f"{pattern}={role}", parse_roles) for pattern, role in form.roles]
        columns = [self._checked("columns", text, parse_columns) for text in form.columns.split(";")]
        return _given(
            units=self._checked("units", form.units, parse_unit),
            file_units=self._checked("file_units", form.file_units, parse_unit),
            gap=self._length("gap", form.gap),
            tolerance=self._length("tolerance", form.tolerance),
            sizes=self._checked("sizes", form.sizes, parse_sizes),
            encoding=form.encoding.strip(),
            column=[column for column in columns if column],
            quantity=self._parsed("quantity", form.quantity, _copies),
            role=[role for role in roles if role],
            skip_open=form.skip_open,
        )

    def _instance_options(self) -> Keywords:
        """The other options of `read_instance`, but for the sheets."""
        form = self.form
        options: Keywords = {}
        if form.supply == "roll" and self._checked("roll", form.roll, parse_roll):
            options["roll"] = [self.lengths.spelled_out("roll")]
        options |= _given(
            spacing=self._length("spacing", form.spacing),
            margin=self._length("margin", form.margin),
            rotations=self._checked("rotations", form.rotations, parse_rotations),
            grain_tolerance=self._parsed("grain_tolerance", form.grain_tolerance, _degrees),
            mirror=form.mirror,
        )
        if stages := self._parsed("saw", form.saw, _stages):
            options["saw"] = True
            if stages != MOST_STAGES:
                options["stages"] = stages
        if not form.use_holes:
            options["use_holes"] = False
        if not form.use_concavities:
            options["use_concavities"] = False
        return options

    def _change(self, key: str) -> PartChange:
        typed = self.form.changes.get(key, {})
        change = PartChange()
        parse_quantity = partial(whole_number, what="the quantity")
        quantity = self._parsed(f"quantity:{key}", typed.get("quantity", ""), parse_quantity)
        if quantity is not None:
            change["quantity"] = quantity
        if rotations := self._checked(f"rotations:{key}", typed.get("rotations", ""), parse_rotations):
            change["rotations"] = rotations
        if material := typed.get("material", "").strip():
            change["material"] = material
        return change

    def _add_sheets(self) -> None:
        sheets = []
        for number, typed in enumerate(self.form.sheets):
            if any(text.strip() for text in typed.values()):
                field = f"sheet:{number}"
                with self.errors_under(field):
                    sheets.append(TypedSheet.parse(typed, self.lengths.spelled_out(field)))
        if any(sheet.has_details for sheet in sheets):
            self.table = SheetTable(Upload(new_token(), SHEET_TABLE, "stock"), stock_table(sheets))
        elif sheets:
            self.instance_options = {"sheet": [sheet.size for sheet in sheets], **self.instance_options}

    @contextmanager
    def _table_on_disk(self) -> Iterator[None]:
        if self.table is None:
            yield
            return
        path = Path(self.table.upload.stored)
        path.write_bytes(self.table.content)
        try:
            yield
        finally:
            path.unlink(missing_ok=True)


def _given(**options: object) -> Keywords:
    """Without those that are empty or switched off."""
    return {name: value for name, value in options.items() if value}


def _copies(text: str) -> int:
    if (count := whole_number(text, "quantity")) == 0:
        raise InputError("quantity must be at least 1")
    return count


def _stages(text: str) -> int:
    return checked_saw(whole_number(text, "the saw's stages"))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _seconds(text: str) -> float:
    if not 0 < _number(text) <= MAX_SECONDS:
        raise InputError(f"the time limit must be a positive number of seconds, up to {MAX_SECONDS}, not {text!r:.40}")
    return float(text)


def _degrees(text: str) -> float:
    if not 0 <= _number(text) < math.inf:
        raise InputError(f"the grain tolerance must be a number of at least 0, not {text!r:.40}")
    return float(text)


def _renamed(instance: Instance, names: UploadNames) -> Instance:
    """Parts, offcuts and the job take their names from the user's files, as they do on the command line."""
    pieces = {id(each): dataclasses.replace(each, name=names.shown(each.name)) for each in instance.distinct_pieces}
    return dataclasses.replace(
        instance,
        pieces=tuple(pieces[id(piece)] for piece in instance.pieces),
        name=names.shown(instance.name),
        stock=tuple(dataclasses.replace(sheet, name=names.shown(sheet.name)) for sheet in instance.stock),
    )

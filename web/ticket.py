"""A job ticket: the form as arguments of `read_instance` and `pack`."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from ..agents.presets import PRESETS
from ..packing.formats.base.choices import parse_roles, parse_sizes, whole_number
from ..packing.formats.base.options import PartChange
from ..packing.formats.base.parts import collected_warnings
from ..packing.formats.base.rotations import parse_rotations
from ..packing.formats.base.safe_csv import Cell, csv_text
from ..packing.formats.opening import DRAWING_SUFFIXES
from ..packing.formats.reading import read_instance
from ..packing.formats.stock.reader import read_stock
from ..packing.model.errors import BinPackError, InputError
from ..packing.model.instance import Instance
from ..packing.model.units import parse_length, parse_roll, parse_sheet, parse_unit
from .form import FRONT, Form
from .uploads import SHEET_TABLE, Names, Purpose, Upload, new_token

T = TypeVar("T")
Options = dict[str, Any]
"""Keyword arguments, each of the type that `read_instance` gives it."""

MAX_SECONDS = 24 * 60 * 60
"""The longest search, so that a forgotten page does not keep the cores for ever."""
_DETAILS = ("quantity", "price", "material")  # of a sheet: `--sheet` cannot say these, so they need a table


class Ticket:
    """What cannot be used is left out, and `errors` has its message under the name of the field."""

    def __init__(self, form: Form, uploads: Sequence[Upload]) -> None:
        self.form, self.uploads = form, list(uploads)
        self.errors: dict[str, str] = {}
        self.changes: dict[tuple[int, int], PartChange] = {}
        self.table: tuple[Upload, bytes] | None = None
        self.typed_unit: str | None = None
        self.file_options = self._file_options()
        self.job_options = self._job_options()
        self.sets = {upload.token: self._sets(upload) for upload in self.of("parts")}
        self.time_limit = self._parsed("time_limit", _seconds)
        self.seed = self._parsed("seed", lambda text: whole_number(text, "the seed")) or 0
        self.member = self._parsed("member", lambda text: whole_number(text, "the agent's index")) or 0
        self.front = next(iter(self.of("front")), None) if form.agent == FRONT else None
        if form.agent not in PRESETS and not self.front:
            self.errors["agent"] = f"choose a front.json, or a preset: {', '.join(PRESETS)}"

    def of(self, purpose: Purpose) -> list[Upload]:
        return [upload for upload in self.uploads if upload.purpose == purpose]

    @property
    def names(self) -> Names:
        return Names([*self.uploads, *self.stock])

    @property
    def stock(self) -> list[Upload]:
        return [self.table[0]] if self.table else self.of("stock") if self.form.supply == "stock" else []

    @property
    def inputs(self) -> list[Upload]:
        """The files that the command names."""
        return [*self.of("parts"), *self.stock, *filter(None, [self.front])]

    def source(self, upload: Upload, name: str) -> str:
        """A file of parts under this name, with its number of sets."""
        return f"{name}:{sets}" if (sets := self.sets[upload.token]) else name

    @contextmanager
    def blaming(self, field: str) -> Iterator[None]:
        """Keep an error of this block for this field."""
        try:
            yield
        except BinPackError as error:
            self.errors[field] = self.names.shown(str(error))

    def settle(self, keys: Sequence[Sequence[str]], unit: str | None) -> None:
        """Add what depends on how the files were read: per file the key of each part, and the unit of the result."""
        for file, own in enumerate(keys):
            for part, key in enumerate(own):
                if change := self._change(key):
                    self.changes[file, part] = change
        if self.form.supply == "sheets":
            self._add_sheets(unit)

    def instance(self) -> Instance:
        """Read it from the job's folder, which must be the current one."""
        paths, stock = [self.source(each, each.stored) for each in self.of("parts")], [s.stored for s in self.stock]
        with self._table_on_disk():
            if tables := [name for name in stock if not name.endswith(DRAWING_SUFFIXES)]:
                with collected_warnings():  # a table may name drawings, which could be any files of this machine
                    read_stock(tables, encoding=self.file_options.get("encoding"), follow_drawings=False)
            instance = read_instance(
                paths, stock=stock or None, changes=self.changes, **self.file_options, **self.job_options
            )
        return _renamed(instance, self.names)

    def _parsed(self, field: str, parse: Callable[[str], T]) -> T | None:
        if text := getattr(self.form, field).strip():
            with self.blaming(field):
                return parse(text)
        return None

    def _texts(self, **checks: Callable[[str], object]) -> Options:
        """The fields that are filled in and pass their check, as they were typed."""
        passed = [field for field, check in checks.items() if self._parsed(field, check) is not None]
        return {field: getattr(self.form, field).strip() for field in passed}

    def _file_options(self) -> Options:
        options = self._texts(
            units=parse_unit,
            file_units=parse_unit,
            gap=lambda text: parse_length(text, "gap"),
            tolerance=lambda text: parse_length(text, "tolerance"),
            sizes=parse_sizes,
            encoding=str,
        )
        if quantity := self._parsed("quantity", _copies):
            options["quantity"] = quantity
        for role in map("=".join, self.form.roles):
            with self.blaming("roles"):
                parse_roles(role)
                options.setdefault("role", []).append(role)
        return options | ({"skip_open": True} if self.form.skip_open else {})

    def _job_options(self) -> Options:
        options: Options = {}
        if self.form.supply == "roll" and (roll := self._parsed("roll", parse_roll)):
            options["roll"], self.typed_unit = [self.form.roll.strip()], roll[1].unit
        options |= self._texts(
            spacing=lambda text: parse_length(text, "spacing"),
            margin=lambda text: parse_length(text, "margin"),
            rotations=parse_rotations,
        )
        if degrees := self._parsed("grain_tolerance", _degrees):
            options["grain_tolerance"] = degrees
        switches = {"mirror": True, "use_holes": False, "use_concavities": False}
        return options | {name: unusual for name, unusual in switches.items() if getattr(self.form, name) is unusual}

    def _sets(self, upload: Upload) -> int | None:
        if text := self.form.sets.get(upload.token, "").strip():
            with self.blaming(f"sets:{upload.token}"):
                return _copies(text)
        return None

    def _change(self, key: str) -> PartChange:
        typed, change = self.form.changes.get(key, {}), PartChange()
        if text := typed.get("quantity", "").strip():
            with self.blaming(f"quantity:{key}"):
                change["quantity"] = whole_number(text, "the quantity")
        if text := typed.get("rotations", "").strip():
            with self.blaming(f"rotations:{key}"):
                parse_rotations(text)
                change["rotations"] = text
        if text := typed.get("material", "").strip():
            change["material"] = text
        return change

    def _add_sheets(self, unit: str | None) -> None:
        sizes, rows, typed_units = [], list[list[Cell]](), []
        for number, typed in enumerate(self.form.sheets):
            length, width, *details = (typed.get(name, "").strip() for name in ("length", "width", *_DETAILS))
            if length or width or any(details):
                with self.blaming(f"sheet:{number}"):
                    parse_length(length, "the sheet's length")  # by the names that the page gives the sides
                    parse_length(width, "the sheet's width")
                    along, across = parse_sheet(f"{length}x{width}")
                    sizes.append(f"{length}x{width}")
                    rows.append([along.to(across.unit), across.value, across.unit or unit, *details])
                    typed_units.append(across.unit)
        if any(any(row[-len(_DETAILS) :]) for row in rows):
            content = csv_text(("length", "width", "unit", *_DETAILS), rows)
            self.table = Upload(new_token(), SHEET_TABLE, "stock"), content.encode("utf-8-sig", "replace")
        elif sizes:
            self.job_options = {"sheet": sizes, **self.job_options}
            self.typed_unit = next(filter(None, typed_units), None)

    @contextmanager
    def _table_on_disk(self) -> Iterator[None]:
        if self.table:
            Path(self.table[0].stored).write_bytes(self.table[1])
        try:
            yield
        finally:
            if self.table:
                Path(self.table[0].stored).unlink(missing_ok=True)


def _copies(text: str) -> int:
    if (count := whole_number(text, "quantity")) == 0:
        raise InputError("quantity must be at least 1")
    return count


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


def _renamed(instance: Instance, names: Names) -> Instance:
    """Parts, offcuts and the job take their names from the user's files, as they do on the command line."""
    pieces = {id(each): dataclasses.replace(each, name=names.shown(each.name)) for each in instance.distinct_pieces}
    return dataclasses.replace(
        instance,
        pieces=tuple(pieces[id(piece)] for piece in instance.pieces),
        name=names.shown(instance.name),
        stock=tuple(dataclasses.replace(sheet, name=names.shown(sheet.name)) for sheet in instance.stock),
    )

"""Which rows of a table count. Totals, remarks and rows that are hidden, struck through or disabled do not."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from ...model.errors import InputError
from ...model.units import find_length
from ..base.parts import some
from . import values
from .cells import CellTable
from .grid import TableRow
from .headings import read_heading
from .meanings import TableColumn
from .vocabulary import UNKNOWN

_REMARK = "as a remark or a total"
_HARDWARE = "as hardware, edging or labour"
_PLAIN = "as a plain total or an unused line of a form"
_DISABLED = "as disabled"
_CERTAIN = (_REMARK, _DISABLED)  # rows that are skipped for any other reason may be wanted
"""The one reason to skip a row that is not worth telling."""
_TOTAL = re.compile(
    r"(?:grand |sub[- ]?|sous[- ])?tota(?:l|ls|les|ux)\b|sum\b|somme\b|suma\b|\w*summe\b|(?:ins)?gesamt|average$"
    r"|ue?bertrag$|(?:carried|brought) forward$|a reporter$"
)
_COMMENT = re.compile(r"#(?= |[^\W\d]{2})|//")
_CANCELLED = re.compile(
    r"cancell?ed|deleted|removed|obsolete|void|disabled|inactive|skip|storniert|entfa(?:e?)llt|gestrichen|annulee?"
    r"|supprimee?|cancelad[oa]|anulad[oa]|eliminad[oa]"
)
_INSTRUCTION = re.compile(
    r"\b(?:do not|don.t|no|not|nicht|ne pas|pas de) (?:cut|rot|turn|dreh|schneid|zuschneid|coup|tourn|pivot|cort|gir)"
    r"|\b(?:grain|maserung|faserrichtung|sens du fil|veta|already cut|pairs?|paare?|paires?)\b"
    r"|(?<!\d )(?<![\w.])[x×] ?\d{1,2}\b(?! ?[cm]m)"
    r"|(?<![\w.])\d{1,2} ?(?:[x×](?! ?\d)|off|pcs|stk|stuck|mal|fois|veces|sets)\b"
)
_TITLE_COUNT = re.compile(
    r"(?<!\d )(?<!\w)[x×] ?[2-9]\b"
    r"|(?<![\w.])[2-9] ?(?:[x×](?! ?\d)|off|sets|units|mal|stuck|fois|exemplaires|unidades)\b"
    r"|\b(?:make|build|qty|quantity|sets|anzahl|quantite|cantidad)\b[a-z :]{0,20}\b[2-9]\b"
)


def select_rows(table: CellTable, unused: list[TableColumn], titles: list[TableRow], stock: bool) -> list[TableRow]:
    """Keep in the table only the rows that count, and tell of the others. The result has the remarks among them."""
    selector = _RowSelector(table, unused, stock)
    skipped = defaultdict(list)
    for row in table.rows:
        if reason := selector.reason_to_skip(row):
            skipped[reason].append(row)
        else:
            selector.keep(row)
    for reason, rows in skipped.items():
        if reason != _PLAIN:
            table.tell(f"skipped {reason}: {some([_described(row, table) for row in rows])}", reason in _CERTAIN)
    table.rows = selector.kept
    for message in _unfollowed(table, unused, [*titles, *filter(_is_subtitle, skipped[_REMARK])]):
        table.tell(message)
    return skipped[_REMARK]


class _RowSelector:
    """Is asked about each row of a table, from the top."""

    def __init__(self, table: CellTable, unused: list[TableColumn], stock: bool) -> None:
        self.table = table
        self.stock = stock
        self.kept: list[TableRow] = []
        self.shapes = [meaning for meaning in (*table.axes, "drawing", "outline") if meaning in table.columns]
        self.kinds = [column.place for column in unused if column.heading.has("type")]
        self.states = [column.place for column in unused if column.heading.has("status", "note")]
        self.sized = {row.line for row in table.rows if any(self._has_size(row, shape) for shape in self.shapes)}
        self.names = {table.cell(row, "name") for row in table.rows if row.line in self.sized} - {""}
        self.all_commented = all(_COMMENT.match(row.cells[0]) for row in table.rows)
        enabled = table.columns["enabled"].cells if "enabled" in table.columns else []
        self.only_yeses = bool(enabled) and all(map(values.yes_or_no, enabled))
        self.since_total: list[TableRow] = []
        self.among_hardware = False

    def keep(self, row: TableRow) -> None:
        self.kept.append(row)
        self.since_total.append(row)
        self.among_hardware = False

    def reason_to_skip(self, row: TableRow) -> str | None:
        if self._is_total(row):
            self.since_total = []
            label = read_heading(row.filled[0])
            is_plain = row.line not in self.sized and label.has("total") and not label.has(UNKNOWN)
            return _PLAIN if is_plain else _REMARK
        if row.line not in self.sized:
            return self._reason_without_size(row)
        return self._reason_not_wanted(row)

    def _reason_not_wanted(self, row: TableRow) -> str | None:
        table = self.table
        if row.hidden:
            return "because the workbook hides or filters them"
        if self._is_struck(row):
            return "as struck through"
        is_enabled = table.switch(row, "enabled")
        if is_enabled is False or (is_enabled is None and self.only_yeses) or table.switch(row, "disabled"):
            return _DISABLED
        if any(_CANCELLED.fullmatch(values.word_of(row.cells[place])) for place in self.states):
            return "as cancelled"
        if any(values.names_hardware(row.cells[place]) for place in self.kinds):
            return _HARDWARE
        if _COMMENT.match(row.cells[0]) and not self.all_commented:
            return "as commented out"
        return None

    def _reason_without_size(self, row: TableRow) -> str | None:
        """A part with a name and a quantity must not go missing, so it is refused. None leaves that to the reader."""
        table = self.table
        name = table.cell(row, "name")
        quantity = values.count_of(table.cell(row, "quantity"))
        if table.axes == ("x", "y") and name and (quantity or name in self.names):
            return None
        if not (name and quantity):
            if len(row.filled) == 1 and values.names_hardware(row.filled[0]):
                self.among_hardware = True
            return _PLAIN if not quantity and all(map(_is_preprinted, row.filled)) else _REMARK
        if not self.sized:
            return None
        if reason := self._reason_not_wanted(row):
            return reason
        if self.among_hardware or values.names_fitting(name) or any(map(values.names_hardware, row.filled)):
            self.among_hardware = True
            return _HARDWARE
        if _names_a_sum(name):
            return _REMARK
        if self.stock:
            return "because they have a quantity but no size"
        raise InputError(f"{_described(row, table)} has a quantity but no size: give it one, or a quantity of 0")

    def _has_size(self, row: TableRow, meaning: str) -> bool:
        """Words are a remark, unless they stand beside a name or a count, or the column may hold words."""
        cell = self.table.cell(row, meaning)
        if values.is_nothing(cell) or (self.table.axes != ("x", "y") and cell == "0" and not self._is_listed(row)):
            return False
        if meaning in ("drawing", "outline") or values.is_measure(cell):
            return True
        if self.table.columns[meaning].place == 0:
            return cell[0].isdigit() and len(row.filled) > 1
        return self._is_listed(row)

    def _is_listed(self, row: TableRow) -> bool:
        if "quantity" in self.table.columns:
            return bool(values.count_of(self.table.cell(row, "quantity")))
        return bool(self.table.cell(row, "name")) or len(row.filled) > 2

    def _is_struck(self, row: TableRow) -> bool:
        columns = self.table.columns
        if "name" in columns and columns["name"].place in row.struck:
            return True
        sides = {columns[axis].place for axis in self.table.axes if axis in columns}
        return bool(row.struck) and sides <= row.struck

    def _is_total(self, row: TableRow) -> bool:
        """A part may be named "Total station lid", so other words count only in a row that has no size or sums up."""
        name = self.table.cell(row, "name")
        is_whole = all(values.is_measure(self.table.cell(row, axis)) for axis in self.table.axes)
        for label in (name, row.filled[0]) if is_whole else row.filled:
            if _TOTAL.match(values.word_of(label)):
                return not is_whole or not read_heading(label).has(UNKNOWN) or self._sums_up(row)
        is_last = row is self.table.rows[-1]
        return is_last and is_whole and not name and bool(self.names) and self._sums_up(row)

    def _sums_up(self, row: TableRow) -> bool:
        if len(self.since_total) < 2 or self.table.axes == ("x", "y"):
            return False
        for axis in self.table.axes:
            *above, own = (find_length(self.table.cell(each, axis)) for each in (*self.since_total, row))
            if own is None or not math.isclose(own.value, sum(length.value for length in above if length)):
                return False
        return True


def _is_preprinted(cell: str) -> bool:
    """Whether a form has it in a line that was not filled in: a position, a result of 0, a tick."""
    return (cell.isdecimal() and len(cell) < 3) or not cell.strip("0.,-€$£ ") or values.yes_or_no(cell) is not None


def _names_a_sum(name: str) -> bool:
    """As "Oak total" and "Number of parts" do."""
    label = read_heading(name)
    is_count = label.has("quantity", "number", "nombre", "parts") and not label.has(UNKNOWN)
    return is_count or any(_TOTAL.match(word) for word in values.word_of(name).split())


def _is_subtitle(row: TableRow) -> bool:
    return len(row.filled) == 1 and not _TOTAL.match(values.word_of(row.filled[0]))


def _described(row: TableRow, table: CellTable) -> str:
    words = table.cell(row, "name") or row.filled[0]
    return f"line {row.line} ({words[:40]!r})" if any(map(str.isalpha, words)) else f"line {row.line}"


def _unfollowed(table: CellTable, unused: list[TableColumn], titles: list[TableRow]) -> Iterator[str]:
    """Tell of what may change the job, but is said in words or by the look of a cell."""
    notes = [column.place for column in unused if column.heading.has("note", "description") or not column.heading.text]
    instructions = [
        f"line {row.line} ({row.cells[place][:40]!r})"
        for row in table.rows
        for place in notes
        if _INSTRUCTION.search(values.word_of(row.cells[place]))
    ]
    for row in titles:
        title = " ".join(row.filled)
        if _TITLE_COUNT.search(values.word_of(title)):
            instructions.append(f"line {row.line} ({title[:40]!r})")
    if instructions:
        yield f"notes change no quantity, grain or rotation, which need columns of their own: {some(instructions)}"
    used = {column.place for column in table.columns.values()}
    if struck := [f"line {row.line}" for row in table.rows if row.struck & used]:
        yield f"a cell is struck through, but counts like the rest of its row: {some(struck)}"

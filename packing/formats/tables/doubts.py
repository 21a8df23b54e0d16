"""What the user is told about the columns: every guess, and what is assumed for want of a column that went unused."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...model.errors import InputError
from ...model.units import find_unit
from ..base.parts import some
from . import values
from .headings import SIDES, possible_meanings
from .meanings import TableColumn, has_price, is_thin, may_number_the_rows
from .vocabulary import UNKNOWN

_GEOMETRY = (*SIDES, "size")
_HARMLESS = ("note", "other", "price", "money", "id", "number", "name", "designation", "description", "part", "type")
_BY_MEASURE = re.compile(r"(?:^|/|per )(?:m2|qm|sqm|sq ?ft|lfm|kg)$")
_SWITCHES = ("rotations", "lock", "grain")


class _Assumption(NamedTuple):
    """What holds because a column is not used, and when to give it which meaning."""

    assumed: str
    when: str = ""
    meaning: str = ""
    other_meaning: str = ""

    def message(self, column: TableColumn) -> str:
        message = f"{column.label} is not used, so {self.assumed}"
        if self.meaning:
            message += f"; {self.when}, give {_option(column, self.meaning)}"
        if self.other_meaning:
            message += f" (or ={self.other_meaning})"
        return message


def column_doubts(
    columns: list[TableColumn], meanings: Mapping[str, TableColumn], fixed: Mapping[int, str], stock: bool
) -> Iterator[str]:
    """One message for each doubt. `fixed` has the columns whose meaning was not taken from their heading."""
    used = {column.place for column in meanings.values()} | fixed.keys()
    unused = [column for column in columns if column.cells and column.place not in used]
    unused = [column for column in unused if not _is_copy(column, meanings, fixed)]
    priced = has_price(columns)
    yield from _weak_matches({meaning: each for meaning, each in meanings.items() if each.place not in fixed}, priced)

    rivals = [column for column in unused if _is_other_size(column, stock)]
    sides = [meanings[side] for side in _GEOMETRY if side in meanings]
    if rivals and not all(column.place in fixed for column in sides):
        yield (
            f"the sizes are those of {_labels(sides)}, not of {_labels(rivals)}; "
            "--column NAME=length and --column NAME=width choose others"
        )

    quantity = meanings.get("quantity")
    is_quantity_settled = quantity is not None and quantity.place in fixed
    edges = []
    ignored = []
    for column in unused:
        assumptions = (
            None if is_quantity_settled else _about_quantity(column, quantity, priced, stock),
            _about_any_row(column),
            _about_stock(column, meanings) if stock else _about_parts(column, meanings),
        )
        if assumption := next(filter(None, assumptions), None):
            yield assumption.message(column)
        elif column.heading.has("edge"):
            edges.append(column)
        elif column not in rivals and not _is_harmless(column):
            ignored.append(column)
    if edges and not stock and not any(side.heading.has("raw") for side in sides):
        yield f"edge banding is not taken off the sizes: {_labels(edges)}"
    if ignored:
        yield f"these columns are ignored: {_labels(ignored)}"


def _labels(columns: list[TableColumn]) -> str:
    return some([column.label for column in columns])


def _option(column: TableColumn, meaning: str) -> str:
    """In double quotes where needed, which every shell takes."""
    choice = f"{column.name}={meaning}"
    return f"--column {choice}" if column.name.isalnum() else f'--column "{choice}"'


def _is_copy(column: TableColumn, meanings: Mapping[str, TableColumn], fixed: Mapping[int, str]) -> bool:
    """Whether it only repeats a used column. The same heading over other values is refused."""
    for meaning, used in meanings.items():
        if used.cells == column.cells and meaning in possible_meanings(column.heading, True):
            return True
        is_namesake = used.heading.text == column.heading.text and used.place not in fixed
        if is_namesake and meaning != "name" and column.mostly(values.is_measure):
            raise InputError(
                f"there are two columns named {column.label}: rename one, or choose by its number, "
                f"as in --column {column.place + 1}={meaning}"
            )
    return False


def _weak_matches(meanings: Mapping[str, TableColumn], priced: bool) -> Iterator[str]:
    for meaning, column in meanings.items():
        heading = column.heading
        is_weak = meaning in ("quantity", *_SWITCHES) and heading.has(UNKNOWN)
        if meaning == "quantity":
            is_weak |= heading.tags in (("number",), ("n",), ("raw",))
            is_weak |= heading.has("per") and "sets" not in meanings
            is_weak |= priced and heading.has("amount")
        if meaning == "unit":
            is_weak = not heading.has("unit")
        if meaning in SIDES:
            is_weak |= heading.has("total") or (meaning == "length" and heading.has("a", "first"))
        advice = f"if that is wrong, give {_option(column, 'ignore')}"
        if meaning == "sets":
            yield f"each quantity is multiplied by {column.label}; {advice}"
        elif meaning == "enabled" and heading.has("raw"):
            yield f"only the rows with a yes for {column.label} count; {advice}"
        elif is_weak and column.cells:
            yield f"{column.label} is read as the {meaning}; {advice}"
    third = meanings.get("thickness")
    sides = [meanings[side].median for side in SIDES if side in meanings]
    if third and sides and third.heading.has(*SIDES) and not is_thin(third.median, *sides):
        yield f"{third.label} is read as the thickness; if it is a side, give {_option(third, 'width')}"


def _is_other_size(column: TableColumn, stock: bool) -> bool:
    meanings = possible_meanings(column.heading, stock).keys()
    if column.heading.has("total"):
        return False
    if meanings & set(SIDES):
        return column.mostly(values.is_measure)
    return "size" in meanings and column.mostly(values.is_size)


def _about_quantity(column: TableColumn, quantity: TableColumn | None, priced: bool, stock: bool) -> _Assumption | None:
    if quantity and column.heading.has("sets") and column.holds_counts:
        return _Assumption("it multiplies no quantity", "if it should", "sets")
    if not _may_be_quantity(column, quantity, priced):
        return None
    if quantity:
        assumed = f"the quantity is that of {quantity.label} alone"
    elif stock:
        assumed = "there is no limit to each kind of stock"
    else:
        assumed = "each row counts as one part"
    return _Assumption(assumed, "if it is the quantity", "quantity")


def _about_any_row(column: TableColumn) -> _Assumption | None:
    if column.heading.has("edge"):
        return None
    if column.mostly(find_unit) and any(map(find_unit, column.cells)):
        return _Assumption("it does not set the unit of the sizes", "if it should", "unit")
    if column.heading.has("status"):
        return _Assumption("every row counts that is not cancelled", "to choose rows by it", "enabled", "disabled")
    if column.heading.has("enabled", "disabled") or (column.holds_switches and column.heading.has("raw")):
        return _Assumption("every row counts", "to choose rows by it", "enabled", "disabled")
    return None


def _about_parts(column: TableColumn, meanings: Mapping[str, TableColumn]) -> _Assumption | None:
    heading = column.heading
    if heading.has("edge") or not heading.text:
        return None
    if heading.has("rotate", "lock", "grain", "direction"):
        return _Assumption("it keeps no part from turning", "if it should", "lock", "rotations")
    is_of_the_material = heading.has("variant", "decor", "material") or heading.tags in (("thickness",), ("finished",))
    if is_of_the_material and len(set(column.cells)) > 1 and not heading.has(*meanings):
        return _Assumption("parts that differ in it may share a sheet", "if they may not", "material")
    if column.holds_switches and not (_is_harmless(column) or heading.has(*SIDES)):
        return _Assumption("it locks no part and leaves none out", "if it should", "lock", "enabled")
    return None


def _about_stock(column: TableColumn, meanings: Mapping[str, TableColumn]) -> _Assumption | None:
    if any(_BY_MEASURE.search(values.word_of(cell)) for cell in column.cells):
        return _Assumption("a quantity, and a price that is not written like 12/m², are of whole sheets")
    if "price" not in meanings and column.heading.has("price", "money", "amount"):
        return _Assumption("the stock has no price", "if it is that of one sheet", "price")
    if "price" in possible_meanings(column.heading, True) and not column.heading.has("other"):
        return _Assumption(f"the price is that of {meanings['price'].label}", "to use it instead", "price")
    return None


def _may_be_quantity(column: TableColumn, quantity: TableColumn | None, priced: bool) -> bool:
    heading = column.heading
    if heading.has("price", "money", "edge", "id", *SIDES, "thickness"):
        return False
    if heading.has("quantity", "sets", "spare"):
        return any(map(str.isdigit, "".join(column.cells)))
    if quantity is None and heading.has("parts", "nombre", "unit", "needed", "amount", "stock", "sheets"):
        return any(map(values.count_of, column.cells))
    if not column.holds_counts:
        return False
    if quantity is None:
        if may_number_the_rows(column) or column.place == 0:
            return not values.is_running_number(column.cells)
        return not heading.has("other", "note", "name", "part", "variant")
    if heading.has("total", "amount"):
        return not priced and not heading.has("other") and column.cells != quantity.cells
    return heading.has("parts", "unit", "needed", "stock") and not heading.has("other")


def _is_harmless(column: TableColumn) -> bool:
    """Whether its heading shows that it has no bearing on what is cut."""
    heading = column.heading
    return heading.has(*_HARMLESS, "total", "amount", "unit", "thickness") or values.is_running_number(column.cells)

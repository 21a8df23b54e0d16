"""The price in a row of a stock table: for a sheet, for a length or for an area."""

import re

from ...model.errors import InputError
from ...model.sheet import Sheet
from ...model.units import factor, find_unit
from ..tables.cells import CellTable
from ..tables.grid import TableRow
from ..tables.headings import read_heading
from ..tables.values import is_nothing, word_of

_CURRENCY = re.compile(
    r"(?:us|ca?|au?|mx)?\$|[€£¥₹]|(?<![a-z])(?:euros?|eur|usd|gbp|chf|cad|aud|mxn|kr|zł|fr|ht|ttc)\b\.?|[.,]-+(?!\d)"
)
_PER = re.compile(r"/|\b(?:per|pro|je|par|por|le|el)\b|\b(?=(?:each|ea)\b)")
_FREE = ("free", "gratis", "kostenlos", "gratuit", "gratuito")
_ON_REQUEST = ("poa", "tbc", "tbd", "on request", "auf anfrage", "sur devis", "sur demande", "a consultar")
_AREAS = {
    "m": re.compile(r"\b(?:m\^?2|qm|sqm|sq\.? ?m|square met|quadratmeter|metre carre|metro cuadrado)"),
    "ft": re.compile(r"\b(?:ft\^?2|sq\.? ?f(?:t|oot)|square f|sf\b|pi2)"),
}
_BY_BULK = re.compile(r"\b(?:kg|lbs?|m3|tonne?|bd ?ft|board f)")
_RUNNING_METRE = re.compile(r"\b(?:lfm|lfdm|lm|ml|meterpreis|(?:linear|running) met|metre lineaire|metro lineal)")


def stated_price(table: CellTable, row: TableRow, sheet: Sheet, unit: str | None) -> float | None:
    """Of one sheet, or of one `unit` of a roll's length. The cell or its heading may say "/m" or "per m²"."""
    text, *rest = _PER.split(word_of(table.cell(row, "price")), maxsplit=1)
    text = _CURRENCY.sub("", text).strip()
    if is_nothing(text) or text in _ON_REQUEST or is_nothing(table.cell(row, "price")):
        return None
    if text in _FREE:
        return 0.0
    price = table.length(row, "price", text)
    per = rest[0].strip() if rest else word_of(table.heading("price").text)
    if _BY_BULK.search(per):
        table.tell(
            "a price by weight or volume is not used: give it per sheet, or per area as in 12/m²", is_harmless=True
        )
        return None
    area_unit = next((name for name, pattern in _AREAS.items() if pattern.search(per)), None)
    length_unit = find_unit(per) if rest else price.unit
    if _RUNNING_METRE.search(per):
        length_unit = "m"

    if not (area_unit or length_unit):
        if rest and not _names_a_sheet(per):
            raise InputError(f"a price must be per sheet, per length or per area, such as 12/m, not {per!r:.20}")
        return price.value
    unit = unit or _evident_unit(table, area_unit or length_unit)
    if area_unit:
        area = sheet.size[1] if sheet.is_roll else sheet.area
        return price.value * area * factor(unit, area_unit) ** 2
    length = 1 if sheet.is_roll else sheet.size[0]
    return price.value * length * factor(unit, length_unit)


def _names_a_sheet(per: str) -> bool:
    return read_heading(per).has("sheet", "part", "quantity", "unit", "per") or per == "u"


def _evident_unit(table: CellTable, price_unit: str | None) -> str:
    """That of bare sizes, if the longest side leaves no doubt: 2800 beside a price per m², or 96 beside one per ft²."""
    if price_unit == "m" and table.longest_side >= 1000:
        unit = "mm"
    elif price_unit == "ft" and 24 <= table.longest_side <= 240:
        unit = "in"
    else:
        raise InputError("the price is for a length or an area, so the size needs a unit too, as in '1500 mm'")
    table.tell(f"the sizes have no unit, so {unit} is assumed in working out the prices", is_harmless=True)
    return unit

"""The units that a DXF file can state."""

_UNITS = (
    *("in", "ft", "mi", "mm", "cm", "m", "km", "µin", "mil", "yd", "Å", "nm", "µm", "dm", "dam", "hm", "Gm", "au"),
    *("ly", "parsec", "survey ft", "survey in", "survey yd", "survey mi"),
)
UNIT_CODES = {unit: code for code, unit in enumerate(_UNITS, 1)}
"""The values of $INSUNITS."""
UNITS_BY_CODE = {code: unit for unit, code in UNIT_CODES.items()}

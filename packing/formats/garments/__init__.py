"""Garment patterns in DXF: their pieces and sizes, before `lines/` makes parts of them."""

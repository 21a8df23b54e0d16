"""SVG elements for the tests of reading, stroked in black unless told otherwise."""


def rect(x, y, width, height, stroke="#000", fill="none", more=""):
    return f'<rect x="{x}" y="{y}" width="{width}" height="{height}" stroke="{stroke}" fill="{fill}" {more}/>'


def circle(x, y, radius, stroke="#000", fill="none"):
    return f'<circle cx="{x}" cy="{y}" r="{radius}" stroke="{stroke}" fill="{fill}"/>'


def path(data, stroke="#000", fill="none", more=""):
    return f'<path d="{data}" stroke="{stroke}" fill="{fill}" {more}/>'


def ell(x, y, side, stroke="#000"):
    return path(f"M{x} {y}h{side}v{side / 2}h{-side / 2}v{side / 2}H{x}z", stroke)

"""The report: one HTML file with no script and no outside resource, and its figures as files."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from ...packing.model.storage import write_atomic
from ..runs import package_version
from .figures import figure_bytes
from .table import ReportTable


@dataclass(frozen=True)
class Picture:
    """A plot, which is also saved as `figures/<name>.pdf` and `.png`, or a ready SVG drawing."""

    content: Figure | str
    caption: str
    name: str = ""


@dataclass(frozen=True)
class Fold:
    """Items that the reader opens with a click."""

    title: str
    items: Sequence["Item"]
    open: bool = False


Item = str | ReportTable | Picture | Fold


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Item]


@dataclass(frozen=True)
class ReportPage:
    title: str
    subtitle: str
    sections: Sequence[Section]
    warnings: Sequence[str] = ()


def write_page(page: ReportPage, folder: Path) -> None:
    """Write `report.html` and `figures/` into `folder`."""

    def image(picture: Picture) -> str:
        if isinstance(picture.content, str):
            svg = picture.content.encode()
        else:
            svg = figure_bytes(picture.content, "svg")
            for suffix in ("pdf", "png"):
                write_atomic(folder / "figures" / f"{picture.name}.{suffix}", figure_bytes(picture.content, suffix))
        return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.tests["table"] = lambda item: isinstance(item, ReportTable)
    templates.tests["picture"] = lambda item: isinstance(item, Picture)
    templates.tests["fold"] = lambda item: isinstance(item, Fold)
    html = templates.get_template("page.html.j2").render(page=page, image=image, version=package_version())
    write_atomic(folder / "report.html", html)

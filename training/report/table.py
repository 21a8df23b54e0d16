"""A table of text, which prints alike on a terminal, in Markdown and on the page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from html import escape

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from ...agents.rule_table import html_row
from ...packing.drawing.words import printable

MISSING = "–"


@dataclass(frozen=True)
class ReportTable:
    """`text_columns` are aligned left; the others hold numbers."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: Sequence[int] = (0,)

    def markdown(self) -> str:
        """The title as a heading, the table and its note."""
        rule = [":--" if index in self.text_columns else "--:" for index in range(len(self.columns))]
        header, *body = ([_escaped(cell) for cell in row] for row in [self.columns, *self.rows])
        grid = "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *body])
        return "\n\n".join(filter(None, [f"### {_escaped(self.title)}", grid, _escaped(self.note)])) + "\n"

    def _repr_html_(self) -> str:
        """For a notebook."""
        head = html_row(self.columns, "th")
        body = "".join(html_row(row) for row in self.rows)
        return f"<table><caption>{escape(self.title)}</caption>{head}{body}</table><p>{escape(self.note)}</p>"

    def print(self) -> None:
        """Show it on standard output. Headings break at spaces, and no cell is ever cut short."""
        console = Console()
        shown = partial(_as_shown, console=console)
        grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
        for index, column in enumerate(self.columns):
            heading = Text("\n".join(shown(column).rsplit(" ", 1)))
            grid.add_column(heading, justify="left" if index in self.text_columns else "right")
        for row in self.rows:
            grid.add_row(*(Text(shown(cell)) for cell in row))
        console.print(Text(shown(self.title), style="bold"))
        Console(width=10_000).print(grid)
        console.print(Text(shown(self.note), style="dim"))


def number(value: float | None, pattern: str = ".3f") -> str:
    """A cell for a number that may be unknown."""
    return MISSING if value is None else format(value, pattern)


def _as_shown(text: str, console: Console) -> str:
    """Redirected output on Windows is in a code page that lacks most letters. It may have stand-ins for them."""
    text = printable(text)
    errors = getattr(console.file, "errors", None) or "strict"
    try:
        encoded = text.encode(console.encoding, errors)
    except UnicodeEncodeError:
        encoded = text.encode(console.encoding, "backslashreplace")
    return encoded.decode(console.encoding)


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]])", r"\\\1", printable(text))

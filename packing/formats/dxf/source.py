"""A DXF file's content, and its document. Old and slightly damaged files are mended by `ezdxf.recover`."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.tools.codepage import toencoding

from ...model.errors import InputError
from ..base.parts import doubt, some, warn
from ..base.text import decode_text, read_bytes
from ..base.xml_tree import is_utf8

_HEADER_BYTES = 20_000  # the code page is one of the header's first variables
_WHOLE = re.compile(r"\n\s*ENTITIES\s*\n(?:.*\n)?\s*0\s*\nENDSEC\b|\n\s*0\s*\nEOF\s*$", re.DOTALL)
_DECIMAL_COMMA = re.compile(r"(?m)^( *(?:[1-5]\d|2[123]0) *\n *-?\d+),(\d+(?:[eE][-+]?\d+)? *)$")

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # what it mends is told once, not line by line


@contextmanager
def reading_errors() -> Iterator[None]:
    """ezdxf answers a damaged file with errors of many kinds, not only its own."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the DXF is corrupt or truncated ({_cause(error)})") from None


def read_source(path: Path, encoding: str | None) -> str | bytes:
    """The text of the file, in the code page of its header unless it is Unicode; the bytes of a binary DXF."""
    data = read_bytes(path)
    if data.startswith(b"AutoCAD Binary DXF"):
        return data
    if re.match(rb"AC10\d\d\0", data):
        raise InputError("this is a DWG file: save it as DXF")
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data[:_HEADER_BYTES])
    if encoding is None and page and not is_utf8(data):
        encoding = toencoding(page[1].decode())
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            warn(path, f"some bytes of its texts are not {encoding}, and were replaced; --encoding names another")
            data = data.decode(encoding, "replace").encode()
            encoding = "utf-8"
    text = decode_text(data, path, encoding).strip() + "\n"
    padded = re.search(r"\n(SECTION|ENDSEC)[ \t]+\n", text)  # elsewhere, a space at a line's end may belong to a text
    return "\n".join(line.rstrip(" \t") for line in text.split("\n")) if padded else text


def load_document(source: str | bytes, path: Path | None = None) -> Document:
    """Parse what `read_source` gave. With the file's `path`, repairs are told."""
    if isinstance(source, bytes):
        return Document.load(binary_tags_loader(source))
    try:
        return Document.read(io.StringIO(source))
    except Exception as error:
        with suppress(Exception):
            document, losses = _recovered(source)
            if path is not None:
                lost = f". Left out: {some(losses, 3)}" if losses else ""
                tell_user = doubt if losses else warn
                tell_user(path, f"the DXF is old or slightly damaged, and was mended{lost}; {_cause(error)}")
            return document
        raise


def _recovered(source: str) -> tuple[Document, list[str]]:
    """The document, and what was dropped from it. A file that ends early or has garbled numbers would be misread."""
    if not _WHOLE.search(source):
        raise InputError("the file ends early")
    text = re.sub(r"[^\0-\x7f]", lambda letter: f"\\U+{min(ord(letter[0]), 0xFFFD):04X}", source)
    text = _DECIMAL_COMMA.sub(r"\1.\2", text) + ("" if text.rstrip().endswith("EOF") else "0\nEOF\n")
    document, auditor = recover.read(io.BytesIO(text.encode()))
    entries = [*auditor.fixes, *auditor.errors]
    if any("invalid floating point" in entry.message for entry in entries):
        raise InputError("a number is garbled")
    return document, [entry.message for entry in entries if re.match("Delet|Remov", entry.message) and entry.entity]


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__

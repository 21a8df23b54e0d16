"""XML without surprises: entities are never expanded, and depth and size are bounded."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import defusedxml
from defusedxml.ElementTree import iterparse

from ...model.errors import InputError
from .parts import MAX_DEPTH, MAX_VERTICES, check_limit
from .text import decode_text, read_bytes


def read_xml_text(path: Path, encoding: str | None) -> str:
    """The text of an XML file. Its declared encoding counts where the bytes are not Unicode."""
    data = read_bytes(path)
    declared = re.match(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)", data)
    if encoding is None and declared and not declared[1].lower().startswith(b"utf") and not is_utf8(data):
        encoding = declared[1].decode()
    return decode_text(data, path, encoding)


def is_utf8(data: bytes) -> bool:
    """Editors save as UTF-8 whatever a file declares, and text in a code page is almost never valid UTF-8."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def parse_xml(text: str) -> Element:
    """The root element."""
    body = text.lstrip()
    depth = count = 0
    try:
        events = iterparse(io.StringIO(body), events=("start", "end"))
        for event, _ in events:
            depth += 1 if event == "start" else -1
            count += event == "start"
            check_limit(depth, MAX_DEPTH, "levels of nested elements")
            check_limit(count, MAX_VERTICES, "elements")
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        cause = str(error).partition(": line")[0]
        raise InputError(f"line {line}: the XML is corrupt or truncated ({cause})") from None
    except defusedxml.DefusedXmlException:
        raise InputError(
            "it declares XML entities, which are never expanded: save it without them "
            '(in Illustrator, use "Export As" or untick "Preserve Illustrator Editing Capabilities")'
        ) from None
    return events.root


def local_name(tag: str) -> str:
    """A tag or an attribute's name without its namespace."""
    return tag.rpartition("}")[2]

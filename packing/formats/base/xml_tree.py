"""XML without surprises: only short, literal entities are expanded, and depth and size are bounded."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import defusedxml
from defusedxml.ElementTree import iterparse

from ...model.errors import InputError
from .parts import MAX_LEVELS, MAX_VERTICES, check_limit
from .text import MAX_INPUT_BYTES, decode_text, read_bytes

MAX_LITERAL_ENTITIES = 1000
MAX_ENTITY_LENGTH = 500
"""Illustrator declares an entity for each namespace, and may declare one for each style."""
_DOCTYPE_LENGTH = 2**18  # the declarations are sought among so many letters at the start
_LITERAL_ENTITY = re.compile(
    rf"""<!ENTITY\s+([\w.-]{{1,100}})\s+(?:"([^"&%<]{{0,{MAX_ENTITY_LENGTH}}})"|'([^'&%<]{{0,{MAX_ENTITY_LENGTH}}})')\s*>"""
)
_REFERENCE = re.compile(r"&([\w.-]{1,100});")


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
    text = _with_literal_entities(text)
    body = text.lstrip()
    depth = count = 0
    try:
        events = iterparse(io.StringIO(body), events=("start", "end"))
        for event, _ in events:
            depth += 1 if event == "start" else -1
            count += event == "start"
            check_limit(depth, MAX_LEVELS, "levels of nested elements")
            check_limit(count, MAX_VERTICES, "elements")
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        cause = str(error).partition(": line")[0]
        raise InputError(f"line {line}: the XML is corrupt or truncated ({cause})") from None
    except defusedxml.DefusedXmlException:
        raise InputError(
            "it declares XML entities, which are never expanded unless they are short and plain text: "
            "save it without them"
        ) from None
    return events.root


def _with_literal_entities(text: str) -> str:
    """Put short entities of plain text in their places, once. Any other is left for the parser to refuse."""
    head, rest = text[:_DOCTYPE_LENGTH], text[_DOCTYPE_LENGTH:]
    values = {name: first or second for name, first, second in reversed(_LITERAL_ENTITY.findall(head))}
    if not 0 < len(values) <= MAX_LITERAL_ENTITIES:
        return text
    text = _LITERAL_ENTITY.sub(lambda declaration: "\n" * declaration[0].count("\n"), head) + rest
    growth = sum(len(values.get(reference[1], "")) for reference in _REFERENCE.finditer(text))
    check_limit(growth, MAX_INPUT_BYTES // 8, "letters in expanded XML entities")
    escaped = {name: value.replace('"', "&quot;").replace("'", "&apos;") for name, value in values.items()}
    return _REFERENCE.sub(lambda reference: escaped.get(reference[1], reference[0]), text)


def local_name(tag: str) -> str:
    """A tag or an attribute's name without its namespace."""
    return tag.rpartition("}")[2]

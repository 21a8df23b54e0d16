"""The one place where input files are read and decoded."""

import codecs
import re

from ...model.errors import InputError
from ...model.storage import StrPath
from .parts import warn

MAX_INPUT_BYTES = 128 * 2**20
_STRAY_NULS = 3  # so many may end texts that a program copied from C strings; a binary file has more
_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: StrPath, limit: int = MAX_INPUT_BYTES) -> bytes:
    """The content of a file that is neither empty nor longer than `limit` bytes."""
    content = bytearray()
    try:
        with open(path, "rb") as file:
            while len(content) <= limit and (block := file.read(2**18)):
                content += block
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read the file: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit / 2**20:g} MB")
    if not content:
        raise InputError(f"{path}: the file is empty")
    return bytes(content)


def read_text(path: StrPath, encoding: str | None = None) -> str:
    """The text of a file, with every line ending as "\\n". `decode_text` says how the encoding is chosen."""
    return decode_text(read_bytes(path), path, encoding)


def decode_text(content: bytes, path: StrPath, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, else as `encoding`, else as UTF-16 or UTF-8, whichever the bytes are.

    What is none of these is read as Windows-1252, with an `InputWarning`, since a code page cannot be told from bytes.
    """
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        line = _unify_lines(content[: error.start].decode(known or "utf-8", "replace")).count("\n") + 1
        if known:
            raise InputError(f"{path}, line {line}: the file is truncated or is not {known} text") from None
        text = _without_utf8(content)
        if "\0" not in text:
            warn(
                f"{path}, line {line}",
                "not UTF-8, so read as Windows-1252. "
                "If names look wrong, give the encoding (such as cp1251) or save the file as UTF-8.",
            )
    except (LookupError, ValueError):
        raise InputError(f"{path}: unknown text encoding {encoding!r}; examples are utf-8 and cp1252") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # old tools pad with NULs or end with Ctrl-Z
    if text.count("\0") <= _STRAY_NULS and not re.search(r"[\x01-\x08]|\0\0|^\0", text):
        text = text.replace("\0", " ")
    if "\0" in text:
        raise InputError(f"{path}: this is a binary file, not text")
    return _unify_lines(text)


def _without_utf8(content: bytes) -> str:
    """Windows-1252. In a file that is mostly UTF-8, only the stray bytes are read so."""
    text = content.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", text))
    if 2 * strays > len(text) - len(text.encode("ascii", "ignore")):
        return content.decode("cp1252", "replace")
    return re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) % 256]).decode("cp1252", "replace"), text)


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16 text that is mostly digits and Latin letters, every other byte is zero."""
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unify_lines(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")

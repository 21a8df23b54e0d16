"""Decoding of input files."""

import codecs

import pytest

from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.formats.base.text import decode_text, read_bytes, read_text
from binpack2d.packing.model.errors import InputError

TEXT = "name;größe\n1;2\n"


@pytest.mark.parametrize("ending", ["\n", "\r", "\r\n", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_and_line_endings_give_the_same_text(encoding, ending):
    """With or without a byte-order mark."""
    assert decode_text(TEXT.replace("\n", ending).encode(encoding), "f") == TEXT


def test_a_legacy_code_page_is_never_guessed_in_silence():
    """Windows-1252 is assumed with a warning that names the line; a stated encoding is obeyed."""
    with pytest.warns(InputWarning, match="f, line 1: not UTF-8"):
        assert decode_text(TEXT.encode("cp1252"), "f") == TEXT
    assert decode_text("деталь".encode("cp1251"), "f", "cp1251") == "деталь"


def test_a_byte_order_mark_overrules_the_stated_encoding():
    """One --encoding serves several files, of which some say what they are."""
    assert decode_text(codecs.BOM_UTF8 + TEXT.encode(), "f", "cp1251") == TEXT


@pytest.mark.parametrize(
    ("content", "encoding", "cause"),
    [
        (TEXT.encode("utf-16")[:-1], None, "line 2: the file is truncated"),
        (b"a\n\xff", "utf-8", "line 2: .* not utf-8"),
        (b"a", "klingon", "unknown text encoding"),
        (b"a", "hex", "unknown text encoding"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, "binary"),
    ],
)
def test_undecodable_content_names_the_cause(content, encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode_text(content, "f", encoding)


def test_unreadable_files_name_the_cause(tmp_path):
    """Missing, a folder, empty, and over the size limit."""
    (tmp_path / "empty").touch()
    (tmp_path / "big").write_bytes(b"x" * 11)
    for name, cause in (("absent", "no such file"), (".", "folder"), ("empty", "is empty")):
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(tmp_path / "big", 10)
    assert read_bytes(tmp_path / "big", 11) == b"x" * 11

"""What the server and its workers send each other: a line of JSON, and then as many bytes as its `size` says.

The bytes are a document for the page, which the server passes on unread, so that a large one cannot hold it up.
"""

import json
from typing import Protocol

from ..packing.model.storage import Document


class Notify(Protocol):
    """How a worker reports before its answer. `document` is the name and the content of one for the page."""

    def __call__(self, news: Document, document: tuple[str, object] | None = None) -> None: ...


def encoded(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()


def framed(news: Document, document: tuple[str, object] | None = None, is_last: bool = False) -> bytes:
    name = None
    content = b""
    if document:
        name = document[0]
        content = encoded(document[1])
    header = {"news": news, "document": name, "size": len(content), "is_last": is_last}
    return encoded(header) + b"\n" + content

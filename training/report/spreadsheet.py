"""Results as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence

from ...packing.model.storage import StrPath, write_atomic


def write_csv(path: StrPath, records: Sequence[Mapping[str, object]]) -> None:
    """One row per record, numbers in full, and unknown values empty. Excel needs the byte order mark to read UTF-8."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]) if records else [])
    writer.writeheader()
    writer.writerows({key: _inert(value) for key, value in record.items()} for record in records)
    write_atomic(path, text.getvalue().encode("utf-8-sig", "replace"))


def _inert(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value

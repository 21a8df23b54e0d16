"""In the packing worker: the files that the page offers, written by the writers of the command line."""

import tempfile
import zipfile
from pathlib import Path

from ..packing.formats.base.parts import collected_warnings
from ..packing.formats.writing import write_layout
from ..packing.model.errors import InputError
from ..packing.model.layout import Layout
from ..packing.model.storage import Document, atomic_path
from .ticket import Ticket
from .uploads import DOWNLOAD_FOLDER

_NAMES = {
    "svg": "sheet-{n}.svg",
    "dxf": "sheet-{n}.dxf",
    "pdf": "layout.pdf",
    "json": "layout.json",
    "csv": "placements.csv",
    "stock": "stock-left.csv",
}


def write_download(kind: str, layout: Layout, ticket: Ticket) -> Document:
    """Write the file that is stored under the name `kind`. The answer has the name to offer it by, and warnings."""
    if kind not in (*_NAMES, "inputs"):
        raise InputError(f"there is no download {kind!r:.40}; there are {', '.join(_NAMES)} and inputs")
    with atomic_path(Path(DOWNLOAD_FOLDER, kind)) as target:
        if kind == "inputs":
            _write_inputs(ticket, target)
            return {"name": "inputs.zip", "warnings": []}
        with tempfile.TemporaryDirectory(dir=DOWNLOAD_FOLDER) as folder, collected_warnings() as warnings:
            path = Path(folder, _NAMES[kind])
            files = write_layout(layout, stock_path=path) if kind == "stock" else write_layout(layout, path)
            if len(files) == 1:
                files[0].replace(target)
            else:
                with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
                    for file in files:
                        archive.write(file, file.name)
    name = files[0].name if len(files) == 1 else f"sheets-{kind}.zip"
    return {"name": name, "warnings": [warning.replace(str(path), path.name) for warning in warnings]}


def _write_inputs(ticket: Ticket, target: Path) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for upload in ticket.inputs:
            if ticket.table and upload is ticket.table[0]:
                archive.writestr(upload.name, ticket.table[1])
            else:
                archive.write(upload.stored, upload.name)

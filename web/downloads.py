"""In the packing worker: the files that the page offers, written by the writers of the command line."""

import tempfile
import zipfile
from pathlib import Path

from ..packing.formats.base.parts import collected_warnings
from ..packing.formats.writing import write_layout
from ..packing.model.errors import InputError
from ..packing.model.layout import Layout
from ..packing.model.storage import Document, atomic_path
from .job_options import JobOptions
from .uploads import DOWNLOAD_FOLDER

_NAMES = {
    "svg": "sheet-{n}.svg",
    "dxf": "sheet-{n}.dxf",
    "pdf": "layout.pdf",
    "json": "layout.json",
    "csv": "placements.csv",
    "stock": "stock-left.csv",
}


def write_download(kind: str, layout: Layout, job: JobOptions) -> Document:
    """Write the file that is stored under the name `kind`. The answer has the name to offer it by, and warnings."""
    if kind not in (*_NAMES, "inputs"):
        raise InputError(f"there is no download {kind!r:.40}; there are {', '.join(_NAMES)} and inputs")
    with atomic_path(Path(DOWNLOAD_FOLDER, kind)) as target:
        if kind == "inputs":
            _write_inputs(job, target)
            return {"name": "inputs.zip", "warnings": []}
        return _write_outputs(kind, layout, target)


def _write_outputs(kind: str, layout: Layout, target: Path) -> Document:
    """Several files go into one archive."""
    with tempfile.TemporaryDirectory(dir=DOWNLOAD_FOLDER) as folder, collected_warnings() as warnings:
        path = Path(folder, _NAMES[kind])
        files = write_layout(layout, stock_path=path) if kind == "stock" else write_layout(layout, path)
        if len(files) == 1:
            name = files[0].name
            files[0].replace(target)
        else:
            name = f"sheets-{kind}.zip"
            with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
                for file in files:
                    archive.write(file, file.name)
    return {"name": name, "warnings": [warning.replace(str(path), path.name) for warning in warnings]}


def _write_inputs(job: JobOptions, target: Path) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for upload in job.inputs:
            if job.table and upload is job.table.upload:
                archive.writestr(upload.name, job.table.content)
            else:
                archive.write(upload.stored, upload.name)

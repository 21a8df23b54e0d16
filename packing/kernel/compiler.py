"""How the kernel is compiled and where the result is kept."""

import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event, types

from ..model.storage import cache_folder
from .linking import PartPipeline, WholePipeline

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"no_cfunc_wrapper": True, "error_model": "numpy"}  # the second: no checks for division by zero
_PACKAGE = Path(__file__).parent


def compiled(function: F) -> F:
    """Mark a function that only other compiled code calls."""
    return _internal(function, forceinline=False)


def inlined(function: F) -> F:
    """Like `compiled`, and merged into each caller, so that constant arguments cost nothing."""
    return _internal(function, forceinline=True)


def _internal(function: Any, forceinline: bool) -> Any:
    """Numba would compile a copy for every constant that a caller passes, so it is told only their types."""
    dispatcher = numba.njit(
        function, no_cpython_wrapper=True, forceinline=forceinline, pipeline_class=PartPipeline, **_OPTIONS
    )
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: resolve(tuple(map(types.unliteral, arguments)), keywords)
    function.dispatcher = dispatcher  # the type refers to it only weakly
    function._numba_type_ = types.Dispatcher(dispatcher)
    return function


def entry(function: F) -> F:
    """Mark a function that Python calls. It releases the GIL, and its machine code is kept on disk.

    Numba notices changes only in the file of the cached function, not in those of its callees. So the cache folder
    is named after all the sources that the function can reach: the kernel's, and those beside its own file.
    """
    dispatcher = numba.njit(function, nogil=True, pipeline_class=WholePipeline, **_OPTIONS)
    folders = sorted({_PACKAGE, Path(function.__code__.co_filename).parent})
    users_choice = numba.config.CACHE_DIR
    base = Path(users_choice) if users_choice else cache_folder() / "compiled"
    folder = base / "-".join(map(_digest, folders))
    if _is_writable(folder):
        numba.config.CACHE_DIR = str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_choice
    else:
        _notice.kept = f"It cannot be kept, because {base} is not writable: set BINPACK2D_CACHE to a folder that is."
    return dispatcher


def compilations() -> int:
    """How many of the package's functions this process has had to compile, and not only load."""
    return _notice.count


_digests: dict[Path, str] = {}


def _digest(folder: Path) -> str:
    if folder not in _digests:
        sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
        _digests[folder] = hashlib.sha256(sources + bytes([bool(numba.config.BOUNDSCHECK)])).hexdigest()[:10]
    return _digests[folder]


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


class _Notice(event.Listener):
    """Tells the user, once, why the first run is slow."""

    kept = "Later runs start at once."
    count = 0

    def on_start(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith("binpack2d."):
            self.count += 1
            if self.count == 1:
                print(f"binpack2d: compiling the packing kernel (under a minute). {self.kept}", file=sys.stderr)

    def on_end(self, compilation: event.Event) -> None:
        pass


_notice = _Notice()
event.register("numba:compile", _notice)

"""The decorators that mark compiled functions, and the notice of a first compilation."""

import sys
from collections.abc import Callable
from typing import TypeVar

import numba
from numba.core import event, types

from .cache import base_folder, open_cache
from .linking import PartPipeline, WholePipeline

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {"no_cfunc_wrapper": True, "error_model": "numpy"}  # the second: no checks for division by zero


def compiled(function: Function) -> Function:
    """Mark a function that only other compiled code calls."""
    return _internal(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Like `compiled`, and merged into each caller, so that constant arguments cost nothing."""
    return _internal(function, forceinline=True)


def _internal(function: Function, forceinline: bool) -> Function:
    """Numba would compile a copy for every constant that a caller passes, so it is told only their types."""
    dispatcher = numba.njit(
        function, no_cpython_wrapper=True, forceinline=forceinline, pipeline_class=PartPipeline, **_OPTIONS
    )
    resolve = dispatcher.get_call_template

    def resolve_by_types(arguments: tuple[types.Type, ...], keywords: dict[str, types.Type]) -> object:
        return resolve(tuple(map(types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = resolve_by_types
    # The function stays a plain one, which Numba recognises by its type. That type's link to the dispatcher is weak.
    vars(function).update(_numba_type_=types.Dispatcher(dispatcher), dispatcher=dispatcher)
    return function


def entry(function: Function) -> Function:
    """Mark a function that Python calls. It releases the GIL, and its machine code is kept on disk."""
    dispatcher = numba.njit(function, nogil=True, pipeline_class=WholePipeline, **_OPTIONS)
    store = open_cache(function)
    if store:
        dispatcher._cache = store
    else:
        _notice.kept = (
            f"It cannot be kept, because {base_folder()} is not writable: set BINPACK2D_CACHE to a folder that is."
        )
    return dispatcher


def compilations() -> int:
    """How many of the package's functions this process has had to compile, and not only load."""
    return _notice.count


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

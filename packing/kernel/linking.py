"""Optimising the kernel once for each function that Python calls.

Numba links a copy of all its callees into every function, and optimises and assembles the whole each time. That is
nearly half of the time of a first compilation, and all but the outermost copy are never run.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Part(JITCodeLibrary):
    """The code of one internal function, which only notes the others that it needs."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.parts = {self: None}

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _Part):
            library._ensure_finalized()
            self.parts |= library.parts
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        pass


class _Whole(JITCodeLibrary):
    """The code of a function that Python calls, with all that it reaches."""

    def add_linking_library(self, library: Any) -> None:
        for part in library.parts if isinstance(library, _Part) else [library]:
            super().add_linking_library(part)


class _Pipeline(Compiler):
    library_class: Any

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class PartPipeline(_Pipeline):
    library_class = _Part


class WholePipeline(_Pipeline):
    library_class = _Whole

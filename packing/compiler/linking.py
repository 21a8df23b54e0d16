"""Optimising compiled code once for each function that Python calls.

Numba links a copy of all its callees into every function, and optimises and assembles the whole each time. That is
nearly half of the time of a first compilation, and all but the outermost copy are never run.
"""

from collections.abc import Callable

from llvmlite.binding import Linkage
from numba.core.codegen import CodeLibrary, JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler, CompileResult


class _Part(JITCodeLibrary):
    """The code of one internal function, which only notes the others that it needs."""

    def __init__(self, codegen: JITCPUCodegen, name: str) -> None:
        super().__init__(codegen, name)
        self.parts = {self: None}  # a set that keeps its order

    def add_linking_library(self, library: CodeLibrary) -> None:
        if isinstance(library, _Part):
            library._ensure_finalized()
            self.parts |= library.parts
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        pass


class _Whole(JITCodeLibrary):
    """The code of a function that Python calls, with all that it reaches."""

    def add_linking_library(self, library: CodeLibrary) -> None:
        parts = library.parts if isinstance(library, _Part) else [library]
        for part in parts:
            super().add_linking_library(part)

    def _optimize_final_module(self) -> None:
        """Make the parts private. LLVM may then drop their unused arguments, and the process that compiled them
        cannot take the unoptimised functions of the same names for them.
        """
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class _Pipeline(Compiler):
    library_class: type[JITCodeLibrary]

    def compile_extra(self, function: Callable[..., object]) -> CompileResult:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class PartPipeline(_Pipeline):
    library_class = _Part


class WholePipeline(_Pipeline):
    library_class = _Whole

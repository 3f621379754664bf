"""Optimising each kernel once, which halves the time to compile. It builds on Numba's internals."""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import CPUCodeLibrary
from numba.core.compiler import Compiler


class _Unfinished(CPUCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into a kernel, where it is optimised and turned into machine code once.

    Numba would do both again for each function on every call path, which takes most of the time to compile.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """Numba asks for it only to hand Python objects to the machine code, and there is none."""
        return SimpleNamespace(set_env=lambda *_: None)


class InnerCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()

"""This module defines how a kernel is compiled when only other kernels call it.

Numba would optimise each one and make its machine code, and then do both again within every
caller. Doing them in the outermost caller alone saves about a third of the time.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_RELIED_ON = (
    "_optimize_final_module",
    "_finalize_final_module",
    "_finalize_dynamic_globals",
    "_ensure_finalized",
)


def options() -> dict[str, Any]:
    """Empty where its internals are not those below: compiling is then just slower."""
    fits = all(hasattr(JITCodeLibrary, name) for name in _RELIED_ON)
    return {"pipeline_class": CalleeCompiler} if fits else {}


class _NoEngine:
    def set_env(self, name: str, environment: Any) -> None:
        """An environment holds Python objects, which no kernel uses."""


class _ForLinkingOnly(JITCodeLibrary):
    codegen = _NoEngine()

    def _optimize_final_module(self) -> None:
        """The caller optimises this code, once it is linked in."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        """Return null, as for any kernel that Python cannot call."""
        self._ensure_finalized()
        return 0


class CalleeCompiler(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _ForLinkingOnly(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()

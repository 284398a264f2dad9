"""Compiling helpers that are only ever merged into their callers.

numba would optimise each and emit its machine code, which nothing calls, and then optimise it again
at each level of calls. Sparing that needs numba's private parts. If they are not as expected,
helpers are compiled in the usual way.
"""

from typing import Any

from numba.core import codegen, compiler

_NEEDED = ("_optimize_final_module", "_finalize_final_module", "_finalize_dynamic_globals")


class _WithoutAnEngine:
    """A helper's environment has no address, since its code is never emitted."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


def _pipeline() -> type:
    class Library(codegen.JITCodeLibrary):  # type: ignore[misc]
        @property
        def codegen(self) -> Any:
            return _WithoutAnEngine(self._codegen)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalize_dynamic_globals()
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

    class Pipeline(compiler.Compiler):  # type: ignore[misc]
        def __init__(self, *arguments: Any, **keywords: Any) -> None:
            super().__init__(*arguments, **keywords)
            self.state.library = Library(self.state.targetctx.codegen(), "helper")

    return Pipeline


def helper_options() -> dict[str, Any]:
    """For numba's decorators."""
    library = getattr(codegen, "JITCodeLibrary", None)
    if not all(hasattr(library, name) for name in (*_NEEDED, "_ensure_finalized")):
        return {}
    return {"pipeline_class": _pipeline(), "no_cfunc_wrapper": True}

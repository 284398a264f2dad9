"""Compiling helpers that are only ever merged into their callers.

numba would optimise each and emit its machine code, which nothing calls, and then optimise it again
at each level of calls. Sparing that needs numba's private parts. If they are not as expected,
helpers are compiled in the usual way.
"""

from typing import Any

from sdst_core.compiler.numba_internals import part

# The methods of numba's library of code that are replaced or called here, with their parameters.
_METHODS = {
    "_optimize_functions": 2,
    "_optimize_final_module": 1,
    "_finalize_final_module": 1,
    "_finalize_dynamic_globals": 1,
    "_ensure_finalized": 1,
    "get_pointer_to_function": 2,
}


class _WithoutAnEngine:
    """A helper's environment has no address, since its code is never emitted."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _OnlyDefinitions:
    """An LLVM module whose `functions` leave out the declarations."""

    def __init__(self, real: Any) -> None:
        vars(self).update(
            real=real, functions=[one for one in real.functions if not one.is_declaration]
        )

    def __getattr__(self, name: str) -> Any:
        return getattr(self.real, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self.real, name, value)


def _parameters(method: Any) -> int | None:
    """How many it has, counting ``self``; None if it is no function."""
    return method.__code__.co_argcount if hasattr(method, "__code__") else None


def _pipeline(library: Any, compiler: Any) -> type:
    class Library(library):  # type: ignore[misc]
        @property
        def codegen(self) -> Any:
            return _WithoutAnEngine(self._codegen)

        def _optimize_functions(self, module: Any) -> None:
            # Newer numbas build a whole optimiser for each function, even for a declaration.
            builds_each = _parameters(getattr(self._codegen, "_function_pass_manager", None)) == 1
            super()._optimize_functions(_OnlyDefinitions(module) if builds_each else module)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalize_dynamic_globals()
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

    class Pipeline(compiler):  # type: ignore[misc]
        def __init__(self, *arguments: Any, **keywords: Any) -> None:
            super().__init__(*arguments, **keywords)
            self.state.library = Library(self.state.targetctx.codegen(), "helper")

    return Pipeline


def helper_options() -> dict[str, Any]:
    """For numba's decorators."""
    library, compiler = part("codegen", "JITCodeLibrary"), part("compiler", "Compiler")
    found = {name: _parameters(getattr(library, name, None)) for name in _METHODS}
    if not compiler or found != _METHODS:
        return {}
    return {"pipeline_class": _pipeline(library, compiler), "no_cfunc_wrapper": True}

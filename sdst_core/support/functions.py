"""Changed copies of functions."""

from types import FunctionType
from typing import Any


def with_globals(function: Any, **replaced: Any) -> Any:
    """A copy of a function in which some global names mean something else."""
    function = getattr(function, "py_func", function)
    scope = {**function.__globals__, **replaced}
    copy = FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def with_positional_options(function: Any) -> Any:
    """A copy that takes its keyword-only parameters by position, as older numbas need."""
    code = function.__code__
    if not code.co_kwonlyargcount:
        return function
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    defaults = (*(function.__defaults__ or ()), *function.__kwdefaults__.values())
    return FunctionType(code, function.__globals__, None, defaults, function.__closure__)


def interpreted(function: Any) -> Any:
    """The same function in plain Python, along with the compiled helpers that it names."""
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        return function
    scope = function.__globals__
    helpers = {
        name: interpreted(scope[name])
        for name in function.__code__.co_names
        if getattr(scope.get(name), "py_func", function) is not function
    }
    return with_globals(function, **helpers) if helpers else function

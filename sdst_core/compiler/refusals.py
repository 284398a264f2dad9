"""The cause and the author's line, out of numba's report of many screens."""

import dis
import linecache
import re
from collections.abc import Iterable
from pathlib import Path
from types import FunctionType

from sdst_core.support.errors import CompilationError
from sdst_core.support.places import authors_place, is_authors

# The first that matches is the cause.
_CAUSES = (
    (r"(it returns .*, not (?:a number|True or False))", r"\1"),
    (r"unexpected keyword argument '(\w+)'", r"numba does not support the argument '\1' here"),
    (r"NameError: (name '\w+' is not defined)", r"\1"),
    (r"Untyped global name '(\w+)'", r"'\1' is not compiled: mark a helper with @jit or @inline"),
    (r"Unknown attribute '(\w+)' of type (\w+)", r"a compiled \2 has no attribute '\1'"),
    (r"(?s).*No implementation of [^\n]*\s+>>> ([^\n]{,300})(?!.*Failed in)", r"numba has no \1"),
    (r"(?s).*Failed in [^\n]*\s+([^\n]*)", r"\1"),
    (r"(\S.*)", r"\1"),
)


def refusal(error: Exception, reached: Iterable[object]) -> CompilationError:
    """`reached` holds the functions that were to be compiled."""
    report = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    matches = ((re.search(pattern, report), words) for pattern, words in _CAUSES)
    cause = next((match.expand(words) for match, words in matches if match), "")
    # The report begins with the innermost call.
    places = re.findall(r'File "(.*)", line ([1-9]\d*)', report)
    if undefined := re.match(r"name '(\w+)' is not defined", cause):  # numba gives it no line
        places[:0] = _uses_of(undefined[1], reached)
    own = [(str(Path(file).resolve()), int(line)) for file, line in places if is_authors(file)][:1]
    source = linecache.getline(*own[0]).strip() if own else ""
    refused = CompilationError(f"{cause.rstrip('.:')}, in `{source}`" if source else cause)
    refused.place = authors_place(own)
    return refused


def _uses_of(name: str, reached: Iterable[object]) -> list[tuple[str, int]]:
    functions = (one for one in reached if isinstance(one, FunctionType))
    return [
        (function.__code__.co_filename, step.positions.lineno or 0)
        for function in functions
        if name not in function.__globals__
        for step in dis.get_instructions(function)
        if step.opname == "LOAD_GLOBAL" and step.argval == name and step.positions
    ]

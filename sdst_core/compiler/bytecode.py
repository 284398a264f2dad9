"""What a function's code does, and which outside names it reads."""

import dis
import functools
import hashlib
from types import CodeType
from typing import Any, NamedTuple


class CodeFacts(NamedTuple):
    digest: str
    paths: tuple[tuple[str, tuple[str, ...]], ...]
    """Each global or enclosed name that is read, with the attributes taken from it at once."""
    words: frozenset[str]
    """Every name and string, of which any may be an attribute's."""
    imports: bool


@functools.lru_cache(maxsize=4096)
def read_code(code: CodeType) -> CodeFacts:
    """Nested functions count as part of it. Line numbers do not count."""
    parts: list[Any] = [code.co_code, code.co_names, code.co_varnames, code.co_freevars]
    parts += [code.co_exceptiontable, code.co_argcount, code.co_kwonlyargcount]
    paths, words, imports = _paths(code), set(code.co_names), False
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            inner = read_code(constant)
            constant, imports = inner.digest, imports or inner.imports
            paths += inner.paths
            words |= inner.words
        elif isinstance(constant, str):
            words.add(constant)
        parts.append(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)
    imports = imports or any(step.opname == "IMPORT_NAME" for step in dis.get_instructions(code))
    return CodeFacts(digest_of(parts), tuple(dict.fromkeys(paths)), frozenset(words), imports)


def digest_of(parts: list[Any]) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=12).hexdigest()


def _paths(code: CodeType) -> list[tuple[str, tuple[str, ...]]]:
    paths: list[tuple[str, tuple[str, ...]]] = []
    is_open = False
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF"):
            paths.append((step.argval, ()))
            is_open = True
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and is_open and not step.is_jump_target:
            paths[-1] = paths[-1][0], (*paths[-1][1], step.argval)
        elif step.opname != "EXTENDED_ARG" or step.is_jump_target:
            is_open = False
    return paths

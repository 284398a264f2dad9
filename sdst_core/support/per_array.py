"""Working something out once for a large read-only array that many objects share."""

import functools
import weakref
from collections.abc import Callable, MutableMapping
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def once_per_array(*, is_large: bool) -> Callable[[F], F]:
    """For ``function(array, *key)``, which returns a new array. That one becomes read-only.

    An answer is kept for as long as the array is; if it `is_large`, only while it is in use.
    """

    def decorate(function: F) -> F:
        known: dict[int, MutableMapping[Any, Any]] = {}

        @functools.wraps(function)
        def remembering(array: Any, *key: Any) -> Any:
            if id(array) not in known:
                known[id(array)] = weakref.WeakValueDictionary() if is_large else {}
                weakref.finalize(array, known.pop, id(array), None)
            if (answer := known[id(array)].get(key)) is None:
                answer = known[id(array)][key] = function(array, *key)
                answer.flags.writeable = False
            return answer

        return cast(F, remembering)

    return decorate

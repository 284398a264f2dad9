"""Named tuples that have gained fields, and still unpack as they did, like `os.stat_result`.

A plugin may say ``processing, setup, waits = shop``, in Python or in compiled code.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core.imputils import lower_constant
from numba.extending import models, register_model, typeof_impl

T = TypeVar("T")


class _ShortTupleType(types.NamedTuple):  # type: ignore[misc]
    def __len__(self) -> int:
        return int(self.instance_class.unpacked_size)


register_model(_ShortTupleType)(models.TupleModel)


@lower_constant(_ShortTupleType)  # type: ignore[untyped-decorator]
def _lower_constant(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    fields = zip(kind.types, value[:], strict=True)
    return context.make_tuple(
        builder, kind, [context.get_constant_generic(builder, *field) for field in fields]
    )


def unpacks_to(size: int) -> Callable[[type[T]], type[T]]:
    """Iterating gives only the first `size` fields. ``value[:]`` gives all."""

    def shorten(kind: Any) -> Any:
        kind.unpacked_size = size
        kind.__len__ = lambda self: size
        kind.__iter__ = lambda self: iter(self[:size])
        kind.__getnewargs__ = lambda self: self[:]
        kind._make = classmethod(lambda cls, fields: cls(*fields))
        kind._asdict = lambda self: dict(zip(self._fields, self[:], strict=True))
        kind._replace = lambda self, **changes: kind(**self._asdict() | changes)
        typeof_impl.register(
            kind,
            lambda value, context: _ShortTupleType(
                [typeof_impl(field, context) for field in value[:]], kind
            ),
        )
        return kind

    return shorten

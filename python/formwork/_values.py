"""The parts of a value that are written in Python: lists, odd text, and how a record shows itself."""

from __future__ import annotations

import copy
import keyword
import operator
from collections.abc import Iterable
from typing import Any, Self, SupportsIndex, TypeVar

from formwork import _native
from formwork._native import Record

T = TypeVar("T")

LONGEST_REPR = 200
LONGEST_MEMBER = 48
MOST_ITEMS = 6


class List(list[T]):
    """A `list` that checks what is put in it, and turns a dict into a record."""

    __slots__ = ("__weakref__", "_items")
    _items: _native.Items

    def _adopted(self, index: int, items: Iterable[Any], step: int = 1) -> list[Any]:
        # Some libraries make one for themselves, as `type(value)(items)`.
        if not hasattr(self, "_items"):
            return list(items)
        return [self._items.adopt(self, index + step * count, item) for count, item in enumerate(items)]

    def append(self, item: T, /) -> None:
        super().extend(self._adopted(len(self), [item]))

    def extend(self, items: Iterable[T], /) -> None:
        super().extend(self._adopted(len(self), items))

    def insert(self, index: SupportsIndex, item: T, /) -> None:
        self[index:index] = [item]

    def __iadd__(self, items: Iterable[T], /) -> Self:  # type: ignore[override, misc]
        self.extend(items)
        return self

    def __setitem__(self, index: SupportsIndex | slice, item: Any, /) -> None:
        if isinstance(index, slice):
            start, _, step = index.indices(len(self))
            super().__setitem__(index, self._adopted(max(start, 0), item, step))
        else:
            self[index]  # One that is out of range raises `IndexError`.
            super().__setitem__(index, self._adopted(operator.index(index) % len(self), [item])[0])

    def __deepcopy__(self, memo: dict[int, Any]) -> list[T]:
        return [copy.deepcopy(item, memo) for item in self]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def __repr__(self) -> str:
        if len(self) <= 4 * MOST_ITEMS and not any(isinstance(item, Record | list | bytes | str) for item in self):
            return super().__repr__()
        shown = [
            _shortened(repr(item), LONGEST_MEMBER) if isinstance(item, Record) else _brief(item)
            for item in self[:MOST_ITEMS]
        ]
        return f"[{', '.join(shown)}{f', ... {len(self)} items in all' if len(self) > MOST_ITEMS else ''}]"


class OddText(str):
    """Text whose stored bytes are not its UTF-8. They are written back wherever this very object is put."""

    _stored: _native.Stored

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


def odd_text(text: str, stored: _native.Stored) -> OddText:
    odd = OddText(text)
    odd._stored = stored
    return odd


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 4]}...{text[-1]}"


def _brief(value: object) -> str:
    """A member or an item, without what is inside its own members."""
    if isinstance(value, Record):
        return f"{_native.describe(value)[0]}(...)"
    if isinstance(value, list):
        is_flat = len(value) <= 4 and not any(isinstance(item, Record | list) for item in value)
        if not is_flat:
            return f"<{len(value)} item{'s' * (len(value) != 1)}>"
        return _shortened(f"[{', '.join(map(_brief, value))}]", LONGEST_MEMBER)
    if isinstance(value, bytes) and len(value) > 8:
        return f"<{len(value)} bytes>"
    return _shortened(repr(value[:LONGEST_MEMBER] if isinstance(value, str) else value), LONGEST_MEMBER)


def record_repr(record: Record) -> str:
    """One line, for which no block is decoded and no long list is made."""
    name, _, is_packed = _native.describe(record)
    if is_packed:
        return f"{name}(...)"
    members: list[str] = []
    for key in record:
        unit, value = _native.glance(record, key)
        members.append(f"{key if key.isidentifier() else _brief(key)}={f'<{value} {unit}>' if unit else _brief(value)}")
        if len(name) + len(", ".join(members)) > LONGEST_REPR - len("(, ...)"):
            members[-1] = "..."
            break
    return f"{name}({', '.join(members)})"


def record_dir(record: Record) -> list[str]:
    _, declared, _ = _native.describe(record)
    names = [f"{name}_" if keyword.iskeyword(name) else name for name in declared]
    return sorted({name for name in [*names, *record, *dir(Record)] if name.isidentifier()})


def to_plain(value: Any) -> Any:
    """A value as dicts, lists, numbers, strings and bytes, with every packed block decoded.

    The result builds a file with the same content, but lacks what is kept only for an exact rewrite.
    """
    if isinstance(value, Record):
        return _native.plain(value)
    if isinstance(value, list):
        return [to_plain(item) for item in value]
    return {key: to_plain(member) for key, member in value.items()} if isinstance(value, dict) else value


def buffer(record: Record, key: str) -> memoryview:
    """A read-only view of the bytes, the packed bytes or the array of numbers under `key`.

    An array's view has the type of its numbers, and no Python object is made for any of them.
    """
    if numbers := _native.numbers(record, key):
        view: Any = memoryview(numbers[0])
        return view.cast(numbers[1])  # type: ignore[no-any-return]
    member = record[key]
    if isinstance(member, Record) and _native.describe(member)[2]:
        member = member["data"]
    if not isinstance(member, bytes):
        raise TypeError(f"`{key}` holds neither bytes nor an array of numbers")
    return memoryview(member)

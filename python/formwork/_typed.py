"""What the modules of `formwork generate --target python` are made of.

Their classes describe records to a type checker. Every record is a plain `Record` all the same: calling such a class
makes one, and `isinstance` goes by the name of its type in the schema.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, Generic, Protocol, TypeVar, dataclass_transform

from formwork import _native
from formwork._format import Format, format_of
from formwork._native import Record

T = TypeVar("T")
Name_co = TypeVar("Name_co", bound=str, covariant=True)


class _Loose(dict[str, Any]):
    """A block, an entry or a variant, which has no type until it is put in a record."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


class _Described(type):
    _format: Format[Any] | None
    _name: str

    def __call__(cls, /, **fields: Any) -> Any:
        return _Loose(fields) if cls._format is None else cls._format.new(cls._name, **fields)

    def __instancecheck__(cls, value: object) -> bool:
        if not isinstance(value, Record):
            return False
        name, declared, _ = _native.describe(value)
        if cls._format is None:
            return name == cls._name if cls._name else declared == list(cls.__annotations__)
        return name == cls._name and format_of(value) is cls._format


@dataclass_transform(kw_only_default=True, eq_default=False)
class Typed(Record, metaclass=_Described):
    """The base of the classes in a generated module."""

    _format: ClassVar[Format[Any] | None] = None
    _name: ClassVar[str] = ""

    def __init_subclass__(cls, *, format: Format[Any] | None = None, name: str = "") -> None:
        super().__init_subclass__()
        cls._format, cls._name = format, name


class Packed(Typed, Generic[T], name="Packed"):
    """A compressed block. It is decoded when `data` is first asked for, and compressed again only if that changes."""

    data: T


class TableEntry(Typed, Generic[T], name="TableEntry"):
    """An entry of an offset table. Several may lead to one stored value, until that is changed through one of them."""

    value: T


class Variant(Typed, Generic[Name_co, T]):
    """A value of a union. Comparing its `kind` tells a type checker what its `value` is."""

    kind: Name_co
    value: T


class EmptyVariant(Typed, Generic[Name_co]):
    """A value of a union whose variant holds nothing."""

    kind: Name_co


class Map(Protocol[T]):
    """A JSON object whose keys are free. A dict is one too."""

    def __getitem__(self, key: str, /) -> T: ...
    def __setitem__(self, key: str, value: T, /) -> None: ...
    def __delitem__(self, key: str, /) -> None: ...
    def __contains__(self, key: object, /) -> bool: ...
    def __iter__(self) -> Iterator[str]: ...
    def __len__(self) -> int: ...
    def get(self, key: str, /) -> T | None: ...
    def keys(self) -> Iterable[str]: ...
    def values(self) -> Iterable[T]: ...
    def items(self) -> Iterable[tuple[str, T]]: ...

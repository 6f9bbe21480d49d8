"""Formats: finding one, and reading and writing its files."""

from __future__ import annotations

import builtins
import functools
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias, TypedDict, TypeVar, Unpack, overload

from formwork import _native
from formwork._errors import Error, SchemaWarning, from_system
from formwork._native import Record

if TYPE_CHECKING:
    from typing_extensions import Buffer

    from formwork.formats import glaxnimate, pixquare, pxnt, qgf, voidsprite

Root = TypeVar("Root")
Path: TypeAlias = "str | os.PathLike[str] | os.PathLike[bytes]"
Source: TypeAlias = "Path | Buffer"
"""The path of a file, or its bytes."""


class Options(TypedDict, total=False):
    """The keyword arguments of whatever reads or writes a file. The limits are those of the command."""

    max_block: int
    """The most bytes in one decoded block or picture. The default is 1 GiB."""
    max_total: int
    """The most bytes in all decoded blocks of a file. The default is 2 GiB."""
    max_depth: int
    """How deeply records or objects may nest, up to 10,000. The default is 256."""
    max_empty_items: int
    """How many array items may take up no bytes at all. The default is 65,536."""
    max_work: int
    """How many steps of repeated work each byte of a file allows. The default is 64."""
    checksums: bool
    """Whether checksums are compared when reading. They are by default."""


def _read_file(path: Path) -> bytes:
    try:
        with builtins.open(os.fspath(path), "rb") as file:
            return file.read()
    except OSError as error:
        raise from_system(error.errno, f"cannot read {os.fsdecode(path)}: {error.strerror}") from None


def content_and_path(source: Source) -> tuple[Buffer, str]:
    """The path is empty for bytes."""
    return (_read_file(source), os.fsdecode(source)) if isinstance(source, str | os.PathLike) else (source, "")


def _warn(found: Iterable[Warning], stacklevel: int) -> None:
    for warning in found:
        warnings.warn(warning, stacklevel=stacklevel + 1)


class Format(Generic[Root]):
    """A file format. `named`, `load`, `loads` and `detect` give one."""

    def __init__(self, schema: _native.Schema) -> None:
        self._schema = schema

    def __repr__(self) -> str:
        return f"<formwork.Format {self.name}>"

    @property
    def name(self) -> str:
        """The name in the schema's `format` line."""
        return self._schema.name

    @property
    def extensions(self) -> list[str]:
        """Its file extensions, in lower case and without the dot."""
        return self._schema.extensions

    def _read(self, data: Buffer, options: Options) -> Root:
        root: Root
        root, found = self._schema.read(data, options)
        _warn(found, stacklevel=3)
        return root

    def open(self, path: Path, **options: Unpack[Options]) -> Root:
        """Reads a file. Its packed blocks are decoded when they are asked for."""
        return self._read(_read_file(path), options)

    def from_bytes(self, data: Buffer, **options: Unpack[Options]) -> Root:
        """Reads a file that is in memory."""
        return self._read(data, options)

    def to_bytes(self, value: Root | Mapping[str, Any], **options: Unpack[Options]) -> bytes:
        """The bytes of a file. The limits are those that `value` was read with, unless they are given."""
        return self._schema.write(self._unmarked(value), options)

    def save(self, value: Root | Mapping[str, Any], path: Path, **options: Unpack[Options]) -> None:
        """Writes a file. If that fails, an old one is left whole."""
        _native.write_file(os.fsdecode(path), self.to_bytes(value, **options))

    def matches(self, source: Source) -> bool:
        """Whether a file has the format's signature."""
        return self._schema.detect(content_and_path(source)[0])

    def validate(self, source: Source, **options: Unpack[Options]) -> list[Error]:
        """Reads and decodes all of a file, raises its first fault, and returns its warnings."""
        return self._schema.validate(content_and_path(source)[0], options)

    @overload
    def new(self, /, **fields: Any) -> Root: ...
    @overload
    def new(self, type: str, /, **fields: Any) -> Any: ...
    def new(self, type: str | None = None, /, **fields: Any) -> Any:
        """A new value of the struct, union or object named `type`, or of the root, with these fields changed."""
        value = self._schema.make(type, None, {})
        # A union's `kind` decides what its `value` may be.
        for name in sorted(fields, key=lambda name: name != "kind"):
            setattr(value, name, fields[name])
        return value

    @overload
    def from_plain(self, plain: Mapping[str, Any], **options: Unpack[Options]) -> Root: ...
    @overload
    def from_plain(self, plain: Mapping[str, Any], type: str, **options: Unpack[Options]) -> Any: ...
    def from_plain(self, plain: Mapping[str, Any], type: str | None = None, **options: Unpack[Options]) -> Any:
        """The value of the type named `type`, or of the root, that some dicts and lists stand for."""
        return self._schema.make(type, self._unmarked(plain), options)

    def _unmarked(self, value: object) -> object:
        """`value` without the key that a dump names its format under."""
        if isinstance(value, dict) and value.get("$format") == self.name:
            return {key: member for key, member in value.items() if key != "$format"}
        return value


@functools.cache
def _format(schema: _native.Schema) -> Format[Any]:
    return Format(schema)


def _checked(path: str, text: str | None, warn: bool) -> Format[Any]:
    schema, found = _native.load(path, text)
    _warn(map(SchemaWarning, found if warn else []), stacklevel=3)
    return _format(schema)


def load(path: Path, *, warn: bool = True) -> Format[Any]:
    """The format that a schema file describes. A mistake in it raises `SchemaError`."""
    return _checked(os.fsdecode(path), None, warn)


def loads(text: str, path: Path = "schema.form", *, warn: bool = True) -> Format[Any]:
    """The format that the text of a schema describes. `path` names it in messages, and imports are found beside it."""
    return _checked(os.fsdecode(path), text, warn)


@overload
def named(name: Literal["pixquare"]) -> Format[pixquare.Artwork]: ...
@overload
def named(name: Literal["voidsprite"]) -> Format[voidsprite.Session]: ...
@overload
def named(name: Literal["qgf"]) -> Format[qgf.Image]: ...
@overload
def named(name: Literal["pxnt"]) -> Format[pxnt.Page]: ...
@overload
def named(name: Literal["glaxnimate"]) -> Format[glaxnimate.Document]: ...
@overload
def named(name: str) -> Format[Any]: ...
def named(name: str) -> Format[Any]:
    """A built-in format, or one of the gallery."""
    return _format(_native.named(name))


def names() -> list[str]:
    """The names of the built-in formats, and then those of the gallery."""
    return _native.names()


def detect(source: Source) -> Format[Any] | None:
    """The format of a file, from its content and then from its extension, or `None` if it is in no known format."""
    schema = _native.detect(*content_and_path(source))
    return None if schema is None else _format(schema)


def detected(data: Buffer, path: str) -> Format[Any]:
    schema = _native.detect(data, path)
    if schema is None:
        raise Error(f"{path or 'the file'} is in no known format; the formats are {', '.join(names())}")
    return _format(schema)


def format_of(value: Record) -> Format[Any]:
    """The format that a record is a part of."""
    return _format(_native.schema_of(value))


def open(path: Path, **options: Unpack[Options]) -> Any:
    """Reads a file in whichever known format it is."""
    data = _read_file(path)
    return detected(data, os.fsdecode(path))._read(data, options)


def save(value: Record, path: Path, **options: Unpack[Options]) -> None:
    """Writes a file in the format that `value` is of."""
    format_of(value).save(value, path, **options)

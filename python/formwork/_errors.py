"""The exceptions and warnings. The native half makes them with `from_native`."""

import functools
import os
import re
from typing import Any


class Error(Exception):
    """A fault in a file, a value or a schema."""

    path: str = ""
    """The field, such as `layers[2].name`. It is empty for the file as a whole."""
    offset: int | None = None
    """The offset of the byte in the file, if the fault has one."""
    code: int | None = None
    """The format's own error code, if its schema gives one."""
    line: int | None = None
    """The line in a file that is text, from 1."""
    column: int | None = None
    """The column in that line, from 1."""
    kind: str = "invalid"
    """One of `truncated`, `invalid`, `checksum`, `codec`, `limit`, `unwritable`, `io` and `unsupported`."""

    def __str__(self) -> str:
        return str(self.args[0]) if self.args else ""


class SchemaError(Error):
    """The mistakes in a schema, as `formwork check` reports them."""


class FieldError(Error, AttributeError, KeyError):
    """A key or an attribute that a record cannot have."""


class FileWarning(Error, UserWarning):
    """Something odd in a file that reads all the same."""


class SchemaWarning(UserWarning):
    """Something in a schema that passes, but may not mean what it seems to."""


@functools.cache
def _also(base: type) -> type[Error]:
    """A class whose instances are caught both as an `Error` and as a `base`, such as `FileNotFoundError`."""
    return type(base.__name__, (Error, base), {"__module__": "formwork", "__reduce__": _reduce_system_error})


def _reduce_system_error(error: Any) -> tuple[Any, ...]:
    return from_system, (error.errno, str(error))


def from_system(number: int | None, message: str) -> Error:
    """The error for something that the operating system refused with this `errno`."""
    base: type = type(OSError(number, message))
    error: Any = _also(base)(message)
    error.kind, error.errno = "io", number
    error.strerror = None if number is None else os.strerror(number)
    return error  # type: ignore[no-any-return]


def from_native(
    name: str, kind: str, message: str, place: tuple[str, int | None, int | None, tuple[int, int] | None]
) -> Error:
    """An instance of the class `name` for one of the runtime's errors."""
    if kind == "Io":
        number = re.search(r"\(os error (\d+)\)$", message)
        return from_system(int(number[1]) if number and os.name == "posix" else None, message)
    message = re.sub(r"raise it with --[\w-]+ or `Limits::(\w+)`", r"raise it with the keyword argument `\1`", message)
    error = {"Error": Error, "FieldError": FieldError, "FileWarning": FileWarning}[name](message)
    error.kind = kind.partition("(")[0].lower()
    error.path, error.offset, error.code, line_column = place
    error.line, error.column = line_column or (None, None)
    return error

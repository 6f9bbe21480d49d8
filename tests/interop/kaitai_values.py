"""Compares what a Kaitai reader gives with a dump. The format's JSON Schema says what each value is."""

import base64
import enum
import math
import re
import struct
from dataclasses import dataclass
from typing import Any

from project import Json

FLOATS = {"formwork.f16": "e", "formwork.f32": "f", "formwork.f64": "d"}


class MismatchError(Exception):
    """The reader gives another value than the dump has."""


def plain(name: str) -> str:
    """A name without what a change of case would alter."""
    return name.replace("_", "").lower()


def expect(condition: bool, path: str, dumped: Json, read: object) -> None:
    """Fails unless `condition` holds."""
    if not condition:
        raise MismatchError(f"{path} is {read!r:.80}, but the dump has {dumped!r:.80}")


def member(owner: Any, name: str, *, may_be_odd: bool = False) -> Any:
    """A field of a struct, which may be in one of its footers, pieces or payloads. None if it is absent."""
    names = {plain(own): own for own in dir(owner) if own[0].islower()}
    # A keyword has `_value` after it.
    for wanted in (plain(name) + "value", plain(name)):
        if wanted in names:
            try:
                return getattr(owner, names[wanted])
            except UnicodeDecodeError:
                if not may_be_odd:
                    raise
                raw = f"{names[wanted]}_raw"
                # A tag has no bytes of its own.
                return getattr(owner, raw) if hasattr(owner, raw) else owner.whole_tag
    blocks = (getattr(owner, own) for own in names.values() if re.fullmatch(r"(footer|piece|payload)(_\d+)?", own))
    values = (member(block, name, may_be_odd=may_be_odd) for block in blocks if hasattr(block, "_io"))
    return next((value for value in values if value is not None), None)


@dataclass
class Comparison:
    """The comparison for one format."""

    definitions: dict[str, Json]
    # Whether the description says that some block is given as it is stored.
    lacks_a_codec: bool

    def field(self, schema: Json, dumped: Json, owner: Any, name: str, path: str) -> None:
        """Compares a member of a struct or of a union."""
        is_odd = isinstance(dumped, dict) and "text" in dumped
        read = member(owner, name, may_be_odd=is_odd)
        if read is None and (stored := member(owner, f"{name}_stored")) is not None:
            expect(stored == base64.b64decode(dumped["_wire"]["stored"]), f"{path}_stored", dumped, stored)
        else:
            self.value(schema, dumped, read, path)

    def is_wrapper(self, read: Any) -> bool:
        """Whether this is of a type that was made to hold one `value`."""
        declared = {plain(name) + suffix for name in self.definitions for suffix in ("", "type")}
        return hasattr(read, "_io") and plain(type(read).__name__) not in declared and "value" in dir(read)

    def value(self, schema: Json, dumped: Json, read: Any, path: str) -> None:
        """Compares any value."""
        if self.is_wrapper(read):
            return self.field(schema, dumped, read, "value", path)
        if schema.get("anyOf", [None])[-1] == {"type": "null"}:
            schema = schema["anyOf"][0]
        name = schema.get("$ref", "").removeprefix("#/$defs/")
        schema = self.definitions.get(name, schema)
        properties = schema.get("properties", {})
        if "hint" in properties.get("_wire", {}).get("properties", {}) and name in ("", "formwork.packed"):
            return self.packed(properties["data"], dumped, read, path)
        if numbers := dict(re.findall(r"`(\w+)` is (-?\d+)\.", schema.get("description", ""))):
            return named(numbers, dumped, read, path)
        if "oneOf" in schema:
            return self.union(schema, dumped, read, path)
        if schema.get("type") == "object":
            return self.record(schema, dumped, read, path)
        if schema.get("type") == "array":
            return self.array(schema["items"], dumped, read or [], path)
        return expect(is_same(name, schema, dumped, read), path, dumped, read)

    def record(self, schema: Json, dumped: Json, read: Any, path: str) -> None:
        """A field is None in Kaitai exactly if the file lacks it."""
        expect(hasattr(read, "_io"), path, dumped, read)
        absent = dumped.get("_wire", {}).get("absent", [])
        for key, own in schema["properties"].items():
            if key in absent or key not in dumped:
                expect(member(read, key) is None, f"{path}.{key}", None, member(read, key))
            elif key not in ("$format", "_wire"):
                self.field(own, dumped[key], read, key, f"{path}.{key}")

    def union(self, schema: Json, dumped: Json, read: Any, path: str) -> None:
        """Only the dump's variant is chosen."""
        for variant in schema["oneOf"]:
            kind = variant["properties"]["kind"]["const"]
            expect(bool(member(read, f"is_{kind}")) == (kind == dumped["kind"]), f"{path}.is_{kind}", dumped, read)
            if kind == dumped["kind"] and "value" in dumped:
                self.field(variant["properties"]["value"], dumped["value"], read, kind, f"{path}.{kind}")

    def array(self, item: Json, dumped: Json, read: Any, path: str) -> None:
        """An array or an offset table."""
        expect(len(read) == len(dumped), f"the length of {path}", len(dumped), len(read))
        is_table = "same_as" in item.get("properties", {})
        for index, (own, other) in enumerate(zip(dumped, read, strict=True)):
            if is_table:
                entry = own if "value" in own else next(first for first in dumped if first.get("id") == own["same_as"])
                self.value(item["properties"]["value"], entry["value"], other.target, f"{path}[{index}]")
            else:
                self.value(item, own, other, f"{path}[{index}]")

    def packed(self, content: Json, dumped: Json, read: Any, path: str) -> None:
        """The decoded data or, where the description says so, the stored bytes."""
        stored = dumped.get("_wire", {}).get("stored")
        if not (self.lacks_a_codec and stored is not None and read == base64.b64decode(stored)):
            self.value(content, dumped["data"], read, path)


def named(numbers: dict[str, str], dumped: Json, read: Any, path: str) -> None:
    """An enum or flags."""
    number = 0
    for part in dumped if isinstance(dumped, list) else [dumped]:
        number |= int(numbers.get(str(part), str(part)))
    expect(read == number, path, dumped, read)
    if isinstance(read, enum.Enum):
        expect(plain(read.name).removesuffix("value") == plain(dumped).removesuffix("value"), path, dumped, read)


def is_same(name: str, schema: Json, dumped: Json, read: Any) -> bool:
    """Whether two single values agree."""
    if name in FLOATS:
        if str(dumped).startswith("NaN"):
            return math.isnan(read)
        return struct.pack(FLOATS[name], float(dumped)) == struct.pack(FLOATS[name], read)
    if schema.get("contentEncoding") == "base64":
        return bool(read == base64.b64decode(dumped))
    if isinstance(dumped, dict):
        stored = base64.b64decode(dumped["_wire"]["stored"])
        return read in (dumped["text"], stored.partition(b"\0")[0]) or (
            isinstance(read, bytes) and read.endswith(stored)
        )
    return bool(read == (int(dumped) if isinstance(read, int) else dumped))

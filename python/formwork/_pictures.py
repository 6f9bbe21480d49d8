"""The frames of a file, as its application shows them."""

from __future__ import annotations

import dataclasses
from typing import Any, Unpack

from formwork import _native
from formwork._format import Options, Source, content_and_path, detected, format_of
from formwork._native import Record


@dataclasses.dataclass(frozen=True)
class Frame:
    """A picture. `numpy.asarray` and `PIL.Image.fromarray` take it as it is."""

    width: int
    height: int
    duration: int | None
    """How long it shows, in milliseconds. A still picture has none."""
    rgba: bytes = dataclasses.field(repr=False)
    """Four bytes a pixel with straight alpha, row by row from the top."""

    @property
    def __array_interface__(self) -> dict[str, Any]:
        # Pillow asks for `tobytes` if there are strides, and for a buffer if not.
        strides = (4 * self.width, 4, 1)
        return {
            "version": 3,
            "shape": (self.height, self.width, 4),
            "typestr": "|u1",
            "data": self.rgba,
            "strides": strides,
        }

    def tobytes(self) -> bytes:
        """The same as `rgba`, under the name that Pillow asks for."""
        return self.rgba


def frames(source: Source | Record, **options: Unpack[Options]) -> list[Frame]:
    """Draws every frame of a Pixquare, voidsprite, QGF or PXNT file: a path, its bytes, or a value with its changes."""
    if isinstance(source, Record):
        format = format_of(source)
        drawn = _native.frames(format._schema, format.to_bytes(source, **options), options)
    else:
        data, path = content_and_path(source)
        drawn = _native.frames(detected(data, path)._schema, data, options)
    return [Frame(*frame) for frame in drawn]

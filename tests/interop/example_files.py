"""A small file in each format of `gallery`."""

import io
import struct
import zipfile
import zlib


def png() -> bytes:
    """One pixel, with compressed text and a chunk that the schema does not list."""
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 8, 3, 0, 0, 0),
        b"PLTE\1\2\3\4\5\6",
        b"zTXtTitle\0\0" + zlib.compress(b"dot"),
        b"prVtkept",
        b"IDAT" + zlib.compress(b"\0\1"),
        b"IEND",
    ]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def bmp() -> bytes:
    """Two padded rows from the top, and a palette."""
    header = struct.pack("<IiiHHIIiiII", 40, 3, -2, 1, 1, 0, 8, 2835, 2835, 0, 0)
    return b"BM" + struct.pack("<III", 70, 0, 62) + header + b"\0\0\0\0\xff\xff\xff\0" + b"\xa0\0\0\0\x40\0\0\0"


def archive() -> bytes:
    """A stored entry, a deflated one and a comment."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        file.writestr(zipfile.ZipInfo("a.txt"), "stored")
        file.writestr(zipfile.ZipInfo("b.txt"), "deflated " * 4, zipfile.ZIP_DEFLATED)
        file.comment = b"PK"
    return content.getvalue()


def example_files() -> dict[str, bytes]:
    """Each file by its name, whose extension is its format."""
    return {"example.png": png(), "example.bmp": bmp(), "example.zip": archive()}

"""Files that are made and judged by `gzip`, and by Python's module of that name."""

import base64
import gzip
import zlib
from pathlib import Path

from gallery import assert_exact, assert_refused, build, dump, replace_text, tool, without_wire

TEXT = b"line after line\n" * 40


def compressed(folder: Path, name: str, data: bytes) -> bytes:
    (folder / name).write_bytes(data)
    return tool("gzip", "--stdout", "--name", folder / name)


def test_a_longer_name_in_the_first_of_two_members(folder: Path) -> None:
    first, second = compressed(folder, "a.txt", TEXT), compressed(folder, "b.txt", b"more")
    path = folder / "two.gz"
    path.write_bytes(first + second + bytes(7))
    assert_exact(path)
    edited = replace_text(path, "a.txt", "länger 名.txt")
    assert edited.read_bytes() == path.read_bytes().replace(b"a.txt", "länger 名.txt".encode())
    tool("gzip", "--decompress", "--name", edited)
    assert (folder / "länger 名.txt").read_bytes() == TEXT + b"more"


def test_a_name_in_latin_1(folder: Path) -> None:
    path = folder / "latin.gz"
    with path.open("wb") as file, gzip.GzipFile("é.txt", "wb", fileobj=file) as member:
        member.write(TEXT)
    assert_exact(path)
    assert replace_text(path, "é.txt", "été.txt").read_bytes() == path.read_bytes().replace(b"\xe9.", b"\xe9t\xe9.")


def test_the_checksums_follow_an_edit(folder: Path) -> None:
    plain = compressed(folder, "a.txt", TEXT)
    header = b"\x1f\x8b\x08\x1e" + plain[4:10] + b"\x06\0Ap\x02\0hi" + b"a.txt\0short\0"
    path = folder / "checked.gz"
    path.write_bytes(plain + header + zlib.crc32(header).to_bytes(4, "little")[:2] + plain[16:])
    tool("gzip", "--test", path)
    assert_exact(path)
    assert tool("gzip", "-dc", replace_text(path, "short", "a longer comment")) == TEXT * 2
    value = without_wire(dump(path))
    value["members"][1]["data"]["data"] = base64.b64encode(b"new").decode()
    value["members"][0]["comment"] = "added"
    value["members"].reverse()
    assert tool("gzip", "-dc", build(value, folder / "new.gz")) == b"new" + TEXT
    value["members"] = []
    assert_refused(value, folder / "empty.gz", "needs a member")


def test_a_block_of_bgzf_keeps_its_size_true(folder: Path) -> None:
    plain = compressed(folder, "a.txt", TEXT)
    path = folder / "blocks.gz"
    path.write_bytes(b"\x1f\x8b\x08\x0c" + plain[4:10] + b"\x06\0BC\x02\0" + bytes([len(plain) + 7, 0]) + plain[10:])
    assert_exact(path)
    edited = replace_text(path, "a.txt", "longer.txt").read_bytes()
    assert gzip.decompress(edited) == TEXT and int.from_bytes(edited[16:18], "little") == len(edited) - 1


def test_the_data_under_an_index_of_dictzip_cannot_change(folder: Path) -> None:
    plain = compressed(folder, "a.txt", TEXT)
    path = folder / "words.dz"
    path.write_bytes(b"\x1f\x8b\x08\x0c" + plain[4:10] + b"\x0c\0RA\x08\0\x01\0\xcb\xe3\x01\0\x1a\0" + plain[10:])
    assert gzip.decompress(replace_text(path, "a.txt", "longer.txt").read_bytes()) == TEXT
    value = dump(path)
    value["members"][0]["data"]["data"] = base64.b64encode(b"new").decode()
    assert_refused(value, folder / "new.dz", "dictzip")

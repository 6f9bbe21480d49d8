"""Fonts, made by fontTools and judged by it with its checksums on."""

import struct
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

from gallery import assert_exact, assert_refused, build, dump, replace_text, replaced, without_wire

LONG = "A much longer family name, with an é"


def make(path: Path) -> Path:
    is_truetype = path.suffix == ".ttf"
    pen = TTGlyphPen(None) if is_truetype else T2CharStringPen(600, None)
    pen.moveTo((0, 0))
    pen.lineTo((250, 700))
    pen.lineTo((500, 0))
    pen.closePath()
    font = FontBuilder(1000, isTTF=is_truetype)
    font.updateHead(created=3_800_000_000, modified=3_800_000_000)
    font.setupGlyphOrder([".notdef"])
    font.setupCharacterMap({})
    if is_truetype:
        font.setupGlyf({".notdef": pen.glyph()})
    else:
        font.setupCFF("Sample", {}, {".notdef": pen.getCharString()}, {})
    font.setupHorizontalMetrics({".notdef": (600, 0)})
    font.setupHorizontalHeader()
    # The family and the full name share their bytes.
    font.setupNameTable({"familyName": "Sample", "styleName": "Regular", "fullName": "Sample"})
    font.setupPost()
    font.save(path)
    return path


def content(path: Path) -> tuple[list[str], dict[str, bytes]]:
    """The names and the other tables of a font whose checksums are all right."""
    data = path.read_bytes()
    assert sum(struct.unpack(f">{len(data) // 4}I", data)) % 2**32 == 0xB1B0AFBA
    font = TTFont(path, checkChecksums=2)
    assert all(entry.offset % 4 == 0 for entry in font.reader.tables.values())
    tables = {tag: font.reader[tag] for tag in font.reader.tables if tag != "name"}
    tables["head"] = tables["head"][:8] + tables["head"][12:]
    return [str(name) for name in font["name"].names], tables


def test_a_longer_name(folder: Path) -> None:
    for path in (make(folder / "a.ttf"), make(folder / "a.otf")):
        assert_exact(path)
        names, tables = content(path)
        edited = replace_text(path, "Sample", LONG)
        expected = ([name.replace("Sample", LONG) for name in names], tables)
        assert content(edited) == expected
        assert content(build(without_wire(dump(edited)), folder / "bare")) == expected


def test_a_shared_name_and_a_new_table(folder: Path) -> None:
    path = make(folder / "a.ttf")
    names, tables = content(path)
    value = dump(path)
    next(table for table in value["tables"] if table["tag"] == "name")["names"]["records"][-1]["text"] = "見本"
    value["tables"].append({"tag": "zzzz", "data": "AQID"})
    assert content(build(value, folder / "b.ttf")) == ([*names[:-1], "見本"], {**tables, "zzzz": b"\1\2\3"})


def test_refusals(folder: Path) -> None:
    value = dump(make(folder / "a.ttf"))
    assert_refused(replaced(value, "Sample", "見本"), folder / "b.ttf", "見")
    assert_refused(replaced(value, "loca", "loco"), folder / "b.ttf", "need each other")
    assert_refused({**value, "tables": value["tables"][::-1]}, folder / "b.ttf")

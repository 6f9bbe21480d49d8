"""Records and lists behave as Python's own do, and keep what an exact rewrite needs."""

import array
import copy
import gc
import math
import struct
import weakref
import zlib

import numpy
import pytest
from support import FIXTURES, HERO, language, odd_files, schema

import formwork

pixquare = formwork.named("pixquare")


def again(value):
    format = formwork.format_of(value)
    return format.from_bytes(format.to_bytes(value))


def test_fields_are_keys_and_attributes():
    art = pixquare.open(HERO)
    assert art.layers is art["layers"]
    assert art.layers[0] is art.layers[0]
    assert art["$format"] == "pixquare"
    assert {"canvas", "layers", "keys"} <= set(dir(art))
    assert (len(art.canvas), "width" in art.canvas, "depth" in art.canvas) == (2, True, False)
    assert (art.canvas.items(), art.canvas.values()) == ([("width", 2), ("height", 2)], [2, 2])
    assert (art.canvas.get("width"), art.canvas.get("depth", 7), hasattr(art.canvas, "depth")) == (2, 7, False)
    assert type(art.frame_contents[0].pixels.data) is bytes


def test_a_field_wins_over_a_method_and_a_keyword_takes_an_underscore():
    value = schema("struct Root { items: u8, from: u8 }").from_bytes(b"\1\2")
    value.from_ += 1
    assert (value.items, value["from"]) == (1, 3)
    assert "from_" in dir(value)


def test_a_repr_is_short_and_decodes_nothing():
    art = pixquare.open(HERO, max_block=1)
    assert repr(art.frame_contents[0]) == "FrameContent(id='00000000-0000-4000-8000-00000000001E', pixels=Packed(...))"
    assert repr(art).startswith("Artwork(version=2, id=") and len(repr(art)) <= 200
    long = schema("struct Root { data: bytes[1000], numbers: [u8; rest] }").from_bytes(bytes(3000))
    assert repr(long) == "Root(data=<1000 bytes>, numbers=<2000 items>)"
    assert repr(long.numbers) == "[0, 0, 0, 0, 0, 0, ... 2000 items in all]"


@pytest.mark.parametrize(
    "change",
    [
        "x.append(9)",
        "x.extend(n for n in (7, 8))",
        "x.insert(-1, 9)",
        "x.insert(99, 9)",
        "x += (5, 6)",
        "x *= 2",
        "x[-1] = 9",
        "x[1:3] = [9]",
        "x[::-2] = [8, 9]",
        "del x[::2]",
        "x.pop(1)",
        "x.remove(3)",
        "x.sort()",
        "x.reverse()",
        "x.clear()",
        "x.extend(x)",
    ],
)
def test_a_list_is_a_list(change):
    value, plain = schema("struct Root { x: [u16; prefix u8] }").new(x=[4, 3, 1, 2]), [4, 3, 1, 2]
    exec(change, {"x": value.x})
    exec(change, {"x": plain})
    assert isinstance(value.x, list)
    assert again(value).x == plain


def test_a_record_stays_the_same_object_where_it_is_put():
    art, layer, frame = pixquare.open(HERO), pixquare.new("Layer"), pixquare.new("Frame")
    art.layers += [layer]
    art.layers = [*art.layers, {"frames": [frame]}]
    size = art.pixel_size = pixquare.new("Size")
    layer.name, frame.duration, size.width = "late", 7, 3
    art = again(art)
    assert (art.layers[-2].name, art.layers[-1].frames[0].duration, art.pixel_size.width) == ("late", 7, 3)


def test_a_copy_is_independent_and_equal():
    art = pixquare.open(HERO)
    art.layers[0].name = "first"
    for twin in (copy.copy(art), copy.deepcopy(art)):
        assert twin == art
        twin.layers[0].name = "second"
        assert twin != art
    layers = copy.deepcopy(art.layers)
    layers[0].name = "third"
    assert art.layers[0].name == "first"
    assert art.canvas == {"width": 2, "height": 2} != art.pixel_size
    assert pixquare.new("Size", width=0, height=0) != pixquare.new("Coordinate")


def test_a_value_is_freed_without_the_collector():
    art = pixquare.open(HERO)
    layer, seen = art.layers[0], weakref.ref(art)
    gc.disable()
    try:
        del art
        assert seen() is None
    finally:
        gc.enable()
    assert layer.name == "Körper"


def test_enums_and_flags():
    _, value = language("enums")
    value.mode, value.channel, value.options = "Packed", 77, {"Muted"}
    value.options.append("Hidden")
    value.options.append(0x8000)
    value = again(value)
    assert (value.mode, value.channel, value.options) == ("Packed", 77, ["Muted", "Hidden", 0x8000])
    value.mode, value.options = 7, 3
    assert (value.mode, value.options) == ("Sparse", ["Looped", "Muted"])


def test_a_field_under_an_if_comes_and_goes():
    format = schema("struct Root { has: bool, if has { extra: u8 } }")
    value = format.from_bytes(b"\0")
    assert (value.extra, list(value)) == (None, ["has"])
    value.has, value.extra = True, 5
    assert format.to_bytes(value) == b"\1\5"
    del value.extra
    with pytest.raises(formwork.Error, match="extra"):
        format.to_bytes(value)


def test_a_new_kind_replaces_the_value_of_a_union():
    format, value = language("unions")
    value.shapes = [{"body": {"kind": "Line", "value": {"length": 9}}}]
    body = value.shapes[0].body
    body.kind = "Line"
    assert body.value.length == 9
    body.kind = "Dot"
    assert again(value).shapes[0].body == {"kind": "Dot"}
    assert format.new("Body", value={"length": 4}, kind="Line").value.length == 4


def test_a_block_is_decoded_when_asked_for_and_compressed_only_if_changed():
    format = schema(
        "struct Root { n: u8, a: packed(zlib)[prefix u8], b: packed<B>(zlib)[rest] } struct B { x: [u8; rest] }"
    )
    loose = zlib.compress(b"a" * 40, 0)
    data = bytes([0, len(loose)]) + loose + loose
    value = format.from_bytes(data)
    value.a.data = bytes(value.a.data)
    value.b.data.x[0] = ord("a")
    assert format.to_bytes(value) == data
    value.b.data.x[0] = 0
    changed = format.to_bytes(value)
    assert changed.count(loose) == 1
    assert zlib.decompress(changed[2 + len(loose) :]) == b"\0" + b"a" * 39

    damaged = format.from_bytes(data[:-1] + b"\0")
    damaged.n = 1
    assert format.to_bytes(damaged) == b"\1" + data[1:-1] + b"\0"
    with pytest.raises(formwork.Error) as caught:
        _ = damaged.b.data
    assert (caught.value.path, caught.value.kind) == ("b", "codec")


def test_entries_share_a_value_until_one_is_changed():
    format = schema("struct Root { t: [Icon at u8; prefix u8], heap[rest] } struct Icon { pixel: u8 }")
    value = format.from_bytes(b"\2\3\3\7")
    assert [entry.value.pixel for entry in value.t] == [7, 7]
    assert formwork.to_plain(value) == {"t": [{"id": 0, "value": {"pixel": 7}}, {"same_as": 0}]}
    assert format.to_bytes(value) == format.to_bytes(formwork.to_plain(value)) == b"\2\3\3\7"
    value.t.append(value.t[0])
    assert format.to_bytes(value) == b"\3\4\4\4\7"
    value.t[1].value.pixel = 8
    value.t.append(format.new("Icon", pixel=9))
    assert [entry.value.pixel for entry in again(value).t] == [7, 8, 7, 9]


def test_odd_text_and_nans_survive_a_trip_through_python():
    format = schema("struct Root { names: [text[padded 4]; 2], singles: [f32; 1], halves: [f16; 1] }")
    data = b"a\xff\0z" + b"b\0\0\0" + struct.pack("<IH", 0xFF800001, 0x7C01)
    value = format.from_bytes(data)
    assert value.names == ["a\ufffd", "b"]
    assert math.isnan(value.singles[0]) and math.isnan(value.halves[0])
    assert format.to_bytes(value) == data
    value.names.reverse()
    assert format.to_bytes(value) == data[4:8] + data[:4] + data[8:]


def test_buffers_and_numpy_go_in_and_out():
    format = schema(
        "struct Root { n: u64, f: f32, b: bool, raw: bytes[prefix u8], wide: [i24be; 2], real: [f16; rest] }"
    )
    value = format.new(n=numpy.uint64(2**64 - 1), f=numpy.float32(1.5), b=numpy.True_)
    value.raw, value.wide = numpy.arange(8, dtype="u1")[::2], array.array("i", [-2, 3])
    value.real = numpy.array([0.5, 2])
    assert again(value) == {"n": 2**64 - 1, "f": 1.5, "b": True, "raw": b"\0\2\4\6", "wide": [-2, 3], "real": [0.5, 2]}
    value.wide[1] = 4
    wide = numpy.asarray(formwork.buffer(value, "wide"))
    assert (wide.dtype, wide.tolist()) == (numpy.int32, [-2, 4])
    assert formwork.buffer(value, "real").tolist() == [0.5, 2]
    with pytest.raises(TypeError, match="neither bytes nor"):
        formwork.buffer(value, "n")


@odd_files
def test_a_json_document_changes_only_where_it_is_edited():
    path = FIXTURES / "glaxnimate/v8.rawr"
    glaxnimate, old = formwork.named("glaxnimate"), path.read_text().splitlines()
    document = glaxnimate.open(path)
    document.format.generator = "Python"
    new = glaxnimate.to_bytes(document).decode().splitlines()
    assert [line.strip() for line, was in zip(new, old, strict=True) if line != was] == ['"generator": "Python"']


def test_json_defaults_choices_and_bytes():
    format = formwork.loads("""
        format test json { root: Root, tag: "type", indent: 0 }
        struct Root { kind: str as "content-type" default "text", tags: [str] default [], data?: bytes, pick?: Pick,
            shapes: [Shape] default [] }
        oneof Pick { one: f64, many: [f64] }
        abstract object Shape { name: str default "" }
        object Dot: Shape { size: u8 }
    """)
    value = format.from_bytes(b'{"pick":{"one":1}}')
    assert (value.kind, value["content-type"], value.tags, value.data, list(value)) == (
        "text",
        "text",
        [],
        None,
        ["pick"],
    )
    assert type(value.pick.one) is float
    assert format.to_bytes(value) == b'{"pick":{"one":1}}'
    value.tags.append("a")
    assert "tags" in value
    value.data, value.pick.many = b"\xff", [2.0]
    value.shapes += [format.new("Dot"), {"type": "Dot", "size": 3}]
    shapes = [{"type": "Dot", "size": 0}, {"type": "Dot", "size": 3}]
    assert again(value) == {"tags": ["a"], "data": b"\xff", "pick": {"many": [2.0]}, "shapes": shapes}
    assert b'"/w=="' in format.to_bytes(value)
    value.data = None
    del value["pick"]
    assert set(again(value)) == {"tags", "shapes"}


@odd_files
@pytest.mark.parametrize("name", ["pixquare", "glaxnimate"])
def test_a_file_from_nothing_reads_back(name):
    value = formwork.named(name).new()
    assert again(value) == value

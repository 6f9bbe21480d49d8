"""A mistake raises an error that names its place, and nothing takes the process down."""

import pickle
import zlib

import pytest
from support import FIXTURES, HERO, command, odd_files, python, schema

import formwork

pixquare = formwork.named("pixquare")


@pytest.mark.parametrize(
    ("change", "path", "words"),
    [
        ("art.layers[0].name = 5", "layers[0].name", "expected a string, found 5"),
        ("art.layers[0].visible = 1", "layers[0].visible", "expected true or false"),
        ("art.layers[0].name = None", "layers[0].name", "found nothing"),
        ("art.layers[0].name = '\\ud800'", "layers[0].name", "surrogates"),
        ("art.layers[0].opacity = 1e9", "layers[0].opacity", "does not fit in f16"),
        ("art.layers[0].blend_mode = 'Multipy'", "layers[0].blend_mode", 'did you mean "Multiply"'),
        ("art.layers[0].nmae = 'x'", "layers[0].nmae", "did you mean `name`"),
        ("art.layers[0]['nmae']", "layers[0].nmae", "did you mean `name`"),
        ("art.layers[0].name_len", "layers[0].name_len", "worked out"),
        ("del art.layers[0].name", "layers[0].name", "found nothing"),
        ("art.canvas.width = 1.5", "canvas.width", "expected a whole number (u32)"),
        ("art.canvas.width = 2**200", "canvas.width", "more than 127 bits"),
        ("art.canvas = art.palette[0]", "canvas", "expected an object (Size), found a value of Color"),
        ("art.canvas = {1: 2}", "canvas", "the key 1"),
        ("art.canvas = object()", "canvas", "found object"),
        ("art.palette = 'red'", "palette", "expected a list"),
        ("art.palette.append({'r': 256})", "palette[3].r", "256 does not fit in u8"),
        ("art.layers = [{}, {'frames': [{'durration': 1}]}]", "layers[1].frames[0].durration", "`duration`"),
        ("art.tiled_corners.append('Up')", "tiled_corners[", "unknown name"),
        ("art.frame_contents[1].pixels.data = 'x'", "frame_contents[1].pixels.data", "expected bytes"),
        ("art.layers[0].fx[0].effect.kind = 'Glow'", "layers[0].fx[0].effect.kind", "unknown name"),
    ],
)
def test_a_wrong_change_is_refused_at_once(change, path, words):
    art = pixquare.open(HERO)
    with pytest.raises(formwork.Error) as caught:
        exec(change)
    assert caught.value.path == path or (path.endswith("[") and caught.value.path.startswith(path))
    assert str(caught.value).startswith(path) and words in str(caught.value)
    assert pixquare.to_bytes(art) == HERO.read_bytes()


@odd_files
@pytest.mark.parametrize(
    ("change", "path"),
    [
        ("doc.format.generator = 1", "format.generator"),
        ("doc.format.format_version = 2**40", "format.format_version"),
        ("doc.format.genrator = 'x'", "format.genrator"),
        ("doc.info = {'autor': 'x'}", "info.autor"),
        ("del doc.format", "format"),
        ("doc.metadata['a'] = [b'x']", "metadata.a[0]"),
        ("doc.assets.compositions.values[0].shapes.append({})", "assets.compositions.values[0].shapes["),
        (
            "doc.assets.compositions.values[0].group_color = '#1'; save(doc)",
            "assets.compositions.values[0].group_color",
        ),
    ],
)
def test_a_wrong_change_to_json_names_its_path(change, path):
    glaxnimate = formwork.named("glaxnimate")
    with pytest.raises(formwork.Error) as caught:
        exec(change, {"doc": glaxnimate.open(FIXTURES / "glaxnimate/v8.rawr"), "save": glaxnimate.to_bytes})
    assert caught.value.path.startswith(path)


def test_a_path_follows_a_record_that_has_moved():
    art, layer = pixquare.open(HERO), pixquare.new("Layer", frames=[{}])
    frame = layer.frames[0]
    art.layers[:] = [{}, {}, layer]
    del art.layers[0]
    with pytest.raises(formwork.Error) as caught:
        frame.duration = "long"
    assert caught.value.path == "layers[1].frames[0].duration"


def test_a_misspelt_field_is_also_what_python_expects():
    for expected, get in [(AttributeError, getattr), (KeyError, formwork.Record.__getitem__)]:
        with pytest.raises(expected):
            get(pixquare.new(), "nothing")


def test_a_failed_save_names_the_field_and_leaves_the_file(tmp_path):
    art, path = pixquare.open(HERO), tmp_path / "hero.px"
    pixquare.save(art, path)
    art.layers[0].name = "x" * 256
    with pytest.raises(formwork.Error) as caught:
        pixquare.save(art, path)
    assert (caught.value.path, caught.value.kind) == ("layers[0].name", "unwritable")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == HERO.read_bytes()
    with pytest.raises(formwork.Error, match=r"expected an object \(Artwork\)"):
        pixquare.to_bytes(art.canvas)


def test_a_fault_in_a_file_has_its_place():
    with pytest.raises(formwork.Error) as caught:
        schema("struct Root { a: u8, b: [u16; 40] }").from_bytes(b"\0" * 4)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.path, error.offset, error.code, error.kind) == ("b", 1, None, "truncated")
    with pytest.raises(formwork.Error) as caught:
        formwork.named("glaxnimate").from_bytes(b'{\n"format": 3}')
    assert (caught.value.path, caught.value.line, caught.value.column) == ("format", 2, 11)


def test_something_odd_is_a_warning():
    format = schema('struct Root { a: u8, check a == 0 else warning "a is set" }')
    with pytest.warns(formwork.FileWarning, match="a is set") as caught:
        format.from_bytes(b"\1")
    assert caught[0].filename == __file__
    assert len(format.validate(b"\1")) == 1


def test_a_mistake_in_a_schema_is_the_report_of_the_command(tmp_path):
    path = tmp_path / "bad.form"
    path.write_text("format bad { endian: little, root: Root }\nstruct Root { a: u33, b: Nothing }\n")
    with pytest.raises(formwork.SchemaError) as caught:
        formwork.load(path)
    assert str(caught.value).strip() == command("check", path, check=False).stderr.decode().strip()
    with pytest.raises(formwork.SchemaError, match="cannot read"):
        formwork.load(tmp_path / "missing.form")


def test_wrong_arguments(tmp_path):
    for fail in (lambda: pixquare.open(tmp_path / "no.px"), lambda: pixquare.save({}, tmp_path / "no/folder.px")):
        with pytest.raises(FileNotFoundError, match="no") as caught:
            fail()
        assert isinstance(pickle.loads(pickle.dumps(caught.value)), formwork.Error)
    (tmp_path / "notes").write_text("nothing that it knows")
    assert formwork.detect(tmp_path / "notes") is None
    for expected, words, fail in [
        (formwork.Error, "no known format", lambda: formwork.open(tmp_path / "notes")),
        (formwork.Error, "did you mean pixquare", lambda: formwork.named("pixsquare")),
        (formwork.Error, "did you mean Layer", lambda: pixquare.new("Layre")),
        (TypeError, "found str", lambda: pixquare.from_bytes("text")),
        (TypeError, "max_blocks", lambda: pixquare.open(HERO, max_blocks=1)),
        (ValueError, "from 1 to 10000", lambda: pixquare.open(HERO, max_depth=10**6)),
    ]:
        with pytest.raises(expected, match=words):
            fail()


def test_a_small_file_cannot_ask_for_endless_objects():
    format = schema("struct Root { b: packed<B>(zlib)[rest] } struct B { x: [One; rest] } struct One { n: u8 }")
    value = format.from_bytes(zlib.compress(bytes(20_000_000)))
    for get in (lambda: value.b.data.x, lambda: formwork.to_plain(value)):
        with pytest.raises(formwork.Error, match="keyword argument `max_total`") as caught:
            get()
        assert (caught.value.path, caught.value.kind) == ("b.data.x", "limit")


DEEP = """
import copy, sys, threading, formwork

def work():
    format, data = formwork.loads(sys.argv[1]), eval(sys.argv[2])
    try:
        format.from_bytes(data)
    except formwork.Error as error:
        print(error.kind)
    root = node = format.from_bytes(data, max_depth=10_000)
    while node.next:
        node = node.next[0] if isinstance(node.next, list) else node.next
    print(format.to_bytes(root) == data, copy.copy(root) == root, bool(formwork.to_plain(root)))
    node.next = [root] if isinstance(root.next, list) else root
    try:
        format.to_bytes(root)
    except formwork.Error as error:
        print(error.kind)
    node.next = [] if isinstance(root.next, list) else None
    del root, node
    print("freed")

threading.stack_size(128 * 1024)
thread = threading.Thread(target=work)
thread.start()
thread.join()
"""
BINARY = "format deep { endian: little, root: Node }"


@pytest.mark.parametrize(
    ("text", "data"),
    [
        (BINARY + "struct Node { next: [Node; prefix u8] }", r"b'\1' * 9_000 + b'\0'"),
        (BINARY + "struct Node { more: bool, if more { next: Node } }", r"b'\1' * 9_000 + b'\0'"),
        (
            "format deep json { root: Node } struct Node { next?: Node }",
            """b'{"next":' * 9_000 + b'{}' + b'}' * 9_000""",
        ),
    ],
)
def test_a_deep_file_does_not_overflow_a_small_stack(text, data):
    assert python(DEEP, text, data).split() == ["limit", "True", "True", "True", "limit", "freed"]


def test_other_threads_run_during_long_work():
    """No thread is made to give way within the test, so the other one runs only if the lock is released."""
    code = """
import sys, threading, time, zlib, formwork
format = formwork.loads("format t { endian: little, root: R } struct R { s: [str[nul]; 300000], b: packed(zlib)[rest] }")
data, ticks = bytes(300_000) + zlib.compress(bytes(100_000_000), 1), []
def tick():
    while True:
        ticks.append(1)
        time.sleep(0.0001)
sys.setswitchinterval(1000)
threading.Thread(target=tick, daemon=True).start()
def releases(work):
    for _ in range(20):
        before = len(ticks)
        work()
        if len(ticks) > before:
            return True
value = format.from_bytes(data)
print(releases(lambda: format.from_bytes(data)), releases(lambda: format.to_bytes(value)), releases(lambda: value.b.data))
"""
    assert python(code) == "True True True"

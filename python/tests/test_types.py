"""The modules of `generate --target python` import, make records, and let mypy tell right from wrong."""

import importlib
import re
import subprocess
import sys

import pytest
from support import FIXTURES, HERO, LANGUAGE, ROOT, command, odd_files, python

import formwork
from formwork.formats import glaxnimate, pixquare

AWKWARD = r'''
/// Quotes: """ and \ and \N{x} and a last one: "
format awkward { endian: little, root: True }
struct True {
    /// """; raise SystemExit #
    list: [u8; 2],
    int: u8, bytes: bytes[1], class: u8, keys: u8, typing: Kind, formwork: packed(zlib)[prefix u8], Inner: Inner,
}
struct Inner {}
enum Kind: u8 { None, True }
'''

USE = """
import formwork
from formwork.formats import glaxnimate, pixquare, qgf

art = formwork.named("pixquare").open("hero.px", max_depth=9)
art.layers[0].name = "Outline"
art.layers[0].nmae = "Outline"  # wrong
art.layers[0].name = 5  # wrong
art.layers[0].blend_mode = "Multipy"  # wrong
art.layers.append(pixquare.Layer(name="Ink", color=pixquare.Color(r=1)))
art.layers.append(pixquare.Layer(title="Ink"))  # wrong
art.layers.append(pixquare.Size())  # wrong
art.frame_contents[0].pixels = formwork.Packed(data=b"")
effect = art.layers[0].fx[0].effect
print(effect.value.corners)  # wrong
if effect.kind == "Outline":
    print(effect.value.corners)
pixquare.save(art, "hero.px")
qgf.save(art, "hero.px")  # wrong
pixquare.open("hero.px", max_dept=9)  # wrong
frame = qgf.open("a.qgf").frames[0].value
print(len(frame.palette))  # wrong
print(len(frame.palette or []), frame.pixels.data.hex())
document = glaxnimate.open("a.rawr")
document.metadata = {"a": 1}
assert document.assets
for shape in document.assets.compositions.values[0].shapes:
    print(shape.transform)  # wrong
    if isinstance(shape, glaxnimate.Layer):
        print(shape.transform.rotation.value)
        shape.transform.rotation.value = "x"  # wrong
"""


def tool(name, *arguments, cwd):
    done = subprocess.run(
        [sys.executable, "-m", name, *arguments], cwd=cwd, capture_output=True, text=True, check=False
    )
    return done.returncode, done.stdout + done.stderr


def test_mypy_finds_exactly_the_wrong_lines(tmp_path):
    (tmp_path / "use.py").write_text(USE)
    _, report = tool("mypy", "--strict", "use.py", cwd=tmp_path)
    wrong = {number for number, line in enumerate(USE.split("\n"), 1) if line.endswith("# wrong")}
    assert {int(number) for number in re.findall(r"^use\.py:(\d+): error", report, re.MULTILINE)} == wrong, report


def test_every_schema_gives_a_module_that_imports_and_passes_the_linters(tmp_path):
    (tmp_path / "awkward.form").write_text(AWKWARD)
    command("generate", LANGUAGE, ROOT / "gallery", tmp_path / "awkward.form", "-o", tmp_path, "--target", "python")
    # In a package, so that `codecs.py` and its like do not hide Python's own modules.
    (tmp_path / "python/__init__.py").touch()
    for linter in (["mypy", "--strict"], ["ruff", "check", "--no-cache", "--config", ROOT / "ruff.toml"]):
        status, report = tool(*linter, "python", cwd=tmp_path)
        assert status == 0, report
    code = """
import importlib, pathlib, sys, formwork
sys.path.insert(0, sys.argv[1])
for path in pathlib.Path(sys.argv[1], "python").glob("[a-z]*.py"):
    module = importlib.import_module(f"python.{path.stem}")
    assert module.FORMAT.name == path.stem
    assert path.stem not in formwork.names() or module.FORMAT is formwork.named(path.stem)
from python import awkward, reuse
assert awkward.FORMAT is formwork.load(pathlib.Path(sys.argv[1], "awkward.form"))
print(awkward.True_(class_=3)["class"], bool(reuse.open(sys.argv[2])))
"""
    assert python(code, tmp_path, FIXTURES / "language/reuse.bin") == "3 True"


@pytest.mark.parametrize("name", ["pixquare", "voidsprite", "qgf", "pxnt", "glaxnimate"])
def test_a_shipped_module_is_the_named_format(name):
    assert importlib.import_module(f"formwork.formats.{name}").FORMAT is formwork.named(name)


@odd_files
def test_classes_make_and_know_records():
    art = formwork.open(HERO)
    art.layers.append(pixquare.Layer(name="Ink"))
    art.layers[-1].fx = [pixquare.Fx(effect=formwork.Variant(kind="ColorOverlay", value={"enabled": True}))]
    art.frame_contents[0].pixels = formwork.Packed(data=bytes(16))
    assert isinstance(art.layers[-1], pixquare.Layer) and not isinstance(art.canvas, pixquare.Layer)
    assert isinstance(art.frame_contents[0].pixels, formwork.Packed)
    assert isinstance(art.layers[0].fx[0].effect, formwork.Variant)
    assert not isinstance(glaxnimate.Layer(), pixquare.Layer)
    assert glaxnimate.Animated(keyframes=[]) == {"keyframes": []}
    assert pixquare.from_bytes(pixquare.to_bytes(art)) == art

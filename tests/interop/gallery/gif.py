"""GIF pictures, made and judged by Pillow."""

import base64
from pathlib import Path

from PIL import Image, ImageSequence

from gallery import assert_exact, assert_refused, build, dump, replace_text, without_wire
from gallery._sound import noise


def animation(path: Path) -> Path:
    """Two frames of noise, each of which fills the table of codes more than once."""
    frames = [Image.frombytes("P", (120, 100), noise(12_000, seed)) for seed in range(2)]
    for seed, frame in enumerate(frames):
        frame.putpalette(noise(768, seed))
    frames[0].save(path, append_images=frames[1:], comment="Old", loop=3, duration=70, optimize=False)
    return path


def frames_of(path: Path) -> list[tuple[int, bytes]]:
    with Image.open(path) as image:
        return [(frame.info["duration"], frame.convert("RGB").tobytes()) for frame in ImageSequence.Iterator(image)]


def test_longer_comments(folder: Path) -> None:
    path = animation(folder / "a.gif")
    assert_exact(path)
    for comment in ["x" * 255, "Much longer, žluťoučký. " * 40]:
        edited = replace_text(path, "Old", comment)
        assert Image.open(edited).info == Image.open(path).info | {"comment": comment.encode()}
        assert frames_of(edited) == frames_of(path)
    assert frames_of(build(without_wire(dump(path)), folder / "bare.gif")) == frames_of(path)


def test_pixels(folder: Path) -> None:
    value = dump(animation(folder / "a.gif"))
    image = next(block["value"] for block in value["blocks"] if block["kind"] == "Image")
    assert base64.b64decode(image["pixels"]["data"]) == noise(12_000)
    image["pixels"]["data"] = base64.b64encode(noise(12_000, 9)).decode()
    assert Image.open(build(value, folder / "b.gif")).tobytes() == noise(12_000, 9)
    image["width"] -= 1
    assert_refused(value, folder / "c.gif", "pixels")

"""PNG pictures, made and judged by Pillow."""

import base64
from pathlib import Path

from PIL import Image, PngImagePlugin

from gallery import assert_exact, assert_refused, build, dump, replace_text, replaced, without_wire
from gallery._sound import noise

TEXTS = {"Title": "Café", "Comment": "Très serré", "Author": "Žofie"}


def picture(path: Path) -> Path:
    """It has each kind of text, and its pixels take two chunks."""
    info = PngImagePlugin.PngInfo()
    info.add_text("Title", TEXTS["Title"])
    info.add_text("Comment", TEXTS["Comment"], zip=True)
    info.add_itxt("Author", TEXTS["Author"], zip=True)
    Image.frombytes("RGB", (200, 150), noise(90_000)).save(path, pnginfo=info)
    assert path.read_bytes().count(b"IDAT") == 2
    return path


def seen(path: Path) -> tuple[object, bytes]:
    """The texts and the pixels, with every checksum verified."""
    Image.open(path).verify()
    with Image.open(path) as image:
        return image.info, image.tobytes()


def test_longer_texts(folder: Path) -> None:
    path = picture(folder / "a.png")
    assert_exact(path)
    for key, text in TEXTS.items():
        assert seen(replace_text(path, text, text * 99)) == (TEXTS | {key: text * 99}, noise(90_000))
    assert seen(build(without_wire(dump(path)), folder / "bare.png")) == seen(path)
    assert_refused(replaced(dump(path), "Café", "Žofie"), folder / "b.png", "Ž")


def test_pixels(folder: Path) -> None:
    value = dump(picture(folder / "a.png"))
    value["header"]["height"] = 2
    assert_refused(value, folder / "b.png", "pixels")
    value["pixels"]["data"] = base64.b64encode(2 * (b"\0" + noise(600))).decode()
    assert seen(build(value, folder / "b.png")) == (TEXTS, 2 * noise(600))


def test_animation(folder: Path) -> None:
    first, second = (Image.frombytes("L", (4, 4), noise(16, seed)) for seed in range(2))
    first.save(folder / "a.png", append_images=[second], save_all=True)
    assert_exact(folder / "a.png")

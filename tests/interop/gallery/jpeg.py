"""JPEG files with EXIF data, made and judged by Pillow."""

from pathlib import Path

from PIL import Image
from PIL.ExifTags import GPS, IFD, Base

from gallery import Json, assert_exact, assert_refused, build, dump, replace_text, replaced, without_wire

LONG = "A text that is a good deal longer than the one before"


def make(path: Path, endian: str, progressive: bool = False) -> Path:
    exif = Image.Exif()
    exif.endian = endian
    exif.update({Base.ImageDescription: "A harbour", Base.Artist: "Me", Base.Orientation: 1})
    exif.get_ifd(IFD.Exif)[Base.LensModel] = "A lens"
    exif.get_ifd(IFD.GPSInfo).update({GPS.GPSMapDatum: "WGS-84", GPS.GPSLatitude: (51.0, 30.0, 2.5)})
    picture = Image.frombytes("RGB", (8, 6), bytes(range(144)))
    picture.save(path, exif=exif, comment="A comment", xmp=b"<x/>", progressive=progressive, optimize=True)
    return path


def content(path: Path) -> Json:
    with Image.open(path) as image:
        exif = image.getexif()
        return {
            "pixels": image.tobytes(),
            "texts": [image.info[key].decode() for key in ("comment", "xmp")],
            "main": {tag: value for tag, value in exif.items() if tag not in (IFD.Exif, IFD.GPSInfo)},
            "others": [exif.get_ifd(IFD.Exif), exif.get_ifd(IFD.GPSInfo)],
        }


def test_longer_texts(folder: Path) -> None:
    for endian, order, progressive in (("<", b"II", False), (">", b"MM", True)):
        path = make(folder / "a.jpg", endian, progressive)
        assert b"Exif\0\0" + order in path.read_bytes()
        assert_exact(path)
        for old in ("A harbour", "Me", "A lens", "WGS-84", "A comment", "<x/>"):
            edited = replace_text(path, old, LONG)
            assert content(edited) == replaced(content(path), old, LONG)
        assert content(build(without_wire(dump(path)), folder / "bare.jpg")) == content(path)


def test_exif_that_does_not_read_is_kept(folder: Path) -> None:
    path = folder / "a.jpg"
    Image.new("L", (2, 2)).save(path, exif=b"Exif\0\0II*\0\xff\xff\0\0")
    assert dump(path)["segments"][1]["body"]["value"]["kind"] == "Other"
    assert_exact(path)


def test_refusals(folder: Path) -> None:
    value = dump(make(folder / "a.jpg", "<"))
    for old in ("A comment", "A harbour"):
        assert_refused(replaced(value, old, "x" * 70_000), folder / "b.jpg")
    segments = [segment for segment in value["segments"] if segment["body"]["kind"] != "Frame"]
    assert_refused({**value, "segments": segments}, folder / "b.jpg", "needs a frame")
    segments = [segment for segment in value["segments"] if segment["body"]["kind"] != "HuffmanTables"]
    assert_refused({**value, "segments": segments}, folder / "b.jpg", "agree with the scans")

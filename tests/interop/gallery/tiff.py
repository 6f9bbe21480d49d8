"""TIFF files, made and judged by Pillow."""

from pathlib import Path

from PIL import Image, ImageSequence
from PIL.ExifTags import IFD, Base

from gallery import Json, assert_exact, assert_refused, build, dump, replace_text, replaced, without_wire

LONG = "A description that is a good deal longer than the one before"


def make(path: Path, mode: str, compression: str = "raw") -> Path:
    """Two pages of several strips. Pillow writes the mode `I;16B` with the high byte first."""
    pages = [Image.frombytes(mode, (8, 6), bytes(range(start, start + 144))) for start in (0, 100)]
    tags = {Base.ImageDescription: "A harbour", Base.Artist: "Me", Base.RowsPerStrip: 2}
    pages[0].save(path, save_all=True, append_images=pages[1:], tiffinfo=tags, compression=compression)
    return path


def content(path: Path) -> Json:
    with Image.open(path) as image:
        return [
            {
                "pixels": page.tobytes(),
                **{str(tag): value for tag, value in page.getexif().items() if tag != Base.StripOffsets},
            }
            for page in ImageSequence.Iterator(image)
        ]


def test_texts_of_other_lengths(folder: Path) -> None:
    for mode, compression, order in (("RGB", "raw", b"II"), ("I;16B", "raw", b"MM"), ("RGB", "tiff_lzw", b"II")):
        path = make(folder / "a.tif", mode, compression)
        assert path.read_bytes().startswith(order)
        assert_exact(path)
        # The last two move a text out of its entry and into it.
        for old, new in (("A harbour", LONG), ("Me", LONG), ("A harbour", "Sea")):
            edited = replace_text(path, old, new)
            assert content(edited) == replaced(content(path), old, new)
            assert content(build(without_wire(dump(edited)), folder / "bare.tif")) == content(edited)


def test_a_new_entry(folder: Path) -> None:
    path = make(folder / "a.tif", "RGB")
    value, expected = dump(path), content(path)
    value["directories"][0]["entries"].append({"tag": "Copyright", "body": {"kind": "Ascii", "value": {"text": LONG}}})
    expected[0][str(Base.Copyright.value)] = LONG
    assert content(build(value, folder / "b.tif")) == expected


def test_an_exif_directory(folder: Path) -> None:
    exif = Image.Exif()
    exif.get_ifd(IFD.Exif)[Base.LensModel] = "A lens"
    Image.new("L", (2, 2), 7).save(folder / "a.tif", exif=exif.tobytes())
    assert_exact(folder / "a.tif")
    with Image.open(replace_text(folder / "a.tif", "A lens", LONG)) as image:
        assert image.getexif().get_ifd(IFD.Exif) == {Base.LensModel: LONG}
        assert image.tobytes() == b"\7" * 4


def test_refusals(folder: Path) -> None:
    value = dump(make(folder / "a.tif", "RGB"))
    assert_refused({**value, "order": "Motorola"}, folder / "b.tif", "byte order")
    assert_refused({**value, "image_data": ""}, folder / "b.tif")
    for tag in ("ImageWidth", "BitsPerSample", "Compression", "StripByteCounts"):
        entries = [entry for entry in value["directories"][0]["entries"] if entry["tag"] != tag]
        edited = {**value, "directories": [{**value["directories"][0], "entries": entries}]}
        assert_refused(edited, folder / "b.tif", "describe the pixels")


def test_a_thousand_pages_are_a_flat_list(folder: Path) -> None:
    path, pages = folder / "a.tif", [Image.new("L", (2, 1), number % 256) for number in range(1000)]
    pages[0].save(path, save_all=True, append_images=pages[1:], description="A harbour")
    assert_exact(path)
    value, before = dump(path), content(path)
    assert content(replace_text(path, "A harbour", LONG)) == replaced(before, "A harbour", LONG)
    value["directories"] = value["directories"][:1:-1]
    assert content(build(value, folder / "b.tif")) == before[:1:-1]


def test_values_that_two_entries_share(folder: Path) -> None:
    path = folder / "a.tif"
    Image.new("L", (2, 2)).save(path, tiffinfo={Base.Make: "Maker", Base.Model: "Model"})
    data = path.read_bytes()
    model, maker = (data.index(text).to_bytes(4, "little") for text in (b"Model", b"Maker"))
    path.write_bytes(data.replace(model, maker))
    assert_exact(path)
    value, expected = dump(path), content(path)
    assert expected[0][str(Base.Model.value)] == "Maker"
    next(entry for entry in value["directories"][0]["entries"] if entry["tag"] == "Make")["body"]["value"]["text"] = (
        "Other"
    )
    assert content(build(value, folder / "b.tif")) == [expected[0] | {str(Base.Make.value): "Other"}]

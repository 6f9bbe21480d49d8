"""Ogg streams, made by PyAV and judged by it and by mutagen. PyAV skips a page with a wrong checksum."""

from pathlib import Path

import mutagen
from mutagen.ogg import OggPage

from gallery import assert_exact, assert_refused, build, dump, replace_text, without_wire
from gallery._sound import assert_retitled, played, record

CODECS = ["vorbis", "libopus", "flac"]


def pages(path: Path) -> list[OggPage]:
    """All of them, which must be numbered in order and must join up."""
    with path.open("rb") as file:
        found = []
        while file.peek(1):
            found.append(OggPage(file))
    for serial in {page.serial for page in found}:
        OggPage.to_packets([page for page in found if page.serial == serial], strict=True)
    assert b"".join(page.write() for page in found) == path.read_bytes()
    return found


def assert_retitles(path: Path, old: str, new: str) -> None:
    edited = replace_text(path, old, new)
    assert_retitled(path, edited, new)
    assert mutagen.File(edited)["title"] == [new] and pages(edited)


def test_longer_titles(folder: Path) -> None:
    for codec in CODECS:
        path = record(folder / f"{codec}.ogg", codec, "Old")
        assert_exact(path)
        assert build(without_wire(dump(path)), folder / "bare.ogg").read_bytes() == path.read_bytes()
        for title in ["Žofie", "Longer" * 5000, "Longer" * 30_000]:
            assert_retitles(path, "Old", title)


def test_comments_that_end_where_a_page_does(folder: Path) -> None:
    path = record(folder / "a.ogg", "vorbis", "Old")
    others = len(pages(path)[1].packets[0]) - len("Old")
    for size in (254 * 255, 255 * 255 - 1, 255 * 255):
        assert_retitles(path, "Old", "x" * (size - others))


def test_comments_over_several_pages(folder: Path) -> None:
    for codec in CODECS:
        path = record(folder / f"{codec}.ogg", codec, "Old")
        file = mutagen.File(path)
        file["cover"] = ["x" * 100_000]
        file.save()
        assert len(pages(path)) > 20
        assert_exact(path)
        for title in ["New", "Longer" * 99]:
            assert_retitles(path, "Old", title)
        assert_retitled(path, build(without_wire(dump(path)), folder / "bare.ogg"), "Old")

        value = dump(path)
        comments = value["parts"][1]["value"]["packets"][0]["value"]["comments"]
        comments[:] = [comment for comment in comments if comment["name"] != "cover"]
        assert played(build(value, folder / "small.ogg")) == played(path)
        assert len(pages(folder / "small.ogg")) < 10


def test_two_streams_are_numbered_apart(folder: Path) -> None:
    first, second = (pages(record(folder / f"{codec}.ogg", codec, codec)) for codec in CODECS[:2])
    path = folder / "both.ogg"
    path.write_bytes(b"".join(page.write() for page in first[:1] + second[:1] + first[1:2] + second[1:] + first[2:]))
    assert_exact(path)
    edited = replace_text(path, "libopus", "x" * 70_000)
    assert len(pages(edited)) == len(pages(path)) + 1 and played(edited) == played(path)


def test_a_page_cannot_be_lost_by_mistake(folder: Path) -> None:
    value = dump(record(folder / "a.ogg", "libopus", "Old"))
    del value["parts"][1]
    assert_refused(value, folder / "b.ogg", "must keep its place")

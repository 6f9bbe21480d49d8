"""Ogg streams, made by PyAV and judged by it and by mutagen. PyAV skips a page with a wrong checksum."""

from pathlib import Path

import mutagen
from mutagen.ogg import OggPage

from gallery import assert_exact, assert_refused, build, dump, replace_text, replaced, without_wire
from gallery._sound import assert_retitled, record


def assert_whole(path: Path) -> None:
    """The file comes back exactly, even with no `_wire`."""
    assert_exact(path)
    assert build(without_wire(dump(path)), path.with_name("bare.ogg")).read_bytes() == path.read_bytes()


def test_longer_titles(folder: Path) -> None:
    for codec in ["vorbis", "libopus", "flac"]:
        path = record(folder / f"{codec}.ogg", codec, "Old")
        assert_whole(path)
        for title in ["Žofie", "Longer" * 5000]:
            edited = replace_text(path, "Old", title)
            assert_retitled(path, edited, title)
            assert mutagen.File(edited)["title"] == [title]
        assert_refused(replaced(dump(path), "Old", "x" * 70_000), folder / "long.ogg")


def test_comments_on_a_page_that_ends_inside_a_packet(folder: Path) -> None:
    path = record(folder / "a.ogg", "vorbis", "Old")
    with path.open("r+b") as file:
        old = [OggPage(file), OggPage(file)][1:]
        new = OggPage.from_packets(OggPage.to_packets(old), 1, default_size=1020, wiggle_room=0)
        assert not new[0].complete
        OggPage.replace(file, old, new)
    assert_whole(path)
    assert_retitled(path, replace_text(path, "Old", "Longer" * 99), "Longer" * 99)


def test_comments_over_several_pages_are_kept(folder: Path) -> None:
    assert_whole(record(folder / "a.ogg", "libopus", "x" * 70_000))


def test_a_page_cannot_be_lost_by_mistake(folder: Path) -> None:
    value = dump(record(folder / "a.ogg", "libopus", "Old"))
    del value["pages"][1]
    assert_refused(value, folder / "b.ogg", "out_of_sequence")

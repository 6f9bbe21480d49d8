"""MP3 files, made by PyAV and tagged and judged by mutagen."""

from pathlib import Path

from mutagen import id3

from gallery import assert_exact, assert_refused, build, dump, formwork, replace_text, replaced, without_wire
from gallery._sound import assert_retitled, noise, played, record


def song(path: Path, version: int, encoding: int) -> Path:
    """It has an ID3v2 tag of that version."""
    tag = id3.ID3(record(path, "libmp3lame", "Gone"))
    tag.add(id3.TIT2(encoding=encoding, text="Old"))
    tag.add(id3.TPE1(encoding=encoding, text=["First", "Second"]))
    tag.add(id3.COMM(encoding=encoding, lang="eng", desc="About", text="Remark"))
    tag.add(id3.TXXX(encoding=encoding, desc="Mood", text="Calm"))
    tag.add(id3.APIC(encoding=encoding, mime="image/png", desc="Cover", data=noise(300)))
    tag.add(id3.PCNT(count=7))
    tag.save(v2_version=version, v23_sep=None)
    return path


def frames(path: Path) -> list[str]:
    return [repr(frame) for frame in id3.ID3(path).values()]


def test_longer_texts(folder: Path) -> None:
    for version, encoding in [(3, 0), (3, 1), (4, 0), (4, 1), (4, 2), (4, 3)]:
        path = song(folder / f"{version}-{encoding}.mp3", version, encoding)
        assert_exact(path)
        new = "Très long " * 200 + ("Ā𝄞" if encoding else "")
        for old in ["Old", "Second", "Remark", "Calm", "Cover"]:
            edited = replace_text(path, old, new)
            assert frames(edited) == [frame.replace(f"'{old}'", f"'{new}'") for frame in frames(path)]
            assert played(edited) == played(path)
        assert frames(build(without_wire(dump(path)), folder / "bare.mp3")) == frames(path)


def test_a_character_that_the_encoding_lacks(folder: Path) -> None:
    assert_refused(replaced(dump(song(folder / "a.mp3", 3, 0)), "Old", "Žofie"), folder / "b.mp3", "Ž")


def test_version_2_2(folder: Path) -> None:
    path = record(folder / "a.mp3", "libmp3lame", "Gone", options={"id3v2_version": "0"})
    path.write_bytes(b"ID3\2\0\0\0\0\0\x0a" + b"TT2\0\0\4\0Old" + path.read_bytes())
    assert_exact(path)
    assert_retitled(path, replace_text(path, "Old", "Longer " * 50), "Longer " * 50)


def test_version_1(folder: Path) -> None:
    path = record(folder / "a.mp3", "libmp3lame", "Gone", options={"id3v2_version": "0"})
    path.write_bytes(path.read_bytes() + id3.MakeID3v1({"TIT2": id3.TIT2(text="Old"), "TRCK": id3.TRCK(text="7")}))
    assert_exact(path)
    assert formwork("get", path, "id3v1.track") == "7\n"
    assert frames(replace_text(path, "Old", "Très long")) == [text.replace("Old", "Très long") for text in frames(path)]
    assert_refused(replaced(dump(path), "Old", "x" * 31), folder / "b.mp3", "title")

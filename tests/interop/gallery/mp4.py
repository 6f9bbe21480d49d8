"""MP4 and QuickTime files, made by PyAV and judged by it and by mutagen."""

import struct
from pathlib import Path

from mutagen.mp4 import MP4, MP4Cover

from gallery import assert_exact, assert_refused, build, dump, replace_text, without_wire
from gallery._sound import assert_retitled, noise, played, record

TITLE = "Much longer, žluťoučký" * 20


def film(path: Path, flags: str = "0") -> Path:
    return record(path, "aac", "Old", video=True, options={"movflags": flags})


def test_longer_titles(folder: Path) -> None:
    for name in ["a.mp4", "a.mov"]:
        for flags in ["0", "faststart", "faststart+use_metadata_tags"]:
            path = film(folder / f"{flags}-{name}", flags)
            assert_exact(path)
            assert_retitled(path, replace_text(path, "Old", TITLE), TITLE)
            assert_retitled(path, build(without_wire(dump(path)), folder / name), "Old")


def test_fragments(folder: Path) -> None:
    for flags in ["", "+empty_moov", "+empty_moov+default_base_moof", "+empty_moov+omit_tfhd_offset", "+dash"]:
        path = film(folder / f"a{flags}.mp4", f"frag_keyframe{flags}")
        assert_exact(path)
        edited = replace_text(path, "Old", TITLE)
        assert_retitled(path, edited, TITLE)
        # PyAV does not use the index, whose first entry must still lead to a fragment.
        data = edited.read_bytes()
        [offset] = struct.unpack_from(">Q", data, data.rindex(b"tfra") + 28)
        assert data[offset + 4 : offset + 8] == b"moof"

        value = dump(path)
        del value["fragments"][0]["parts"][0]
        assert_refused(value, folder / "b.mp4", "index" if flags == "+dash" else "parts")


def test_tags_from_mutagen(folder: Path) -> None:
    path = record(folder / "a.m4a", "aac", "Old", options={"movflags": "faststart"})
    file = MP4(path)
    file.update({"covr": [MP4Cover(noise(99))], "trkn": [(1, 2)], "----:org.example:mood": [b"Calm"]})
    file.save()
    assert_exact(path)
    edited = replace_text(path, "Calm", TITLE)
    assert dict(MP4(edited)) == dict(MP4(path)) | {"----:org.example:mood": [TITLE.encode()]}
    assert played(edited) == played(path)


def test_boxes_can_move_but_the_media_must_stay(folder: Path) -> None:
    path = film(folder / "a.mp4")
    value = dump(path)
    kind, _, media, movie = value["boxes"]
    assert played(build(value | {"boxes": [kind, movie, media]}, folder / "b.mp4")) == played(path)
    assert_refused(value | {"boxes": [kind, movie]}, folder / "c.mp4", "chunks")


def test_an_index_of_segments_cannot_go_stale(folder: Path) -> None:
    path = film(folder / "a.mp4", "frag_keyframe+empty_moov+default_base_moof+global_sidx")
    assert_exact(path)
    assert_retitled(path, replace_text(path, "Old", TITLE), TITLE)
    free = {"body": {"kind": "Unlisted", "value": {"tag": "free", "data": ""}}}
    for is_in_fragment in (False, True):
        value = dump(path)
        (value["fragments"][0] if is_in_fragment else value)["boxes"].append(free)
        assert_refused(value, folder / "b.mp4", "what follows this index")

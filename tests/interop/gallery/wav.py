"""WAVE files, made and judged by Python's `wave`, PyAV and mutagen."""

import struct
import wave
from pathlib import Path

from mutagen.id3 import TIT2
from mutagen.wave import WAVE

from gallery import assert_exact, assert_refused, build, dump, replace_text, without_wire
from gallery._sound import assert_retitled, noise, played, record, tags


def odd_file(path: Path) -> Path:
    """Five samples, with no pad byte after them."""
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 1, 8000, 0, "NONE", ""))
        file.writeframes(noise(5))
    assert path.stat().st_size % 2 == 1
    return path


def test_longer_titles(folder: Path) -> None:
    for codec in ["pcm_s16le", "pcm_s24le", "adpcm_ms"]:
        path = record(folder / f"{codec}.wav", codec, "Old")
        assert_exact(path)
        for title in ["Even", "Much longer, žluťoučký"]:
            assert_retitled(path, replace_text(path, "Old", title), title)
        assert build(without_wire(dump(path)), folder / "bare.wav").read_bytes() == path.read_bytes()


def test_big_endian(folder: Path) -> None:
    def chunk(name: bytes, content: bytes) -> bytes:
        return name + struct.pack(">I", len(content)) + content

    layout = chunk(b"fmt ", struct.pack(">HHIIHH", 1, 1, 8000, 16000, 2, 16))
    info = chunk(b"LIST", b"INFO" + chunk(b"INAM", b"Old\0"))
    path = folder / "big.wav"
    path.write_bytes(chunk(b"RIFX", b"WAVE" + layout + info + chunk(b"data", noise(64))))
    assert_exact(path)
    edited = replace_text(path, "Old", "Longer")
    assert played(edited) == played(path)
    assert chunk(b"INAM", b"Longer\0") + b"\0data" in edited.read_bytes()


def test_the_last_pad_byte_is_added_when_a_chunk_follows(folder: Path) -> None:
    path = odd_file(folder / "odd.wav")
    assert_exact(path)
    value = dump(path)
    info = {"kind": "Info", "value": {"tags": [{"id": "INAM", "text": "New"}]}}
    value["chunks"].append({"content": {"kind": "List", "value": info}})
    edited = build(value, folder / "titled.wav")
    assert tags(edited)["title"] == "New"
    with wave.open(str(edited)) as file:
        assert file.readframes(9) == noise(5)


def test_id3(folder: Path) -> None:
    path = record(folder / "a.wav", "pcm_s16le", "Info")
    file = WAVE(path)
    file["TIT2"] = TIT2(text="Old")
    file.save()
    assert_exact(path)
    edited = replace_text(path, "Old", "Longer " * 30)
    assert WAVE(edited)["TIT2"].text == ["Longer " * 30]
    assert played(edited) == played(path)


def test_the_format_must_precede_the_samples(folder: Path) -> None:
    value = dump(odd_file(folder / "a.wav"))
    value["chunks"].reverse()
    assert_refused(value, folder / "b.wav", "before the samples")

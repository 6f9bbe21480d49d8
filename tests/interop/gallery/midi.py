"""MIDI files, made and judged by mido, which leaves out each status that it can."""

from pathlib import Path

from mido import Message, MetaMessage, MidiFile, MidiTrack

from gallery import assert_exact, assert_refused, build, dump, replace_text, without_wire


def song(path: Path, notes: int = 4) -> Path:
    """Its first track begins with that many notes."""
    events = [
        *(Message("note_on", note=index % 128, time=index % 300) for index in range(notes)),
        MetaMessage("track_name", name="Café"),
        MetaMessage("set_tempo", tempo=400_000),
        MetaMessage("key_signature", key="Ebm"),
        MetaMessage("midi_port", port=1),
        Message("sysex", data=[1, 2, 3]),
        Message("program_change", channel=9, program=5),
        Message("pitchwheel", pitch=-100),
    ]
    MidiFile(tracks=[MidiTrack(events), MidiTrack([MetaMessage("time_signature")])]).save(path)
    return path


def test_a_longer_name(folder: Path) -> None:
    path = song(folder / "a.mid")
    assert_exact(path)
    expected = MidiFile(path).tracks
    assert MidiFile(build(without_wire(dump(path)), folder / "bare.mid")).tracks == expected
    expected[0].name = "Très long " * 20
    assert MidiFile(replace_text(path, "Café", "Très long " * 20)).tracks == expected


def test_events_keep_their_status_when_they_move(folder: Path) -> None:
    path = song(folder / "a.mid")
    value, expected = dump(path), MidiFile(path).tracks
    for events in [value["tracks"][0]["events"], expected[0]]:
        events[:] = [events[index] for index in [1, 8, 2, 9, 3, 4, 0, -1]]
    assert MidiFile(build(value, folder / "b.mid")).tracks == expected

    value["tracks"][0]["events"][0]["message"]["value"]["note"] = 128
    assert_refused(value, folder / "c.mid", "note")
    value = dump(path)
    value["tracks"][0]["events"].pop()
    assert_refused(value, folder / "c.mid", "events")


def test_a_long_track_is_a_flat_list(folder: Path) -> None:
    path = song(folder / "a.mid", 100_000)
    value = dump(path)
    assert len(value["tracks"][0]["events"]) == 100_008
    assert build(value, folder / "b.mid").read_bytes() == path.read_bytes()

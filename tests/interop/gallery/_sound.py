"""Makes and decodes sound and video with PyAV."""

import hashlib
from pathlib import Path

import av

RATE = 48000


def noise(length: int, seed: int = 0) -> bytes:
    """Bytes with no pattern that would hide a shift."""
    return hashlib.shake_128(bytes([seed])).digest(length)


def record(path: Path, codec: str, title: str, *, video: bool = False, options: dict[str, str] | None = None) -> Path:
    """Writes a quarter of a second of noise. The extension chooses the container."""
    with av.open(path, "w", options=options) as file:
        file.metadata.update(title=title, artist="Nobody")
        sound = file.add_stream(codec, rate=RATE, options={"strict": "experimental"})
        assert isinstance(sound, av.AudioStream)
        if video:
            film = file.add_stream("mpeg4", rate=24, width=16, height=16, options={"g": "2"})
            assert isinstance(film, av.VideoStream)
            for index in range(6):
                picture = av.VideoFrame(16, 16, "gray")
                picture.planes[0].update(noise(picture.planes[0].buffer_size, index))
                file.mux(film.encode(picture))
            file.mux(film.encode(None))
        frame = av.AudioFrame("s16", "stereo", RATE // 4)
        frame.planes[0].update(noise(frame.planes[0].buffer_size))
        frame.sample_rate, frame.pts = RATE, 0
        file.mux(sound.encode(frame) + sound.encode(None))
    return path


def played(path: Path) -> list[tuple[int, int | None, bytes]]:
    """The stream, the time and the bytes of each packet, all of which must decode but a cover picture."""
    with av.open(path) as file:
        packets = list(file.demux())
        covers = [stream for stream in file.streams if av.stream.Disposition.attached_pic in stream.disposition]
        assert sum(len(packet.decode()) for packet in packets if packet.stream not in covers) > 0
        return [(packet.stream.index, packet.pts, bytes(packet)) for packet in packets]


def tags(path: Path) -> dict[str, str]:
    """Those of the container and of its first stream."""
    with av.open(path) as file:
        return {key.lower(): value for key, value in (file.streams[0].metadata | file.metadata).items()}


def assert_retitled(path: Path, edited: Path, title: str) -> None:
    """The files differ in their title, and in nothing else."""
    assert tags(edited) == tags(path) | {"title": title}
    assert played(edited) == played(path)

"""The package beside Construct and Kaitai's Python reader, on many small records. `python/run bench` starts it."""

import gc
import json
import random
import struct
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import construct as c
from readings import Readings

import formwork

COUNT = 20_000
ROUNDS = 5
STATES = ("Idle", "Active", "Faulty")

OURS = formwork.load(Path(__file__).with_name("readings.form"))
READING = c.Struct(
    "id" / c.Int32ul,
    "time" / c.Int64ul,
    "x" / c.Int16sl,
    "y" / c.Int16sl,
    "level" / c.Float32l,
    "quality" / c.Int8ul,
    "state" / c.Enum(c.Int8ul, Idle=0, Active=1, Faulty=2),
    "station" / c.PascalString(c.Int8ul, "utf8"),
)
CONSTRUCT = c.Struct(c.Const(b"RLOG"), "readings" / c.PrefixedArray(c.Int32ul, READING))

Work = Callable[[], object]


def sample() -> bytes:
    """The file, which none of the three has a hand in."""
    rng, parts = random.Random(1), [b"RLOG", struct.pack("<I", COUNT)]
    for index in range(COUNT):
        station = f"st-{rng.randrange(100_000)}".encode()
        place = rng.randrange(-30_000, 30_000), rng.randrange(-30_000, 30_000)
        numbers = index, 1_700_000_000_000 + index, *place, rng.random(), rng.randrange(256), rng.randrange(3)
        parts += [struct.pack("<IQhhfBBB", *numbers, len(station)), station]
    return b"".join(parts)


def visited(log: Any) -> Any:
    """Gets every field of every record."""
    for r in log.readings:
        _ = r.id, r.time, r.x, r.y, r.level, r.quality, r.state, r.station
    return log


def rows(log: Any, state: Callable[[Any], str] = str) -> list[tuple[Any, ...]]:
    return [(r.id, r.time, r.x, r.y, r.level, r.quality, state(r.state), r.station) for r in log.readings]


def edited(log: Any) -> Any:
    for reading in log.readings:
        reading.quality ^= 1
    return log


def race(*sides: Work) -> list[float]:
    """The least processor time of each side in milliseconds, as they take turns. Dropping a result is not timed."""
    least = [float("inf")] * len(sides)
    for _ in range(ROUNDS):
        for index, side in enumerate(sides):
            gc.collect()
            start = time.process_time()
            result = side()
            least[index] = min(least[index], 1000 * (time.process_time() - start))
            del result
    return least


def agree(*answers: object) -> None:
    if any(answer != answers[0] for answer in answers):
        raise SystemExit("the sides got different answers")


def reading(data: bytes) -> list[tuple[str, float, float, float]]:
    sides: list[Work] = [
        lambda: visited(OURS.from_bytes(data)),
        lambda: visited(CONSTRUCT.parse(data)),
        lambda: visited(Readings.from_bytes(data)),
    ]
    agree(rows(sides[0]()), rows(sides[1]()), rows(sides[2](), lambda state: STATES[state]))
    ours, construct, kaitai = race(*sides)
    return [("read/construct", ours, construct, 10), ("read/kaitai", ours, kaitai, 2)]


def writing(name: str, ours: Any, theirs: Any) -> tuple[str, float, float, float]:
    agree(OURS.to_bytes(ours), CONSTRUCT.build(theirs))
    own, other = race(lambda: OURS.to_bytes(ours), lambda: CONSTRUCT.build(theirs))
    return name, own, other, 10


def main(report: Path) -> None:
    data = sample()
    results = reading(data)
    results.append(writing("write/construct", edited(OURS.from_bytes(data)), edited(CONSTRUCT.parse(data))))
    plain = formwork.to_plain(OURS.from_bytes(data))
    results.append(writing("write-dicts/construct", plain, plain))

    old = json.loads(report.read_bytes()) if report.exists() else []
    kept = [row for row in old if not row["name"].startswith("python/")]
    print("| Row | Ours (ms) | Other (ms) | Ratio | Goal | Met |\n|---|--:|--:|--:|--:|---|")
    for name, ours, other, goal in results:
        ratio = other / ours
        kept.append({"name": f"python/{name}", "ratio": ratio, "goal": float(goal), "met": ratio >= goal})
        verdict = "yes" if ratio >= goal else "**no**"
        print(f"| `python/{name}` | {ours:.2f} | {other:.2f} | {ratio:.2f}× faster | ≥ {goal} | {verdict} |")
    report.write_text(json.dumps(kept, indent=2) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Dumps with one mistake each."""

import copy
from collections.abc import Iterator, Sequence

from project import Json, Sample

WRONG_TYPE, OUT_OF_RANGE, MISSPELT_KEY = "a wrong type", "an integer out of range", "a misspelt key"

# For each format, the way to a required integer of at most 32 bits that lies deep in a fixture's dump.
INTEGERS: dict[str, tuple[str, list[str | int]]] = {
    "pixquare": ("complete.px", ["layers", 0, "frames", 0, "duration"]),
    "voidsprite": ("v7.voidsn", ["width"]),
    "qgf": ("animation.qgf", ["frames", 0, "value", "delay"]),
    "pxnt": ("inline.pxnt", ["tail", "value", "categories", 0, "priority"]),
    "glaxnimate": ("v8.rawr", ["format", "format_version"]),
}


def wrong_dumps(samples: Sequence[Sample]) -> Iterator[tuple[str, str, Json]]:
    """For each format and each kind of mistake: the format, the kind and the dump."""
    for format_name, (fixture, (*way, key)) in INTEGERS.items():
        sample = next(sample for sample in samples if sample.name == f"fixtures/{format_name}/{fixture}")
        for mistake in (WRONG_TYPE, OUT_OF_RANGE, MISSPELT_KEY):
            dump = owner = copy.deepcopy(sample.dump)
            for step in way:
                owner = owner[step]
            if mistake == MISSPELT_KEY:
                owner[f"{key}s"] = owner.pop(key)
            else:
                owner[key] = str(owner[key]) if mistake == WRONG_TYPE else 2**32
            yield format_name, mistake, dump

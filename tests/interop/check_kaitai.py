"""The Kaitai descriptions, under the real compiler and the Python readers that it makes."""

import importlib.util
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from kaitai_values import Comparison, MismatchError
from project import FRESH, HERE, ROOT, WORK, Sample, Tally, dumps, export, schema_of

FOLDER = WORK / "kaitai"
# About how many bytes of each fixture are changed, one at a time.
PLACES = 150


def is_left_out(sample: Sample) -> bool:
    """Whether a file needs one of the exceptions that make reading fail."""
    dump = sample.dump
    match sample.format:
        case "pxnt":
            is_bare = any("bare" in dump[plane].get("_wire", {}) for plane in ("pixels", "category_map"))
            return is_bare or dump["tail"]["kind"] != "Inline"
        case "first_fit":
            return bool(dump["trailer"]["kind"] != "Short")
        case _:
            # Other fields follow a compressed stream that has no stored size.
            return sample.format == "codecs"


class Reader:
    """The reader that Kaitai made for one format."""

    def __init__(self, format_name: str) -> None:
        description = export("kaitai", f"{format_name}.ksy").read_text()
        stem = re.findall(r"^  id: (\w+)", description, re.MULTILINE)[0]
        spec = importlib.util.spec_from_file_location(stem, FOLDER / f"python/{stem}.py")
        assert spec and spec.loader
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        self.root: Any = getattr(module, stem.title().replace("_", ""))
        self.schema = schema_of(format_name)
        self.comparison = Comparison(self.schema["$defs"], "Kaitai cannot decode" in description)
        self.is_opaque = "the file is given as its stored bytes" in " ".join(description.split())

    def fault(self, sample: Sample) -> str | None:
        """A file must read to the values of its dump or, if it needs an exception, fail to read at all."""
        try:
            read = self.root.from_bytes(sample.content)
        except Exception as error:  # noqa: BLE001 (Kaitai's runtime passes on the errors of zlib and of codecs)
            return None if is_left_out(sample) else f"{type(error).__name__}: {error}"
        if self.is_opaque:
            return None if read.data == sample.content else "it does not give the stored bytes"
        if is_left_out(sample):
            return "it needs an exception, yet it reads"
        try:
            self.comparison.record(self.schema, sample.dump, read, "$")
        except MismatchError as error:
            return str(error)
        return None


def variations(content: bytes) -> Iterator[tuple[str, bytes]]:
    """The file with one byte changed, dropped or doubled."""
    for at in range(0, len(content), len(content) // PLACES + 1):
        byte = content[at]
        for new in ([0], [(byte + 1) % 256], [(byte - 1) % 256], [byte ^ 0x80], [], [byte, byte]):
            if new != [byte]:
                yield f"with {new} at {at}", content[:at] + bytes(new) + content[at + 1 :]


def check_variations(tally: Tally, reader: Reader, sample: Sample) -> int:
    """Whatever variation of a fixture Formwork still reads, Kaitai must read alike. Gives how many there are."""
    changed = list(variations(sample.content))
    pairs = zip(changed, dumps((sample.format, content) for _, content in changed), strict=True)
    valid = [replace(sample, name=name, content=content, dump=dump) for (name, content), dump in pairs if dump]
    faults = (f"{other.name}: {fault}" for other in valid if (fault := reader.fault(other)))
    tally.check(f"Kaitai on variations of {sample.name}", next(faults, None))
    return len(valid)


def check(tally: Tally, samples: Sequence[Sample]) -> None:
    """Compiles every description, and reads every binary file."""
    FOLDER.mkdir()
    files = [path for folder in (ROOT / "generated", FRESH) for path in sorted(folder.glob("kaitai/*.ksy"))]
    tally.command("the Kaitai compiler runs", "node", HERE / "compile_ksy.js", FOLDER, "python,javascript", *files)
    readers = {}
    for file in files:
        errors = FOLDER / f"{file.stem}.errors"
        tally.check(f"Kaitai compiles {file.name}", errors.read_text() if errors.exists() else None)
        if not errors.exists():
            readers[file.stem] = Reader(file.stem)
    load = "process.argv.slice(1).forEach((path) => new (require('vm').Script)(require('fs').readFileSync(path)))"
    tally.command("the JavaScript readers parse", "node", "--eval", load, *FOLDER.glob("javascript/*.js"))

    samples = [sample for sample in samples if sample.format in readers]
    varied = 0
    for sample in samples:
        tally.check(f"Kaitai on {sample.name}", readers[sample.format].fault(sample))
        if not sample.in_corpus:
            varied += check_variations(tally, readers[sample.format], sample)
    left_out = [sample.name.rpartition("/")[2] for sample in samples if is_left_out(sample)]
    print(f"kaitai: {len(samples)} files and {varied} variations; refused as listed: {', '.join(left_out)}")

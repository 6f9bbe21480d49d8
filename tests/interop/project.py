"""Where things are, the tally of checks, and the files that the exports are tried on."""

import json
import os
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from example_files import example_files

Json = Any

ROOT = Path(__file__).resolve().parents[2]
HERE = ROOT / "tests/interop"
TOOLS = ROOT / "target/interop"
WORK = TOOLS / "work"
# The exports of the gallery and of the test schemas, which are not committed.
FRESH = WORK / "generated"
PROGRAMS = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug"
CORPUS = ROOT.parent / "shared/corpus"
EXTENSIONS = {"pixquare": ".px", "voidsprite": ".voidsn*", "qgf": ".qgf", "pxnt": ".pxnt", "glaxnimate": ".rawr"}


@dataclass
class Tally:
    """Counts checks, and prints those that fail."""

    passed: int = 0
    failed: int = 0

    def check(self, name: str, fault: str | None) -> None:
        """Records one check, which passed if there is no fault."""
        if fault is None:
            self.passed += 1
        else:
            self.failed += 1
            print(f"FAILED {name}: {fault}", flush=True)

    def command(self, name: str, *command: str | Path) -> None:
        """Records whether a command succeeds."""
        done = run(*command)
        self.check(name, f"exit status {done.returncode}\n{done.stdout}" if done.returncode else None)


@dataclass(frozen=True)
class Sample:
    """A file that Formwork reads, with its dump."""

    format: str
    name: str
    content: bytes
    dump: Json
    in_corpus: bool = False


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    """Runs a command in the repository, and gathers both of its outputs."""
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)


def export(folder: str, name: str) -> Path:
    """A committed export or, for any other schema, a fresh one."""
    committed = ROOT / "generated" / folder / name
    return committed if committed.exists() else FRESH / folder / name


def schema_of(format_name: str) -> Json:
    """The exported JSON Schema of a format."""
    return json.loads(export("json-schema", f"{format_name}.schema.json").read_bytes())


def dumps(files: Iterable[tuple[str, bytes]]) -> list[Json]:
    """The dump of each file in its format, or None if it does not read."""
    lines = "".join(f"{format_name} {content.hex()}\n" for format_name, content in files)
    done = subprocess.run(PROGRAMS / "examples/dump_lines", input=lines.encode(), capture_output=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def load_samples(tally: Tally) -> Sequence[Sample]:
    """Every valid fixture and corpus file."""
    if not CORPUS.is_dir():
        if os.environ.get("FORMWORK_REQUIRE_CORPUS"):
            raise SystemExit(f"FORMWORK_REQUIRE_CORPUS is set, but {CORPUS} is not there")
        print(f"skipping the corpus: {CORPUS} is not there")
    paths = [(path.stem, path) for path in sorted((ROOT / "fixtures/language").glob("*.bin"))]
    for format_name, extension in EXTENSIONS.items():
        for folder in (ROOT / "fixtures", CORPUS):
            paths += [(format_name, path) for path in sorted((folder / format_name).glob(f"*{extension}"))]
    files = [
        (name, os.path.relpath(path, ROOT), path.read_bytes(), path.is_relative_to(CORPUS)) for name, path in paths
    ]
    files += [(name.rpartition(".")[2], name, content, False) for name, content in example_files().items()]
    samples = []
    for (format_name, name, content, in_corpus), dump in zip(files, dumps((f[0], f[2]) for f in files), strict=True):
        if dump is None:
            tally.check(name, "Formwork does not read it")
        else:
            samples.append(Sample(format_name, name, content, dump, in_corpus))
    return samples

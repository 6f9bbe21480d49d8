"""Helpers for the tests of the gallery, which have a module here for each format.

Each function of a module whose name starts with `test_` is called with an empty folder. It makes a file with an
independent tool, changes it through the command, and has the tool judge the result.
"""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

from project import PROGRAMS

Json = Any

COMMAND = Path(os.environ.get("FORMWORK_COMMAND", PROGRAMS / "formwork")).resolve()
# Added to each use of the command. It is empty unless a schema is being tried that is not built in yet.
OPTIONS: list[str] = []


class ToolError(AssertionError):
    """A program ended with another status than 0."""

    def __init__(self, done: subprocess.CompletedProcess[bytes]) -> None:
        self.status = done.returncode
        self.message = done.stderr.decode(errors="replace")
        super().__init__(f"{' '.join(map(str, done.args))}: exit status {self.status}\n{self.message}")


def tool(*command: str | Path, cwd: Path | None = None, stdin: bytes = b"") -> bytes:
    """The standard output of a program, which must succeed."""
    done = subprocess.run(command, cwd=cwd, input=stdin, capture_output=True, check=False)
    if done.returncode:
        raise ToolError(done)
    return done.stdout


def formwork(subcommand: str, *arguments: str | Path) -> str:
    """The standard output of the command, which must succeed."""
    return tool(COMMAND, subcommand, *OPTIONS, *arguments).decode()


def dump(path: Path) -> Json:
    """The whole dump of a file."""
    return json.loads(formwork("dump", path))


def build(value: Json, path: Path) -> Path:
    """Builds a dump into the file `path`, and returns that."""
    source = path.with_name(f"{path.name}.json")
    source.write_text(json.dumps(value))
    path.unlink(missing_ok=True)
    formwork("build", source, "-o", path)
    return path


def assert_exact(path: Path) -> None:
    """The file comes back from its dump byte for byte."""
    again = build(dump(path), path.with_name(f"again-{path.name}"))
    assert again.read_bytes() == path.read_bytes(), f"{path.name} does not come back exactly"


def assert_refused(value: Json, path: Path, words: str = "") -> None:
    """Building the dump fails with an error that has these words, and writes no file."""
    try:
        build(value, path)
    except ToolError as error:
        assert error.status == 1 and words in error.message and not path.exists(), error
    else:
        raise AssertionError(f"{path.name} was built")


def replaced(value: Json, old: str, new: str) -> Json:
    """A copy of a dump with `new` in place of every string that equals `old`."""
    if isinstance(value, dict):
        return {key: replaced(item, old, new) for key, item in value.items()}
    if isinstance(value, list):
        return [replaced(item, old, new) for item in value]
    return new if value == old else value


def without_wire(value: Json) -> Json:
    """A copy of a dump with no `_wire`."""
    if isinstance(value, dict):
        return {key: without_wire(item) for key, item in value.items() if key != "_wire"}
    if isinstance(value, list):
        return [without_wire(item) for item in value]
    return value


def replace_text(path: Path, old: str, new: str) -> Path:
    """Writes `edited-NAME` beside the file, with `new` for every string that equals `old`, and returns its path."""
    before = dump(path)
    after = replaced(before, old, new)
    assert after != before, f"the dump of {path.name} has no string {old!r}"
    return build(after, path.with_name(f"edited-{path.name}"))

"""Proves each export with its real consumer. `run`, beside this file, installs the tools and starts it."""

import os
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import check_gallery
import check_json_schema
import check_kaitai
import check_typescript
from project import FRESH, PROGRAMS, ROOT, TOOLS, WORK, Sample, Tally, load_samples, run


def check_c(tally: Tally, _: Sequence[Sample]) -> None:
    """The C library has a script of its own."""
    script = ROOT / "capi/tests/run"
    if script.exists():
        tally.command("the C library", script)
    else:
        print(f"skipping the C library: {script} is not there")


def sources(*suffixes: str) -> list[Path]:
    """The project's own files with these suffixes. `python/run` checks those of the Python package."""
    found = []
    for folder, inner, names in os.walk(ROOT):
        inner[:] = [name for name in inner if name not in ("target", "generated", "node_modules", ".git")]
        if Path(folder) == ROOT:
            inner.remove("python")
        found += [Path(folder, name) for name in names if Path(name).suffix in suffixes]
    return sorted(found)


def is_python(path: Path) -> bool:
    """By its suffix or, if it has none, by its first line."""
    return path.suffix == ".py" or path.read_bytes().startswith(b"#!/usr/bin/env python")


def lint(tally: Tally, _: Sequence[Sample]) -> None:
    """Checks the scripts themselves."""
    python, scripts = TOOLS / "venv/bin", [path for path in sources(".py", "") if is_python(path)]
    tally.command("ruff check", python / "ruff", "check", "--no-cache", *scripts)
    tally.command("ruff format", python / "ruff", "format", "--no-cache", "--diff", *scripts)
    # The scripts of one folder import one another by their bare names.
    for folder in sorted({script.parent for script in scripts}):
        own = [script for script in scripts if script.parent == folder]
        name = f"mypy on {folder.relative_to(ROOT)}"
        tally.command(name, python / "mypy", "--strict", "--cache-dir", TOOLS / "mypy", *own)
    options = ["--allowJs", "--checkJs", "--module", "node16", "--types", "node", "--skipLibCheck"]
    roots = ["--typeRoots", str(TOOLS / "node_modules/@types")]
    # tests/editor/run checks the others, which need other types.
    own = [path for path in sources(".js", ".mjs", ".ts") if not {"editor", "page"} & set(path.relative_to(ROOT).parts)]
    tally.command("tsc on the scripts", *check_typescript.TSC, *options, *roots, *own)


PARTS: dict[str, Callable[[Tally, Sequence[Sample]], None]] = {
    "json-schema": check_json_schema.check,
    "typescript": check_typescript.check,
    "kaitai": check_kaitai.check,
    "c": check_c,
    "gallery": check_gallery.check,
    "lint": lint,
}


def main(wanted: Sequence[str]) -> int:
    """Runs the parts that are named, or all."""
    if not PARTS.keys() >= set(wanted):
        print(f"the parts are {', '.join(PARTS)}", file=sys.stderr)
        return 2
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    generated = run(PROGRAMS / "formwork", "generate", "tests/language/schemas", "gallery", "-o", FRESH)
    if generated.returncode:
        print(generated.stdout, file=sys.stderr)
        return 1
    tally = Tally()
    samples = load_samples(tally)
    for name in wanted or PARTS:
        print(f"checking {name}", flush=True)
        PARTS[name](tally, samples)
    print(f"{tally.passed} passed, {tally.failed} failed")
    return 1 if tally.failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

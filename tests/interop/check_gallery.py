"""Runs the tests in `gallery/`. As a script, it takes the names of the formats to test, and builds nothing."""

import importlib
import os
import shutil
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from project import HERE, WORK, Sample, Tally

import gallery

FORMATS = sorted(path.stem for path in (HERE / "gallery").glob("[a-z]*.py"))


def check_format(tally: Tally, name: str) -> None:
    """Calls each test of one format with a folder of its own, which is left there to be looked at."""
    schemas = os.environ.get("FORMWORK_SCHEMAS")
    gallery.OPTIONS[:] = ["--schema", str(Path(schemas, f"{name}.form").resolve())] if schemas else []
    module = importlib.import_module(f"gallery.{name}")
    tests = {key: test for key, test in vars(module).items() if key.startswith("test_")}
    if not tests:
        tally.check(name, "it has no test")
    for key, test in tests.items():
        folder = WORK / "gallery" / name / key
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        try:
            test(folder)
        except Exception:  # noqa: BLE001 - each tool has its own way to reject a file
            tally.check(f"{name}.{key}", traceback.format_exc())
        else:
            tally.check(f"{name}.{key}", None)


def check(tally: Tally, _: Sequence[Sample]) -> None:
    """Tests every format."""
    for name in FORMATS:
        check_format(tally, name)


def main(wanted: Sequence[str]) -> int:
    """Tests the formats that are named, or all."""
    if not set(FORMATS) >= set(wanted):
        print(f"the formats are {', '.join(FORMATS)}", file=sys.stderr)
        return 2
    tally = Tally()
    for name in wanted or FORMATS:
        check_format(tally, name)
    print(f"{tally.passed} passed, {tally.failed} failed")
    return 1 if tally.failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

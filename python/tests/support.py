"""Where things are, the files that the package is tried on, and the command that it is compared with."""

import base64
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

import formwork

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
CORPUS = ROOT.parent / "shared/corpus"
LANGUAGE = ROOT / "tests/language/schemas"
COMMAND = Path(os.environ.get("FORMWORK_COMMAND", ROOT / "target/debug/formwork"))
HERO = FIXTURES / "pixquare/complete.px"

odd_files = pytest.mark.filterwarnings("ignore::formwork.FileWarning")


def command(*arguments, check=True):
    return subprocess.run([COMMAND, *arguments], capture_output=True, check=check)


def python(code, *arguments):
    """Runs code in a process of its own, so that a crash is a failure of one test."""
    done = subprocess.run([sys.executable, "-P", "-c", code, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout.strip()


def schema(body, header="endian: little, root: Root"):
    return formwork.loads(f"format test {{ {header} }}\n{body}", warn=False)


def language(name):
    """One of the language's test schemas, with the value of its fixture."""
    format = formwork.load(LANGUAGE / f"{name}.form", warn=False)
    return format, format.open(FIXTURES / f"language/{name}.bin")


def known_files(folder):
    """Each file that has the extension of a known format, but for those that are faulty on purpose."""
    formats = {f".{extension}": name for name in formwork.names() for extension in formwork.named(name).extensions}
    paths = [path for path in sorted(folder.glob("*/*")) if path.suffix in formats and path.parent.name != "awkward"]
    return [pytest.param(path, formats[path.suffix], id=os.path.relpath(path, folder.parent)) for path in paths]


def corpus():
    if not CORPUS.is_dir():
        assert not os.environ.get("FORMWORK_REQUIRE_CORPUS"), (
            f"FORMWORK_REQUIRE_CORPUS is set, but {CORPUS} is not there"
        )
        return [pytest.param(None, None, marks=pytest.mark.skip(f"skipping the corpus: {CORPUS} is not there"))]
    return known_files(CORPUS)


SAMPLES = known_files(FIXTURES) + corpus()
# The package cannot run the codec of `codecs`.
LANGUAGE_SAMPLES = [path.stem for path in sorted((FIXTURES / "language").glob("*.bin")) if path.stem != "codecs"]


def dump(*arguments):
    return json.loads(command("dump", *arguments).stdout)


def assert_is_dump(value, dumped, path=""):
    """Gets everything in `value`, and compares it with the dump that the command wrote."""
    if isinstance(value, formwork.Record):
        assert set(value) == set(dumped) - {"_wire", "$format"}, path
        for key in value:
            assert_is_dump(value[key], dumped[key], f"{path}.{key}")
    elif isinstance(value, list):
        for index, pair in enumerate(zip(value, dumped, strict=True)):
            assert_is_dump(*pair, f"{path}[{index}]")
    elif isinstance(value, bytes):
        assert value == base64.b64decode(dumped), path
    elif isinstance(value, str):
        assert value == (dumped["text"] if isinstance(dumped, dict) else dumped), path
    elif isinstance(value, float) and math.isnan(value):
        assert dumped is None or dumped.startswith("NaN"), path
    elif isinstance(value, float):
        # A dump has the shortest spelling that gives a narrow float back.
        assert value == pytest.approx(float(dumped), rel=1e-3, abs=1e-7), path
    elif type(value) is int:
        assert value == int(dumped), path
    else:
        assert value is dumped, path

"""ZIP archives, made and judged by Python's `zipfile`."""

import zipfile
from pathlib import Path

from gallery import assert_exact


def test_round_trip(folder: Path) -> None:
    path = folder / "a.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("first.txt", "one " * 50)
    assert_exact(path)

"""ZIP archives, made and judged by Python's `zipfile` and by `jar`."""

import zipfile
from pathlib import Path

from gallery import assert_exact, assert_refused, build, dump, replace_text, replaced, tool, without_wire


def make(path: Path, method: int = zipfile.ZIP_DEFLATED) -> Path:
    with zipfile.ZipFile(path, "w", method) as archive:
        archive.writestr("first.txt", "one " * 50)
        archive.writestr("zwölf.txt", "twelve")
    return path


def content(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_longer_name(folder: Path) -> None:
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2):
        path = make(folder / f"{method}.zip", method)
        assert_exact(path)
        edited = replace_text(path, "first.txt", "a/longer/name.txt")
        assert content(edited) == {"a/longer/name.txt": b"one " * 50, "zwölf.txt": b"twelve"}


def test_names_in_code_page_437(folder: Path) -> None:
    path = make(folder / "dos.zip")
    path.write_bytes(path.read_bytes().replace(b"first", "fürst".encode("cp437")))
    assert_exact(path)
    assert list(content(replace_text(path, "fürst.txt", "größer ½.txt"))) == ["größer ½.txt", "zwölf.txt"]
    value = replaced(dump(path), "fürst.txt", "名前.txt")
    assert_refused(value, folder / "refused.zip", "名")
    value["entries"][0]["flags"] = ["Utf8"]
    assert list(content(build(value, folder / "utf8.zip"))) == ["名前.txt", "zwölf.txt"]


def test_content_that_cannot_be_decoded_cannot_be_changed(folder: Path) -> None:
    path = make(folder / "bzip2.zip", zipfile.ZIP_BZIP2)
    other_data = dump(path)
    other_data["entries"][0]["data"]["data"] = "AAAA"
    for value in (other_data, replaced(dump(path), "Bzip2", "Lzma"), without_wire(dump(path))):
        assert_refused(value, folder / "refused.zip", "cannot be decoded")


def test_a_jar(folder: Path) -> None:
    (folder / "note.txt").write_text("hello")
    tool("jar", "cf", "a.jar", "note.txt", cwd=folder)
    assert_exact(folder / "a.jar")
    edited = replace_text(folder / "a.jar", "note.txt", "a longer note.txt")
    # From standard input, `jar` follows the local headers and their descriptors.
    tool("jar", "x", cwd=folder, stdin=edited.read_bytes())
    assert (folder / "a longer note.txt").read_text() == "hello"

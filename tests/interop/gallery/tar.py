"""Archives that are made and judged by GNU tar and by Python's `tarfile`."""

import base64
import io
import tarfile
from pathlib import Path

from gallery import assert_exact, assert_refused, build, dump, replace_text, replaced, tool, without_wire

LONG = "d" * 60 + "/" + "n" * 60


def make(folder: Path, dialect: str, *options: str) -> Path:
    tree = folder / f"tree-{dialect}"
    (tree / LONG).parent.mkdir(parents=True)
    (tree / LONG).write_text("deep")
    (tree / "short.txt").write_text("text " * 200)
    (tree / "link").symlink_to("elsewhere")
    names = ["short.txt", "link"] if dialect == "v7" else ["short.txt", "link", "d" * 60]
    path = folder / f"{dialect}.tar"
    tool("tar", "--create", f"--format={dialect}", *options, "--file", path, *names, cwd=tree)
    return path


def content(path: Path) -> dict[str, object]:
    """Everything about each entry, by the names that both tools find."""
    with tarfile.open(path) as archive:
        assert tool("tar", "--list", "--quoting-style=literal", "--file", path).decode().replace(
            "/\n", "\n"
        ).splitlines() == [entry.name for entry in archive]
        return {
            entry.name: (
                (entry.type, entry.mode, entry.uid, entry.gid, entry.uname, entry.mtime, entry.linkname),
                file.read() if entry.isfile() and (file := archive.extractfile(entry)) else None,
            )
            for entry in archive
        }


def assert_renames(path: Path, old: str, new: str) -> None:
    expected = {new if name == old else name: entry for name, entry in content(path).items()}
    assert content(replace_text(path, old, new)) == expected


def test_a_longer_name_in_each_dialect(folder: Path) -> None:
    for dialect in ("v7", "ustar", "oldgnu", "gnu", "pax"):
        path = make(folder, dialect)
        assert_exact(path)
        assert_renames(path, "short.txt", "a much longer näme.txt")
        assert content(build(without_wire(dump(path)), folder / "bare.tar")) == content(path)
        assert_refused(replaced(dump(path), "short.txt", "n" * 101), folder / "refused.tar", "name")


def test_long_names(folder: Path) -> None:
    for dialect in ("gnu", "pax"):
        path = make(folder, dialect)
        # A pax record of 999 bytes is followed by one of 1,001, as its length gains a digit.
        for length in (89, 90, 91, 600, 989, 990, 991):
            assert_renames(path, LONG, "x" * length)
        value = dump(path)
        value["entries"][-1]["name"] = "ignored"
        assert_refused(value, folder / "refused.tar", "an extension overrides")


def test_numbers_in_binary(folder: Path) -> None:
    path = make(folder, "gnu", "--owner=big:3000000", "--group=big:4000000", "--mtime=@-86400")
    assert_exact(path)
    entry = dump(path)["entries"][0]
    assert (entry["user_id"], entry["group_id"], entry["binary_modified"]) == (3000000, 4000000, -86400)
    assert_renames(path, "short.txt", "a longer name.txt")


def test_entries_move_with_their_extensions(folder: Path) -> None:
    path = make(folder, "pax")
    value, expected = dump(path), content(path)
    value["entries"][0]["data"] = base64.b64encode(b"new" * 500).decode()
    del value["entries"][1], expected["link"]
    value["entries"].reverse()
    found = content(build(value, folder / "moved.tar"))
    assert list(found) == list(reversed(expected)) and found[LONG] == expected[LONG]
    assert tool("tar", "-xOf", folder / "moved.tar", "short.txt") == b"new" * 500


def test_global_records_and_a_repeated_size(folder: Path) -> None:
    path = folder / "python.tar"
    with tarfile.open(path, "w", pax_headers={"comment": "short"}) as archive:
        entry = tarfile.TarInfo("a.txt")
        entry.size, entry.pax_headers = 3, {"size": "3"}
        archive.addfile(entry, io.BytesIO(b"abc"))
    assert_exact(path)
    edited = replace_text(path, "short", "two\nlines = ü" * 50)
    with tarfile.open(edited) as archive:
        assert archive.pax_headers == {"comment": "two\nlines = ü" * 50}
    assert content(edited) == content(path)
    assert_refused(replaced(dump(path), "YWJj", "YWJjZA=="), folder / "refused.tar", "`size` differs")


def test_a_sparse_file(folder: Path) -> None:
    with (folder / "holes").open("wb") as file:
        for run in range(30):
            file.seek(run * 20_000)
            file.write(b"data")
    tool("tar", "--create", "--format=gnu", "--sparse", "--hole-detection=raw", "-f", "a.tar", "holes", cwd=folder)
    path = folder / "a.tar"
    assert_exact(path)
    assert_renames(path, "holes", "many holes")
    value = without_wire(dump(path))
    assert value["entries"][0]["kind"] == "Sparse"
    assert tool("tar", "-xOf", build(value, folder / "bare.tar")) == (folder / "holes").read_bytes()
    value["entries"][0]["data"] = "AAAA"
    assert_refused(value, folder / "refused.tar", "do not add up")

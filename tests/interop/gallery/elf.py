"""ELF files, made by the C compiler and `objcopy`, and judged by the linker, `nm` and `readelf`."""

from pathlib import Path

from gallery import (
    Json,
    assert_exact,
    assert_refused,
    build,
    dump,
    replace_text,
    replaced,
    tool,
    without_wire,
)

LONG = "the_answer_under_a_much_longer_name"
LIBRARY = 'int puts(const char *); static int calls; int answer(void) { puts("asked"); return 42 + calls++; }'
MAIN = 'int printf(const char *, ...), NAME(void); int main(void) { printf("%d\\n", NAME()); }'


def compiled(path: Path, source: str, *options: str | Path) -> Path:
    tool("cc", *options, "-o", path, "-x", "c", "-", stdin=source.encode())
    return path


def assert_links(library: Path, name: str) -> None:
    program = compiled(library.with_name("program"), MAIN.replace("NAME", name), library)
    assert tool(program) == b"asked\n42\n"


def symbols(path: Path) -> list[str]:
    assert not tool("sh", "-c", 'readelf --all "$0" 2>&1 >/dev/null', path)
    return tool("nm", "--no-sort", "--print-size", path).decode().splitlines()


def section(value: Json, name: str) -> Json:
    return next(section for section in value["sections"] if section["name"] == name)


def test_an_object_with_a_renamed_symbol_links(folder: Path) -> None:
    library = compiled(folder / "library.o", LIBRARY, "-c", "-g")
    assert_exact(library)
    edited = replace_text(library, "answer", LONG)
    assert symbols(edited) == [line.replace("answer", LONG) for line in symbols(library)]
    assert_links(edited, LONG)
    assert_links(build(without_wire(dump(edited)), folder / "bare.o"), LONG)


def test_both_widths_and_byte_orders(folder: Path) -> None:
    (folder / "in").write_bytes(b"some data")
    for target in ("elf32-little", "elf32-big", "elf64-little", "elf64-big"):
        path = folder / f"{target}.o"
        tool("objcopy", "-I", "binary", "-O", target, "in", path, cwd=folder)
        assert_exact(path)
        edited = replace_text(replace_text(path, "_binary_in_end", LONG), ".data", ".data.with.a.longer.name")
        assert symbols(edited) == [line.replace("_binary_in_end", LONG) for line in symbols(path)]
        assert b"some data" in tool("readelf", "--string-dump", ".data.with.a.longer.name", edited)


def test_edits_that_would_break_references_are_refused(folder: Path) -> None:
    library = compiled(folder / "library.o", LIBRARY, "-c")
    value = dump(library)
    section(value, ".symtab")["symbols"].pop()
    assert_refused(value, folder / "out.o", "needs a symbol")
    value = dump(library)
    section(value, ".symtab")["symbols"].pop(1)
    assert_refused(value, folder / "out.o", "keep its index")
    value = dump(library)
    value["sections"][1], value["sections"][3] = value["sections"][3], value["sections"][1]
    assert_refused(value, folder / "out.o", "keep its index")
    assert_refused({**dump(library), "order": "Big"}, folder / "out.o", "byte order")


def test_a_program_keeps_its_loaded_bytes_in_place(folder: Path) -> None:
    program = compiled(folder / "program", LIBRARY + MAIN.replace("NAME", "answer"))
    assert_exact(program)
    value = replaced(dump(program), "answer", LONG)
    section(value, ".comment")["comments"].append("A comment that is not loaded. " * 20)
    edited = build(value, folder / "edited")
    edited.chmod(0o755)
    assert tool(edited) == b"asked\n42\n"
    assert symbols(edited) == [line.replace("answer", LONG) for line in symbols(program)]
    assert_refused(replaced(value, "puts", LONG), folder / "out")
    assert_refused(without_wire(value), folder / "out")


def test_a_program_with_no_section_table(folder: Path) -> None:
    program = compiled(folder / "program", "int main(void) {}")
    data = bytearray(program.read_bytes())
    data[40:48], data[58:64] = bytes(8), bytes(6)
    program.write_bytes(data)
    assert "sections" not in dump(program)
    assert_exact(program)
    assert_refused(without_wire(dump(program)), folder / "out")

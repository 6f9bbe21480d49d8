"""Modules that are assembled by WABT, and validated and run by Node.js."""

import json
from pathlib import Path

from project import TOOLS

from gallery import Json, assert_exact, assert_refused, build, dump, replace_text, replaced, tool, without_wire

SOURCE = """
(module $sample
  (import "host" "base" (func $base (result i32)))
  (import "host" "limit" (global i32))
  (memory (export "memory") 1 2)
  (table 1 funcref)
  (data (i32.const 0) "\\02")
  (func $inner (export "add") (param $amount i32) (result i32)
    (i32.add (i32.add (call $base) (local.get $amount)) (i32.load8_u (i32.const 0))))
  (@custom "note" "short"))
"""

JUDGE = """
const module = new WebAssembly.Module(require("fs").readFileSync(process.argv[1]));
const imports = WebAssembly.Module.imports(module), given = {};
for (const { module, name, kind } of imports) (given[module] ??= {})[name] = kind == "function" ? () => 30 : 0;
const { exports } = new WebAssembly.Instance(module, given);
const add = Object.values(exports).find((item) => typeof item == "function");
let trace;
try {
  for (const { module, name, kind } of imports) if (kind == "function") given[module][name] = () => { throw Error(); };
  Object.values(new WebAssembly.Instance(module, given).exports).find((item) => typeof item == "function")(0);
} catch (error) {
  trace = error.stack.match(/at (.*) \\(wasm:/)[1].split(".");
}
const notes = WebAssembly.Module.customSections(module, "note").map((note) => Buffer.from(note).toString());
const names = imports.map(({ module, name }) => [module, name]);
console.log(JSON.stringify({ names, exports: Object.keys(exports), sum: add(10), trace, notes }));
"""


def assembled(path: Path, *options: str) -> Path:
    source = path.with_suffix(".wat")
    source.write_text(SOURCE)
    assembler = TOOLS / "node_modules/.bin/wat2wasm"
    tool(assembler, "--enable-annotations", "--debug-names", *options, source, "-o", path)
    return path


def seen(path: Path) -> Json:
    return json.loads(tool("node", "-e", JUDGE, path))


def test_longer_names(folder: Path) -> None:
    short, padded = assembled(folder / "short.wasm"), assembled(folder / "padded.wasm", "--no-canonicalize-leb128s")
    assert padded.stat().st_size > short.stat().st_size
    for path in (short, padded):
        assert_exact(path)
        before = seen(path)
        assert (before["sum"], before["trace"], before["notes"]) == (42, ["sample", "inner"], ["short"])
        for old in ("host", "base", "add", "sample", "inner", "short"):
            new = old + "_länger" * 20
            assert seen(replace_text(path, old, new)) == replaced(before, old, new)
    assert build(without_wire(dump(padded)), folder / "bare.wasm").read_bytes() == short.read_bytes()


def test_edits_that_break_a_module_are_refused(folder: Path) -> None:
    value = dump(assembled(folder / "a.wasm"))
    sections, refused = value["sections"], folder / "refused.wasm"
    assert_refused(replaced(value, "add", "memory"), refused, "the same name")
    assert_refused({**value, "sections": sections[::-1]}, refused, "out of order")
    for kind in ("Code", "Types", "Imports", "Memories"):
        others = [section for section in sections if section["body"]["kind"] != kind]
        assert_refused({**value, "sections": others}, refused, "needs the sections")
    imports = sections[1]["body"]["value"]["imports"]
    imports.insert(0, without_wire(imports[0]))
    assert_refused(value, refused, "its old place")

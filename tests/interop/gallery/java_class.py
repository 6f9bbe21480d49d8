"""Classes that are compiled by `javac`, and verified and run by `java`."""

from pathlib import Path

from gallery import Json, assert_exact, assert_refused, build, dump, replace_text, tool, without_wire

SOURCE = """
public class Hello implements Runnable {
    static final long BIG = 1234567890123L;
    static final double HALF = 0.5;
    static final String ALONE = "\\ud800";
    %s
    public void run() {}
    public static void main(String[] arguments) throws Exception {
        java.util.function.Supplier<String> text = () -> "short";
        try {
            System.out.write((text.get() + " " + BIG * arguments.length + " " + HALF).getBytes("UTF-8"));
        } finally {
            System.out.flush();
        }
    }
}
"""


def compiled(folder: Path, members: str = "") -> Path:
    (folder / "Hello.java").write_text(SOURCE % members)
    tool("javac", "-g", "Hello.java", cwd=folder)
    return folder / "Hello.class"


def output(path: Path) -> str:
    home = path.parent / "run"
    home.mkdir(exist_ok=True)
    (home / "Hello.class").write_bytes(path.read_bytes())
    return tool("java", "-cp", home, "Hello", "argument").decode()


def test_a_longer_string(folder: Path) -> None:
    path = compiled(folder)
    assert_exact(path)
    # Modified UTF-8 has its own way with a NUL, and with a character beyond 16 bits.
    assert output(replace_text(path, "short", "länger \0 🎉")) == "länger \0 🎉 1234567890123 0.5"
    assert output(build(without_wire(dump(path)), folder / "bare.class")) == output(path)


def test_five_thousand_constants_are_a_flat_list(folder: Path) -> None:
    path = compiled(folder, "".join(f"static final long F{n} = {n + 7}L;" for n in range(2500)))
    assert_exact(path)
    value = dump(path)
    constants: Json = value["constants"]
    assert len(constants) > 7500
    assert constants[value["fields"][-1]["name"]]["value"] == {"kind": "Utf8", "value": {"text": "F2499"}}
    constants += [{"value": {"kind": "Double", "value": 1.5}}, {}]
    assert output(build(value, folder / "more.class")) == "short 1234567890123 0.5"


def test_constants_cannot_lose_their_numbers(folder: Path) -> None:
    path = compiled(folder)
    value = dump(path)
    constants: Json = value["constants"]
    long = {"value": {"kind": "Long", "value": 1}}
    edits: Json = [constants[:1] + constants[2:], constants[:2] + constants[1:], [*constants, long], [*constants, {}]]
    edits += [constants[:-1], [*constants[:-2], constants[-1], constants[-2]]]
    for edited in edits:
        assert_refused({**value, "constants": edited}, folder / "refused.class")

"""Every sample comes back exactly, has the values of its dump, and is edited to the bytes that Rust gives."""

import base64
import copy
import functools
import json
import operator
import random

import pytest
from support import (
    CORPUS,
    FIXTURES,
    LANGUAGE,
    LANGUAGE_SAMPLES,
    SAMPLES,
    assert_is_dump,
    command,
    dump,
    language,
    odd_files,
)

import formwork

pytestmark = odd_files


def test_the_samples_cover_the_corpus():
    tried = {sample.values[0] for sample in SAMPLES}
    for listing in CORPUS.glob("*/expected.json"):
        listed = {
            listing.with_name(name) for name in json.loads(listing.read_bytes()) if not name.endswith((".c", ".h"))
        }
        assert listed <= tried
    assert {sample.values[1] for sample in SAMPLES} >= {"pixquare", "voidsprite", "qgf", "pxnt", "glaxnimate"}


def get_every_attribute(value):
    """That includes the defaults of a JSON format, which are not among the keys."""
    if isinstance(value, formwork.Record):
        for name in set(dir(value)) - set(dir(formwork.Record)):
            get_every_attribute(getattr(value, name))
    elif isinstance(value, list):
        for item in value[:20]:
            get_every_attribute(item)


def assert_keeps_its_promises(format, data, dumped):
    value = format.from_bytes(data)
    assert format.to_bytes(value) == data
    assert_is_dump(value, dumped)
    get_every_attribute(value)
    assert format.to_bytes(value) == data, "getting every field changed something"
    assert format.to_bytes(copy.deepcopy(value)) == data
    assert value == format.from_bytes(data)
    assert format.from_bytes(format.to_bytes(formwork.to_plain(value))) == value


@pytest.mark.parametrize(("path", "name"), SAMPLES)
def test_a_file_comes_back_exactly(path, name):
    assert formwork.detect(path) is formwork.named(name)
    assert_keeps_its_promises(formwork.named(name), path.read_bytes(), dump(path))


@pytest.mark.parametrize("name", LANGUAGE_SAMPLES)
def test_each_feature_of_the_language_comes_back_exactly(name):
    path = FIXTURES / f"language/{name}.bin"
    assert_keeps_its_promises(language(name)[0], path.read_bytes(), dump(path, "--schema", LANGUAGE / f"{name}.form"))


def leaves(value, path=()):
    """The path to each value that holds no other. In a dump, a change to a shared entry changes all that share it."""
    if isinstance(value, formwork.Record):
        if not (isinstance(value, formwork.TableEntry) and list(value) != ["value"]):
            for key in value:
                yield from leaves(value[key], (*path, key))
    elif isinstance(value, list):
        for index, item in enumerate(value[:8]):
            yield from leaves(item, (*path, index))
    elif type(value) in (bool, int, float, str, bytes) and path[-1] not in ("kind", "__type__"):
        yield path


def other(old):
    """Another value of the same type, and its JSON."""
    if isinstance(old, bytes):
        new = bytes(reversed(old[1:])) + b"\1"
        return new, base64.b64encode(new).decode()
    new = {bool: operator.not_, int: lambda n: n ^ 1, float: lambda _: 0.5, str: lambda text: text + "é"}[type(old)](
        old
    )
    return new, new


def put(root, path, new):
    functools.reduce(operator.getitem, path[:-1], root)[path[-1]] = new


@pytest.mark.parametrize(("path", "name"), SAMPLES)
def test_an_edit_gives_the_bytes_that_rust_gives(path, name, tmp_path):
    """`formwork build` runs the generated code of a built-in format. It lays out JSON anew, which `set` does not."""
    format, rng, out, agreed = formwork.named(name), random.Random(path.name), tmp_path / "out", 0
    original, dumped = format.open(path), dump(path)
    places = list(leaves(original))
    for place in rng.sample(places, len(places)):
        value, edited = copy.copy(original), copy.deepcopy(dumped)
        new, as_json = other(functools.reduce(operator.getitem, place, value))
        try:
            put(value, place, new)
            ours = format.to_bytes(value)
        except formwork.Error:
            ours = None
        if name == "glaxnimate":
            if not all(isinstance(step, int) or step.isidentifier() for step in place):
                continue
            spelled = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)[1:]
            done = command("set", path, f"{spelled}={json.dumps(as_json)}", "-o", out, check=False)
        else:
            put(edited, place, as_json)
            (tmp_path / "dump.json").write_text(json.dumps(edited))
            done = command("build", tmp_path / "dump.json", "-o", out, check=False)
        assert ours == (None if done.returncode else out.read_bytes()), (place, done.stderr)
        agreed += ours is not None
        if agreed == 3:
            break
    assert agreed or not places


@pytest.mark.parametrize("path", [*FIXTURES.glob("pxnt/invalid/*.pxnt"), *CORPUS.glob("pxnt/invalid/*.pxnt")])
def test_a_fault_has_its_code_and_the_words_of_the_command(path):
    with pytest.raises(formwork.Error) as caught:
        formwork.named("pxnt").validate(path)
    assert caught.value.code == int(path.name[:4])
    assert caught.value.offset is not None
    done = command("validate", "--format", "pxnt", path, check=False)
    assert str(caught.value) in (done.stdout + done.stderr).decode()


@pytest.mark.parametrize(("path", "name"), [sample for sample in SAMPLES if sample.id and "fixtures" in sample.id])
def test_a_damaged_file_is_refused_or_comes_back_exactly(path, name):
    format, rng, whole = formwork.named(name), random.Random(1), path.read_bytes()
    for _ in range(100):
        data = bytearray(whole)
        data[rng.randrange(len(data))] = rng.choice([0, 1, 0x7F, 0xFF, rng.randrange(256)])
        data = data[: rng.randrange(len(data))] if rng.random() < 0.2 else data
        try:
            value = format.from_bytes(data, max_block=1 << 24)
            formwork.to_plain(value)
        except formwork.Error:
            continue
        assert format.to_bytes(value) == data

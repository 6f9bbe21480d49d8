"""The JSON Schemas, under Python's `jsonschema`."""

import json
from collections.abc import Sequence

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match
from mistakes import wrong_dumps
from project import EXTENSIONS, PROGRAMS, WORK, Sample, Tally, run, schema_of

THROUGH_JAVASCRIPT = """
const fs = require("fs");
for (const path of process.argv.slice(1)) fs.writeFileSync(path, JSON.stringify(JSON.parse(fs.readFileSync(path))));
"""


def check(tally: Tally, samples: Sequence[Sample]) -> None:
    """Every dump is accepted and every mistake refused, and a dump survives other languages' JSON."""
    validators = {}
    for format_name in sorted({sample.format for sample in samples}):
        schema = schema_of(format_name)
        fault = best_match(Draft202012Validator(Draft202012Validator.META_SCHEMA).iter_errors(schema))
        tally.check(f"{format_name}.schema.json is a schema", fault.message if fault else None)
        validators[format_name] = Draft202012Validator(schema)
    for sample in samples:
        fault = best_match(validators[sample.format].iter_errors(sample.dump))
        tally.check(f"jsonschema on {sample.name}", f"{fault.json_path}: {fault.message[:200]}" if fault else None)
    for format_name, mistake, dump in wrong_dumps(samples):
        is_valid = validators[format_name].is_valid(dump)
        tally.check(f"jsonschema on {format_name} with {mistake}", "it is accepted" if is_valid else None)
    check_survival(tally, samples)


def check_survival(tally: Tally, samples: Sequence[Sample]) -> None:
    """Python and then JavaScript parse and rewrite each dump."""
    # The test schemas have the 64-bit integers, the NaN and the negative zero, but the program cannot build them.
    binary = [sample for sample in samples if sample.format != "glaxnimate" and not sample.in_corpus]
    paths = [WORK / f"survivor-{index}.json" for index in range(len(binary))]
    for sample, path in zip(binary, paths, strict=True):
        path.write_text(json.dumps(sample.dump, allow_nan=False))
    tally.command("node rewrites the dumps", "node", "--eval", THROUGH_JAVASCRIPT, *paths)
    for sample, path in zip(binary, paths, strict=True):
        fault = None if json.loads(path.read_bytes()) == sample.dump else "its values changed"
        if sample.format in EXTENSIONS:
            built = path.with_suffix(".built")
            done = run(PROGRAMS / "formwork", "build", path, "-o", built)
            if done.returncode or built.read_bytes() != sample.content:
                fault = f"it builds other bytes\n{done.stdout}"
        tally.check(f"the dump of {sample.name} through Python and JavaScript", fault)

"""The TypeScript types, under `tsc --strict`."""

import json
import re
import shutil
from collections.abc import Sequence

from mistakes import OUT_OF_RANGE, wrong_dumps
from project import FRESH, ROOT, TOOLS, WORK, Json, Sample, Tally, run

FOLDER = WORK / "typescript"
TSC = [str(TOOLS / "node_modules/.bin/tsc"), "--strict", "--noEmit", "--pretty", "false", "--target", "es2022"]

NARROWING = """
import type { Effect } from "./pixquare";
export const corners = (effect: Effect): unknown[] => (effect.kind === "%s" ? effect.value.corners : []);
"""


def typed(format_name: str, value: Json) -> str:
    """A module that gives `value` the type of a whole file."""
    root = re.search(r"(?:has the type|A file is a) `(\w+)`", (FOLDER / f"{format_name}.ts").read_text())
    assert root, f"{format_name}.ts does not name its root"
    return (
        f'import type * as types from "./{format_name}";\nexport const value: types.{root[1]} = {json.dumps(value)};\n'
    )


def check(tally: Tally, samples: Sequence[Sample]) -> None:
    """One run of tsc checks every module. Each must have errors exactly if it is meant to."""
    for folder in (ROOT / "generated", FRESH):
        shutil.copytree(folder / "typescript", FOLDER, dirs_exist_ok=True)
    cases = {path: (path.name, True) for path in sorted(FOLDER.glob("*.ts"))}

    def add(name: str, text: str, *, is_right: bool) -> None:
        path = FOLDER / f"case-{len(cases)}.ts"
        path.write_text(text)
        cases[path] = (name, is_right)

    for sample in samples:
        add(f"the dump of {sample.name}", typed(sample.format, sample.dump), is_right=True)
        if sample.format == "glaxnimate":
            add(sample.name, typed(sample.format, json.loads(sample.content)), is_right=True)
    for format_name, mistake, dump in wrong_dumps(samples):
        if mistake != OUT_OF_RANGE:
            add(f"{format_name} with {mistake}", typed(format_name, dump), is_right=False)
    add("a union that is narrowed by its kind", NARROWING % "Outline", is_right=True)
    add("a member of another variant", NARROWING % "ColorOverlay", is_right=False)

    output = run(*TSC, "--module", "es2022", "--moduleResolution", "bundler", *cases).stdout
    for path, (name, is_right) in cases.items():
        errors = [line[:300] for line in output.splitlines() if f"/{path.name}(" in line]
        if is_right:
            tally.check(f"tsc on {name}", errors[0] if errors else None)
        else:
            tally.check(f"tsc on {name}", None if errors else f"it is accepted\n{output[:500]}")

"""Follows `docs/python.md`: saves its schemas, runs its commands and programs, and compares what its sessions print."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND, FIXTURES, HERO, ROOT, odd_files


@odd_files
@pytest.mark.parametrize(("page", "least"), [("docs/python.md", 10), ("python/README.md", 1)])
def test_the_examples_run(page, least, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{COMMAND.parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copy(HERO, "hero.px")
    shutil.copy(FIXTURES / "glaxnimate/v8.rawr", "logo.rawr")
    blocks = re.findall(r"^```(pycon|python|form|sh)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    assert len(blocks) >= least
    names, runner = {}, doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for language, text in blocks:
        if language == "pycon":
            session = doctest.DocTestParser().get_doctest(text, names, page, page, 0)
            assert runner.run(session, clear_globs=False).failed == 0
            names = session.globs
        elif language == "form":
            Path(f"{text.split()[1]}.form").write_text(text)
        elif language == "sh":
            subprocess.run(["sh", "-ec", text], check=True)
        else:
            Path("example.py").write_text(text)
            subprocess.run([sys.executable, "example.py"], check=True)
            subprocess.run([sys.executable, "-m", "mypy", "--strict", "example.py"], check=True)

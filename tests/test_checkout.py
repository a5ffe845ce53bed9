"""The README's commands, on machines that have no make and no Unix."""

import os
import re
import runpy
import subprocess
import sys
import tomllib
import types
from contextlib import nullcontext

import pytest

from tests.helpers import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.fixture
def on_windows(tmp_path, monkeypatch):
    """Runs tasks.py in an empty checkout as Windows would. Gives the commands that it started."""
    for name in ("tasks.py", "pyproject.toml", "requirements.txt", "requirements-dev.txt"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    started = []

    def start(command, **options):
        started.append([os.path.relpath(command[0], tmp_path), *command[1:]])
        return nullcontext(types.SimpleNamespace(returncode=0))

    def make_environment(folder, *, with_pip, symlinks):
        assert not symlinks, "Windows lets only administrators make links"
        (folder / "Scripts").mkdir(parents=True)

    def run(*arguments):
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "os", types.SimpleNamespace(**vars(os) | {"name": "nt"}))
            patch.setitem(sys.modules, "venv", types.SimpleNamespace(create=make_environment))
            patch.setattr(subprocess, "Popen", start)
            runpy.run_path(str(tmp_path / "tasks.py"))["main"](*arguments)
        return started

    return run


@pytest.mark.parametrize(("task", "program"), [("run", "riskweb"), ("test", "pytest")])
def test_a_task_needs_only_what_it_installs_into_scripts(on_windows, task, program):
    assert f"python tasks.py {task}" in README
    *installs, last = on_windows(task)
    assert {command[0] for command in installs} == {".venv/Scripts/python"}
    assert last[0] == f".venv/Scripts/{program}"


def test_a_package_of_one_system_is_pinned_for_that_system_alone():
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    assert re.search(r'^gunicorn==.*; sys_platform != "win32"$', pins, re.M)
    assert re.search(r'^pywin32==.*; sys_platform == "win32"$', pins, re.M)


def test_the_readme_promises_the_pythons_that_the_pins_are_for():
    tasks = runpy.run_path(str(ROOT / "tasks.py"))
    assert "Python {}.{} to {}.{}".format(*tasks["OLDEST"], *tasks["NEWEST"]) in README
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["requires-python"] == ">={}.{}".format(*tasks["OLDEST"])

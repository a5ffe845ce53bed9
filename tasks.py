"""Run the demo, the tests or another task from a checkout, with nothing but Python.

    python tasks.py run [--port N]
    python tasks.py test [pytest's arguments]
    python tasks.py lint
    python tasks.py translate
    python tasks.py install

Each first makes `.venv`, and installs the pinned packages into it.
"""

import os
import subprocess
import sys
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
OLDEST = (3, 11)
NEWEST = (3, 14)
# Python compiles a module when it is first used.
PIP = "python -m pip install --quiet --no-compile"
IN_PARALLEL = "-n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder"
LINTERS = (
    "ruff check .",
    "ruff format --check .",
    "mypy",
    "lint-imports",
    "python -m translations --check",
    "deptry . --no-ansi",
    "django-admin makemigrations --check --dry-run --settings tests.settings",
)


def call(line: str, *arguments: str, **variables: str) -> None:
    """Run one of the environment's programs, and exit as it does if it fails."""
    program, *words = line.split()
    command = [str(PROGRAMS / program), *words, *arguments]
    # The tests start hundreds of processes, and each would compile the whole source again.
    environment = {**os.environ, "PYTHONUTF8": "1", "PYTHONDONTWRITEBYTECODE": "", **variables}
    with subprocess.Popen(command, cwd=ROOT, env=environment) as process:
        while process.returncode is None:
            with suppress(KeyboardInterrupt):  # The program gets Ctrl-C too, and ends by itself.
                process.wait()
    if process.returncode:
        sys.exit(process.returncode)


def is_outdated(marker: Path, *sources: Path) -> bool:
    return not marker.exists() or any(
        source.stat().st_mtime > marker.stat().st_mtime for source in sources
    )


def install(*, for_development: bool) -> None:
    installed = VENV / "installed"
    if is_outdated(installed, ROOT / "requirements.txt", ROOT / "pyproject.toml"):
        if not PROGRAMS.exists():
            make_environment()
        call(f"{PIP} --requirement requirements.txt")
        call(f"{PIP} --no-deps --editable .")
        installed.touch()
    tools = VENV / "installed-dev"
    if for_development and is_outdated(tools, installed, ROOT / "requirements-dev.txt"):
        call(f"{PIP} --requirement requirements-dev.txt")
        tools.touch()


def make_environment() -> None:
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        supported = "Python {}.{} to {}.{}".format(*OLDEST, *NEWEST)
        print(f"The pinned packages are for {supported}, and may not install.", file=sys.stderr)
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")


def main(task: str = "", *arguments: str) -> None:
    if task not in ("run", "test", "lint", "translate", "install"):
        sys.exit(__doc__)
    install(for_development=task != "run")
    if task == "run":
        call("riskweb serve --demo", *arguments)
    elif task == "test":
        call(f"pytest {IN_PARALLEL}", *arguments)
    elif task == "translate":
        call("python -m translations")
    elif task == "lint":
        for linter in LINTERS:
            call(linter, DATABASE_URL="")


if __name__ == "__main__":
    main(*sys.argv[1:])

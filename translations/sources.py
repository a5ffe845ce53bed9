"""Finding every text that needs a translation, in the code and in the starter library."""

import io
import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from babel.messages.extract import extract
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
_PACKAGES = ("riskweb", "devices", "assessments", "maintenance", "engine")
_MARKERS: dict[str, Any] = {
    **dict.fromkeys(("_", "gettext", "gettext_lazy", "gettext_noop")),
    **dict.fromkeys(("ngettext", "ngettext_lazy"), (1, 2)),
    **dict.fromkeys(("pgettext", "pgettext_lazy"), ((1, "c"), 2)),
}


class Source(NamedTuple):
    """An English text, or its singular and its plural, and where it stands."""

    text: str | tuple[str, ...]
    place: str
    context: str | None = None


def page_texts() -> Iterator[Source]:
    """Yield the texts that the code and the templates mark for translation."""
    for path in sorted((ROOT / "templates").rglob("*.html")):
        # Django turns a template into something like Python, but for its indentation.
        lines = templatize(path.read_text(encoding="utf-8")).splitlines()
        yield from _marked("\n".join(line.strip() for line in lines), path)
    for package in _PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            if "migrations" not in path.parts:
                yield from _marked(path.read_text(encoding="utf-8"), path)


def _marked(code: str, path: Path) -> Iterator[Source]:
    for _line, text, _comments, context in extract("python", io.BytesIO(code.encode()), _MARKERS):
        yield Source(text, path.relative_to(ROOT).as_posix(), context)


def library_texts() -> Iterator[Source]:
    """Yield the starter library's names, failure modes and tasks, and the examples' titles."""
    routines = _entries("maintenance/routines/data")
    for library_key, entry in _entries("devices/library/data").items():
        yield Source(entry["name"], library_key)
        for mode in entry["modes"]:
            for part in ("name", "cause", "effect", "controls"):
                yield Source(mode[part], library_key)
        for task in routines[library_key]["tasks"]:
            yield Source(task["text"], library_key)
            # A symbol such as mL/h is the same in every language.
            if any(len(word) > 4 for word in task.get("unit", "").split("/")):
                yield Source(task["unit"], library_key)
    for path in sorted((ROOT / "assessments/studies/examples").glob("*.json")):
        yield Source(json.loads(path.read_text(encoding="utf-8"))["title"], "examples")


def _entries(folder: str) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for path in sorted((ROOT / folder).glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return entries

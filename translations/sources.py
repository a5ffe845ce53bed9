"""Finding every text that needs a translation, in the code and in the starter library."""

import ast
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
_OF_ONE = {"_", "gettext", "gettext_lazy", "gettext_noop"}
_OF_PLURALS = {"ngettext", "ngettext_lazy"}
_WITH_CONTEXT = {"pgettext", "pgettext_lazy"}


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
        code = io.BytesIO("\n".join(line.strip() for line in lines).encode())
        for _line, text, _comments, context in extract("python", code):
            yield Source(text, path.relative_to(ROOT).as_posix(), context)
    for package in _PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            if "migrations" not in path.parts:
                yield from in_python(
                    path.read_text(encoding="utf-8"), path.relative_to(ROOT).as_posix()
                )


def in_python(code: str, place: str) -> Iterator[Source]:
    """Yield the marked texts of a module. Babel would miss those inside an f-string."""
    calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        name = getattr(call.func, "id", "")
        texts = [str(given.value) for given in call.args[:2] if isinstance(given, ast.Constant)]
        if name in _OF_ONE and texts:
            yield Source(texts[0], place)
        elif name in _OF_PLURALS and texts:
            yield Source(tuple(texts), place)
        elif name in _WITH_CONTEXT and texts:
            yield Source(texts[1], place, texts[0])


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

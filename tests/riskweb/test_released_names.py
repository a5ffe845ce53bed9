"""A program written against a released version keeps working with this one.

Each JSON file in tests/released/ lists what a release offered: routes, API fields, commands and
flags under "offered", and Python names with their arguments under "python". Never change one.
"""

import inspect
import json
import re
import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pytest
from django.core.management import get_commands, load_command_class
from django.urls import get_resolver
from drf_spectacular.generators import SchemaGenerator

from assessments.ratings.blind import RatingVisibility
from assessments.results.explanation import explain_result
from riskweb.old_names import OLD_NAMES
from tests.helpers import ROOT, device, result

LISTS = sorted((ROOT / "tests/released").glob("*.json"))


def routes(patterns, prefix=""):
    for entry in patterns:
        path = prefix + str(entry.pattern)
        if hasattr(entry, "url_patterns"):
            yield from routes(entry.url_patterns, path)
        else:
            yield "route " + re.sub(r"<[^>]*>", "<>", path)


def commands():
    for name, app in get_commands().items():
        yield f"command {name}"
        parser = load_command_class(app, name).create_parser("riskweb", name)
        yield from (f"command {name} {flag}" for flag in parser._option_string_actions)


def field_names(shape, components, levels=2):
    """The fields of a JSON schema, and their own fields as "outer.inner"."""
    if "$ref" in shape:
        shape = components[shape["$ref"].rpartition("/")[2]]
    for part in shape.get("allOf", []):
        yield from field_names(part, components, levels)
    if "items" in shape:
        yield from field_names(shape["items"], components, levels)
    for name, inner in shape.get("properties", {}).items():
        yield name
        if levels > 1:
            yield from (f"{name}.{each}" for each in field_names(inner, components, levels - 1))


def parts_of(operation, components):
    for parameter in operation.get("parameters", []):
        if parameter["in"] == "query":
            yield f"?{parameter['name']}"
    bodies = [("takes", operation.get("requestBody", {}))]
    bodies += [("gives", body) for code, body in operation["responses"].items() if code[0] == "2"]
    for direction, body in bodies:
        shape = body.get("content", {}).get("application/json", {}).get("schema", {})
        yield from (f"{direction} {name}" for name in field_names(shape, components))


def api_calls():
    schema = SchemaGenerator().get_schema(public=True)
    for path, operations in schema["paths"].items():
        for verb, operation in operations.items():
            call = f"api {verb.upper()} {re.sub(r'{[^}]*}', '{}', path)}"
            yield call
            for part in parts_of(operation, schema["components"]["schemas"]):
                yield f"{call} {part}"


def still_takes(name, arguments):
    """Whether the name exists, and its first arguments are still these."""
    try:
        found = resolve_name(name)
    except (ImportError, AttributeError):
        return False
    if not arguments:
        return True
    now = [each for each in inspect.signature(found).parameters if not each.startswith("_")]
    # Python 3.11.2 reports a class's inherited `__new__`, not its `__init__`.
    if arguments == ["kwargs"] and now == ["args", "kwargs"]:
        return True
    return now[: len(arguments)] == arguments


def test_released_routes_api_fields_commands_and_flags_are_still_offered():
    released = {line for path in LISTS for line in json.loads(path.read_text())["offered"]}
    offered = {*routes(get_resolver().url_patterns), *api_calls(), *commands()}
    assert released
    assert released - offered == set()


@pytest.mark.parametrize("path", LISTS, ids=lambda path: path.stem)
def test_released_python_names_still_take_their_arguments(path):
    released = json.loads(path.read_text())["python"]
    assert [name for name, arguments in released.items() if not still_takes(name, arguments)] == []


def test_a_lost_name_or_a_renamed_argument_is_noticed():
    assert still_takes("riskweb.text:tidy", ["text"])
    assert not still_takes("riskweb.text:tidy", ["words"])
    assert not still_takes("riskweb.cache:forgotten", [])
    assert not still_takes("riskweb.elsewhere:tidy", [])


def test_every_name_in_the_manual_exists():
    manual = (ROOT / "docs/python.md").read_text()
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", manual, re.MULTILINE)
    names = [f"{module}:{name}" for module, cell in rows for name in re.findall(r"`(\w+)`", cell)]
    assert "engine.registry:compute" in names
    assert [name for name in names if not still_takes(name, [])] == []


@pytest.mark.parametrize(("old", "new"), OLD_NAMES.modules.items())
def test_an_old_path_gives_the_same_module(old, new):
    assert import_module(old) is import_module(new)
    assert import_module(new).__spec__.name == new


@pytest.mark.django_db
def test_an_old_function_takes_its_old_keyword():
    from assessments.ratings.blind import Veil
    from assessments.results.explanation import explain

    scored = result(device())
    assert explain(scored, veil=Veil()) == explain_result(scored, RatingVisibility())


def test_an_old_path_works_as_a_programs_first_import():
    program = "import devices.importing.sheets, riskweb.home; print(riskweb.home.__name__)"
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert printed.strip() == "riskweb.data_folder"


@pytest.mark.django_db
def test_the_manuals_examples_run(capsys):
    manual = (ROOT / "docs/python.md").read_text()
    for example in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(example, {})
    assert capsys.readouterr().out.split() == ["120.0", "predictive"]

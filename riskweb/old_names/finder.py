"""The import hook that makes the old names in `table` work.

An old module path gives the very module that the new path gives. A copy would run the module
again, and so register its job handlers and signal receivers twice.
"""

import inspect
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from riskweb.old_names import table


def install() -> None:
    """Put the hook before Python's own finders. Each of our packages calls this when imported."""
    if not any(isinstance(finder, _OldNameFinder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _OldNameFinder())


class _OldNameFinder(MetaPathFinder):
    def __init__(self) -> None:
        self._old_attributes = _old_attributes_by_module()

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in table.MOVED_MODULES:
            return ModuleSpec(name, _MovedModuleLoader())
        if name not in self._old_attributes and name not in table.RENAMED_METHODS:
            return None
        spec = PathFinder.find_spec(name, path, target)
        if spec and spec.loader:
            spec.loader = _OldNameLoader(spec.loader, self._old_attributes.get(name, {}))
        return spec


def _old_attributes_by_module() -> dict[str, dict[str, str]]:
    """Return, for each module, the names that it has lost and the full path of each today."""
    attributes: dict[str, dict[str, str]] = defaultdict(dict)
    for module, names in table.RENAMED.items():
        for old, new in names.items():
            attributes[module][old] = new if ":" in new else f"{module}:{new}"
    # A module is also an attribute of its package, as in `riskweb.home.data_folder`.
    for old, new in table.MOVED_MODULES.items():
        package, _dot, name = old.rpartition(".")
        attributes[package][name] = f"{new}:"
    return dict(attributes)


class _MovedModuleLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in `sys.modules` once the loader has finished.
        sys.modules[module.__name__] = import_module(table.MOVED_MODULES[module.__name__])


class _OldNameLoader(Loader):
    """Runs a module as usual, and then gives it and its classes their old names."""

    def __init__(self, loader: Loader, old_attributes: Mapping[str, str]) -> None:
        self._loader = loader
        self._old_attributes = old_attributes

    def __getattr__(self, name: str) -> Any:
        # Tracebacks and `importlib.resources` ask the loader for source text and files.
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        _add_old_attributes(module, self._old_attributes)
        for old, new in table.RENAMED_METHODS.get(module.__name__, {}).items():
            class_name, _dot, old_method = old.partition(".")
            owner = getattr(module, class_name)
            setattr(owner, old_method, inspect.getattr_static(owner, new))


def _add_old_attributes(module: ModuleType, old_attributes: Mapping[str, str]) -> None:
    """Let the module look an old name up when asked for it.

    Importing it at once could go in a circle, since a name may have moved to a higher layer.
    """

    def old_attribute(name: str) -> Any:
        if name not in old_attributes:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        found = resolve_name(old_attributes[name])
        if arguments := table.RENAMED_ARGUMENTS.get(f"{module.__name__}:{name}"):
            return _with_old_arguments(found, arguments)
        return found

    vars(module)["__getattr__"] = old_attribute


def _with_old_arguments(
    function: Callable[..., Any], new_names: Mapping[str, str]
) -> Callable[..., Any]:
    """Return a wrapper of the function that takes, and shows, its old keyword arguments."""

    @wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        renamed = {new_names.get(name, name): value for name, value in keywords.items()}
        return function(*args, **renamed)

    old_names = {new: old for old, new in new_names.items()}
    signature = inspect.signature(function)
    parameters = [
        parameter.replace(name=old_names.get(name, name))
        for name, parameter in signature.parameters.items()
    ]
    vars(call)["__signature__"] = signature.replace(parameters=parameters)
    return call

"""The import hook that makes old names work.

An old module path gives the very module that the new path gives. A copy would run the module
again, and so register its job handlers and signal receivers twice.
"""

import inspect
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

_ByModule = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True, kw_only=True)
class OldNames:
    """A table of what has moved or been renamed. Except in `modules`, a module has today's path."""

    modules: Mapping[str, str] = field(default_factory=dict)
    """{old path: new path}"""
    names: _ByModule = field(default_factory=dict)
    """{module: {old name: new name, or "other.module:name" if it has left the module}}"""
    methods: _ByModule = field(default_factory=dict)
    """{module: {"Class.old_method": new method}}"""
    arguments: _ByModule = field(default_factory=dict)
    """{"module:old function": {old argument: new argument}}, for a function in `names`."""

    def install(self) -> None:
        """Make these names work. Call it before any module that the table names is imported."""
        sys.meta_path.insert(0, _Finder(self))


class _Finder(MetaPathFinder):
    def __init__(self, table: OldNames) -> None:
        self._table = table
        # For each module, the names that it has lost and where each one is today.
        self._lost: dict[str, dict[str, str]] = defaultdict(dict)
        for module, names in table.names.items():
            for old, new in names.items():
                self._lost[module][old] = new if ":" in new else f"{module}:{new}"
        # A module is also an attribute of its package, as in `riskweb.home.data_folder`.
        for old, new in table.modules.items():
            package, _dot, name = old.rpartition(".")
            self._lost[package][name] = f"{new}:"
        # A package installs its table while it is being imported, too late for the hook to see.
        for name in self._lost.keys() & sys.modules.keys():
            self._add_old_names(sys.modules[name])

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in self._table.modules:
            return ModuleSpec(name, _MovedModuleLoader(self._table.modules[name]))
        if name not in self._lost and name not in self._table.methods:
            return None
        spec = PathFinder.find_spec(name, path, target)
        if spec and spec.loader:
            spec.loader = _AfterLoading(spec.loader, self._add_old_names)
        return spec

    def _add_old_names(self, module: ModuleType) -> None:
        lost = self._lost.get(module.__name__, {})

        # An old name is looked up only when it is asked for. Importing it at once could go in a
        # circle, since it may have moved to a higher layer.
        def old_attribute(name: str) -> Any:
            if name not in lost:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            found = resolve_name(lost[name])
            if arguments := self._table.arguments.get(f"{module.__name__}:{name}"):
                return _with_old_arguments(found, arguments)
            return found

        vars(module)["__getattr__"] = old_attribute
        for old, new in self._table.methods.get(module.__name__, {}).items():
            class_name, _dot, old_method = old.partition(".")
            owner = getattr(module, class_name)
            setattr(owner, old_method, inspect.getattr_static(owner, new))


class _MovedModuleLoader(Loader):
    def __init__(self, new_path: str) -> None:
        self._new_path = new_path

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in `sys.modules` once the loader has finished.
        sys.modules[module.__name__] = import_module(self._new_path)


class _AfterLoading(Loader):
    """Loads a module with its usual loader, and then calls a function on it."""

    def __init__(self, loader: Loader, then: Callable[[ModuleType], None]) -> None:
        self._loader = loader
        self._then = then

    def __getattr__(self, name: str) -> Any:
        # Tracebacks and `importlib.resources` ask the loader for source text and files.
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        self._then(module)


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

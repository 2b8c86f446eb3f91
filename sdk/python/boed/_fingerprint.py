"""A digest of a function and of what it can be seen to depend on, so that an edit sets its runs
aside.

It follows closures, defaults and globals into the user's own functions, classes and modules.
Installed libraries count by name and version. Files, and whatever else it misses, are left to the
program's test of earlier runs.
"""

import dis
import functools
import hashlib
import numbers
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from pathlib import PurePath

import numpy as np

_DEEPEST = 40
_LIBRARY_FOLDERS = ("/site-packages/", "/dist-packages/", sysconfig.get_path("stdlib") + "/")


def _is_library(module: str | None) -> bool:
    if module in sys.builtin_module_names:
        return True
    path = getattr(sys.modules.get(module or ""), "__file__", None) or ""
    return module != "__main__" and any(folder in path for folder in _LIBRARY_FOLDERS)


def _version(module: str | None) -> str:
    package = sys.modules.get((module or "").partition(".")[0])
    return str(vars(package).get("__version__", "")) if package else ""


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _function_parts(function: types.FunctionType) -> list[object]:
    steps = [step for code in _codes(function.__code__) for step in dis.get_instructions(code)]
    names = {name for code in _codes(function.__code__) for name in code.co_names}
    read = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    values = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:  # It has no value yet.
            continue
    parts: list[object] = [function.__code__, function.__defaults__, function.__kwdefaults__]
    for name in sorted(values):
        parts += name, _used_part(values[name], names)
    return parts


def _used_part(value: object, names: set[str], depth: int = 0) -> object:
    """Of one of the user's modules, only what a function names."""
    if not isinstance(value, types.ModuleType) or _is_library(value.__name__) or depth > 3:
        return value
    used = sorted(names & vars(value).keys())
    return {name: _used_part(vars(value)[name], names, depth + 1) for name in used}


def _own_attributes(value: object) -> dict[str, object]:
    attributes = getattr(value, "__dict__", {})
    slots = [name for name in getattr(type(value), "__slots__", ()) if hasattr(value, name)]
    return {**attributes, **{name: getattr(value, name) for name in slots}}


def _parts(value: object) -> list[object]:
    """What a value is made of. Line numbers, addresses and the names of notebook cells are left
    out."""
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, types.ModuleType):
        return [value.__name__, _version(value.__name__)]
    if isinstance(value, types.FunctionType | type) and _is_library(value.__module__):
        return [value.__module__, value.__qualname__, _version(value.__module__)]
    if isinstance(value, types.FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        members = {name: item for name, item in vars(value).items() if name not in _BOOKKEEPING}
        return [value.__bases__, members]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, np.ndarray):
        return [
            value.shape,
            str(value.dtype),
            value.tolist() if value.dtype.hasobject else value.tobytes(),
        ]
    if isinstance(value, Mapping):
        return [part for pair in value.items() for part in pair]
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value), key=str)
    if isinstance(value, list | tuple):
        return list(value)
    if wrapped := getattr(value, "__wrapped__", None) or getattr(value, "pyfunc", None):
        return [type(value), wrapped]
    if not _is_library(type(value).__module__) or isinstance(value, types.SimpleNamespace):
        return [type(value), _own_attributes(value)]
    if hasattr(type(value), "to_numpy"):  # A table of pandas or its like.
        return [np.asarray(value)]
    name = getattr(value, "__name__", None)
    return [type(value), name if isinstance(name, str) else None]


_BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "__firstlineno__", "__module__"}


def fingerprint(function: object) -> str:
    digest = hashlib.sha256()
    seen: dict[int, tuple[int, object]] = {}  # Holding each value keeps its id from being reused.

    def add(value: object, depth: int) -> None:
        if isinstance(value, bytes):
            digest.update(b"%d:" % len(value) + value)
        elif value is None or isinstance(
            value, numbers.Number | str | np.generic | PurePath | range
        ):
            digest.update(f"{value!r};".encode(errors="backslashreplace"))
        elif id(value) in seen and not isinstance(value, tuple):
            digest.update(b"again %d;" % seen[id(value)][0])
        elif depth < _DEEPEST:
            if not isinstance(value, tuple):
                seen[id(value)] = len(seen), value
            digest.update(b"(")
            for part in _parts(value):
                add(part, depth + 1)
            digest.update(b")")

    add(function, 0)
    return digest.hexdigest()[:32]

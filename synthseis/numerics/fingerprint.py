"""A digest of all that Numba freezes into a compiled function, which names that function's file in the cache.

Numba turns every global, closure variable, default and module attribute that the code reads into a constant. So the
digest is taken from the live objects, not from files: it follows a value however it was imported or computed, and an
edit that changes neither bytecode nor value leaves it alone. Where it is unsure it takes in too much, never too little.
"""

import dis
import enum
import hashlib
import importlib
import os
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import datamodel, types
from numba.core.dispatcher import Dispatcher
from numba.core.imputils import builtin_registry as lowerings
from numba.core.typing.templates import builtin_registry as typings

_LIBRARIES = sys.stdlib_module_names | {"numba", "llvmlite", "numpy", "scipy"}  # known by name and version
_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(Ellipsis))
_CODE_FIELDS = "code", "names", "varnames", "freevars", "cellvars", "argcount", "kwonlyargcount", "flags"
_TYPE_PARTS = "fields", "types", "dtype", "instance_class", "dispatcher"
_ABSENT = object()


def fingerprint(*roots: Any) -> str:
    """The same in every process for as long as `roots` and all that they reach stay the same."""
    walk = _Walk()
    walk.add(roots)
    while walk.add_attributes() or walk.add_extensions():
        pass
    return walk.digest.hexdigest()


def _is_library(module: str | None) -> bool:
    return (module or "builtins").partition(".")[0] in _LIBRARIES


class _Walk:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self._seen: dict[int, tuple[int, Any]] = {}  # by id: the order of the visit, and the object to keep it alive
        self._names: set[str] = set()  # all that the code might use as an attribute
        self._namespaces: list[tuple[Any, set[str]]] = []  # modules and classes, with the names looked up so far
        self._modules: set[str] = set()  # where the functions and classes were defined

    def _write(self, *words: Any) -> None:
        self.digest.update(repr(words).encode())

    def add(self, value: Any) -> None:
        kind = type(value)
        if kind in _PLAIN:
            self._write(value)
        elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            self._write(kind.__name__, value.dtype, value.shape, value.strides)
            self.digest.update(value.tobytes())
        elif isinstance(value, tuple):
            self._write("tuple", len(value))
            for part in value if kind is tuple else (kind, *value):
                self.add(part)
        elif kind in (set, frozenset):
            self.add(("set", *sorted(value, key=repr)))
        elif isinstance(value, ir.Type | ir.Value | np.ufunc | np.dtype):
            self._write(str(value))
        elif isinstance(value, types.Type):
            self._add_numba_type(value)
        elif id(value) in self._seen:
            self._write("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_object(value)

    def _add_object(self, value: Any) -> None:
        if isinstance(value, ModuleType):
            self._write("module", value.__name__)
            if not _is_library(value.__name__):
                self._namespaces.append((value, set()))
        elif isinstance(value, Dispatcher):
            self.add((value.targetoptions, value.locals, value.py_func))
        elif isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, FunctionType):
            self._add_function(value)
        elif isinstance(value, list | dict):
            self.add((type(value), *(value.items() if isinstance(value, dict) else value)))
        elif isinstance(value, enum.Enum):
            self.add((type(value), value.name, value.value))
        elif isinstance(value, property):
            self.add(value.fget)
        elif hasattr(value, "__wrapped__"):  # an intrinsic, a cached function, a static method
            self.add((type(value), value.__wrapped__))
        else:
            self._add_state(value)

    def _add_state(self, value: Any) -> None:
        """Any other object, as pickle sees it. What pickle cannot see into never matches, so it is compiled afresh."""
        try:
            state = value.__reduce_ex__(4)
        except Exception:
            state = os.urandom(16)
        if isinstance(state, str):
            state = getattr(value, "__module__", None), state
        self.add(tuple(tuple(part) if isinstance(part, Iterator) else part for part in state))

    def _add_numba_type(self, kind: types.Type) -> None:
        """Its name leaves out the names of a tuple's fields, and how a type of our own is laid out."""
        self._write(kind.name)
        self.add((type(kind), *(getattr(kind, part, None) for part in _TYPE_PARTS)))
        if not _is_library(type(kind).__module__):
            self.add(datamodel.default_manager._handlers.get(type(kind)))

    def _add_class(self, kind: type) -> None:
        self._write("class", kind.__module__, kind.__qualname__)
        if _is_library(kind.__module__):
            return
        self._modules.add(kind.__module__)
        if issubclass(kind, tuple) and hasattr(kind, "_fields"):
            self.add((kind._fields, kind.__new__.__defaults__))
            self._namespaces.append((kind, set(kind._fields)))
        else:
            special = {name: part for name, part in vars(kind).items() if name.startswith("__") and callable(part)}
            self.add((kind.__bases__, special, list(kind) if issubclass(kind, enum.Enum) else None))
            self._namespaces.append((kind, set()))

    def _add_function(self, function: FunctionType) -> None:
        self._write("function", function.__module__, function.__qualname__)
        if _is_library(function.__module__):
            return
        self._modules.add(function.__module__)
        names = self._add_code(function.__code__, function.__globals__)
        self.add((function.__defaults__, function.__kwdefaults__, vars(function)))
        self.add(tuple(cell.cell_contents for cell in function.__closure__ or ()))
        for name in sorted(names & function.__globals__.keys()):
            self._write(name)
            self.add(function.__globals__[name])

    def _add_code(self, code: CodeType, scope: dict[str, Any]) -> set[str]:
        """Bytecode without its line numbers. Returns the names that it and the functions inside it use."""
        self._write(*(getattr(code, f"co_{field}") for field in _CODE_FIELDS), getattr(code, "co_exceptiontable", b""))
        names = set(code.co_names)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                names |= self._add_code(constant, scope)
            else:
                self.add(constant)
                if isinstance(constant, str) and constant.isidentifier():  # getattr(module, "NAME")
                    self._names.add(constant)
        if dis.opmap["IMPORT_NAME"] in code.co_code[::2]:
            self.add(tuple(_imported(code, scope)))
        self._names |= names
        return names

    def add_attributes(self) -> bool:
        """A module or class may be passed around, so any name in any of the code may be read from it."""
        count = len(self._seen), len(self._names)
        for index, (namespace, done) in enumerate(self._namespaces):
            names = sorted(self._names - done)
            done.update(names)
            for name in names:
                found = vars(namespace) if isinstance(namespace, type) else None
                value = getattr(namespace, name, _ABSENT) if found is None else found.get(name, _ABSENT)
                if value is not _ABSENT and not name.startswith("__"):
                    self.add((index, name, value))
        return count != (len(self._seen), len(self._names))

    def add_extensions(self) -> bool:
        """Overloads, which code does not name: those of what it reaches, and all from the modules that it reaches."""
        count = len(self._seen)
        for target, function, options in sorted(_extensions(), key=lambda each: each[1].__module__):
            is_reached = id(target) in self._seen or getattr(target, "__name__", target) in self._names
            if id(function) not in self._seen and (is_reached or function.__module__ in self._modules):
                self.add((target, function, options))
        return count != len(self._seen)


def _extensions() -> Iterator[tuple[Any, Any, Any]]:
    """(what is extended, by which function, with which options) for all that was added to Numba from outside."""
    for template in typings.functions:
        function = getattr(template, "_overload_func", None)
        if function and not _is_library(function.__module__):
            yield template.key, function, (template._jit_options, str(template._inline._inline))
    for template in typings.attributes:
        function = getattr(template, "_overload_func", None)
        if function and not _is_library(function.__module__):
            yield template._attr, function, None
    for function, target, signature in lowerings.functions:
        if not _is_library(function.__module__):
            yield target, function, signature


def _imported(code: CodeType, scope: dict[str, Any]) -> Iterator[ModuleType]:
    """The modules that the code imports as it runs, as an intrinsic may."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            yield importlib.__import__(step.argval, scope, None, names.argval or (), level.argval)

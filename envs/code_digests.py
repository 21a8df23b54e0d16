"""What a user's function does, as far as that can be read from it: its code, and all the values that the code names.

Comments, docstrings, its file and the names of its local variables do not count. Nor does what changes as it runs: a
random generator, a logger, or a value that the code itself assigns or fills. Installed code counts only by its name.
"""

import copy
import dis
import hashlib
import logging
import random
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from .user_code import is_users_file, is_users_module

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_IGNORED = (random.Random, np.random.Generator, np.random.RandomState, logging.Logger, PurePath)
_FILLING = ("append", "extend", "add", "update", "setdefault", "clear")
_DEEPEST = 60  # references in a row, well within Python's limit of recursion


def digest_of(value: object) -> str:
    """The same in every process of one version of Python."""
    return _Digester().digest(value, 0)


def snapshot(value: Any, copies: dict[int, Any]) -> Any:
    """A copy that later changes to variables, lists and arrays do not reach. Classes and modules are not copied."""
    if id(value) in copies:
        return copies[id(value)]
    copies[id(value)] = value  # what a circle of containers leads back to
    if _is_users_function(value):
        return _function_snapshot(value, copies)
    twin = value
    if isinstance(value, np.ndarray | set):
        twin = value.copy()
    elif type(value) in (list, tuple):
        twin = type(value)(snapshot(entry, copies) for entry in value)
    elif type(value) is dict:
        twin = {key: snapshot(entry, copies) for key, entry in value.items()}
    elif isinstance(value, partial):
        twin = partial(snapshot(value.func, copies), *snapshot(value.args, copies), **snapshot(value.keywords, copies))
    elif isinstance(value, MethodType):
        twin = MethodType(snapshot(value.__func__, copies), snapshot(value.__self__, copies))
    elif isinstance(value, Namespace | SimpleNamespace) or _is_users_object(value):
        twin = copy.copy(value)
        copies[id(value)] = twin
        if twin is not value:  # as the member of an enumeration is
            vars(twin).update(snapshot(vars(value), copies))
    copies[id(value)] = twin
    return twin


def _function_snapshot(function: FunctionType, copies: dict[int, Any]) -> FunctionType:
    """Functions that share a variable have copies that do."""
    namespace = copies.setdefault(-id(function.__globals__), {"__name__": function.__module__})
    cells = function.__closure__ or ()
    closure = tuple(copies.setdefault(id(cell), CellType()) for cell in cells)
    twin = FunctionType(function.__code__, namespace, closure=closure)
    copies[id(function)] = twin
    twin.__defaults__ = snapshot(function.__defaults__, copies)
    twin.__kwdefaults__ = snapshot(function.__kwdefaults__, copies)
    vars(twin).update(snapshot(vars(function), copies))
    for cell, new in zip(cells, closure, strict=True):
        with suppress(ValueError):  # it is empty
            new.cell_contents = snapshot(cell.cell_contents, copies)
    for name in _names_in(function.__code__) & function.__globals__.keys():
        namespace[name] = snapshot(function.__globals__[name], copies)
    return twin


class _Digester:
    def __init__(self) -> None:
        self._known: dict[int, tuple[object, str]] = {}  # it holds each value, so that no id is used again

    def digest(self, value: object, depth: int) -> str:
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, _IGNORED) or depth > _DEEPEST:
            return ""
        if id(value) not in self._known:
            self._known[id(value)] = value, "itself"
            digests = [self.digest(part, depth + 1) for part in _parts_of(value)]
            if isinstance(value, set | frozenset):
                digests.sort()
            self._known[id(value)] = value, hashlib.sha256(ascii(digests).encode()).hexdigest()[:16]
        return self._known[id(value)][1]


def _parts_of(value: Any) -> list[object]:
    """The values that together decide this one."""
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, CodeType):
        return [(step.opname, _operand(step, value)) for step in dis.get_instructions(value)]
    if _is_users_function(value):
        return [value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), _values_read_by(value)]
    if isinstance(value, type) and _is_users_class(value):
        members = vars(value).items()
        return [value.__bases__, {name: entry for name, entry in members if callable(entry) or name[:2] != "__"}]
    if isinstance(value, type | ModuleType):
        return [] if is_users_module(value) else [value.__name__]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType):
        return [value.__name__, _closure_of(value)]
    if isinstance(value, property | staticmethod | classmethod):
        return [value.fget if isinstance(value, property) else value.__func__]
    try:
        if callable(value) and hasattr(value, "__wrapped__"):  # as by `functools.cache` or Numba
            return [value.__wrapped__]
        if hasattr(value, "tolist"):  # an array of any library
            return [repr(value.tolist())]
        reduced = value.__reduce_ex__(4)  # all that a pickle of it would hold
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]
    except Exception:  # a file, a lock or the like, and any error of a user's object
        return [type(value).__name__]


def _operand(step: dis.Instruction, code: CodeType) -> object:
    if step.opcode in dis.hasconst:
        return code.co_consts[step.arg or 0]
    return step.argval if step.opcode in dis.hasname else step.arg


def _values_read_by(function: FunctionType) -> list[object]:
    """Its outer variables, and of the user's modules among them whatever it names."""
    names = _names_in(function.__code__)
    outer = {name: function.__globals__[name] for name in names & function.__globals__.keys()} | _closure_of(function)
    assigned, filled = _written_by(function.__code__)
    written = assigned | {name for name in filled if isinstance(outer.get(name), list | dict | set)}
    values = [outer[name] for name in sorted(outer.keys() - written) if not name.startswith("__")]
    for value in values:  # the list grows, by what its modules hold
        if is_users_module(value):
            members = [vars(value)[name] for name in sorted(names & vars(value).keys()) if not name.startswith("__")]
            values += [member for member in members if not any(member is known for known in values)]
    return values


def _closure_of(function: FunctionType) -> dict[str, object]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it is empty
            values[name] = cell.cell_contents
    return values


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)


def _written_by(code: CodeType) -> tuple[set[str], set[str]]:
    """The outer variables of `name = …`, and those of `name.append(…)` or `name[key] = …`: counters and caches."""
    steps = list(dis.get_instructions(code))
    assigned = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    filled = set()
    for step, second, third in zip(steps, steps[1:], steps[2:], strict=False):
        fills = second.opname in ("LOAD_METHOD", "LOAD_ATTR") and second.argval in _FILLING
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and (fills or third.opname == "STORE_SUBSCR"):
            filled.add(step.argval)
    return assigned, filled


def _is_users_function(value: object) -> bool:
    """One that `exec` made has no file, and is the user's."""
    if not isinstance(value, FunctionType) or str(value.__globals__.get("__name__")).startswith("binpack2d."):
        return False
    return is_users_file(value.__code__.co_filename)


def _is_users_object(value: object) -> bool:
    return hasattr(value, "__dict__") and _is_users_class(type(value))


def _is_users_class(kind: type) -> bool:
    module = sys.modules.get(kind.__module__)
    if kind.__module__ in ("__main__", "builtins") or module is None:
        return kind.__module__ != "builtins" or any(map(_is_users_function, vars(kind).values()))
    return is_users_module(module)

"""Running a user's own Python code, and sending what it defined to other processes."""

import importlib
import importlib.machinery
import importlib.util
import os
import pickle
import sys
import sysconfig
import traceback
from contextlib import ExitStack
from pathlib import Path
from types import ModuleType

import cloudpickle

from ..packing.model.errors import InputError

_INSTALLED = tuple({os.path.realpath(sysconfig.get_path(kind)) for kind in ("stdlib", "platstdlib")})


def import_user_code(text: str) -> ModuleType:
    """Import a Python file or a module. A file can import its neighbours, as a script can."""
    is_file = text.endswith(".py") or os.path.isfile(text)
    folder = str(Path(text).resolve().parent if is_file else Path.cwd())
    sys.path.insert(0, folder)
    try:
        return _run_file(Path(text)) if is_file else importlib.import_module(text)
    except Exception as error:  # it is the user's code
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if _is_same(frame.filename, text)]
        place = f"{text}, line {lines[-1]}" if lines else text
        raise InputError(f"{place}: cannot import it: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(folder)


def portable(value: object) -> bytes:
    """A pickle that another machine can open without the user's files, since it holds their functions' code.

    Installed packages go by name. So do the user's modules, if they hold something that cannot be pickled.
    """
    with ExitStack() as undo:
        registered = cloudpickle.list_registry_pickle_by_value()
        for name, module in list(sys.modules.items()):
            if name not in registered and is_users_module(module) and module.__name__ == name:
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return cloudpickle.dumps(value)
        except (pickle.PicklingError, TypeError, RecursionError):
            pass
    try:
        return cloudpickle.dumps(value)
    except (pickle.PicklingError, TypeError, RecursionError) as error:
        raise InputError(f"your own code cannot be sent to other processes ({error}): use one worker") from None


def is_users_module(module: object) -> bool:
    """Whether it is Python source that is neither ours nor installed."""
    if type(module) is not ModuleType or module.__name__.partition(".")[0] == "binpack2d":
        return False
    file = vars(module).get("__file__")
    return isinstance(file, str) and file.endswith(".py") and is_users_file(file)


def is_users_file(file: str) -> bool:
    return not ("-packages" in file or file.startswith("<frozen") or os.path.realpath(file).startswith(_INSTALLED))


def _run_file(file: Path) -> ModuleType:
    name = f"binpack2d_user_{file.stem.replace('.', '_')}"
    spec = importlib.util.spec_from_loader(name, importlib.machinery.SourceFileLoader(name, str(file)))
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    spec.loader.exec_module(module)
    return module


def _is_same(first: str, second: str) -> bool:
    return os.path.abspath(first) == os.path.abspath(second)

"""The decorators that compile a function, and the disk cache behind them."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels allocate nothing, so reference counting is off. Without fast-math every machine rounds alike.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_PACKAGES = ("compiled", "formulas", "steps", "assets", "liabilities", "projection")


@cache
def _cache_folder() -> Path:
    """A folder of the user's, named after the engine's source.

    Numba notices a change only in a kernel's own file, and would go on serving what it inlined from the others.
    """
    models = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted(path for package in _PACKAGES for path in (models / package).glob("*.py")):
        digest.update(path.read_bytes())
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("c3rbc")) / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="c3rbc-kernels-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _kept_in(folder: Path, function: Callable[..., object]) -> Any:
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep the machine code on disk."""
    return cast(Function, _kept_in(_cache_folder(), function))


@cache
def _dispatcher(general: Any, signature: tuple[Any, ...]) -> Any:
    """Each has a folder of its own, because Numba numbers a function's versions without a lock between processes."""
    return _kept_in(_cache_folder() / hashlib.sha256(repr(signature).encode()).hexdigest()[:16], general.py_func)


def compiled_for(general: Callable[..., None], signature: tuple[Any, ...]) -> Callable[..., None]:
    """A kernel for arguments of these Numba types, which it does not check."""
    with global_compiler_lock:
        return cast(Callable[..., None], _dispatcher(general, signature).compile(signature))


def inline(function: Function) -> Function:
    """Compile a function into the kernels that call it."""
    compile_ = numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
    return cast(Function, compile_(function))

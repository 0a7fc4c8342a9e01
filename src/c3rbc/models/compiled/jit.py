"""The decorators that compile a function, and the disk cache behind them."""

import atexit
import hashlib
import os
import pickle
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba._dispatcher import compute_fingerprint
from numba.core.caching import IndexDataCacheFile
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
    for path in sorted(path for package in _PACKAGES for path in (models / package).rglob("*.py")):
        digest.update(path.read_bytes())
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("c3rbc")) / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="c3rbc-kernels-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Numba's cache files, with a hash. One that is damaged counts as absent, so its kernel is compiled again."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        """Processes number a function's versions without a lock, so a file may hold one for other arguments."""
        saved_for, data = super().load(key) or (None, None)
        return data if saved_for == key else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:
            return {}

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        super()._save_data(name, (hashlib.sha256(content).digest(), content))

    def _load_data(self, name: str) -> Any:
        with suppress(Exception):
            digest, content = super()._load_data(name)
            if hashlib.sha256(content).digest() == digest:
                return pickle.loads(content)
        return None


def _kept_in(folder: Path, function: Callable[..., object], **options: bool) -> Any:
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS | options)(function)
    finally:
        numba.config.CACHE_DIR = usual
    if not numba.config.DISABLE_JIT:
        dispatcher._cache._cache_file.__class__ = _CheckedFiles
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep the machine code on disk."""
    return cast(Function, _kept_in(_cache_folder(), function))


def brief(function: Function) -> Function:
    """A kernel that is over in a moment. It keeps Python's lock, which would take longer to hand over and get back."""
    return cast(Function, _kept_in(_cache_folder(), function, nogil=False))


@cache
def _dispatcher(general: Any, signature: tuple[Any, ...]) -> Any:
    """Each has a folder of its own, so that processes that compile different ones do not write over each other."""
    return _kept_in(_cache_folder() / hashlib.sha256(repr(signature).encode()).hexdigest()[:16], general.py_func)


def compiled_for(general: Callable[..., None], signature: tuple[Any, ...]) -> Callable[..., None]:
    """A kernel for arguments of these Numba types, which it does not check."""
    with global_compiler_lock:
        return cast(Callable[..., None], _dispatcher(general, signature).compile(signature))


_ENTRIES: dict[tuple[object, bytes], Callable[..., Any]] = {}


class Caller:
    """Calls kernels whose arguments keep their types from call to call, and checks those only the first time.

    The check takes longer than the step of a small product or portfolio.
    """

    def __init__(self) -> None:
        self._entries: dict[object, Callable[..., Any]] = {}

    def __call__(self, general: Callable[..., Any], *arguments: Any) -> Any:
        if (entry := self._entries.get(general)) is None:
            key = general, compute_fingerprint(arguments)
            if key not in _ENTRIES:
                _ENTRIES[key] = cast(Any, general).compile(tuple(map(numba.typeof, arguments)))
            entry = self._entries[general] = _ENTRIES[key]
        return entry(*arguments)


def inline(function: Function) -> Function:
    """Compile a function into the kernels that call it."""
    compile_ = numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
    return cast(Function, compile_(function))

"""The compile cache, made for many processes that start at once on a shared disk.

Each signature of each function has a file of its own, which appears whole, carries a checksum, and is compiled under a
lock. So there is no index to race for, and a damaged file is simply compiled again.

Numba's own cache checks only the function's file, so it misses an edit to a helper or a constant elsewhere. Here a file
is named after the `fingerprint` of all that goes into it. Its folder is named after the processor, since the nodes of a
cluster may differ and share one home.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import IO, Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from synthseis.errors import notice
from synthseis.numerics.fingerprint import fingerprint

_PATIENCE = 900.0  # s; after that the holder of a lock is taken to be stuck
_CHECKSUM_BYTES = 32
_SETTINGS = "BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "DISABLE_INTEL_SVML"

_in_use: list[tuple["SharedCache", Any, Path]] = []  # by this process: the function, its signature, its file


class SharedCache(NullCache):
    """Takes the place of Numba's cache for one function."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._lock: IO[bytes] | None = None
        self._compile: Callable[[Any], Any] = dispatcher.compile
        dispatcher._cache, dispatcher.compile = self, self._compile_and_unlock

    def _compile_and_unlock(self, signature: Any) -> Any:
        with global_compiler_lock:
            try:
                return self._compile(signature)
            finally:
                if self._lock:
                    self._lock.close()
                    self._lock = None

    def _file(self, signature: Any) -> Path:
        function, machine = self._dispatcher.py_func, self._dispatcher.targetctx.codegen().magic_tuple()
        versions = numba.__version__, llvmlite.__version__, np.__version__, tuple(sys.version_info[:2])
        settings = tuple(repr(getattr(numba.config, name, None)) for name in _SETTINGS)
        folder = "-".join([*function.__module__.split(".")[-2:], fingerprint(machine)[:12]])
        code = fingerprint(self._dispatcher, signature, versions, settings)
        return Path(folder, f"{function.__name__}-{code[:24]}.bin")

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled code, or None with the lock held, so that Numba compiles it while other processes wait."""
        file = self._file(signature)
        _in_use.append((self, signature, file))
        found = _load(_preferred_folder() / file, context)
        if found is None and (folder := writable_folder()):
            self._lock = _acquire((folder / file).with_suffix(".lock"))
            found = _load(folder / file, context)
        if found is None:
            announce()
        return found

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals or not (folder := writable_folder()):
            return
        # Helpers are compiled once a process. If a constant was set anew since, they may hold either of its values.
        if any(cache._file(types) != file for cache, types, file in _in_use):
            return
        target, content = folder / self._file(signature), dumps(result._reduce())
        draft = target.with_suffix(f".{os.urandom(6).hex()}")
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(target)
        except OSError as error:
            notice(f"the compiled code was not kept in {folder}: {error.strerror}")
            with contextlib.suppress(OSError):
                draft.unlink()


@cache
def announce() -> None:
    """Say once that a pause is the compiler's."""
    ending = "this happens once" if writable_folder() else "set NUMBA_CACHE_DIR to a writable folder to keep the result"
    notice(f"compiling the solver for this machine; {ending}")


def _preferred_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(numba.config.CACHE_DIR or Path(home, "synthseis"))


@cache
def writable_folder() -> Path | None:
    """The preferred folder, or else a private one among the temporary files, or None."""
    import tempfile

    with contextlib.suppress(OSError):
        _preferred_folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=_preferred_folder()).close()
        return _preferred_folder()
    with contextlib.suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"synthseis-cache-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:  # what is in it will be run
            return folder
    return None


def _load(file: Path, context: Any) -> Any:
    try:
        stored = file.read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() != checksum:
            return None
    except OSError:
        return None
    # Finished code needs only the runtime; refreshing the context imports the whole compiler, which takes 0.2 s.
    for prepare in (lambda: rtsys.initialize(context), context.refresh):
        with contextlib.suppress(Exception):
            prepare()
            return CompileResult._rebuild(context, *pickle.loads(content))
    return None


def _acquire(path: Path) -> IO[bytes] | None:
    """An open file that holds the lock until it is closed or the process dies; None if the disk has no locks."""
    try:
        path.parent.mkdir(exist_ok=True)
        file = path.open("ab")
    except OSError:
        return None
    with contextlib.suppress(OSError, ImportError):
        import fcntl

        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return file
            except BlockingIOError:
                _announce_wait()
                time.sleep(0.1)
    file.close()
    return None


@cache
def _announce_wait() -> None:
    notice("waiting for another process, which is compiling the solver")

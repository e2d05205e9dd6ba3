"""A disk cache of compiled functions: one file each, named by a hash of all its inputs.

Numba's own cache checks only a function's own file, so it misses an edit to an inlined helper. It
also trusts a damaged file, and imports its whole compiler to load one.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, registry, serialize

_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")
_CHECKSUM = hashlib.sha256().digest_size
_LOCK_TIMEOUT_SECONDS = 60


class CacheFile:
    """One checksummed file of the cache. If it cannot be read or written, that only costs time."""

    def __init__(self, name: str, key: object) -> None:
        versions = [sys.version, *(each.__version__ for each in (numba, llvmlite, np))]
        settings = [getattr(numba.config, setting) for setting in _SETTINGS]
        cpu = registry.cpu_target.target_context.codegen().magic_tuple()
        digest = hashlib.sha256(repr((key, versions, settings, cpu)).encode()).hexdigest()
        self.path = _folder() / f"{name.strip('<>'):.60}-{digest[:32]}.nbc"

    def load(self) -> Any:
        """What was saved, or None if it is missing or damaged."""
        saved = self._read()
        return saved and pickle.loads(saved)

    def save(self, content: object) -> None:
        saved = serialize.dumps(content)
        temporary = self.path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            temporary.write_bytes(self._checksum(saved) + saved)
            temporary.replace(self.path)
        except OSError:
            with contextlib.suppress(OSError):
                temporary.unlink()

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Let one process compile while the rest wait and load. With no lock, each compiles."""
        with contextlib.ExitStack() as stack:
            if self._read() is None:
                from filelock import FileLock

                with contextlib.suppress(OSError, NotImplementedError):
                    self.path.parent.mkdir(parents=True, exist_ok=True)
                    lock = FileLock(self.path.with_suffix(".lock"))
                    stack.enter_context(lock.acquire(_LOCK_TIMEOUT_SECONDS, poll_interval=0.01))
            yield

    def _read(self) -> bytes | None:
        try:
            content = self.path.read_bytes()
        except OSError:
            return None
        checksum, saved = content[:_CHECKSUM], content[_CHECKSUM:]
        return saved if checksum == self._checksum(saved) else None

    def _checksum(self, saved: bytes) -> bytes:
        return hashlib.sha256(self.path.name.encode() + saved).digest()


def _folder() -> Path:
    base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    try:
        return Path(base or Path.home() / ".cache", "pso-sweep")
    except RuntimeError:  # there is no home folder, so use a path that cannot be written
        return Path(os.devnull)


def compile_cached(dispatcher: Any, argument_types: tuple[Any, ...], key: str) -> None:
    """Load a signature of `dispatcher` from the cache, or compile and save it."""
    entry = CacheFile(dispatcher.py_func.__name__, (key, argument_types))
    original, dispatcher._cache = dispatcher._cache, _DispatcherCache(entry)
    try:
        with entry.locked():
            dispatcher.compile(argument_types)
    finally:
        dispatcher._cache = original


class _DispatcherCache(caching.NullCache):
    def __init__(self, entry: CacheFile) -> None:
        self.entry = entry

    def load_overload(self, signature: Any, context: Any) -> Any:
        if not (saved := self.entry.load()):
            return None
        self._log("loaded from")
        needs_runtime, result = saved
        if needs_runtime:
            context.refresh()
        return compiler.CompileResult._rebuild(context, *result)

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.lifted or result.library.has_dynamic_globals:  # it holds this process's addresses
            return
        functions = result.library._final_module.functions
        needs_runtime = any(each.is_declaration and "NRT_" in each.name for each in functions)
        self.entry.save((needs_runtime, result._reduce()))
        self._log("saved to")

    def _log(self, what: str) -> None:
        """As Numba's own cache does under NUMBA_DEBUG_CACHE=1."""
        if numba.config.DEBUG_CACHE:  # type: ignore[attr-defined]
            print(f"[cache] data {what} {self.entry.path}", flush=True)

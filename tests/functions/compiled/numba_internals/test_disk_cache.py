"""The compile cache serves only whole files of the right code, and mends itself."""

import filelock
import numba
import numpy as np
import pytest

from functions.compiled.numba_internals.disk_cache import compile_cached


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "pso-sweep"


def double(x):
    return 2 * x


def triple(x):
    return 3 * x


def loaded(function=double, key="key", kind=numba.int64):
    """Whether the function came from the cache. Either way it must work."""
    dispatcher = numba.njit(function)
    compile_cached(dispatcher, (kind,), key)
    dispatcher.disable_compile()
    assert dispatcher(21) == function(21)
    return bool(dispatcher._cache_hits)


def test_an_entry_serves_only_its_own_key_and_types():
    assert [loaded(), loaded()] == [False, True]
    assert not loaded(key="another")
    assert not loaded(kind=numba.float64)


DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit": lambda content: content[:500] + bytes([content[500] ^ 1]) + content[501:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again(cache, damage):
    loaded()
    (entry,) = cache.glob("*.nbc")
    entry.write_bytes(DAMAGE[damage](entry.read_bytes()))
    assert [loaded(), loaded()] == [False, True]


def test_a_file_that_holds_another_entry_is_compiled_again(cache):
    loaded(double), loaded(triple)
    first, second = sorted(cache.glob("*.nbc"))
    first.write_bytes(second.read_bytes())
    assert [loaded(double), loaded(double)] == [False, True]


def test_a_file_system_without_locks_still_caches(monkeypatch):
    def refuse(*_, **__):
        raise NotImplementedError

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    assert [loaded(), loaded()] == [False, True]


def test_code_that_allocates_is_cached_too():
    def total(n):
        return len(np.empty(n))

    assert [loaded(total), loaded(total)] == [False, True]

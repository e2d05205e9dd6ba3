"""A kernel's key follows every file that it can reach, and no other."""

import os
import sys
import time
from types import SimpleNamespace

import pytest

from functions.compiled import source_hash

FILES = {
    "__init__.py": "from toy.handed import HANDED\nfrom toy.registry import ALL\n",
    "kernel.py": """
from typing import TYPE_CHECKING
import toy.deep.whole
from toy.direct import A
from . import sibling
if TYPE_CHECKING:
    from toy.annotations import B
def late():
    from toy.deferred import C
""",
    "narrow.py": "from toy import HANDED\n",
    "direct.py": "from toy.deep import D\n",
    "deep/__init__.py": "from ..indirect import D\nfrom toy.factor import F\nD *= F\n",
    **dict.fromkeys(["deep/whole.py", "sibling.py", "indirect.py", "factor.py"], ""),
    **dict.fromkeys(["deferred.py", "handed.py", "registry.py", "annotations.py", "other.py"], ""),
}


@pytest.fixture
def key(tmp_path, monkeypatch):
    """The key that a new process would find."""
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setitem(sys.modules, "toy", SimpleNamespace(__file__=tmp_path / "__init__.py"))

    def key(module, imported=None):
        monkeypatch.setattr(source_hash, "_IMPORT_TIME", imported or time.time())
        for cached in (
            source_hash._path,
            source_hash._read,
            source_hash._imports,
            source_hash._only_reexports,
        ):
            cached.cache_clear()
        return source_hash.hash_sources([module])

    return key


def files_that_count(key, module, folder):
    counted = set()
    for name, text in FILES.items():
        before = key(module)
        (folder / name).write_text(text + "# edited\n")
        if key(module) != before:
            counted.add(name)
    return counted


def test_imports_of_every_form_count(key, tmp_path):
    unreached = {"annotations.py", "other.py", "narrow.py"}
    assert files_that_count(key, "toy.kernel", tmp_path) == FILES.keys() - unreached


def test_a_name_that_a_package_reexports_brings_only_its_own_module(key, tmp_path):
    counted = files_that_count(key, "toy.narrow", tmp_path)
    assert counted == {"narrow.py", "__init__.py", "handed.py"}


def test_a_file_edited_under_a_running_process_gives_no_key(key, tmp_path):
    """The process holds the old code, which must not be saved under the new code's name."""
    for name in FILES:
        os.utime(tmp_path / name, (1000, 1000))
    assert key("toy.kernel", imported=2000)
    os.utime(tmp_path / "indirect.py", (3000, 3000))
    assert key("toy.kernel", imported=2000) is None


def test_an_algorithm_s_key_follows_its_imports_into_the_compiled_core(monkeypatch):
    from algorithms.steps.core import update

    read = source_hash._read
    before = source_hash.hash_sources([update.__name__])
    monkeypatch.setattr(
        source_hash, "_read", lambda path: read(path) + b"#" * (path.stem == "simd")
    )
    assert source_hash.hash_sources([update.__name__]) not in (before, None)


def test_code_without_a_file_gives_no_key(key):
    assert key("toy.made_at_run_time") is None

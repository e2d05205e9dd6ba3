"""One revision of a user's code as a zip file, as a results directory stores it."""

import io
import json
import sys
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from cluster.shipping import zip_files
from sweep.errors import InputError
from sweep.usercode.code import FunctionReference, UserCode
from sweep.usercode.sources.bundle import SourceBundle, digest, portable

_CONTENTS = "contents.json"
_PICKLE = "functions.pickle"
_PYTHON = "{}.{}".format(*sys.version_info)
_READ_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    TypeError,
    ValueError,
    RuntimeError,
)


def pack(code: UserCode) -> bytes:
    """The zip file: the source and data files, the pickled functions, and a table of contents."""
    members = {_PICKLE: code.pickled} if code.pickled else {}
    bundle = None
    if code.bundle:
        members |= {_member_name(path): content for path, content in code.bundle.files.items()}
        bundle = asdict(code.bundle) | {"files": [*code.bundle.files]}
    contents = {
        "revision": code.revision,
        "python": _PYTHON,
        "check": digest(members),
        "parts": code.parts,
        "caveats": code.caveats,
        "bundle": bundle,
    }
    return zip_files({_CONTENTS: json.dumps(contents, indent=1).encode(), **members})


def unpack(data: bytes, references: Sequence[FunctionReference], revision: str) -> UserCode:
    """Read the code back from its zip file. None of it runs until it is loaded."""
    contents, members = _read(data)
    if contents is None or contents["revision"] != revision:
        raise InputError(f"the stored code of revision {revision} is damaged")
    if _PICKLE in members and contents["python"] != _PYTHON:
        raise InputError(
            f"{references[0].name} is stored as bytecode of Python {contents['python']}, which "
            f"Python {_PYTHON} cannot run"
        )
    bundle = None
    if saved := contents["bundle"]:
        files = {path: members[_member_name(path)] for path in saved["files"]}
        lists = {key: tuple(saved[key]) for key in ("data", "programs")}
        bundle = SourceBundle(**saved | lists | {"files": files})
    return UserCode(
        tuple(references),
        revision,
        bundle,
        members.get(_PICKLE),
        parts=contents["parts"],
        caveats=tuple(contents["caveats"]),
        was_stored=True,
    )


def parts_of(data: bytes | None) -> dict[str, str] | None:
    """The hash of each file and variable in an archive; None if it is missing or damaged."""
    contents = _read(data)[0] if data else None
    return contents and contents["parts"]


def _read(data: bytes) -> tuple[dict[str, Any] | None, dict[str, bytes]]:
    """The table of contents and the other members. The first is None if the file is damaged."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = (name for name in archive.namelist() if not name.endswith("/"))
            members = {name: archive.read(name) for name in names}
        contents = json.loads(members.pop(_CONTENTS))
        return contents if contents["check"] == digest(members) else None, members
    except _READ_ERRORS:
        return None, {}


def _member_name(path: str) -> str:
    return f"files/{portable(path)}".encode(errors="backslashreplace").decode()

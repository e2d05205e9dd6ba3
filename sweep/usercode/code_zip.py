"""One revision of a user's code as a zip file, as a results directory stores it."""

import io
import json
import sys
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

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


@dataclass(frozen=True)
class CodeZip:
    """What the zip file holds. Reading and writing it runs and unpickles nothing."""

    revision: str
    python: str
    """The minor version of Python whose bytecode the pickle holds."""
    parts: Mapping[str, str]
    caveats: Sequence[str]
    bundle: SourceBundle | None
    pickled: bytes | None

    def encoded(self) -> bytes:
        """The source and data files, the pickled functions, and a table of contents."""
        members = {_PICKLE: self.pickled} if self.pickled else {}
        bundle = None
        if self.bundle:
            members |= {_member_name(path): data for path, data in self.bundle.files.items()}
            bundle = asdict(self.bundle) | {"files": [*self.bundle.files]}
        contents = {
            "revision": self.revision,
            "python": self.python,
            "check": digest(members),
            "parts": self.parts,
            "caveats": self.caveats,
            "bundle": bundle,
        }
        return zip_files({_CONTENTS: json.dumps(contents, indent=1).encode(), **members})


def pack(code: UserCode) -> bytes:
    stored = CodeZip(code.revision, _PYTHON, code.parts, code.caveats, code.bundle, code.pickled)
    return stored.encoded()


def unpack(data: bytes, references: Sequence[FunctionReference], revision: str) -> UserCode:
    """Read the code back from its zip file. None of it runs until it is loaded."""
    stored = decode(data)
    if stored is None or stored.revision != revision:
        raise InputError(f"the stored code of revision {revision} is damaged")
    if stored.pickled and stored.python != _PYTHON:
        raise InputError(
            f"{references[0].name} is stored as bytecode of Python {stored.python}, which "
            f"Python {_PYTHON} cannot run"
        )
    return UserCode(
        tuple(references),
        revision,
        stored.bundle,
        stored.pickled,
        parts=stored.parts,
        caveats=tuple(stored.caveats),
        was_stored=True,
    )


def decode(data: bytes | None) -> CodeZip | None:
    """None if the file is missing or damaged."""
    try:
        with zipfile.ZipFile(io.BytesIO(data or b"")) as file:
            members = {m.filename: _content(file, m) for m in file.infolist() if not m.is_dir()}
        contents = json.loads(members.pop(_CONTENTS))
        if contents["check"] != digest(members):
            return None
        bundle = None
        if saved := contents["bundle"]:
            files = {path: members[_member_name(path)] for path in saved["files"]}
            lists = {key: tuple(saved[key]) for key in ("data", "programs")}
            bundle = SourceBundle(**saved | lists | {"files": files})
        described = {key: contents[key] for key in ("revision", "python", "parts", "caveats")}
        return CodeZip(**described, bundle=bundle, pickled=members.get(_PICKLE))
    except _READ_ERRORS:
        return None


def _content(file: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with file.open(member) as stream:  # No more than it declares, which an archive has limited.
        return stream.read(member.file_size + 1)


def _member_name(path: str) -> str:
    return f"files/{portable(path)}".encode(errors="backslashreplace").decode()

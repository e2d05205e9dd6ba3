"""Taking hosts, user names and absolute paths out of a study.

What only describes a run is rewritten: hosts, tracebacks, and where files lay. Trial ids, revisions
and results depend on the rest, so that is searched and never changed.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sweep.analysis.output.exports.archive import contents, pickles
from sweep.analysis.output.exports.archive.identifiers import (
    HOME,
    Identifiers,
    is_absolute,
    with_slashes,
)
from sweep.analysis.output.exports.archive.snapshot import StudySnapshot
from sweep.errors import InputError
from sweep.store.parts.reader import decode, encode
from sweep.text import first_few, printable
from sweep.usercode.code_zip import CodeZip
from sweep.usercode.sources.bundle import SourceBundle, digest
from sweep.usercode.sources.locating import root_of

TOP_FOLDER = "anonymous-study"
"""Stands for the folder that held all of some code's files."""

_FAILURE_TEXTS = ("failure_message", "failure_traceback")
_CLUSTER = re.compile(r"(?<=^Ray at )(?:\w+://)?(.+?)(?::\d+)?$|(?<=SLURM job )\S+")
_MAX_PLACES = 10


class Anonymizer:
    """Cleans one snapshot, and notes the places that it cannot clean."""

    def __init__(self, snapshot: StudySnapshot, allowed: Sequence[str]) -> None:
        self._snapshot = snapshot
        self._identifiers = Identifiers(_hosts(snapshot), _folders(snapshot), allowed)
        self._found: dict[str, dict[str, None]] = defaultdict(dict)

    def cleaned(self) -> StudySnapshot:
        """Raises InputError, which names each place, if anything is left."""
        snapshot = self._snapshot
        launches = {name: self._launch(record) for name, record in snapshot.launches.items()}
        code = {name: self._code(each) for name, each in snapshot.code.items()}
        for path in snapshot.tables.values():
            path.write_bytes(encode(self._table(decode(path.read_bytes()))))
        for name, content in snapshot.documents.items():
            self._search(name, _texts(content))
        if self._found:
            raise InputError(self._refusal())
        notes = [*map(self._identifiers.removed_from, snapshot.notes)]
        return replace(snapshot, launches=launches, code=code, notes=notes)

    def _launch(self, record: dict[str, Any]) -> dict[str, Any]:
        grid = record["grid"]
        name = self._identifiers.removed_from(grid["name"])
        record = record | {"grid": grid | {"base": TOP_FOLDER, "name": name}}
        if record.get("host"):
            record["host"] = self._identifiers.alias(record["host"])
        record["mode"] = _CLUSTER.sub("...", record.get("mode", ""))
        # A kernel's release can bear the name of the site or the machine that built it.
        record["platform"] = record.get("platform", "").partition("-")[0]
        self._search(f"the grid {name}", _texts([grid["document"], grid["overrides"]], keys=True))
        self._search(f"the grid {name}", _texts(grid.get("code")))
        self._search("the versions of libraries", _texts(record.get("versions"), keys=True))
        return record

    def _table(self, rows: pa.Table) -> pa.Table:
        rewritten = dict.fromkeys(_FAILURE_TEXTS, self._identifiers.removed_from)
        for number, name in enumerate(rows.column_names):
            if name == "host":
                rows = rows.set_column(number, name, _mapped(rows[name], self._identifiers.alias))
            elif name in rewritten:
                rows = rows.set_column(number, name, _mapped(rows[name], rewritten[name]))
            if rows[name].type == pa.string() and name not in ("host", "trial_id", "config_id"):
                self._search(f"the column {name}", filter(None, rows[name].unique().to_pylist()))
        return rows

    def _code(self, code: CodeZip) -> CodeZip:
        remove = self._identifiers.removed_from
        pickled = code.pickled and pickles.with_files_renamed(code.pickled, remove)
        if pickled:
            place = f"a value in {next(iter(code.parts), 'a function')}, from a script or notebook"
            for constant in pickles.constants(pickled):
                if isinstance(constant, str):
                    self._search(place, [constant])
                else:
                    self._search_file(place, constant)
        return replace(
            code,
            pickled=pickled,
            bundle=code.bundle and self._bundle(code.bundle),
            parts={self._part_name(name): part for name, part in code.parts.items()},
            caveats=[*map(remove, code.caveats)],
        )

    def _part_name(self, name: str) -> str:
        """The path from the grid to a file can lead through a home folder."""
        return self._identifiers.removed_from(name.rpartition("/")[2] if "../" in name else name)

    def _bundle(self, bundle: SourceBundle) -> SourceBundle:
        moved = self._new_paths(bundle)
        for path, content in bundle.files.items():
            name = moved[path].removeprefix(f"{TOP_FOLDER}/")
            self._search("the name of a file", [name])
            self._search_file(name, content)
        files = {moved[path]: content for path, content in bundle.files.items()}
        return SourceBundle(
            digest=digest(files),
            directory=moved[bundle.directory],
            files=files,
            modules={name: moved[path] for name, path in bundle.modules.items()},
            data=tuple(moved[path] for path in bundle.data),
            programs=tuple(moved[path] for path in bundle.programs),
        )

    def _new_paths(self, bundle: SourceBundle) -> dict[str, str]:
        """Relative paths for a bundle's, in a tree of the same shape, so that code finds its data.

        Folders keep their names below the one that holds them all, except for those that lead
        from there to a home folder, or that are named after a user or a host.
        """
        paths = {
            p: with_slashes(p) for p in (bundle.directory, *bundle.files, *bundle.modules.values())
        }
        roots = [root_of(name, Path(paths[p])).as_posix() for name, p in bundle.modules.items()]
        folders = [
            paths[bundle.directory],
            *roots,
            *(posixpath.dirname(paths[p]) for p in bundle.data),
        ]
        shared = len(posixpath.commonprefix([folder.rstrip("/").split("/") for folder in folders]))
        homes = [home[0] for path in paths.values() if (home := HOME.match(path))]
        aliases: dict[str, str] = {}

        def step(path: str, is_top: bool) -> str:
            name = posixpath.basename(path)
            leads_home = any(f"{home}/".startswith(f"{path}/") for home in homes)
            is_named = self._identifiers.found_in(name) and any(
                f"{root}/".startswith(f"{path}/") for root in (*roots, folders[0])
            )
            if is_top or leads_home or is_named:
                return aliases.setdefault(path, f"folder-{len(aliases) + 1}")
            return name

        moved = {}
        for old, path in paths.items():
            steps = path.rstrip("/").split("/")
            ends = range(shared + 1, len(steps) + 1)
            names = [step("/".join(steps[:n]), is_absolute(path) and n <= 2) for n in ends]
            moved[old] = "/".join([TOP_FOLDER, *names])
        return moved

    def _search_file(self, name: str, content: bytes) -> None:
        if not self._identifiers.allows(name):
            try:
                self._search(name, contents.pieces(content))
            except contents.Unsearchable as reason:
                self._found[name][f"not searched, as {reason}"] = None

    def _search(self, place: str, pieces: Iterable[str | bytes]) -> None:
        for piece in pieces:
            for text in self._identifiers.found_in(piece):
                self._found[place][text[:200]] = None

    def _refusal(self) -> str:
        lines = [
            printable(f"  {place}: {first_few([*texts])}") for place, texts in self._found.items()
        ]
        if len(lines) > _MAX_PLACES:
            lines[_MAX_PLACES:] = [f"  and {len(lines) - _MAX_PLACES} more places"]
        return "\n".join(
            [
                "No anonymous archive was written. These cannot be removed, since trial ids, "
                "revisions or results depend on them:",
                *lines,
                "Take them out, use relative paths, and launch into a new directory. If one gives "
                "nobody away, pass its text or its file's name to --allow.",
            ]
        )


def _hosts(snapshot: StudySnapshot) -> Iterator[str]:
    for record in snapshot.launches.values():
        cluster = _CLUSTER.search(record.get("mode", ""))
        named = [record.get("host"), cluster and cluster[1]]
        yield from (host for host in named if host and host != "auto")
    for path in snapshot.tables.values():
        with pq.ParquetFile(path) as file:
            for column in file.read(["host"]).columns:
                yield from filter(None, column.unique().to_pylist())


def _folders(snapshot: StudySnapshot) -> Iterator[str]:
    """Those in which the study ran, or kept its code."""
    yield from (record["grid"]["base"] for record in snapshot.launches.values())
    for code in snapshot.code.values():
        if code.bundle:
            yield code.bundle.directory
            yield from (posixpath.dirname(with_slashes(path)) for path in code.bundle.files)


def _mapped(column: pa.ChunkedArray, change: Callable[[str], str]) -> pa.ChunkedArray:
    distinct = column.unique()
    changed = [text and change(text) for text in distinct.to_pylist()]
    return pc.take(pa.array(changed, pa.string()), pc.index_in(column, distinct))


def _texts(content: Any, keys: bool = False) -> Iterator[str]:
    """The texts in some JSON, with the keys of its objects if a user chose them."""
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict):
        yield from _texts([*content.values(), *(content if keys else ())], keys)
    elif isinstance(content, list):
        for item in content:
            yield from _texts(item, keys)

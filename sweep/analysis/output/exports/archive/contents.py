"""Opening a data file, and whatever is packed inside it, so that all of it can be searched."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress

import pyarrow as pa
import pyarrow.parquet as pq

from sweep.analysis.output.exports.archive import pickles

MAX_BYTES = 500_000_000
MAX_DEPTH = 8

_OPAQUE = {
    b"\x89HDF\r\n": "HDF5",
    b"MATLAB ": "MATLAB",
    b"7z\xbc\xaf": "7z",
    b"Rar!\x1a": "RAR",
    b"%PDF-": "PDF",
    b"\x89PNG": "PNG",
}
_ARROW_CODECS = {b"\x28\xb5\x2f\xfd": "zstd", b"\x04\x22\x4d\x18": "lz4"}
_STREAMS = {b"\x1f\x8b\x08": gzip, rb"BZh\d1AY": bz2, b"\xfd7zXZ": lzma}
_ERRORS = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, pa.ArrowException),
    *(EOFError, OSError, RuntimeError, ValueError),
)


class Unsearchable(Exception):
    """Why a file's content cannot be searched."""


def pieces(data: bytes) -> Iterator[str | bytes]:
    """A file's content as texts and, where it is no text, as bytes. Nothing is unpickled."""
    waiting: list[tuple[str | bytes, int]] = [(data, 0)]
    total = 0
    while waiting:
        piece, depth = waiting.pop()
        if isinstance(piece, str):
            yield piece
            continue
        for start, kind in _OPAQUE.items():
            if piece.startswith(start) and b"\0" in piece:
                raise Unsearchable(f"{kind} files may hold compressed text")
        yield _as_text(piece)
        try:
            for inner in _inside(piece):
                if (total := total + len(inner)) > MAX_BYTES or depth == MAX_DEPTH:
                    raise Unsearchable(
                        f"it unpacks to over {MAX_BYTES:,} bytes or {MAX_DEPTH} levels"
                    )
                waiting.append((inner, depth + 1))
        except _ERRORS as error:
            raise Unsearchable(f"it cannot be unpacked: {error}") from None


def texts_in(table: pa.Table) -> Iterator[str | bytes]:
    """The names of a table's columns, and each distinct text and string of bytes in them."""
    yield from table.column_names
    yield from (table.schema.metadata or {}).values()
    for column in table.columns:
        for chunk in column.chunks:
            yield from _texts_in_array(chunk)


def _texts_in_array(array: pa.Array) -> Iterator[str | bytes]:
    if isinstance(array, pa.ExtensionArray):
        yield from _texts_in_array(array.storage)
    elif isinstance(array, pa.DictionaryArray):
        yield from _texts_in_array(array.dictionary)
    elif isinstance(array, pa.StructArray):
        for field in array.flatten():
            yield from _texts_in_array(field)
    elif pa.types.is_nested(array.type):
        yield from _texts_in_array(array.values)
    elif re.search("string|binary", str(array.type)):
        yield from filter(None, array.unique().to_pylist())


def _as_text(data: bytes) -> str | bytes:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        with suppress(UnicodeError):
            return data.decode("utf-16")
    if re.search(rb"[\0-\x08]", data):
        return data
    try:
        return data.decode()
    except UnicodeError:
        return data.decode("cp1252", errors="replace")


def _inside(data: bytes) -> Iterator[str | bytes]:
    file = io.BytesIO(data)
    if data.startswith(b"PK\3\4"):
        with zipfile.ZipFile(file) as packed:
            for member in packed.infolist():
                with packed.open(member) as stream:
                    yield from (member.filename, stream.read(MAX_BYTES + 1))
    elif data[257:262] == b"ustar":
        with tarfile.open(fileobj=file) as tar:
            for entry in tar:
                yield from (entry.name, entry.linkname, entry.uname, entry.gname)
                if entry.isfile() and (content := tar.extractfile(entry)):
                    yield content.read(MAX_BYTES + 1)
    elif data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        yield from texts_in(pq.ParquetFile(pa.BufferReader(data)).read())
    elif data.startswith(b"ARROW1\0"):
        yield from texts_in(pa.ipc.open_file(data).read_all())
    elif codec := _ARROW_CODECS.get(data[:4]):
        yield pa.CompressedInputStream(pa.BufferReader(data), codec).read(MAX_BYTES + 1)
    elif re.match(rb"\x80[\2-\5]", data):
        with suppress(ValueError):  # joblib puts raw arrays between the opcodes.
            yield from pickles.constants(data)
    elif module := next((m for start, m in _STREAMS.items() if re.match(start, data)), None):
        with module.open(file) as stream:
            yield stream.read(MAX_BYTES + 1)
    else:  # joblib also writes these two, which begin as plain numbers may.
        with suppress(zlib.error):
            yield from filter(None, [zlib.decompressobj().decompress(data, MAX_BYTES + 1)])
        if data.startswith(b"\x5d\0\0"):
            with suppress(lzma.LZMAError, EOFError), lzma.open(file) as stream:
                yield stream.read(MAX_BYTES + 1)

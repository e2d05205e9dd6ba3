"""A results directory in S3, or in anything that speaks its protocol."""

import copy
import errno
import os
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from urllib.parse import parse_qsl, urlencode, urlsplit

import pyarrow as pa
from pyarrow import fs

from sweep.errors import InputError
from sweep.store.backends.lease import Lease, holder

CLAIMS = "_lock"


class S3Folder:
    """A folder of objects under one prefix of a bucket."""

    retry_seconds = 60.0
    replaces_safely = False

    def __init__(self, uri: str) -> None:
        parts = urlsplit(uri)
        without_credentials = parts._replace(netloc=parts.netloc.rpartition("@")[2])
        self.location = without_credentials.geturl()
        if not without_credentials.netloc:
            raise InputError(f"{self.location} names no bucket: write s3://BUCKET/FOLDER.")
        # A delayed open sends a small file as one PUT, so a kill leaves no unfinished upload.
        options = {"allow_delayed_open": "true"}
        if region := os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION"):
            options["region"] = region
        options.update(parse_qsl(parts.query))
        try:
            self._files, root = fs.FileSystem.from_uri(
                parts._replace(query=urlencode(options)).geturl()
            )
        except (OSError, pa.ArrowException) as error:
            cause = str(error).replace(parts.netloc, without_credentials.netloc)
            raise InputError(f"Cannot open {self.location}: {cause}") from None
        self._root = root.rstrip("/")
        self._lease: Lease | None = None

    def exists(self) -> bool:
        return bool(self.names())

    def names(self, subfolder: str = "") -> list[str]:
        return list(self.versions(subfolder))

    def versions(self, subfolder: str = "") -> dict[str, Hashable]:
        selector = fs.FileSelector(self._key(subfolder).rstrip("/"), allow_not_found=True)
        found = sorted(self._files.get_file_info(selector), key=lambda info: info.base_name)
        return {info.base_name: (info.size, info.mtime_ns) for info in found}

    def open(self, name: str) -> pa.NativeFile:
        with self._denial_as_absence(name):
            return self._files.open_input_file(self._key(name))

    def was_unchanged(self, name: str, file: pa.NativeFile) -> bool:
        # Each read is a request for a range of whichever version is the latest at the time.
        return self._version(name) == file.metadata()

    def read(self, name: str) -> bytes | None:
        # Arrow asks for an object's size and then for that many bytes, and it can change between.
        while True:
            try:
                file = self.open(name)
            except FileNotFoundError:
                return None
            with file:
                try:
                    data = file.read()
                except OSError:
                    if self.was_unchanged(name, file):
                        raise
                else:
                    if self.was_unchanged(name, file):
                        return data

    def write(self, name: str, data: bytes | pa.Buffer) -> None:
        if self._lease:
            # A repeated row would do no harm, but pandas would count it twice if it can list it.
            self._lease.confirm(afresh=not name.startswith(("_", ".")))
        self.put(name, data)

    def put(self, name: str, data: bytes | pa.Buffer) -> None:
        """Write without asking the lease, as the lease itself must."""
        with self._files.open_output_stream(self._key(name), compression=None) as stream:
            stream.write(data)

    def move(self, name: str, new_name: str) -> None:
        with self._denial_as_absence(name):
            self._files.move(self._key(name), self._key(new_name))

    def delete(self, name: str) -> None:
        with suppress(FileNotFoundError), self._denial_as_absence(name):
            self._files.delete_file(self._key(name))

    def enclosing(self) -> Iterator["S3Folder"]:
        path, _, name = self._root.rpartition("/")
        if path and not name.startswith(("_", ".")):
            parent = copy.copy(self)
            parent._root, parent.location = path, f"s3://{path}"
            yield parent
            yield from parent.enclosing()

    @contextmanager
    def lock(self, notify: Callable[[str], None] = print) -> Iterator[Lease]:
        bucket = self._root.partition("/")[0]
        with suppress(OSError):  # Credentials for one prefix may not ask about the bucket.
            if self._files.get_file_info(bucket).type == fs.FileType.NotFound:
                raise InputError(f"There is no bucket called {bucket}. Create it first.")
        with Lease(_S3LeaseBackend(self), self.location, notify) as self._lease:
            try:
                yield self._lease
            finally:
                self._lease = None

    def is_locked(self) -> bool:
        return holder(_S3LeaseBackend(self)) is not None

    @contextmanager
    def _denial_as_absence(self, name: str) -> Iterator[None]:
        """To those who may not list the whole bucket, S3 can deny a missing object."""
        try:
            yield
        except OSError as error:
            subfolder, _, last = name.rpartition("/")
            if "ACCESS_DENIED" in str(error) and last not in self.names(subfolder):
                raise FileNotFoundError(errno.ENOENT, f"{name} is missing") from None
            raise

    def _version(self, name: str) -> dict[str, bytes] | None:
        """The object's ETag, size and time, or None if it is missing."""
        try:
            with self.open(name) as file:
                return file.metadata()
        except FileNotFoundError:
            return None

    def _key(self, name: str) -> str:
        return f"{self._root}/{name}"


class _S3LeaseBackend:
    """Keeps each launch's claim as one object."""

    def __init__(self, folder: S3Folder) -> None:
        self._folder = folder

    def launches(self) -> list[str]:
        return [name.removesuffix(".json") for name in self._folder.names(CLAIMS)]

    def read(self, launch: str) -> bytes | None:
        return self._folder.read(f"{CLAIMS}/{launch}.json")

    def post(self, launch: str, claim: bytes, create: bool) -> None:
        self._folder.put(f"{CLAIMS}/{launch}.json", claim)

    def remove(self, launch: str) -> None:
        self._folder.delete(f"{CLAIMS}/{launch}.json")

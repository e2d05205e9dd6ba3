"""The hosts, user names and absolute paths that give away a study's author."""

import getpass
import re
import socket
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

HOME = re.compile(r"(?i).*?/(?:home\d*|users)/([^/]+)|/root(?=/|$)")
"""The start of a path, up to a home folder. The group is its user's name."""

_COMMON_NAMES = {"root", "user", "admin", "administrator", "localhost", "127.0.0.1", "public"}
"""These name nobody, and most are ordinary words in code."""
_SYSTEM_PATH = re.compile(r"/(usr/(local/)?)?bin/[\w.+-]+|/dev/(null|zero|u?random|std\w+)")
_STEP = r"""[^\s"'`<>|:;,*?(){}\[\]/\\]+"""
_DRIVE = r"(?<!\w)[A-Za-z]:"
_PATH = re.compile(
    rf"""(?:(?<![^\s"'`=:,;(\[!>])|(?<=file://)|(?<=\\[nt]))/(?=[^\W\d]|\.\w){_STEP}(?:/+{_STEP})+"""
    rf"""|{_DRIVE}(?:\\\\?|/)(?=\w\w){_STEP}(?:[/\\]+{_STEP})*"""
    rf"""|(?<![^\s"'])\\{{2,4}}\w[\w.-]+(?:\\+\w{_STEP})+"""
    rf"""|\b(?:s3|gs|ray|ssh|smb)://{_STEP}(?:/+{_STEP})*"""
)
_QUOTED_PATH = re.compile(rf"""(["'])((?:/|{_DRIVE}[/\\]|\\\\)[^"'\n]*[/\\][^"'\n]*)\1""")
_PATH_IN_BYTES = re.compile(
    rb"(?:/(?:home|Users|root|scratch|lustre|gpfs|media|work|mnt|tmp)/|[A-Z]:\\+Users\\+)[\w.-]{3,}"
)
_ADDRESS = re.compile(r"(?<![\w.])\d{1,3}(\.\d{1,3}){3}(?!\.?\w)")
_LEAST_IN_BYTES = 5
"""Shorter names occur by chance among megabytes of numbers."""


class Identifiers:
    """Finds them in text and in bytes, and replaces them in text that nothing depends on."""

    def __init__(
        self, hosts: Iterable[str], folders: Iterable[str], allowed: Iterable[str]
    ) -> None:
        """Those of this machine and this user are added to the study's."""
        self._allowed = {text.casefold() for text in allowed}
        self._aliases = {
            host.casefold(): f"host-{number}" for number, host in enumerate(dict.fromkeys(hosts), 1)
        }
        self._aliases.setdefault(socket.gethostname().casefold(), "host")
        for host, alias in [*self._aliases.items()]:
            if not _ADDRESS.fullmatch(host):
                self._aliases.setdefault(host.partition(".")[0], alias)
        folders = {*map(with_slashes, folders)}
        users = []
        with suppress(OSError, KeyError, ImportError, RuntimeError):  # An account may have no name.
            folders.add(with_slashes(str(Path.home())))
            users += [Path.home().name, getpass.getuser()]
        homes = [home for folder in folders if (home := HOME.match(folder))]
        users += [home[1] for home in homes if home[1]]
        self._aliases = {user.casefold(): "user" for user in users} | self._aliases

        folders = {f for f in folders | {home[0] for home in homes} if is_absolute(f) and f[1:]}
        longest_first = sorted(folders, key=len, reverse=True)
        spellings = (r"[/\\]+".join(map(re.escape, f.split("/"))) for f in longest_first)
        self._folders = re.compile(rf"(?<![\w.])(?:{'|'.join(spellings) or '(?!)'})(?![\w.-])")
        names = [name for name in self._aliases if not re.fullmatch(r"(host(-\d+)?)?", name)]
        names = sorted({*names} - self._allowed, key=len, reverse=True)
        self._all_names = _any_word(names)
        names = [name for name in names if name not in _COMMON_NAMES]
        self._names = _any_word(names)
        self._in_bytes = [text for text in (*longest_first, *names) if len(text) >= _LEAST_IN_BYTES]

    def alias(self, host: str) -> str:
        return self._aliases[host.casefold()]

    def allows(self, text: str) -> bool:
        return text.casefold() in self._allowed

    def found_in(self, content: str | bytes) -> list[str]:
        found = self._in_text(content) if isinstance(content, str) else self._in_binary(content)
        return [text for text in dict.fromkeys(found) if not self.allows(text)]

    def removed_from(self, text: str) -> str:
        """The text with aliases for names, and with only the last step of each path."""
        text = _QUOTED_PATH.sub(lambda found: found[1] + self._last_step(found[2]) + found[1], text)
        text = self._folders.sub("/_/_", text)  # They may hold spaces, at which a path would end.
        text = re.sub(r"/_/_\\\S*", lambda found: with_slashes(found[0]), text)
        text = _PATH.sub(lambda found: self._last_step(found[0]), text).replace("/_/_", "...")
        text = self._all_names.sub(
            lambda found: self._aliases.get(found[0].casefold(), "..."), text
        )
        return _ADDRESS.sub("host", text)

    def _last_step(self, path: str) -> str:
        """Such as .../model.py, or .../numpy/linalg.py for a library's file."""
        path = with_slashes(path)
        if library := re.search(r"/(?:site|dist)-packages(/.+)", path):
            return f"...{library[1]}"
        home = HOME.fullmatch(path) or self._folders.fullmatch(path) or path == "/_/_"
        return "..." if home else f".../{path.rpartition('/')[2]}"

    def _in_text(self, text: str) -> Iterator[str]:
        yield from (path for path in _PATH.findall(text) if not _SYSTEM_PATH.fullmatch(path))
        rest = _PATH.sub(lambda found: " " if self.allows(found[0]) else found[0], text)
        yield from self._folders.findall(_PATH.sub(" ", rest))
        yield from self._names.findall(rest)

    def _in_binary(self, data: bytes) -> Iterator[str]:
        data = data.replace(b"\0", b"")  # NumPy and Windows take several bytes for a letter.
        yield from (path.decode() for path in _PATH_IN_BYTES.findall(data))
        folded = data.lower()
        for text in self._in_bytes:
            spellings = {text.lower().encode(code, "replace") for code in ("utf-8", "latin-1")}
            if any(spelling in folded for spelling in spellings):
                yield text


def with_slashes(path: str) -> str:
    """A path of any system with single forward slashes, and none at its end."""
    return re.sub(r"[/\\]+", "/", path).rstrip("/") or "/"


def is_absolute(path: str) -> bool:
    return bool(re.match(r"[/\\]|[A-Za-z]:", path))


def _any_word(words: Iterable[str]) -> re.Pattern[str]:
    """Underscores part words too, as in results_alice, and so does an escaped line break."""
    choices = "|".join(map(re.escape, words)) or "(?!)"
    return re.compile(rf"(?:(?<![^\W_])|(?<=\\[nt]))(?:{choices})(?![^\W_])", re.IGNORECASE)

"""Matching the words that users type, and quoting them back in messages."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from itertools import groupby


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def plural(count: int, noun: str) -> str:
    """Such as '1 trial' and '2,000 trials'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def format_value(value: object) -> str:
    """A value as a grid file writes it, with every digit, and without quotes."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return printable(str(value))


def show(value: object) -> str:
    """A value much as a grid file spells it, cut short if it is long."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    if isinstance(value, str | bool):
        text = json.dumps(value, ensure_ascii=False)
    elif isinstance(value, Mapping):
        text = "a table"
    elif isinstance(value, list):
        text = f"[{', '.join(show(item) for item in value[:30])}]"
    else:
        text = str(value)
    return printable(text if len(text) <= 80 else text[:77] + "...")


def match(word: str, names: Iterable[str]) -> str | None:
    """The name that `word` spells, allowing for case, spaces, hyphens and underscores."""
    names = list(names)
    if word in names:
        return word
    folded = fold(word)
    alike = {name for name in names if fold(name) == folded}
    return alike.pop() if len(alike) == 1 else None


@lru_cache(maxsize=4096)
def fold(word: str) -> str:
    return re.sub(r"[\s_\-\u2010-\u2015\u2212]+", "", word).casefold()


def unknown(what: str, word: str, names: Iterable[str]) -> str:
    """Say that `word` is none of `names`, with the nearest and the whole list."""
    names = list(names)
    return f"unknown {what} {show(word)}.{did_you_mean(word, names)}\n{allowed(names)}"


def allowed(names: Iterable[str]) -> str:
    """The list of names. Of a numbered run such as bbob-f1, bbob-f2, ... it shows the ends."""
    parts = []
    for _, group in groupby(dict.fromkeys(names), key=lambda name: name.rstrip("0123456789")):
        run = [printable(name) for name in group]
        parts += run if len(run) < 6 else [f"{run[0]} to {run[-1]}"]
    listed = ", ".join(parts[:60]) + (", ..." if parts[60:] else "")
    return textwrap.fill(f"Allowed: {listed or 'none'}", 92, break_on_hyphens=False)


def did_you_mean(word: str, names: Iterable[str]) -> str:
    folded = {fold(name): name for name in names}
    nearest = get_close_matches(fold(word[:100]), folded, n=1)
    return f" Did you mean {show(folded[nearest[0]])}?" if nearest else ""

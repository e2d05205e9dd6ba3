"""The names of settings and problems, such as `ds-pso (dynamic_size=4, restructure_prob=0.5)`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from algorithms import ALGORITHMS
from sweep.text import format_value

Parameters = Mapping[str, Any]
"""Values by name. None stands for a parameter that is not set."""

_MIXED_CASE = {
    "bare-bones": "Bare Bones",
    "designed-pso": "Designed PSO",
    "modular-pso": "Modular PSO",
    "jso": "jSO",
    "pso-cf": "PSO-cf",
    "pso-cf-local": "PSO-cf-local",
    "pso-w": "PSO-w",
    "pso-w-local": "PSO-w-local",
    "random-search": "Random search",
}
"""The built-in algorithms that papers do not write in capitals."""
_LINE_BREAKS = (r"(?<=, )|(?<= )(?=\()", r"(?<= )(?<!\bno )", r"(?<= )", r"(?<=\w[-_:=])(?=\w)")
"""Where a name may be broken, from the best places to the worst."""


def phrase(parameters: Parameters, bare: Sequence[str] = ()) -> str:
    """Such as `a=1, b=2`. The parameters in `bare` show their value alone."""
    return ", ".join(
        format_value(value) if key in bare else f"{key}={format_value(value)}"
        for key, value in parameters.items()
        if value is not None
    )


def setting_name(head: str, parameters: Parameters) -> str:
    """A label or an algorithm's name, followed by these parameters."""
    details = phrase(parameters)
    return f"{format_value(head)} ({details})" if details else format_value(head)


def varying_keys(settings: Sequence[Parameters]) -> list[str]:
    """The parameters in which some of these settings differ."""
    keys = dict.fromkeys(key for setting in settings for key in setting)
    return [key for key in keys if any(s.get(key) != settings[0].get(key) for s in settings)]


def setting_names(heads: Sequence[str], settings: Sequence[Parameters]) -> list[str]:
    """A distinct name for each setting: its head, and the parameters that vary under that head."""
    keys = _keys_by_head(heads, settings)
    return distinct(
        [
            setting_name(head, {key: setting.get(key) for key in keys[head]})
            for head, setting in zip(heads, settings, strict=True)
        ]
    )


def distinct(texts: Sequence[str]) -> list[str]:
    """The texts, with repeats numbered: a label can imitate a generated name."""
    taken: dict[str, None] = {}
    for text in texts:
        name, number = text, 1
        while name in taken:
            number += 1
            name = f"{text} #{number}"
        taken[name] = None
    return list(taken)


def paper_spelling(algorithm: str) -> str:
    """A built-in algorithm as papers spell it. Any other name stays as it is."""
    return _MIXED_CASE.get(algorithm, algorithm.upper()) if algorithm in ALGORITHMS else algorithm


def short_heads(algorithms: Iterable[str], labels: Iterable[str] = ()) -> dict[str, str]:
    """The shortest form of each algorithm's name that no other algorithm or label also has.

    A built-in one is spelt as in its paper. A user's goes by its function, or else by its file.
    """
    forms = {}
    for name in algorithms:
        file, _, function = name.rpartition(":")
        stem = re.split(r"[/\\]", file)[-1].removesuffix(".py")
        forms[name] = [function, stem] if file else [paper_spelling(name)]
    uses = Counter(form for each in forms.values() for form in set(each))
    uses.update(set(labels) - set(forms))
    return {
        name: next((form for form in each if form and uses[form] == 1), name)
        for name, each in forms.items()
    }


def short_names(heads: Sequence[str], settings: Sequence[Parameters]) -> tuple[list[str], str]:
    """Distinct names for figures and for a paper's tables, and what they leave out as shared.

    A head may be empty. A switch is written as `restart` or `no restart`.
    """
    keys = _keys_by_head(heads, settings)
    shown = [
        {key: setting[key] for key in keys[head] if setting.get(key) is not None}
        for head, setting in zip(heads, settings, strict=True)
    ]
    if len(keys) > 1 or not all(shown):
        names = [
            f"{head} ({text})" if head and text else head or text
            for head, text in zip(heads, map(_short_phrase, shown), strict=True)
        ]
        return distinct(names), ""
    [(head, (key, *others))] = keys.items()
    if not others and all(isinstance(each[key], str) for each in shown):
        names = [format_value(each[key]) for each in shown]
        return distinct(names), f"{head} by {key}" if head else key
    return distinct(list(map(_short_phrase, shown))), head


def name_lines(name: str, width: int, longest: int | None = None) -> list[str]:
    """Break a name into lines: between its parts, or else at spaces, or else after - _ : =.

    A word is cut only if it has more than `longest` characters, which by default is the width.
    """

    def broken(text: str, breaks: Sequence[str]) -> list[str]:
        if len(text.rstrip()) <= width:
            return [text]
        if not breaks:
            step = width if len(text.rstrip()) > (longest or width) else len(text)
            return [text[start : start + step] for start in range(0, len(text), step)]
        lines: list[str] = []
        for piece in filter(None, re.split(breaks[0], text)):
            if lines and len((lines[-1] + piece).rstrip()) <= width:
                lines[-1] += piece
            else:
                lines += broken(piece, breaks[1:])
        return lines

    fewest = min(broken(name, _LINE_BREAKS), broken(name, _LINE_BREAKS[1:]), key=len)
    return [line.strip() for line in fewest if line.strip()]


def _keys_by_head(heads: Sequence[str], settings: Sequence[Parameters]) -> dict[str, list[str]]:
    alike = defaultdict(list)
    for head, setting in zip(heads, settings, strict=True):
        alike[head].append(setting)
    return {head: varying_keys(each) for head, each in alike.items()}


def _short_phrase(parameters: Parameters) -> str:
    return ", ".join(
        "no " * (not value) + key if isinstance(value, bool) else phrase({key: value})
        for key, value in parameters.items()
    )

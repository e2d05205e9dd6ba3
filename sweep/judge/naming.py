"""The names of settings and problems, such as `ds-pso (dynamic_size=4, restructure_prob=0.5)`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sweep.text import printable

Parameters = Mapping[str, Any]
"""Values by name. None stands for a parameter that is not set."""


def format_value(value: object) -> str:
    """A value as a grid file writes it, with every digit, and without quotes."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return printable(str(value))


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
    alike = defaultdict(list)
    for head, setting in zip(heads, settings, strict=True):
        alike[head].append(setting)
    keys = {head: varying_keys(each) for head, each in alike.items()}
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

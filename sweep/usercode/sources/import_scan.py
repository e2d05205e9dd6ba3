"""Finding the modules and files that a piece of code refers to, without running it."""

import ast
import dis
import re
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

_FILE_NAME = re.compile(r"[^\0\n]{1,200}\.\w{1,10}")
_PICKLED_NAME = re.compile(rb"(?:\x8c.|X.\0\0\0)([A-Za-z_][\w.]*)|c([A-Za-z_][\w.]*)\n", re.DOTALL)


class References(NamedTuple):
    """The modules and files that some code refers to."""

    statements: tuple[str, ...] = ()
    """Every name that an `import` statement may import, wherever it stands."""
    calls: tuple[str, ...] = ()
    """The names that are spelt out in calls of `import_module`."""
    files: tuple[str, ...] = ()
    """Texts that look like the name of a file, unless it is opened for writing."""


@lru_cache(maxsize=1024)
def in_source(source: bytes, module: str, is_package: bool) -> References:
    """Scan the source of a module."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # Importing it will say so, if it is ever imported.
        return References()
    package = module.split(".") if is_package else module.split(".")[:-1]
    statements, calls, texts, written = [], [], [], []
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                statements += [alias.name for alias in names]
            case ast.ImportFrom(source_module, names, level):
                parts = package[: len(package) - level + 1] if level else []
                parts += source_module.split(".") if source_module else []
                statements += [".".join(parts), *(".".join([*parts, a.name]) for a in names)]
            case ast.Call(ast.Name(called) | ast.Attribute(_, called), arguments):
                words = [a.value for a in arguments if isinstance(a, ast.Constant)]
                if called in ("import_module", "__import__"):
                    calls += [w for w in words[:1] if isinstance(w, str) and _is_dotted(w)]
                elif called.startswith(("write", "save", "to_")) or (
                    called == "open" and {"w", "a", "wb", "ab"}.intersection(words)
                ):
                    written += [n.value for n in ast.walk(node) if isinstance(n, ast.Constant)]
            case ast.Constant(str(text)):
                texts.append(text)
    files = (text for text in texts if _FILE_NAME.fullmatch(text) and text not in written)
    return References(tuple(statements), tuple(calls), tuple(files))


def in_bytecode(code: CodeType) -> References:
    """Scan one code object, for a function whose source no file holds."""
    statements, module = [], ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            statements.append(module := instruction.argval)
        elif instruction.opname == "IMPORT_FROM":
            statements.append(f"{module}.{instruction.argval}")
    texts = [] if {"w", "a"}.intersection(code.co_consts) else code.co_consts
    files = (text for text in texts if isinstance(text, str) and _FILE_NAME.fullmatch(text))
    return References(tuple(filter(_is_dotted, statements)), (), tuple(files))


def in_pickle(content: bytes) -> Iterator[str]:
    """Words that may be the modules of a pickle's classes. joblib's files are pickles too."""
    if re.match(rb"\x80[\2-\5]", content):
        for short, plain in set(_PICKLED_NAME.findall(content)):
            if _is_dotted(word := (short or plain).decode()):
                yield word


def _is_dotted(word: str) -> bool:
    return len(word) < 200 and all(part.isidentifier() for part in word.split("."))

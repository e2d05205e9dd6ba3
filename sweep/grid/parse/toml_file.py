"""Reading a grid file as people save and type it."""

import codecs
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from sweep.errors import InputError
from sweep.grid import limits
from sweep.grid.parse.errors import KeyPath
from sweep.text import did_you_mean, printable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_STRING_OR_COMMENT = re.compile(
    r'''("""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|\'\'\'.*?\'{3,5}|"(?:[^"\\\n]|\\[^\n])*+"|'[^'\n]*+'|#[^\n]*)''',
    re.DOTALL,
)
# What word processors and web pages put in place of a space, a minus sign, or nothing.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\u200b\ufeff\x1a", "")
)
_DECIMAL_COMMA = (
    "a comma inside a number. Write decimals with a point (0.5) and thousands without a comma "
    "(10000); separate values go in brackets, with a space after each comma: [0, 5]"
)
# Tried in order on the line that failed to parse, with its strings and comment blanked out.
_CAUSES = (
    (r"[\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb]", 'curly quotes. Use straight ones: "'),
    (r"^\s*```", "a Markdown fence. Remove this line and the one that closes it"),
    (r"\d,\d", _DECIMAL_COMMA),
    (r"\b(True|False|TRUE|FALSE)\b", "true and false are written in lower case"),
    (r"(?<![\w.])\.\d|\d\.(?![\w.])", "a decimal point needs a digit on each side: 0.5, 1.0"),
    (r"\d\s*%", "a per cent sign. Write the fraction: 0.5 for 50%"),
    (r"=\s*-?\d+[ .']\d{3}\b", "a separator inside a number. Write 10000 or 10_000"),
    (r"\d\s*(\.\.|:|-|\bto\b)\s*\d|range\(", "a range is written { from = 2, to = 8 }"),
    (r"^\s*(;|//)", "comments start with #"),
    (r";", "a semicolon. Separate values with commas, and give each key its own line"),
    (r"^\s*[\w-]+\s*:", "a colon. A grid is TOML: write key = value"),
    (r"=\s*$", "the value is missing"),
    (r"=[^\[{]*,", "several values go in brackets: [1, 2]"),
    (r"=[\s\[]*(?!true|false|inf|nan)[^\W\d]", 'text needs quotes: name = "ds-pso"'),
)


def read_document(path: Path) -> tuple[dict[str, Any], dict[KeyPath, int]]:
    """The file's content, and the line of each table and key."""
    text = re.sub(r"\r+\n|\r", "\n", decode(_read(path), path))
    pieces = _STRING_OR_COMMENT.split(text)
    pieces[::2] = [piece.translate(_LOOKALIKES) for piece in pieces[::2]]
    text = "".join(pieces)
    pieces[1::2] = [_blank(piece) for piece in pieces[1::2]]
    bare = "".join(pieces)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(path, str(error), text, bare)) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: brackets are nested too deep, or a number is too long") from None
    for numbers in re.finditer(r"\[[-+\d\s,]*+\]", bare):
        # [0,5, 0,7] is valid TOML for four integers, but it was hardly meant that way.
        if re.search(r"\d,\d", numbers[0]) and re.search(r",\s+[-+\d]", numbers[0]):
            groups = re.split(r",\s+", numbers[0].strip("[], \n\t"))
            if all(group.count(",") <= 1 for group in groups):
                line = bare.count("\n", 0, numbers.start()) + 1
                raise InputError(_at_line(path, text, line, _DECIMAL_COMMA))
    return document, _locate(bare)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        hint = did_you_mean(str(path), map(str, path.parent.glob("*.toml")))
        raise InputError(f"{path}: no such file.{hint or ' `sweep init` writes a grid.'}") from None
    except IsADirectoryError:
        raise InputError(
            f"{path} is a directory, not a grid file. `sweep resume` takes a results directory."
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {limits.FILE_BYTES:,} bytes")
    return data


def decode(data: bytes, path: Path) -> str:
    """A file's text, in whichever encoding an editor or a spreadsheet saved it."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data:
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if not encodings and _UTF8_LETTER.search(data):
                line = data.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{path}: line {line}: a character in another encoding than the rest of the "
                    "file, which is UTF-8. Type it again"
                ) from None
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def _blank(piece: str) -> str:
    return "" if piece.startswith("#") else '""' + "\n" * piece.count("\n")


def _explain(path: Path, message: str, text: str, bare: str) -> str:
    position = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    message = message[: position.start()] if position else message
    line = int(position[1]) if position and position[1] else text.rstrip().count("\n") + 1
    code = bare.split("\n")[line - 1][:1000]
    if re.match("Cannot (declare|overwrite|mutate)", message):
        cause = (
            "this table is given twice. Several blocks each take double brackets: [[algorithms]]"
            if code.lstrip().startswith("[")
            else "this key is given twice. To sweep it, list its values: [1, 2]"
        )
    elif re.search(r"Unescaped|hex value|Unicode scalar", message):
        cause = 'a backslash in a string. Write paths with forward slashes: "models/fit.py:loss"'
    else:
        causes = (cause for pattern, cause in _CAUSES if re.search(pattern, code))
        cause = next(causes, f"this is not valid TOML ({message})")
    return _at_line(path, text, line, cause)


def _at_line(path: Path, text: str, line: int, cause: str) -> str:
    quoted = printable(text.split("\n")[line - 1].strip()[:100])
    return f"{path}: line {line}: {cause}\n    {quoted}"


def _locate(bare: str) -> dict[KeyPath, int]:
    """Lines of headers and of keys that start a line; tomllib keeps no positions."""
    lines: dict[KeyPath, int] = {}
    blocks: Counter[KeyPath] = Counter()
    table: KeyPath = ()
    depth = 0
    for number, line in enumerate(bare.split("\n"), start=1):
        if depth == 0 and (header := re.match(r"\s*(\[\[?)([^\]]*)\]", line)):
            table = ()
            *parents, last = (part.strip() for part in header[2].split("."))
            for parent in parents:
                table = (*table, parent)
                table = (*table, blocks[table] - 1) if blocks[table] else table
            table = (*table, last)
            lines.setdefault(table, number)
            if header[1] == "[[":
                blocks[table] += 1
                table = (*table, blocks[table] - 1)
                lines[table] = number
        elif depth == 0 and (key := re.match(r"\s*([\w.-]+)\s*=", line)):
            lines.setdefault((*table, *key[1].split(".")), number)
        depth += line.count("[") + line.count("{") - line.count("]") - line.count("}")
    return lines

import sys
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from cluster.system import shell_join
from sweep.errors import InputError
from sweep.papers import PAPERS, grid_path
from sweep.text import match, unknown


def init(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A suite, for its official protocol: bbob, cec2014, cec2017 or cec2022. Or a "
            f"paper: {', '.join(PAPERS)}. Without one, a small starter grid.",
        ),
    ] = None,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="Where to write it; - prints it."),
    ] = Path("grid.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a grid file to start from: a small one, a suite's or a paper's."""
    text = _grid_text(name)
    if str(output) == "-":
        print(text, end="")
        return
    if output.is_dir():
        raise InputError(f"{output} is a directory. Name a file, such as {output / 'grid.toml'}")
    if output.exists() and not force:
        raise InputError(f"{output} already exists. Choose another name with -o, or pass --force")
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        output.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}") from None
    quoted = shell_join([output])
    print(f"Wrote {output}. Next: sweep plan {quoted}, then sweep launch {quoted}", file=sys.stderr)


def _grid_text(name: str | None) -> str:
    from functions.registry import SUITES

    if name is None:
        return files("sweep.grid").joinpath("starter.toml").read_text(encoding="utf-8")
    if suite := match(name, SUITES):
        return files("sweep.grid").joinpath(f"protocols/{suite}.toml").read_text(encoding="utf-8")
    if not match(name, PAPERS):
        raise InputError(unknown("paper or suite", name, [*PAPERS, *SUITES]))
    return grid_path(name).read_text(encoding="utf-8")

import textwrap
from typing import Annotated

import typer


def check(
    algorithm: Annotated[
        str, typer.Argument(metavar="ALGORITHM", help="my_file.py:name or package.module:name.")
    ],
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Set a parameter. May be repeated."),
    ] = None,
) -> None:
    """Run the conformance checks of the built-in algorithms on your own algorithm.

    For a plain algorithm, also say whether @numba.njit would compile it, and how much faster it is.
    """
    from sweep.grid.parse.overrides import pairs
    from sweep.inspection import checking

    findings, advice = checking.check_and_advise(algorithm, dict(pairs(overrides)))
    printed: set[str] = set()
    for finding in findings:
        print(f"{'ok  ' if finding.passed else 'FAIL'}  {finding.name}")
        if not finding.passed:
            print(
                textwrap.indent(
                    "as above" if finding.detail in printed else finding.detail, " " * 6
                )
            )
            printed.add(finding.detail)
    passed = sum(finding.passed for finding in findings)
    print(f"{passed} of {len(findings)} checks passed")
    if advice:
        print(f"\n{advice}")
    if passed < len(findings):
        raise typer.Exit(1)

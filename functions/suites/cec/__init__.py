"""The bound-constrained suites of CEC 2014, 2017 and 2022."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING

from functions.parameters import Parameter, Params, Violation
from functions.suites.cec import year_2014, year_2017, year_2022
from functions.suites.cec.data import packed
from functions.suites.cec.definitions import Definition, is_shuffled, singles
from functions.suites.declaration import SuiteFunction

if TYPE_CHECKING:
    from functions.suites.engine.recipe import Recipe


@dataclass(frozen=True, kw_only=True)
class CecFunction(SuiteFunction):
    """A function of one year's CEC suite, built from the organisers' data."""

    year: int
    definition: Definition
    optimum: float
    sizes: tuple[int, ...]

    def data(self, params: Params) -> bytes:
        count, shuffled = len(singles(self.definition)), is_shuffled(self.definition)
        return packed(self.year, self.number, params["dimensions"], count, shuffled)

    def recipe(self, params: Params, data: bytes | None) -> Recipe:
        from functions.suites.cec.recipes import recipe

        data = data or self.data(params)
        return recipe(self.definition, params["dimensions"], self.optimum, data)


def _defined(sizes: tuple[int, ...], params: Params) -> Iterator[Violation]:
    if params["dimensions"] not in sizes:
        allowed = ", ".join(map(str, sizes))
        yield Violation("dimensions", f"must be one of {allowed}, not {params['dimensions']}")


def _suite(year: int, table: ModuleType) -> Iterator[CecFunction]:
    for number, definition in table.DEFINITIONS.items():
        # Two variables are too few to share among a hybrid's parts.
        sizes = tuple(n for n in table.DIMENSIONS if n > 2 or not is_shuffled(definition))
        meaning = f"number of variables: {', '.join(map(str, sizes))}"
        summary = str(definition)
        yield CecFunction(
            name=f"cec{year}-f{number}",
            summary=summary[0].upper() + summary[1:],
            source=table.SOURCE,
            parameters=(Parameter("dimensions", int, 10, meaning, 2, sizes[-1]),),
            rules=(partial(_defined, sizes),),
            suite=f"cec{year}",
            number=number,
            bound=100.0,
            year=year,
            definition=definition,
            optimum=float(table.OPTIMA[number]),
            sizes=sizes,
        )


CEC_2014 = tuple(_suite(2014, year_2014))
CEC_2017 = tuple(_suite(2017, year_2017))
CEC_2022 = tuple(_suite(2022, year_2022))

"""Errors that show only when an algorithm setting is paired with a function setting."""

import warnings
from collections.abc import Iterator, Mapping, Sequence

from algorithms.engine.algorithm import Algorithm, SwarmAlgorithm
from functions import Violation
from functions.engine.problem_options import Domain
from functions.parameters import Declared
from sweep.grid.catalog.problem_options import moves_optimum
from sweep.grid.model import Setting


class CompatibilityCheck:
    """Checks each algorithm setting against the functions that it is to run on."""

    def __init__(
        self, functions: Sequence[Setting], met: Mapping[str, int], was_launched: bool
    ) -> None:
        """`met` has, by algorithm key, a bit mask of the functions that the algorithm runs on.

        Earlier releases launched pairings that a domain rules out. In a grid that `was_launched`
        their trials fail, as they did then, so that all the others can be resumed and replayed.
        """
        self._functions, self._met = functions, met
        self._unknown = sum(1 << n for n, each in enumerate(functions) if not _knows_optimum(each))
        self._vectorized = sum(
            1 << n for n, each in enumerate(functions) if "vectorized" in each.added
        )
        self._domains: dict[Domain, int] = {}
        """The mask of the functions that have each domain."""
        for n, each in enumerate(functions):
            if each.traits and not was_launched:
                domain = each.traits.domain
                self._domains[domain] = self._domains.get(domain, 0) | 1 << n

    def violations(self, setting: Setting, declared: Declared) -> Iterator[Violation]:
        """The algorithm's parameters that do not suit its functions. A function has none."""
        met = self._met.get(setting.key, 0)
        if "stop_error" in setting.added and (unknown := met & self._unknown):
            function = self._functions[unknown.bit_length() - 1]
            remedy = "Give `optimum` in its block" if function.is_users else "Remove stop_error"
            yield Violation("stop_error", f"the optimum of {function.name} is unknown. {remedy}")
        supports_batches = isinstance(declared, SwarmAlgorithm) and declared.supports_batches
        if (
            met & self._vectorized
            and supports_batches
            and setting.parameters.get("synchronous") is False
        ):
            self._vectorized = 0  # Once is enough.
            warnings.warn(
                f"{setting.name} updates its bests after each particle, so the vectorized "
                "objective gets one point a call. For the whole swarm, set synchronous = true.",
                stacklevel=1,
            )
        for domain, functions in self._domains.items():
            if isinstance(declared, Algorithm) and (shared := met & functions):
                for key, message in declared.violations_on(setting.parameters, domain):
                    function = self._functions[shared.bit_length() - 1]
                    yield Violation(key, f"{message} (on {function.name})")


def _knows_optimum(function: Setting) -> bool:
    if not function.is_users:
        return not moves_optimum(function.options)
    return function.parameters["optimum"] is not None

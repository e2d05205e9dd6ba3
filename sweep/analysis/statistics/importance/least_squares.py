"""A least-squares fit of the settings' means, and the errors of the variances that it explains.

The errors come from the residuals, which hold both the noise and whatever the model missed. Each
setting has its own, since noise differs between settings (MacKinnon and White, Some
Heteroskedasticity-Consistent Covariance Matrix Estimators with Improved Finite Sample Properties,
1985).
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sweep.analysis.statistics.importance.polynomials import Basis, Term
from sweep.analysis.statistics.importance.replicates import Replicates
from sweep.analysis.statistics.importance.variance_fractions import (
    FractionInterval,
    Group,
    SquaredEffect,
    variance_interval,
)

Columns = NDArray[np.bool_]
"""A choice among a fit's columns, without its constant."""


class Fit:
    """A least-squares fit of these terms to the settings' means."""

    def __init__(self, basis: Basis, terms: list[Term], data: Replicates) -> None:
        self.basis, self.terms, self._data = basis, terms, data
        self.groups = list(dict.fromkeys(term.group for term in terms))
        self._widths = np.array([basis.width(term) for term in terms], int)
        table = np.hstack([np.ones((basis.settings, 1)), *map(basis.columns, terms)])
        eigenvalues, vectors = np.linalg.eigh(table.T @ table)
        known = eigenvalues > 1e-8 * basis.settings
        solver = (vectors[:, known] / eigenvalues[known]) @ vectors[:, known].T @ table.T
        fitted = solver @ data.means
        self._coefficients, self._solver = fitted[1:], solver[1:]
        # Of terms that the design confounds, the data say only that they cannot exceed the whole.
        self._confounded = vectors[1:, ~known] * data.means.std()

        squares, leverage = (data.means - table @ fitted) ** 2, (table * solver.T).sum(axis=1)
        self.freedom = max(basis.settings - known.sum(), 1)
        self._residual = squares.sum() / self.freedom
        # In so far as the fit absorbs a setting's residual, the mean one stands in for it.
        own = squares / np.maximum(1 - leverage, 1e-3)
        self._errors = own + leverage * np.maximum(self._residual - own, 0)
        self._residual_error = max(self._errors.var(), 2 * self._residual**2) / self.freedom

    def extended(self, terms: list[Term]) -> "Fit":
        return Fit(self.basis, list(dict.fromkeys(self.terms + terms)), self._data)

    def of_terms(self, chosen: list[bool]) -> Columns:
        return np.repeat(np.array(chosen, bool), self._widths)

    def of_groups(self, groups: Sequence[Group]) -> Columns:
        return self.of_terms([term.group in groups for term in self.terms])

    def squared(self, chosen: Columns) -> SquaredEffect:
        coefficients, solver = self._coefficients[chosen], self._solver[chosen]
        confounded = self._confounded[chosen]
        covariance = (solver * self._errors) @ solver.T + confounded @ confounded.T
        found = SquaredEffect(
            square=coefficients @ coefficients,
            bias=covariance.trace(),
            spread=(covariance**2).sum(),
            along=coefficients @ covariance @ coefficients,
            freedom=self.freedom,
        )
        return found.across_instances(coefficients, solver @ self._data.shifts)

    def explained(self, chosen: Columns) -> tuple[float, float]:
        """The variance that these columns explain, and the variance of its error."""
        found = self.squared(chosen)
        return found.variance, 4 * found.along + 2 * found.spread

    def unexplained(self) -> FractionInterval:
        """The variance of the residuals, less the noise that repeated trials show."""
        whole, _, high = variance_interval(self._residual, self._residual_error, self.freedom)
        estimate = max(whole - self._data.errors.mean(), 0.0)
        return FractionInterval(
            estimate, max(estimate - (high - whole), 0.0), estimate + high - whole
        )

    def others(self, own: Columns) -> FractionInterval:
        """All the variance but that of these columns."""
        variance, error = self.explained(~own)
        variance += self._residual - self._data.errors.mean()
        return self._data.with_noise(variance, error + self._residual_error, self.freedom)

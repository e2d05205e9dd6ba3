"""Analysis of variance by regression on orthonormal polynomials, for settings off a full grid.

An effect's variance is the sum of squares of its coefficients (Sudret, Global Sensitivity Analysis
Using Polynomial Chaos Expansions, 2008). The estimates come from the terms that were selected.
The bounds come from other models that the data allow, so they include the error of that choice.
"""

import math
from collections.abc import Sequence

import numpy as np

from sweep.analysis.statistics.importance.factors import Factor
from sweep.analysis.statistics.importance.least_squares import Fit
from sweep.analysis.statistics.importance.polynomials import Basis
from sweep.analysis.statistics.importance.replicates import Replicates
from sweep.analysis.statistics.importance.selection import ForwardSelection
from sweep.analysis.statistics.importance.variance_fractions import (
    TAIL,
    FractionInterval,
    Group,
    VarianceFractions,
    effects,
)

_MAX_SETTINGS = 2000


def regression_anova(factors: Sequence[Factor], data: Replicates) -> VarianceFractions:
    used = np.sort(np.random.RandomState(0).permutation(len(data.means))[:_MAX_SETTINGS])
    basis, groups = Basis(factors, used), effects(len(factors))
    data = data.of_settings(used)
    selection = ForwardSelection(basis, len(factors), data.means)
    selected = Fit(basis, selection.best(), data)
    tests = {group: _lower_bound(selected, selection, group) for group in selected.groups}
    lows, p = np.transpose([tests.get(group, (0.0, np.inf)) for group in groups])
    confirmed = Fit(basis, [term for term in selected.terms if tests[term.group][1] < TAIL], data)
    highs = [_upper_bound(confirmed, group) for group in groups]

    variances = [selected.squared(selected.of_groups([group])).variance for group in groups]
    higher = selected.squared(~selected.of_groups(groups)).variance
    unexplained, low_order = confirmed.unexplained(), confirmed.of_groups(groups)
    rest = confirmed.squared(~low_order).interval().plus(unexplained)
    rest_high = rest.fraction(data.with_noise(*confirmed.explained(low_order), confirmed.freedom))[
        1
    ]
    if data.freedom:
        explained = confirmed.squared(confirmed.of_groups(confirmed.groups)).interval()
        low, high = data.noise.fraction(explained.plus(unexplained))
        noise = low, high if confirmed.terms else 1.0
        variances += [higher + selected.unexplained().estimate, data.noise.estimate]
    else:  # Nothing tells the noise from what the model missed.
        noise = 0.0, 1 - lows[p < TAIL].sum()
        variances += [higher, selected.unexplained().estimate]
    return VarianceFractions(
        np.divide(variances, sum(variances) or np.nan),
        np.array([*lows, 0.0, noise[0]]),
        np.array([*highs, rest_high, noise[1]]),
        # The p-values already allow for all of this function's effects, so they share that out.
        np.array([*np.minimum(p / len(groups), 1), np.nan, np.nan]),
    )


def _lower_bound(selected: Fit, selection: ForwardSelection, group: Group) -> tuple[float, float]:
    """The least that the group explains, and a p-value that allows for the search of all terms.

    In a small sample a term can mimic others, so it must also hold beside its best rivals.
    """
    terms = [term for term in selected.terms if term.group == group]
    lows, p = [], []
    for fit in selected, selected.extended(selection.rivals(selected.terms, group)):
        own = fit.of_groups([group])
        squared = fit.squared(own)
        lows.append(squared.interval().fraction(fit.others(own))[0])
        p.append(squared.p())
    return min(lows), max(p) / max(selection.prior[term] for term in terms)


def _upper_bound(confirmed: Fit, group: Group) -> float:
    """The most that the group may explain, from a fit with many more of its terms."""
    basis, simplest = confirmed.basis, []
    room = min(confirmed.freedom / 3, 1.6 * math.sqrt(basis.settings))
    for term in basis.terms(group):
        if term not in confirmed.terms and (room := room - basis.width(term)) < 0:
            break
        simplest.append(term)
    if not basis.full_width(group):  # Such as a parameter and the one value under which it applies.
        return 0.0
    fit = confirmed.extended(simplest)
    own, missed = fit.of_groups([group]), 0.0
    if not simplest:
        missed = fit.unexplained().high
    elif own.sum() < basis.full_width(group):
        # Even at a jump, the degrees above n hold about as much as those from n / 2 to n.
        half = sum(simplest[-1].degrees) / 2
        upper = fit.squared(own & fit.of_terms([sum(term.degrees) > half for term in fit.terms]))
        missed = min(upper.variance, fit.unexplained().estimate)
    others = FractionInterval(*np.maximum(np.subtract(fit.others(own), missed), 0))
    return FractionInterval(*np.add(fit.squared(own).interval(), missed)).fraction(others)[1]

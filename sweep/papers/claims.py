"""Each paper's main claims, judged by the paper's own statistic on our trials."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sweep.judge.significance import mann_whitney, verdict
from sweep.papers.published_values import PublishedValue
from sweep.papers.samples import NoTrialsError, Samples
from sweep.papers.verdicts import ALPHA, ScorecardRow


class ClaimVerdict(NamedTuple):
    """Whether one of a paper's claims holds in our trials, with the supporting numbers."""

    claim: str
    holds: bool | None
    evidence: str


Judgement = tuple[bool, str]


class ReproducedResults:
    """Our counterparts of a paper's results, with the comparisons that its claims make."""

    def __init__(
        self, samples: Samples, results: list[PublishedValue], cells: list[ScorecardRow]
    ) -> None:
        self.samples = samples
        self._ours = {
            (cell.table, cell.row, cell.column): max(cell.ours, result.floor)
            for result, cell in zip(results, cells, strict=True)
            if cell.ours is not None
        }

    def ours(self, *cell: str) -> float:
        """Our value for a table, row and column, but at least the paper's precision floor."""
        if cell not in self._ours:
            raise NoTrialsError(cell)
        return self._ours[cell]

    def lowest(self, table: str, row: str, rivals: Sequence[str], columns: str) -> Judgement:
        """No rival has a lower value in any of the comma-separated columns."""
        checks = []
        for column in columns.split(", "):
            own = self.ours(table, row, column)
            value, rival = min((self.ours(table, r, column), r) for r in rivals if r != row)
            checks.append((own <= value, f"{column}: {own:.3g} against {value:.3g} ({rival})"))
        return _all(checks)

    def beats(self, winners: str, losers: str, function: str) -> Judgement:
        """Each algorithm's best setting beats each other's in the thesis's test."""
        checks = []
        for winner in winners.split():
            for loser in losers.split():
                a, b = (self.samples.best(algorithm=n, function=function) for n in (winner, loser))
                test = mann_whitney(a, b)
                text = f"{winner} {a.mean():.3g} against {loser} {b.mean():.3g}, p = {test.p:.2g}"
                checks.append((verdict(test.p, test.effect, ALPHA) == "win", text))
        return _all(checks)


def _all(checks: Iterable[Judgement]) -> Judgement:
    """Holds if every part does. The evidence is the parts that fail, if any do."""
    parts = list(checks)
    failed = [text for holds, text in parts if not holds]
    if failed:
        return False, "; ".join(failed)
    return True, "; ".join(text for _, text in parts)


def _ackley_mean(r: ReproducedResults, size: int, probability: float) -> float:
    where = {"algorithm": "d-pso", "function": "ackley", "restructure_prob": probability}
    return float(r.samples.best(dynamic_size=size, **where).mean())


def _collapses(r: ReproducedResults) -> Judgement:
    means = {size: (_ackley_mean(r, size, 0.1), _ackley_mean(r, size, 1.0)) for size in (2, 8)}
    return _all(
        (often > max(1.0, 10 * seldom), f"size {size}: {seldom:.3g} at 0.1, {often:.3g} at 1")
        for size, (seldom, often) in means.items()
    )


def _larger_collapses_later(r: ReproducedResults) -> Judgement:
    small, large = _ackley_mean(r, 2, 0.5), _ackley_mean(r, 8, 0.5)
    return large < 1.0 < small, f"Ackley at 0.5: size 2 {small:.3g}, size 8 {large:.3g}"


def _steady_on_ackley(r: ReproducedResults) -> Judgement:
    means = r.samples.means(algorithm="ds-pso", function="ackley")
    fraction = np.mean((means >= 1.0) & (means <= 2.5))
    text = f"{fraction:.0%} of settings lie in 1 to 2.5; median {np.median(means):.3g}"
    return bool(fraction >= 0.9), text


def _restructuring_helps(r: ReproducedResults) -> Judgement:
    where: dict[str, Any] = {"algorithm": "ds-pso", "function": "rastrigin"}
    never, half, always = (
        r.samples.means(dynamic_size=[4, 5, 6, 7, 8], restructure_prob=p, **where).mean()
        for p in (0.0, 0.5, 1.0)
    )
    return bool(never > half > always), f"{never:.3g} at 0, {half:.3g} at 0.5, {always:.3g} at 1"


def _faster_by_generation(r: ReproducedResults) -> Judgement:
    checks = []
    for table, name in ("1", "Circle"), ("1", "Rastrigin 2"), ("2", "F2"), ("2", "F5"):
        ms, pso = (r.ours(table, "generation 25", f"{name} {a}") for a in ("MSPSO", "PSO"))
        checks.append((ms < pso, f"{name}: {ms:.3g} against {pso:.3g}"))
    return _all(checks)


def _solves_rastrigin(r: ReproducedResults) -> Judgement:
    ms, pso = (
        np.mean(r.samples.best(algorithm=name, function="rastrigin", dimensions=10) < 5e-5)
        for name in ("mspso", "pso-w")
    )
    return bool(pso < 0.5 < ms), f"within 200 generations, {ms:.0%} of trials against {pso:.0%}"


_RIVALS = ("PSO_w", "PSO_cf", "PSO_w_local", "PSO_cf_local", "UPSO", "FDR-PSO", "CPSO-H", "DMS-PSO")
_MULTIMODAL = "Ackley, Griewank, Rastrigin, Weierstrass"
_PERIODS = [f"R = {period}" for period in (2, 3, 5, 10, 20, 50)]
_GLN_FUNCTIONS = "Sphere, Rosenbrock, Rastrigin, Griewank"


def _five_is_best(r: ReproducedResults) -> Judgement:
    wins = [c for c in _MULTIMODAL.split(", ") if r.lowest("2", "R = 5", _PERIODS, c)[0]]
    return len(wins) > 2, f"lowest or tied on {', '.join(wins) or 'none'}"


_CLAIMS: dict[str, dict[str, Callable[[ReproducedResults], Judgement]]] = {
    "ds-pso": {
        "DS-PSO beats both others on Rosenbrock": lambda r: r.beats(
            "ds-pso", "s-pso d-pso", "rosenbrock"
        ),
        "D-PSO and DS-PSO beat S-PSO on Rastrigin": lambda r: r.beats(
            "d-pso ds-pso", "s-pso", "rastrigin"
        ),
        "DS-PSO is the worst on Ackley": lambda r: r.beats("s-pso d-pso", "ds-pso", "ackley"),
        "DS-PSO is the worst on Griewank": lambda r: r.beats("s-pso d-pso", "ds-pso", "griewank"),
        "D-PSO collapses on Ackley when it restructures often": _collapses,
        "Larger neighbourhoods collapse later": _larger_collapses_later,
        "DS-PSO's Ackley error is much the same at every setting": _steady_on_ackley,
        "From size 4, more restructuring helps DS-PSO on Rastrigin": _restructuring_helps,
    },
    "dms-pso": {
        "DMS-PSO is best on the four multimodal functions": lambda r: r.lowest(
            "3", "DMS-PSO", _RIVALS, _MULTIMODAL
        ),
        "FDR-PSO is best on Rosenbrock": lambda r: r.lowest("3", "FDR-PSO", _RIVALS, "Rosenbrock"),
        "Local PSO beats global PSO on the multimodal functions": lambda r: _all(
            r.lowest("3", f"{name}_local", [name], _MULTIMODAL) for name in ("PSO_w", "PSO_cf")
        ),
        "Groups of 3 are best on Griewank and Rastrigin": lambda r: r.lowest(
            "1", "m = 3", ["m = 2", "m = 5"], "Griewank, Rastrigin"
        ),
        "A period of 5 is best on most multimodal functions": _five_is_best,
    },
    "mspso": {
        "By generation 25, MSPSO leads PSO on all four functions": _faster_by_generation,
        "MSPSO solves Rastrigin 10, and PSO does not": _solves_rastrigin,
        "MSPSO stays ahead as the dimensions grow": lambda r: r.lowest(
            "3", "MSPSO", ["PSO"], "Rastrigin 10, Rastrigin 20, Rastrigin 30"
        ),
    },
    "pso-mls": {
        "PSO-MLS is the most accurate on the unimodal functions": lambda r: r.lowest(
            "1", "PSO-MLS", ["GPSO", "DMS-PSO"], "f1, f2, f3, f4, f5, f6, f7"
        ),
        "PSO-MLS is best or tied on the multimodal functions": lambda r: r.lowest(
            "1", "PSO-MLS", ["GPSO", "DMS-PSO"], "f8, f9, f10, f11, f12, f13"
        ),
    },
    "gln-pso": {
        "GLN-PSO beats standard PSO on all four functions": lambda r: r.lowest(
            "1", "GLN 1111", ["GLN 2200"], _GLN_FUNCTIONS
        ),
        "GLN-PSO beats FDR-PSO on all four functions": lambda r: r.lowest(
            "1", "GLN 1111", ["GLN 1102"], _GLN_FUNCTIONS
        ),
        "GLNR-PSO beats GLN-PSO on Sphere, Rosenbrock and Griewank": lambda r: r.lowest(
            "1", "GLNR 1111", ["GLN 1111"], "Sphere, Rosenbrock, Griewank"
        ),
        "GLNR-PSO is worse than GLN-PSO on Rastrigin": lambda r: r.lowest(
            "1", "GLN 1111", ["GLNR 1111"], "Rastrigin"
        ),
    },
    "clpso": {
        "CLPSO beats FIPS on the four multimodal functions": lambda r: r.lowest(
            "IV", "CLPSO", ["FIPS"], _MULTIMODAL
        ),
        "CLPSO beats FIPS on Sphere and Rosenbrock": lambda r: r.lowest(
            "IV", "CLPSO", ["FIPS"], "Sphere, Rosenbrock"
        ),
    },
}


def judge_claims(paper: str, reproduced: ReproducedResults) -> list[ClaimVerdict]:
    claims = []
    for claim, judge in _CLAIMS[paper].items():
        try:
            claims.append(ClaimVerdict(claim, *judge(reproduced)))
        except NoTrialsError:
            claims.append(ClaimVerdict(claim, None, "no trials"))
    return claims

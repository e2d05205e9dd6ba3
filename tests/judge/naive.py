"""A naive judge of `studies.Trial`s, in plain Python. It imports nothing of the product."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

from scipy import stats

FAILURE = (3, 0)


def grouped(trials, *names):
    groups = defaultdict(list)
    for trial in trials:
        groups[tuple(getattr(trial, name) for name in names)].append(trial)
    return groups


def keyed(trials, tolerance):
    """Give each trial a `key` (kind, number) by which it sorts, and a `shown` value."""
    for alike in grouped(trials, "problem").values():
        finished = [t for t in alike if t.outcome != "failed"]
        stating = [t for t in finished if t.optimum is not None]
        # Each instance has an optimum of its own, so errors are known only if all are stated.
        all_stated = {t.instance for t in stating} == {t.instance for t in finished}
        optima = {t.optimum for t in stating if all_stated}
        stops = [t.stop_error for t in alike if t.stop_error is not None]
        for trial in alike:
            trial.has_error = bool(optima)
            if trial.outcome == "value":
                cost = trial.sense * (trial.value - (min(optima) if optima else 0))
                if optima and (cost < tolerance or any(cost <= stop for stop in stops)):
                    cost = 0
                trial.key, trial.shown = (0, cost), cost if optima else trial.value
            else:
                kinds = {"infeasible": (1, trial.violation), "nan": (2, 0), "failed": FAILURE}
                trial.key = kinds[trial.outcome]


def counting(trials):
    """Failures count only if there are several and over a quarter, or nothing else."""
    failures = sum(trial.key == FAILURE for trial in trials)
    if failures == len(trials) or (failures > 1 and 4 * failures > len(trials)):
        return trials
    return [trial for trial in trials if trial.key != FAILURE]


def standing(trials, statistic):
    keys = sorted(trial.key for trial in counting(trials))
    middle = keys if statistic == "mean" else [keys[(len(keys) - 1) // 2], keys[len(keys) // 2]]
    if all(kind == 0 for kind, _ in middle):
        return (0, math.fsum(number for _, number in middle) / len(middle))
    usable = [number for kind, number in keys if kind == 0]
    violations = [number if kind == 1 else math.inf for kind, number in keys if kind in (1, 2)]
    return (
        1,
        Fraction(len(keys) - len(usable), len(keys)),
        Fraction(keys.count(FAILURE), len(keys)),
        math.fsum(violations) / len(keys),
        math.fsum(usable) / max(len(usable), 1),
    )


def ranked(keys):
    return [sum(other < key for other in keys) + (keys.count(key) + 1) / 2 for key in keys]


def best_settings(trials, statistic):
    """The trials of each contender's best setting, by problem and contender."""
    chosen = {}
    for where, own in grouped(trials, "problem", "contender").items():
        settings = [each for _, each in sorted(grouped(own, "setting").items())]
        spent = [[t.evaluations for t in each if t.key != FAILURE] for each in settings]
        merits = [
            (
                2 * len(finished) < max(map(len, spent)),
                standing(each, statistic),
                standing(each, "mean"),
                sum(finished) / len(finished) if finished else math.inf,
            )
            for each, finished in zip(settings, spent, strict=True)
        ]
        chosen[where] = settings[merits.index(min(merits))]
    return chosen


def mean_ranks(groups, problems, names, statistic):
    each = [ranked([standing(groups[p, name], statistic) for name in names]) for p in problems]
    columns = zip(names, zip(*each, strict=True), strict=False)
    return {name: sum(ranks) / len(ranks) for name, ranks in columns}


def contender_ranks(chosen, statistic):
    problems, names = ({key[side] for key in chosen} for side in (0, 1))
    shared = [p for p in problems if all((p, name) in chosen for name in names)]
    return mean_ranks(chosen, shared, sorted(names), statistic)


def setting_ranks(trials, statistic):
    groups = grouped(trials, "problem", "setting")
    problems, names = ({key[side] for key in groups} for side in (0, 1))
    complete = [name for name in names if all((p, name) in groups for p in problems)]
    return mean_ranks(groups, problems, complete, statistic)


def two_sample(a, b, paired):
    """p, and whether `a` is the better; None if there are too few trials."""
    a, b = counting(a), counting(b)
    if not paired:
        if min(len(a), len(b)) < 2:
            return None
        ranks = ranked([trial.key for trial in a + b])
        if len(set(ranks)) == 1:
            return 1.0, False
        found = stats.mannwhitneyu(ranks[: len(a)], ranks[len(a) :])
        return found.pvalue, found.statistic < len(a) * len(b) / 2
    pairs = [(x.key, y.key) for x in a for y in b if (x.instance, x.trial) == (y.instance, y.trial)]
    if len(pairs) < 2:
        return None
    if not (pairs := [(x, y) for x, y in pairs if x != y]):
        return 1.0, False
    sizes = ranked([abs(x[1] - y[1]) if x[0] == y[0] == 0 else math.inf for x, y in pairs])
    signed = [size if x > y else -size for size, (x, y) in zip(sizes, pairs, strict=True)]
    return stats.wilcoxon(signed).pvalue, sum(signed) < 0


def verdicts(chosen, paired, alpha):
    """Each pair's verdict and p, by problem and both contenders, under Holm's correction."""
    found = {
        (one[0], one[1], other[1]): two_sample(chosen[one], chosen[other], paired)
        for one, other in itertools.combinations(sorted(chosen), 2)
        if one[0] == other[0]
    }
    made = sorted((test[0], key) for key, test in found.items() if test)
    result, significant = dict.fromkeys(found, ("too few trials", None)), True
    for position, (p, key) in enumerate(made):
        significant = significant and p * (len(made) - position) < alpha
        result[key] = ("win" if found[key][1] else "loss") if significant else "tie", p
    return result


def differs(chosen, describe):
    """Whether the contenders on some problem differ in what `describe` says of their trials."""
    seen = defaultdict(set)
    for (problem, _), trials in chosen.items():
        if description := frozenset(describe(trials)):
            seen[problem].add(description)
    return any(len(descriptions) > 1 for descriptions in seen.values())


def holdout_ranks(finalists):
    """Each finalist's mean rank over the instances. Of solved trials, the cheaper is the better."""
    stops = any(trial.stop_error for trials in finalists for trial in trials)
    instances = grouped([trial for trials in finalists for trial in trials], "problem", "trial")
    each = [
        ranked([(t.key, t.evaluations * (stops and t.key == (0, 0))) for t in rivals])
        for rivals in instances.values()
    ]
    return [sum(ranks) / len(ranks) for ranks in zip(*each, strict=True)]

"""The modular swarm in plain NumPy. `s` is a PlainSwarm, and `a` holds the parameters.

A swarm that shrinks may have a ring and an elite here, but no random neighbourhoods.
"""

import math

import numpy as np

from tests.support.plain_baselines import Search, nearest
from tests.support.rival_transcriptions import in_our_order, normals
from tests.support.transcriptions import Dynamic


class Neighbourhoods:
    def __init__(self, s, a):
        self.s, self.a = s, a
        self.kinds = [
            k for k in (a.neighbourhood, a.second_neighbourhood) if k not in (None, "none")
        ]
        self.static = s.static_topology() if "static" in self.kinds else None
        self.dynamic = Dynamic(s, a) if "dynamic" in self.kinds else None

    def regroup(self):
        order, size = [], self.a.group_size
        for i in range(self.s.n):
            j = int(self.s.random.one() * (i + 1))
            order.append(i)
            order[i], order[j] = order[j], order[i]
        self.groups = {i: order[k - k % size :][:size] for k, i in enumerate(order)}

    def begin(self, progress):
        a, s = self.a, self.s
        self.merged = "groups" in self.kinds and progress >= a.merge_at
        if "elite" in self.kinds:
            count = nearest((a.elite_start + (a.elite_end - a.elite_start) * progress) * s.n)
            self.elite = list(np.argsort(s.fp, kind="stable")[: max(count, 2)])

    def members(self, kind, i):
        if kind == "static":
            return in_our_order(self.s, self.a, i, self.static[i])
        if kind == "groups":
            return range(self.s.n) if self.merged else self.groups[i]
        return self.elite if kind == "elite" else self.dynamic.members[i]

    def best(self, kind, i):
        if kind == "elite":
            return self.s.p[self.elite[int(self.s.random.one() * len(self.elite))]]
        return self.s.best_of(self.members(kind, i))

    def renew(self, t):
        if self.dynamic and self.s.random.one() < self.a.restructure_prob:
            self.dynamic.restructure()
        if "groups" in self.kinds and not self.merged and t % self.a.regroup_period == 0:
            self.regroup()


def other(s, i):
    return [j for j in range(s.n) if j != i][int(s.random.one() * (s.n - 1))]


def exemplars(s, a, i):
    def tournament():
        return min(reversed([other(s, i), other(s, i)]), key=lambda j: s.fp[j])

    rise = math.expm1(a.pc_steepness * i / (s.n - 1)) / math.expm1(a.pc_steepness)
    learns = s.r(1)[0] < a.pc_first + (a.pc_last - a.pc_first) * rise
    chosen = [tournament() if each else i for each in learns]
    if not learns.any():
        d = int(s.random.one() * s.dimensions)
        chosen[d] = tournament()
    return chosen


def drawn_near(s, a, memory):
    """The inertia weight, the scale and the crossover rate, where they adapt, and else 0."""
    centres, tried = memory[int(s.random.one() * 5)], np.zeros(3)
    if a.inertia == "adaptive":
        tried[0] = np.clip(centres[0] + 0.1 * Search.normal(s), 0, 1)
    while a.coefficients == "adaptive" and tried[1] <= 0:
        tried[1] = min(centres[1] + 0.1 * Search.cauchy(s), 1)
    if a.crossover == "adaptive":
        tried[2] = np.clip(centres[2] + 0.1 * Search.normal(s), 0, 1)
    return tried


def attraction(s, a, i, terms, z):
    """`terms` has each coefficient with its target."""
    c, ranges = np.array([[c] for c, _ in terms]), s.upper - s.lower
    pulls = c * (np.array([target for _, target in terms]) - s.x[i])
    if a.move == "per-coordinate" and a.influence == "fully-informed":
        return sum(s.r(1)[0] * pull for pull in pulls)
    if a.move == "per-coordinate":
        return (s.r(len(terms)) * pulls).sum(axis=0)
    if a.move == "per-term":
        return sum(s.random.one() * pull for pull in pulls)
    mean, noise = pulls.sum(axis=0) / 2, next(z)
    if a.move == "gaussian":
        return mean + a.spread * mean * noise
    radius = a.spread * s.random.one() * np.linalg.norm(mean / ranges)
    return mean + radius * ranges * noise / np.linalg.norm(noise)


def vary(s, a, i, v, factor, rate):
    if a.difference != "none":
        pair = [first := other(s, i), other(s, first)]
        if a.difference == "directed":
            pair.sort(key=lambda j: s.fp[j])
        v = v + factor * a.difference_weight * (s.p[pair[0]] - s.p[pair[1]])
    if a.crossover != "none":
        moves = s.r(1)[0] < rate
        moves[int(s.random.one() * s.dimensions)] = True
        s.x[i], v = np.where(moves, s.x[i], s.p[i]), np.where(moves, v, 0)
    if a.perturbation != "none" and s.random.one() < a.perturbation_prob:
        d = int(s.random.one() * s.dimensions)
        jump = Search.cauchy(s) if a.perturbation == "cauchy" else Search.normal(s)
        v[d] += a.perturbation_scale * (s.upper[d] - s.lower[d]) * jump
    return v


def modular_pso(s, a):
    hoods, z, first_size = Neighbourhoods(s, a), normals(s), s.n
    learns = a.influence == "comprehensive"
    f = [exemplars(s, a, i) if learns else [] for i in range(s.n)]
    if "groups" in hoods.kinds:
        hoods.regroup()
    adapts = np.array([a.inertia, a.coefficients, a.crossover]) == "adaptive"
    memory = np.tile([a.w, 0.5, a.crossover_rate], (5, 1))
    failures, stalls, restarting = np.zeros(s.n), np.zeros(s.n), []
    for t in range(1, s.T + 1):
        progress = (t - 1) / (s.T - 1)
        hoods.begin(progress)
        planned = a.w + (a.w_end - a.w) * progress * (a.inertia == "scheduled")
        start, end = np.array([[a.c1, a.c2, a.c3], [a.c1_end, a.c2_end, a.c3_end]])
        c = start + (end - start) * progress * (a.coefficients == "scheduled")
        before, tried = s.fp.copy(), np.zeros((s.n, 3))
        for i in range(s.n):
            if adapts.any():
                tried[i] = drawn_near(s, a, memory)
            w, scale, rate = np.where(adapts, tried[i], [planned, 0.5, a.crossover_rate])
            if a.move_from == "best" and not s.fx[i] <= s.fp[i]:
                s.x[i], s.v[i] = s.p[i], 0
            if learns and failures[i] >= a.refreshing_gap:
                f[i], failures[i] = exemplars(s, a, i), 0
            if i in restarting:
                s.x[i], s.v[i] = s.lower + s.r(1)[0] * (s.upper - s.lower), 0
            else:
                terms = [(c[0], s.p[f[i], range(s.dimensions)] if learns else s.p[i])]
                for kind, own in zip(hoods.kinds, c[1:], strict=False):
                    if a.influence == "fully-informed":
                        members = hoods.members(kind, i)
                        terms += [(own / len(members), s.p[j]) for j in members]
                    else:
                        terms.append((own, hoods.best(kind, i)))
                v = w * s.v[i] + 2 * scale * attraction(s, a, i, terms, z)
                s.move(i, vary(s, a, i, v, 2 * scale, rate))
            s.evaluate(i)

        improved = s.fp < before
        failures = np.where(improved, 0, failures + ~np.isnan(s.fx))
        stalls = np.where(improved, 0, stalls + 1)
        weights = improved * np.linalg.norm(s.v / (s.upper - s.lower), axis=1)
        for k in np.flatnonzero(weights @ tried > 0):
            memory[t % 5, k] = weights @ tried[:, k] ** 2 / (weights @ tried[:, k])
        hoods.renew(t)
        size = nearest(first_size + (a.final_size - first_size) * progress)
        if a.size_schedule == "shrinking" and size < s.n:
            kept = sorted(np.argsort(s.fp, kind="stable")[:size])
            s.x, s.v, s.p, s.fx, s.fp, s.n = (
                s.x[kept],
                s.v[kept],
                s.p[kept],
                s.fx[kept],
                s.fp[kept],
                size,
            )
            f = [[kept.index(j if j in kept else i) for j in f[i]] for i in kept]
            failures, stalls = failures[kept], stalls[kept]
            hoods.static = hoods.static and s.static_topology()
        stalled, leader = stalls >= a.patience, np.argmin(s.fp)
        restarting = {
            "never": [],
            "particle": [i for i in np.flatnonzero(stalled) if i != leader],
            "swarm": range(s.n * int(stalled[leader])),
        }[a.restarts]
        s.fp[restarting] = math.inf

"""Each paper's algorithm in plain NumPy. `s` is a PlainSwarm, and `a` holds the parameters."""

import math

import numpy as np


class Dynamic:
    """The thesis's dynamic neighbourhoods. Each particle holds the best that it has been told."""

    def __init__(self, s, a):
        self.s, self.a = s, a
        self.told = [(math.inf, None)] * s.n
        self.restructure()

    def restructure(self):
        s, a = self.s, self.a
        others = s.random_others(a.dynamic_size - (a.dynamic_self == "counted"))
        self.members = [[i] * (a.dynamic_self != "excluded") + others[i] for i in range(s.n)]
        if a.dynamic_memory == "reset":
            self.told = [(math.inf, None)] * s.n
        self.tell(range(s.n))

    def tell(self, visitors):
        for j in visitors:
            for i in range(self.s.n):
                if j in self.members[i] and self.s.fx[j] < self.told[i][0]:
                    self.told[i] = self.s.fx[j], self.s.x[j].copy()

    def best(self, i):
        if self.a.dynamic_memory == "members":
            return self.s.best_of(self.members[i])
        return self.told[i][1]


def s_pso(s, a):
    static = s.static_topology()
    for _ in range(s.T):
        for i in range(s.n):
            x, r, n = s.x[i], s.r(2), s.best_of(static[i])
            s.move(i, a.chi * (s.v[i] + a.phi1 * r[0] * (s.p[i] - x) + a.phi2 * r[1] * (n - x)))
            s.evaluate(i)


def d_pso(s, a):
    dynamic = Dynamic(s, a)
    for _ in range(s.T):
        for i in range(s.n):
            x, r, d = s.x[i], s.r(2), dynamic.best(i)
            s.move(i, a.chi * (s.v[i] + a.phi1 * r[0] * (s.p[i] - x) + a.phi2 * r[1] * (d - x)))
            s.evaluate(i)
            dynamic.tell(s.settled(i))
        if s.random.one() < a.restructure_prob:
            dynamic.restructure()


def ds_pso(s, a):
    static, dynamic = s.static_topology(), Dynamic(s, a)
    for _ in range(s.T):
        for i in range(s.n):
            x, r = s.x[i], s.r(3)
            attraction = (
                a.phi1 * r[0] * (s.p[i] - x)
                + a.phi2 * r[1] * (s.best_of(static[i]) - x)
                + a.phi3 * r[2] * (dynamic.best(i) - x)
            )
            s.move(i, a.chi * (s.v[i] + attraction))
            s.evaluate(i)
            dynamic.tell(s.settled(i))
        if s.random.one() < a.restructure_prob:
            dynamic.restructure()


def standard_velocity(s, a, i, t, leader, r):
    x = s.x[i]
    return s.inertia(t) * s.v[i] + a.c1 * r[0] * (s.p[i] - x) + a.c2 * r[1] * (leader - x)


def pso_w(s, a):
    static = s.static_topology()
    for t in range(1, s.T + 1):
        for i in range(s.n):
            s.move(i, standard_velocity(s, a, i, t, s.best_of(static[i]), s.r(2)))
            s.evaluate(i)


def dms_pso(s, a):
    def regroup():
        order = []
        for i in range(s.n):
            j = int(s.random.one() * (i + 1))
            order.append(i)
            order[i], order[j] = order[j], order[i]
        groups = [order[k : k + a.group_size] for k in range(0, s.n, a.group_size)]
        return {i: group for group in groups for i in group}

    group = regroup()
    for t in range(1, s.T + 1):
        local = t <= a.merge_at * s.T
        for i in range(s.n):
            leader = s.best_of(group[i]) if local else s.gbest
            s.move(i, standard_velocity(s, a, i, t, leader, s.r(2)))
            s.evaluate(i)
        if local and t % a.regroup_period == 0:
            group = regroup()


def upso(s, a):
    static, u = s.static_topology(), a.unification
    for _ in range(s.T):
        for i in range(s.n):
            x, v, p, r = s.x[i], s.v[i], s.p[i], s.r(6)
            G = a.chi * (v + a.phi1 * r[0] * (p - x) + a.phi2 * r[1] * (s.gbest - x))
            L = a.chi * (v + a.phi1 * r[2] * (p - x) + a.phi2 * r[3] * (s.best_of(static[i]) - x))
            normal = np.sqrt(-2 * np.log(r[4])) * -np.cos(np.pi * r[5])
            s.move(i, (a.mutation_mean + a.mutation_sd * normal) * u * G + (1 - u) * L)
            s.evaluate(i)


def nbest(s, i, x, fx, floor):
    near = s.p[i].copy()
    for d in range(s.dimensions):
        top = floor
        for j in range(s.n):
            distance = abs(s.p[j, d] - x[d])
            if j != i and distance > 0 and (fx - s.fp[j]) / distance > top:
                top, near[d] = (fx - s.fp[j]) / distance, s.p[j, d]
    return near


def fdr_pso(s, a):
    for t in range(1, s.T + 1):
        for i in range(s.n):
            r, near = s.r(3), nbest(s, i, s.p[i], s.fp[i], 0.0)
            s.move(i, standard_velocity(s, a, i, t, s.gbest, r) + a.c3 * r[2] * (near - s.x[i]))
            s.evaluate(i)


def gln_pso(s, a):
    static = s.static_topology()
    explorers = (
        range(a.explorer_spacing - 1, s.n, a.explorer_spacing) if "restart_from" in a else []
    )
    for t in range(1, s.T + 1):
        for i in range(s.n):
            x, r = s.x[i], s.r(4)
            seen = (s.p[i], s.fp[i]) if a.fdr_from_best else (x, s.fx[i])
            v = (
                s.inertia(t) * s.v[i]
                + a.c_p * r[0] * (s.p[i] - x)
                + a.c_g * r[1] * (s.gbest - x)
                + a.c_l * r[2] * (s.best_of(static[i]) - x)
                + a.c_n * r[3] * (nbest(s, i, *seen, -math.inf) - x)
            )
            s.move(i, v, a.explorer_speed if i in explorers else 1.0)
            if i in explorers and t >= a.restart_from and t % a.restart_period == 0:
                s.x[i], s.v[i] = s.lower + s.r(1)[0] * (s.upper - s.lower), 0.0
            s.evaluate(i)


def mspso(s, a):
    for t in range(1, s.T + 1):
        for i in range(s.n):
            for d in range(s.dimensions):
                x, v, tried = s.x[i, d], s.v[i, d], []
                r = np.hstack([s.random.rows(2, 8) for _ in range(0, a.candidates, 8)])
                for r1, r2 in r.T[: a.candidates]:
                    attraction = a.c1 * r1 * (s.p[i, d] - x) + a.c2 * r2 * (s.gbest[d] - x)
                    s.x[i, d], speed = s.step(x, s.inertia(t) * v + attraction, d=d)
                    tried.append((s.value(s.x[i]), s.x[i, d], speed))
                s.fx[i], s.x[i, d], s.v[i, d] = min(tried, key=lambda candidate: candidate[0])
            s.update(i)


def cpso_h(s, a):
    n, b, fb = s.n, s.gbest.copy(), s.fp.min()
    split = np.full((n, s.dimensions), math.inf)

    def any_but(best):
        return [j for j in range(n) if j != best][int(s.random.one() * (n - 1))]

    for t in range(1, s.T + 1):
        leader = np.empty_like(split)
        for d in range(s.dimensions):
            for j in range(n):
                trial = b.copy()
                trial[d] = s.x[n + j, d]
                value = s.value(trial)
                if s.better(value, split[j, d]):
                    split[j, d], s.p[n + j, d] = value, trial[d]
                if value < fb:
                    b, fb = trial, value
                leader[j, d] = b[d]
            if a.synchronous:
                leader[:, d] = b[d]
        for j in range(n):
            s.move(n + j, standard_velocity(s, a, n + j, t, leader[j], s.r(2)))
        s.x[any_but(s.fp.argmin())] = b
        for i in range(n):
            s.evaluate(i)
            for j in s.settled(i):
                s.move(j, standard_velocity(s, a, j, t, s.gbest, s.r(2)))
        for d in range(s.dimensions):
            s.x[n + any_but(split[:, d].argmin()), d] = s.gbest[d]


def pso_mls(s, a):
    A, B, C = (range(k * s.n // 3, (k + 1) * s.n // 3) for k in range(3))

    def best(swarm):
        return min(swarm, key=lambda j: s.fp[j])

    for t in range(1, s.T + 1):
        if t > a.merge_at * s.T:
            for i in range(s.n):
                x, r = s.x[i], s.r(2)
                attraction = a.phi1 * r[0] * (s.p[i] - x) + a.phi2 * r[1] * (s.gbest - x)
                s.move(i, a.chi * (s.v[i] + attraction))
                s.evaluate(i)
            continue
        for swarm in A, B, C:
            eligible, wanted = [i for i in C if i != best(C)], a.mutants
            for i in swarm:
                if swarm is B and t % a.learning_period == 0:
                    factor = 4 * s.r(1)[0] - 2
                    factor = factor[0] if a.scalar_xrand else factor
                    xrand, r = factor * (s.p[best(A)] + s.p[best(B)] + s.p[best(C)]) / 3, s.r(3)
                    v = standard_velocity(s, a, i, t, s.p[best(B)], r)
                    v += a.c1 * r[2] * (xrand - s.x[i])
                else:
                    v = standard_velocity(s, a, i, t, s.p[best(swarm)], s.r(2))
                left = sum(j >= i for j in eligible)
                if i in eligible and wanted and s.random.one() < wanted / left:
                    v, wanted = v * (4 * s.r(1)[0] - 2), wanted - 1
                s.move(i, v)
                s.evaluate(i)
        if t % a.migration_period == 0:
            sources = [best(swarm) for swarm in (A, C, B)]
            targets = [max(swarm, key=lambda j: s.fp[j]) for swarm in (C, B, A)]
            for table in s.x, s.v, s.p, s.fx, s.fp:
                table[targets] = table[sources]

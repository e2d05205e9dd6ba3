"""The modular swarm: one loop, and a small function for each part that it can be given.

To swap in a part of your own, copy this file, import `from sweep import steps, variant_of`, and
put `@variant_of("modular-pso")` on `modular_pso`.
"""

import math
from typing import Any

from algorithms.steps import public as steps

NEIGHBOURHOODS = ("none", "static", "dynamic", "groups", "elite")
NONE, STATIC, DYNAMIC, GROUPS, ELITE = range(5)
MOVES = ("per-coordinate", "per-term", "spherical", "gaussian")
PER_COORDINATE, PER_TERM, SPHERICAL, GAUSSIAN = range(4)
INERTIA, SCALE, RATE = range(3)
"""What can adapt: the inertia weight, half of the coefficients' factor, and the crossover rate."""
MEMORY_SLOTS = 5
RESTARTING = -1
"""In place of a particle's count of iterations without improvement."""

Weights = tuple[float, float, float, float]
"""The inertia weight, and the coefficients c1, c2 and c3."""
Kinds = tuple[int, int]
"""The kinds of the first and the second neighbourhood."""
Sources = tuple[steps.Neighbourhoods, steps.Neighbourhoods, steps.Neighbourhoods, Any, bool]
"""The static, dynamic and group neighbourhoods, the elite, and whether the groups are apart."""
Rows = tuple[Any, Any, Any, Any]
"""The expected move, a row that any part may overwrite, the ranges, and their inverses."""


def modular_pso(
    swarm: steps.Swarm,
    static: steps.Neighbourhoods, dynamic: steps.Neighbourhoods, groups: steps.Neighbourhoods,
    swarm_size: int, size_schedule: str, final_size: int,
    neighbourhood: str, second_neighbourhood: str, restructure_prob: float,
    regroup_period: int, merge_at: float, elite_start: float, elite_end: float,
    influence: str, pc_first: float, pc_last: float, pc_steepness: float, refreshing_gap: int,
    move: str, spread: float, move_from: str,
    inertia: str, w: float, w_end: float,
    coefficients: str, c1: float, c1_end: float, c2: float, c2_end: float, c3: float, c3_end: float,
    difference: str, difference_weight: float, crossover: str, crossover_rate: float,
    perturbation: str, perturbation_prob: float, perturbation_scale: float,
    restarts: str, patience: int,
) -> None:  # fmt: skip
    # Comparing texts is slow, so each choice becomes a number or a switch before the loop.
    kind = number(neighbourhood, NEIGHBOURHOODS)
    kinds = kind, number(second_neighbourhood, NEIGHBOURHOODS) if kind != NONE else NONE
    informed, comprehensive = influence == "fully-informed", influence == "comprehensive"
    mover, from_best = number(move, MOVES), move_from == "best"
    differs, directed, crosses = difference != "none", difference == "directed", crossover != "none"
    perturbs, heavy_tails = perturbation != "none", perturbation == "cauchy"
    restarting, together = restarts != "never", restarts == "swarm"
    shrinks, sizes = size_schedule == "shrinking", (swarm_size, final_size)
    varies = mover != PER_COORDINATE or informed or differs or crosses or perturbs
    classic = kind != NONE and kinds[1] == NONE and not varies
    adapts = inertia == "adaptive", coefficients == "adaptive", crossover == "adaptive"
    adaptive, learning = True in adapts, (pc_first, pc_last, pc_steepness)
    start = w, c1, c2, c3
    end = (w_end if inertia == "scheduled" else w, *start[1:])
    end = (end[0], c1_end, c2_end, c3_end) if coefficients == "scheduled" else end

    n = swarm.size
    rows, order = working_rows(swarm), steps.new_integers(swarm, n)
    exemplars, learned = steps.new_integers(swarm, (n, swarm.dimensions)), steps.new_row(swarm)
    failures, stalls = steps.new_integers(swarm, n), steps.new_integers(swarm, n)
    before, indices = steps.new_numbers(swarm, n), steps.new_integers(swarm, (2, n))
    tried, memory = steps.new_numbers(swarm, (n, 3)), steps.new_numbers(swarm, (MEMORY_SLOTS, 3))
    for slot in range(MEMORY_SLOTS):
        memory[slot, INERTIA], memory[slot, SCALE], memory[slot, RATE] = w, 0.5, crossover_rate
    for i in range(n * comprehensive):
        steps.choose_exemplars(swarm, i, exemplars[i], learning_probability(swarm, i, learning))
    if GROUPS in kinds:
        steps.regroup(swarm, groups)

    while steps.next_iteration(swarm):
        planned = scheduled(swarm, start, end)
        elite = choose_elite(swarm, order, elite_start, elite_end) if ELITE in kinds else order
        sources = static, dynamic, groups, elite, swarm.progress < merge_at or merge_at == 1
        for i in range(swarm.size):
            before[i], weights, factor, rate = swarm.best_value[i], planned, 1.0, crossover_rate
            own = swarm.best_position[i]
            if adaptive:
                weights, factor, rate = adapted(swarm, memory, tried[i], adapts, planned, rate)
            if from_best:
                return_to_best(swarm, i)
            if comprehensive:
                own = learn(swarm, i, learned, exemplars[i], failures, refreshing_gap, learning)
            if stalls[i] == RESTARTING:
                steps.restart(swarm, i)
            elif classic:  # The same as below, but faster: it accelerates and moves in one pass.
                social = best_of(swarm, i, kind, sources)
                steps.fly(swarm, i, weights[0], (weights[1], own), (weights[2], social))
            else:
                if informed:
                    follow_all(swarm, i, mover, weights, own, kinds, sources, rows)
                else:
                    follow_bests(swarm, i, mover, weights, own, kinds, sources, rows)
                if mover >= SPHERICAL:
                    draw_around(swarm, i, mover, spread, rows)
                if differs:
                    add_difference(swarm, i, factor * difference_weight, directed, rows)
                if crosses:
                    cross(swarm, i, rate, rows)
                if perturbs and steps.uniform(swarm) < perturbation_prob:
                    perturb(swarm, i, perturbation_scale, heavy_tails)
                steps.move(swarm, i)
            steps.evaluate(swarm, i)
            steps.note_visit(swarm, dynamic, i)
        if comprehensive or restarting:
            count_failures(swarm, before, failures, stalls)
        if adaptive:
            remember_successes(swarm, memory, tried, before, rows)
        renew_neighbourhoods(swarm, kinds, sources, restructure_prob, regroup_period)
        if shrinks:
            shrink(swarm, sizes, failures, stalls, exemplars, indices, comprehensive)
        if restarting:
            forget_stalled(swarm, stalls, patience, together)


def number(choice: str, choices: Any) -> int:
    """The place of a choice among all, or their count if it is not among them."""
    place = 0
    while place < len(choices) and choices[place] != choice:
        place += 1
    return place


def working_rows(swarm: steps.Swarm) -> Rows:
    ranges, inverses = steps.new_row(swarm), steps.new_row(swarm)
    for d in range(swarm.dimensions):
        ranges[d] = swarm.upper[d] - swarm.lower[d]
        inverses[d] = 1 / ranges[d]
    return steps.new_row(swarm), steps.new_row(swarm), ranges, inverses


def shrink(
    swarm: steps.Swarm,
    sizes: Any,
    failures: Any,
    stalls: Any,
    exemplars: Any,
    indices: Any,
    comprehensive: bool,
) -> None:
    """Drop the worst particles, so that the size falls linearly. A lost exemplar becomes oneself.

    Tanabe and Fukunaga, Improving the Search Performance of SHADE Using Linear Population Size
    Reduction, 2014.
    """
    size = int(steps.schedule(swarm, sizes[0], sizes[1]) + 0.5)
    old_index, new_index = indices[0], indices[1]
    if size < swarm.size:
        for i in range(swarm.size):
            old_index[i], new_index[i] = i, -1
        steps.resize(swarm, size, failures, stalls, old_index)
        for i in range(size):
            new_index[old_index[i]] = i
        for i in range(size * comprehensive):
            for d in range(swarm.dimensions):
                exemplar = new_index[exemplars[old_index[i], d]]
                exemplars[i, d] = exemplar if exemplar >= 0 else i


def choose_elite(swarm: steps.Swarm, order: Any, first: float, last: float) -> Any:
    """The best particles, at least two: a fraction of the swarm that changes linearly.

    Zhang and Sanderson, JADE: Adaptive Differential Evolution With Optional External Archive, 2009.
    """
    steps.rank(order[: swarm.size], swarm.best_value)
    return order[: max(int(steps.schedule(swarm, first, last) * swarm.size + 0.5), 2)]


def renew_neighbourhoods(
    swarm: steps.Swarm, kinds: Kinds, sources: Sources, restructure_prob: float, regroup_period: int
) -> None:
    """Redraw the dynamic neighbourhoods now and then, and the groups until they merge.

    Sanchez, DS-PSO: Particle Swarm Optimization with Dynamic and Static Topologies, 2017. Liang
    and Suganthan, Dynamic Multi-Swarm Particle Swarm Optimizer, 2005.
    """
    _, dynamic, groups, _, apart = sources
    if DYNAMIC in kinds and steps.uniform(swarm) < restructure_prob:
        steps.restructure(swarm, dynamic)
    if GROUPS in kinds and apart and steps.every(swarm, regroup_period):
        steps.regroup(swarm, groups)


def best_of(swarm: steps.Swarm, i: int, kind: int, sources: Sources) -> Any:
    """The position that particle i follows in a neighbourhood of this kind."""
    static, dynamic, groups, elite, apart = sources
    if kind == ELITE:
        return swarm.best_position[elite[steps.integer(swarm, len(elite))]]
    if kind == GROUPS and not apart:
        return steps.global_best(swarm)
    chosen = static if kind == STATIC else dynamic if kind == DYNAMIC else groups
    return steps.neighbourhood_best(swarm, chosen, i)


def follow_bests(
    swarm: steps.Swarm,
    i: int,
    move: int,
    weights: Weights,
    own: Any,
    kinds: Kinds,
    sources: Sources,
    rows: Rows,
) -> None:
    """Accelerate toward the own best, and toward one position for each neighbourhood.

    Kennedy and Eberhart, Particle Swarm Optimization, 1995.
    """
    w, c1, c2, c3 = weights
    first = best_of(swarm, i, kinds[0], sources) if kinds[0] else own
    second = best_of(swarm, i, kinds[1], sources) if kinds[1] else own
    if move != PER_COORDINATE:
        attract(swarm, i, move, w, c1, own, rows)
        if kinds[0]:
            attract(swarm, i, move, 1.0, c2, first, rows)
        if kinds[1]:
            attract(swarm, i, move, 1.0, c3, second, rows)
    elif kinds[1]:
        steps.accelerate(swarm, i, w, (c1, own), (c2, first), (c3, second))
    elif kinds[0]:
        steps.accelerate(swarm, i, w, (c1, own), (c2, first))
    else:
        steps.accelerate(swarm, i, w, (c1, own))


def follow_all(
    swarm: steps.Swarm,
    i: int,
    move: int,
    weights: Weights,
    own: Any,
    kinds: Kinds,
    sources: Sources,
    rows: Rows,
) -> None:
    """Accelerate toward every member of each neighbourhood, which share its coefficient.

    Mendes, Kennedy and Neves, The Fully Informed Particle Swarm: Simpler, Maybe Better, 2004.
    """
    static, dynamic, groups, elite, apart = sources
    w = weights[0]
    if weights[1]:
        attract(swarm, i, move, w, weights[1], own, rows)
        w = 1.0
    for term in range(2 if kinds[1] else 1):
        kind = kinds[term]
        chosen = dynamic if kind == DYNAMIC else groups if kind == GROUPS else static
        members, everyone = steps.neighbours(swarm, chosen, i), kind == GROUPS and not apart
        count = len(elite) if kind == ELITE else swarm.size if everyone else len(members)
        for k in range(count):
            j = elite[k] if kind == ELITE else k if everyone else int(members[k])
            attract(swarm, i, move, w, weights[2 + term] / count, swarm.best_position[j], rows)
            w = 1.0


def learning_probability(swarm: steps.Swarm, i: int, learning: Any) -> float:
    first, last, steepness = learning
    rise = (steps.exp(steepness * i / (swarm.size - 1)) - 1) / (steps.exp(steepness) - 1)
    return first + (last - first) * rise


def learn(
    swarm: steps.Swarm, i: int, row: Any, exemplars: Any, failures: Any, gap: int, learning: Any
) -> Any:
    """The exemplars' best positions, one for each dimension. After `gap` failures they change.

    Liang, Qin, Suganthan and Baskar, Comprehensive Learning Particle Swarm Optimizer for Global
    Optimization of Multimodal Functions, 2006.
    """
    if failures[i] >= gap:
        steps.choose_exemplars(swarm, i, exemplars, learning_probability(swarm, i, learning))
        failures[i] = 0
    steps.gather_bests(swarm, row, exemplars)
    return row


def return_to_best(swarm: steps.Swarm, i: int) -> None:
    """A particle whose last move made it worse goes back to its best, and stops there.

    After a tie it flies on, so only then does its own best attract it, with the default c1.
    Storn and Price, Differential Evolution: A Simple and Efficient Heuristic for Global
    Optimization over Continuous Spaces, 1997: their selection.
    """
    if not swarm.value[i] <= swarm.best_value[i]:
        steps.combine(swarm, swarm.position[i], (1.0, swarm.best_position[i]))
        steps.combine(swarm, swarm.velocity[i], (0.0, swarm.best_position[i]))


def attract(
    swarm: steps.Swarm, i: int, move: int, w: float, c: float, target: Any, rows: Rows
) -> None:
    """v = w v + c r (target - x). With one r for the term, the move does not depend on the axes.

    Wilke, Kok and Groenwold, Comparison of Linear and Classical Velocity Update Rules in Particle
    Swarm Optimization: Notes on Diversity, 2007. The other two moves take r = 1/2 here, and add up
    these expected terms for `draw_around`.
    """
    x, v, expected = swarm.position[i], swarm.velocity[i], rows[0]
    if move == PER_COORDINATE:
        steps.accelerate(swarm, i, w, (c, target))
        return
    c *= steps.uniform(swarm) if move == PER_TERM else 0.5
    steps.combine(swarm, rows[1], (1.0, target), (-1.0, x))
    steps.combine(swarm, v, (w, v), (c, rows[1]))
    if move != PER_TERM:
        steps.combine(swarm, expected, (1.0, expected), (c, rows[1]))


def draw_around(swarm: steps.Swarm, i: int, move: int, spread: float, rows: Rows) -> None:
    """Scatter the move in a sphere, or normally in each coordinate, as widely as it is long.

    Clerc, Standard Particle Swarm Optimisation, 2012: the sphere is round where the bounds are
    made a cube. Kennedy, Bare Bones Particle Swarms, 2003.
    """
    expected, noise, ranges, inverses = rows
    steps.fill_normal(swarm, noise)
    if move == SPHERICAL:
        radius = steps.uniform(swarm) * steps.length(swarm, expected, inverses)
        spread *= radius / steps.length(swarm, noise)
    steps.multiply(swarm, noise, ranges if move == SPHERICAL else expected)
    steps.combine(swarm, swarm.velocity[i], (1.0, swarm.velocity[i]), (spread, noise))
    steps.combine(swarm, expected, (0.0, ranges))


def scheduled(swarm: steps.Swarm, start: Weights, end: Weights) -> Any:
    """The inertia weight and the three coefficients, each on its line from start to end.

    Shi and Eberhart, A Modified Particle Swarm Optimizer, 1998. Ratnaweera, Halgamuge and Watson,
    Self-Organizing Hierarchical Particle Swarm Optimizer With Time-Varying Acceleration
    Coefficients, 2004.
    """
    w, c1 = steps.schedule(swarm, start[0], end[0]), steps.schedule(swarm, start[1], end[1])
    return w, c1, steps.schedule(swarm, start[2], end[2]), steps.schedule(swarm, start[3], end[3])


def adapted(
    swarm: steps.Swarm, memory: Any, tried: Any, adapts: Any, planned: Weights, rate: float
) -> Any:
    """The weights, their factor from 0 to 2 and the crossover rate, drawn near past successes.

    Tanabe and Fukunaga, Success-History Based Parameter Adaptation for Differential Evolution,
    2013.
    """
    centres, (w, c1, c2, c3), factor = memory[steps.integer(swarm, MEMORY_SLOTS)], planned, 1.0
    if adapts[INERTIA]:
        w = tried[INERTIA] = min(max(centres[INERTIA] + 0.1 * steps.normal(swarm), 0.0), 1.0)
    if adapts[SCALE]:
        scale = 0.0
        while scale <= 0:
            scale = centres[SCALE] + 0.1 * steps.cauchy(swarm)
        tried[SCALE] = min(scale, 1.0)
        factor = 2 * tried[SCALE]
    if adapts[RATE]:
        rate = tried[RATE] = min(max(centres[RATE] + 0.1 * steps.normal(swarm), 0.0), 1.0)
    return (w, factor * c1, factor * c2, factor * c3), factor, rate


def remember_successes(
    swarm: steps.Swarm, memory: Any, tried: Any, before: Any, rows: Rows
) -> None:
    """Store the Lehmer means of what the improving moves tried. A longer move weighs more.

    Viktorin, Senkerik, Pluhacek, Kadavy and Zamuda, Distance Based Parameter Adaptation for
    Success-History Based Differential Evolution, 2019.
    """
    weight = before  # The values from before the iteration are not needed again.
    for i in range(swarm.size):
        improved = swarm.best_value[i] < before[i]
        weight[i] = steps.length(swarm, swarm.velocity[i], rows[3]) if improved else 0.0
    for quantity in range(3):
        total = squares = 0.0
        for i in range(swarm.size):
            total += weight[i] * tried[i, quantity]
            squares += weight[i] * tried[i, quantity] * tried[i, quantity]
        if 0 < total < math.inf:
            memory[swarm.iteration % MEMORY_SLOTS, quantity] = squares / total


def add_difference(swarm: steps.Swarm, i: int, weight: float, directed: bool, rows: Rows) -> None:
    """Add a multiple of the difference of two personal bests to the velocity.

    Das, Konar and Chakraborty, Improving Particle Swarm Optimization with Differentially Perturbed
    Velocity, 2005.
    """
    a = steps.other_than(swarm, i)
    b, v = steps.other_than(swarm, a), swarm.velocity[i]
    if directed and swarm.best_value[b] < swarm.best_value[a]:
        a, b = b, a
    steps.combine(swarm, rows[1], (1.0, swarm.best_position[a]), (-1.0, swarm.best_position[b]))
    steps.combine(swarm, v, (1.0, v), (weight, rows[1]))


def cross(swarm: steps.Swarm, i: int, rate: float, rows: Rows) -> None:
    """Each coordinate moves with this probability, and at least one. The others rest at the best.

    Kennedy, Bare Bones Particle Swarms, 2003: the interaction probability.
    """
    x, v, best, r = swarm.position[i], swarm.velocity[i], swarm.best_position[i], rows[1]
    steps.fill_uniform(swarm, r)
    r[steps.integer(swarm, swarm.dimensions)] = -1.0
    for d in range(swarm.dimensions):
        position, velocity, rest = x[d], v[d], best[d]
        x[d] = position if r[d] < rate else rest
        v[d] = velocity if r[d] < rate else 0.0


def perturb(swarm: steps.Swarm, i: int, scale: float, heavy_tails: bool) -> None:
    """Add a random jump to the velocity in one dimension.

    Higashi and Iba, Particle Swarm Optimization with Gaussian Mutation, 2003. Stacey, Jancic and
    Grundy, Particle Swarm Optimization with Mutation, 2003.
    """
    d = steps.integer(swarm, swarm.dimensions)
    jump = steps.cauchy(swarm) if heavy_tails else steps.normal(swarm)
    swarm.velocity[i, d] += scale * (swarm.upper[d] - swarm.lower[d]) * jump


def count_failures(swarm: steps.Swarm, before: Any, failures: Any, stalls: Any) -> None:
    """For comprehensive learning, a move that was not evaluated is no failure."""
    for i in range(swarm.size):
        if swarm.best_value[i] < before[i]:
            failures[i] = stalls[i] = 0
        else:
            failures[i] += not math.isnan(swarm.value[i])
            stalls[i] += 1


def forget_stalled(swarm: steps.Swarm, stalls: Any, patience: int, together: bool) -> None:
    """Stalled particles, or all if the leader has stalled, forget their bests and will restart.

    Van den Bergh, An Analysis of Particle Swarm Optimizers, 2002: the multi-start swarm.
    """
    leader_stalled = stalls[swarm.leader] >= patience
    for i in range(swarm.size):
        if leader_stalled if together else stalls[i] >= patience and i != swarm.leader:
            swarm.best_value[i], stalls[i] = math.inf, RESTARTING

"""Standard PSO 2011: a particle heads for a random point of a hypersphere around G.

Clerc, Standard Particle Swarm Optimisation, 2012; Zambrano-Bigiarini, Clerc and Rojas, Standard
Particle Swarm Optimisation 2011 at CEC-2013, 2013. Where the two differ this follows Clerc: G has
no random factors. The distance from G is uniform, so points are denser near it. As in Clerc's
version, unequal ranges are normalized: the sphere is round where the bounds are made a cube.
"""

from typing import Any

from algorithms.steps import public as steps


def spso_2011(swarm: steps.Swarm, w: float, c: float, informed: int, synchronous: bool) -> None:
    to_centre, direction = steps.new_row(swarm), steps.new_row(swarm)
    links = steps.new_integers(swarm, (swarm.size, informed))  # whom each particle informs
    guide = steps.new_integers(swarm, swarm.size)  # each particle's best informant
    stretch, shrink = steps.new_row(swarm), steps.new_row(swarm)
    is_cube = relative_ranges(swarm, stretch, shrink)
    for i in range(swarm.size):
        steps.fill_uniform(swarm, direction)
        for d in range(swarm.dimensions):
            aim = swarm.lower[d] + direction[d] * (swarm.upper[d] - swarm.lower[d])
            swarm.velocity[i, d] = aim - swarm.position[i, d]

    improved = False
    while steps.next_iteration(swarm):
        if not improved:
            for i in range(swarm.size):
                guide[i] = i
                for k in range(informed):
                    links[i, k] = steps.integer(swarm, swarm.size)
        if not improved or synchronous:
            for i in range(swarm.size):
                inform(swarm, i, links, guide)
        record = swarm.best_value[swarm.leader]
        for i in range(swarm.size):
            steps.fill_normal(swarm, direction)
            fraction = steps.uniform(swarm) / steps.length(swarm, direction)  # of |G - x|
            x, v, p = swarm.position[i], swarm.velocity[i], swarm.best_position[i]
            if guide[i] == i:  # G = x + c (p - x) / 2
                steps.combine(swarm, to_centre, (c / 2, p), (-c / 2, x))
            else:  # G = x + c (p + l - 2 x) / 3
                local = swarm.best_position[guide[i]]
                steps.combine(swarm, to_centre, (c / 3, p), (c / 3, local), (-2 * c / 3, x))
            if is_cube:
                scale = fraction * steps.length(swarm, to_centre)
            else:
                scale = fraction * steps.length(swarm, to_centre, shrink)
                steps.multiply(swarm, direction, stretch)
            steps.combine(swarm, v, (w, v), (1.0, to_centre), (scale, direction))
            steps.move(swarm, i)
            best = swarm.best_value[i]
            steps.evaluate(swarm, i)
            if not synchronous and swarm.best_value[i] < best:
                inform(swarm, i, links, guide)
        improved = swarm.best_value[swarm.leader] < record


def relative_ranges(swarm: steps.Swarm, ranges: Any, inverses: Any) -> bool:
    """Fill in each range as a multiple of the first, and its inverse. Returns whether all are 1."""
    equal, first = True, swarm.upper[0] - swarm.lower[0]
    for d in range(swarm.dimensions):
        width = swarm.upper[d] - swarm.lower[d]
        ranges[d], inverses[d] = width / first, first / width
        equal &= width == first
    return equal


def inform(swarm: steps.Swarm, i: int, links: Any, guide: Any) -> None:
    """Particle i becomes the guide of itself and of those it informs, if it is better."""
    for k in range(-1, links.shape[1]):
        j = i if k < 0 else links[i, k]
        guide[j] = i if swarm.best_value[i] < swarm.best_value[guide[j]] else guide[j]

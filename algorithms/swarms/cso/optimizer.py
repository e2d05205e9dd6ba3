"""CSO: particles meet in random pairs. The winner stays, and the loser learns from it.

Cheng and Jin, A Competitive Swarm Optimizer for Large Scale Optimization, 2015:
v = r1 v + r2 (winner - x) + phi r3 (mean - x). The defaults are the paper's for 100 dimensions.
In a swarm of odd size, one particle sits out. `clamp` zeroes the velocity of a coordinate at a
bound, where the authors' code keeps it.
"""

import math

from algorithms.steps import public as steps


def cso(swarm: steps.Swarm, phi: float) -> None:
    pairs = swarm.size // 2
    order, losers = steps.new_integers(swarm, swarm.size), steps.new_integers(swarm, pairs)
    mean, r = steps.new_row(swarm), steps.new_row(swarm)
    for i in range(swarm.size):
        order[i] = i
    while steps.next_iteration(swarm):
        steps.average(swarm, mean, swarm.position)
        steps.shuffle(swarm, order)
        for pair in range(pairs):
            winner, loser = order[pair], order[pairs + pair]
            if swarm.value[loser] < swarm.value[winner] or math.isnan(swarm.value[winner]):
                winner, loser = loser, winner
            steps.fill_uniform(swarm, r)
            steps.multiply(swarm, swarm.velocity[loser], r)
            steps.fly(swarm, loser, 1.0, (1.0, swarm.position[winner]), (phi, mean))
            losers[pair] = loser
        steps.evaluate_some(swarm, losers)

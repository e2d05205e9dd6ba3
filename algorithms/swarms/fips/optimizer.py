"""FIPS: v = chi (v + the sum over the K neighbours of U(0, phi / K) (p_k - x)).

Mendes, Kennedy and Neves, The Fully Informed Particle Swarm: Simpler, Maybe Better, 2004: the
unweighted model. The default topology is the paper's U-Ring, which leaves the particle itself out.
"""

from algorithms.steps import public as steps


def fips(swarm: steps.Swarm, static: steps.Neighbourhoods, chi: float, phi: float) -> None:
    while steps.next_iteration(swarm):
        for i in range(swarm.size):
            neighbours = steps.neighbours(swarm, static, i)
            c, w = chi * phi / len(neighbours), chi
            for k in neighbours:
                steps.accelerate(swarm, i, w, (c, swarm.best_position[k]))
                w = 1.0  # the old velocity is constricted once
            steps.move(swarm, i)
            steps.evaluate(swarm, i)

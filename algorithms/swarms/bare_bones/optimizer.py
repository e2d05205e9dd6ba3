"""Bare-bones PSO: each coordinate is drawn from N((p + g) / 2, |p - g|).

Kennedy, Bare Bones Particle Swarms, 2003. An interaction probability of 0.5 gives the paper's
variant in which half of the coordinates stay at the particle's best.
"""

from algorithms.steps import public as steps


def bare_bones(swarm: steps.Swarm, static: steps.Neighbourhoods, interaction_prob: float) -> None:
    x, z, r = steps.new_row(swarm), steps.new_row(swarm), steps.new_row(swarm)
    while steps.next_iteration(swarm):
        for i in range(swarm.size):
            p, g = swarm.best_position[i], steps.neighbourhood_best(swarm, static, i)
            steps.fill_normal(swarm, z)
            steps.combine(swarm, x, (1.0, p), (-1.0, g))  # z is symmetric, so any sign will do
            steps.multiply(swarm, z, x)
            steps.combine(swarm, x, (0.5, p), (0.5, g), (1.0, z))
            if interaction_prob < 1:
                steps.fill_uniform(swarm, r)
                for d in range(swarm.dimensions):
                    x[d] = x[d] if r[d] < interaction_prob else p[d]
            steps.place(swarm, i, x)
            steps.evaluate(swarm, i)

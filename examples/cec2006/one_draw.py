"""The grid's PSO with one random number for each attraction term, and not per dimension."""

from sweep import steps


def one_draw(
    swarm: steps.Swarm,
    static: steps.Neighbourhoods,
    w_start: float,
    w_end: float,
    c1: float,
    c2: float,
) -> None:
    while steps.next_iteration(swarm):
        w = steps.schedule(swarm, w_start, w_end)
        for i in range(swarm.size):
            x, v, own = swarm.position[i], swarm.velocity[i], swarm.best_position[i]
            leader = steps.neighbourhood_best(swarm, static, i)
            r1, r2 = c1 * steps.uniform(swarm), c2 * steps.uniform(swarm)
            for d in range(swarm.dimensions):
                v[d] = w * v[d] + r1 * (own[d] - x[d]) + r2 * (leader[d] - x[d])
            steps.move(swarm, i)
            steps.evaluate(swarm, i)

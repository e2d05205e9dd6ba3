"""The state of one trial: the swarm, the evaluation counter, working arrays and the result."""

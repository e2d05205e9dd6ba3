"""The building blocks of compiled optimizers: the swarm, and the operations (steps) on it."""

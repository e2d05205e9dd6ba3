"""Compiling a user's swarm algorithm and its helpers, with index checks and readable errors."""

"""The steps of the built-in algorithms. For speed, they do not check their arguments."""

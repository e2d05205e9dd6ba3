"""From a name in a grid, or a function object, to a user's code with a revision."""

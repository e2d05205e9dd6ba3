"""Compiling a user's algorithm and its helpers, with index checks and readable errors."""

"""Compiling users' algorithms: errors with lines, additions to NumPy, and arrays that are freed."""

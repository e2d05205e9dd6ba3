"""Reads and filters stored trials for analysis, and reads other papers' results."""

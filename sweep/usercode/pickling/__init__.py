"""Pickling and hashing the functions that no file holds, such as a notebook's."""

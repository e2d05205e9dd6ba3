"""What the names and keys in a grid stand for: built-in or users' algorithms and functions."""

"""The [[algorithms]] and [[functions]] blocks of a grid, and their `exclude` rules."""

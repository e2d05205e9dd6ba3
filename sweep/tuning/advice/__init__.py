"""What a race tells its user: the verdict, the warnings, and the block to paste."""

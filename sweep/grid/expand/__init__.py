"""From blocks to distinct settings, and to the pairs of them that a grid runs."""

"""Looking at a grid, an algorithm or a stored trial without launching a sweep."""

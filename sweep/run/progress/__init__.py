"""How far a sweep has come: the progress display, the leader so far, and `status`."""

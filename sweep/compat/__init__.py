"""Everything that exists only so that the results of earlier releases open and resume."""

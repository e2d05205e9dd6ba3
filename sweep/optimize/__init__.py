"""`sweep.minimize`: one run of one algorithm in this process, with SciPy's interface."""

"""The functions of CEC 2022, as the organisers' code computes them.

A hybrid lists (base function, fraction); a composition lists (function, sigma, lambda, bias).
"""

from functions.suites.cec.definitions import Base, Composition, Definition, Hybrid, Unrotated

SOURCE = (
    "Kumar, Price, Mohamed, Hadi and Suganthan, Problem Definitions and Evaluation Criteria "
    "for the CEC 2022 Special Session and Competition on Single Objective Bound Constrained "
    "Numerical Optimization, 2021"
)
DIMENSIONS = (2, 10, 20)

_HYBRIDS = {
    6: Hybrid((Base.BENT_CIGAR, 0.4), (Base.HGBAT, 0.4), (Base.RASTRIGIN, 0.2)),
    7: Hybrid(
        (Base.HGBAT, 0.1),
        (Base.KATSUURA, 0.2),
        (Base.ACKLEY, 0.2),
        (Base.RASTRIGIN, 0.2),
        (Base.SCHWEFEL, 0.1),
        (Base.SCHAFFER_F7, 0.2),
    ),
    8: Hybrid(
        (Base.KATSUURA, 0.3),
        (Base.HAPPY_CAT, 0.2),
        (Base.GRIEWANK_ROSENBROCK, 0.2),
        (Base.SCHWEFEL, 0.1),
        (Base.ACKLEY, 0.2),
    ),
}
DEFINITIONS: dict[int, Definition] = {
    1: Base.ZAKHAROV,
    2: Base.ROSENBROCK,
    3: Unrotated(Base.SCHAFFER_F7),
    4: Base.RASTRIGIN,
    5: Base.LEVY,
    **_HYBRIDS,
    9: Composition(
        (Base.ROSENBROCK, 10, 1, 0),
        (Base.ELLIPSOID, 20, 1e-6, 200),
        (Base.BENT_CIGAR, 30, 1e-26, 300),
        (Base.DISCUS, 40, 1e-6, 100),
        (Unrotated(Base.ELLIPSOID), 50, 1e-6, 400),
    ),
    10: Composition(
        (Unrotated(Base.SCHWEFEL), 20, 1, 0),
        (Base.RASTRIGIN, 10, 1, 200),
        (Base.HGBAT, 10, 1, 100),
    ),
    11: Composition(
        (Base.SCHAFFER_F6, 20, 5e-4, 0),
        (Base.SCHWEFEL, 20, 1, 200),
        (Base.GRIEWANK, 30, 10, 300),
        (Base.ROSENBROCK, 30, 1, 400),
        (Base.RASTRIGIN, 20, 10, 200),
    ),
    12: Composition(
        (Base.HGBAT, 10, 10, 0),
        (Base.RASTRIGIN, 20, 10, 300),
        (Base.SCHWEFEL, 30, 2.5, 500),
        (Base.BENT_CIGAR, 40, 1e-26, 100),
        (Base.ELLIPSOID, 50, 1e-6, 400),
        (Base.SCHAFFER_F6, 60, 5e-4, 200),
    ),
}
OPTIMA = dict(enumerate((300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700), 1))

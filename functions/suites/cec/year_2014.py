"""The functions of CEC 2014, as the organisers' code computes them.

A hybrid lists (base function, fraction); a composition lists (function, sigma, lambda, bias).
"""

from functions.suites.cec.definitions import Base, Composition, Definition, Hybrid, Unrotated

SOURCE = (
    "Liang, Qu and Suganthan, Problem Definitions and Evaluation Criteria for the CEC 2014 "
    "Special Session and Competition on Single Objective Real-Parameter Numerical "
    "Optimization, 2013"
)
DIMENSIONS = (10, 30, 50, 100)

_HYBRIDS = {
    17: Hybrid((Base.SCHWEFEL, 0.3), (Base.RASTRIGIN, 0.3), (Base.ELLIPSOID, 0.4)),
    18: Hybrid((Base.BENT_CIGAR, 0.3), (Base.HGBAT, 0.3), (Base.RASTRIGIN, 0.4)),
    19: Hybrid(
        (Base.GRIEWANK, 0.2),
        (Base.WEIERSTRASS, 0.2),
        (Base.ROSENBROCK, 0.3),
        (Base.SCHAFFER_F6, 0.3),
    ),
    20: Hybrid(
        (Base.HGBAT, 0.2),
        (Base.DISCUS, 0.2),
        (Base.GRIEWANK_ROSENBROCK, 0.3),
        (Base.RASTRIGIN, 0.3),
    ),
    21: Hybrid(
        (Base.SCHAFFER_F6, 0.1),
        (Base.HGBAT, 0.2),
        (Base.ROSENBROCK, 0.2),
        (Base.SCHWEFEL, 0.2),
        (Base.ELLIPSOID, 0.3),
    ),
    22: Hybrid(
        (Base.KATSUURA, 0.1),
        (Base.HAPPY_CAT, 0.2),
        (Base.GRIEWANK_ROSENBROCK, 0.2),
        (Base.SCHWEFEL, 0.2),
        (Base.ACKLEY, 0.3),
    ),
}
DEFINITIONS: dict[int, Definition] = {
    1: Base.ELLIPSOID,
    2: Base.BENT_CIGAR,
    3: Base.DISCUS,
    4: Base.ROSENBROCK,
    5: Base.ACKLEY,
    6: Base.WEIERSTRASS,
    7: Base.GRIEWANK,
    8: Unrotated(Base.RASTRIGIN),
    9: Base.RASTRIGIN,
    10: Unrotated(Base.SCHWEFEL),
    11: Base.SCHWEFEL,
    12: Base.KATSUURA,
    13: Base.HAPPY_CAT,
    14: Base.HGBAT,
    15: Base.GRIEWANK_ROSENBROCK,
    16: Base.SCHAFFER_F6,
    **_HYBRIDS,
    23: Composition(
        (Base.ROSENBROCK, 10, 1, 0),
        (Base.ELLIPSOID, 20, 1e-6, 100),
        (Base.BENT_CIGAR, 30, 1e-26, 200),
        (Base.DISCUS, 40, 1e-6, 300),
        (Unrotated(Base.ELLIPSOID), 50, 1e-6, 400),
    ),
    24: Composition(
        (Unrotated(Base.SCHWEFEL), 20, 1, 0),
        (Base.RASTRIGIN, 20, 1, 100),
        (Base.HGBAT, 20, 1, 200),
    ),
    25: Composition(
        (Base.SCHWEFEL, 10, 0.25, 0),
        (Base.RASTRIGIN, 30, 1, 100),
        (Base.ELLIPSOID, 50, 1e-7, 200),
    ),
    26: Composition(
        (Base.SCHWEFEL, 10, 0.25, 0),
        (Base.HAPPY_CAT, 10, 1, 100),
        (Base.ELLIPSOID, 10, 1e-7, 200),
        (Base.WEIERSTRASS, 10, 2.5, 300),
        (Base.GRIEWANK, 10, 10, 400),
    ),
    27: Composition(
        (Base.HGBAT, 10, 10, 0),
        (Base.RASTRIGIN, 10, 10, 100),
        (Base.SCHWEFEL, 10, 2.5, 200),
        (Base.WEIERSTRASS, 20, 25, 300),
        (Base.ELLIPSOID, 20, 1e-6, 400),
    ),
    28: Composition(
        (Base.GRIEWANK_ROSENBROCK, 10, 2.5, 0),
        (Base.HAPPY_CAT, 20, 10, 100),
        (Base.SCHWEFEL, 30, 2.5, 200),
        (Base.SCHAFFER_F6, 40, 5e-4, 300),
        (Base.ELLIPSOID, 50, 1e-6, 400),
    ),
    29: Composition(
        (_HYBRIDS[17], 10, 1, 0),
        (_HYBRIDS[18], 30, 1, 100),
        (_HYBRIDS[19], 50, 1, 200),
    ),
    30: Composition(
        (_HYBRIDS[20], 10, 1, 0),
        (_HYBRIDS[21], 30, 1, 100),
        (_HYBRIDS[22], 50, 1, 200),
    ),
}
OPTIMA = {number: 100 * number for number in DEFINITIONS}

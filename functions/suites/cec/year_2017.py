"""The functions of CEC 2017, as the organisers' code computes them.

A hybrid lists (base function, fraction); a composition lists (function, sigma, lambda, bias).
"""

from functions.suites.cec.definitions import Base, Composition, Definition, Hybrid, Unrotated

SOURCE = (
    "Awad, Ali, Liang, Qu and Suganthan, Problem Definitions and Evaluation Criteria for the "
    "CEC 2017 Special Session and Competition on Single Objective Bound Constrained "
    "Real-Parameter Numerical Optimization, 2016"
)
DIMENSIONS = (10, 30, 50, 100)

_HYBRIDS = {
    11: Hybrid((Base.ZAKHAROV, 0.2), (Base.ROSENBROCK, 0.4), (Base.RASTRIGIN, 0.4)),
    12: Hybrid((Base.ELLIPSOID, 0.3), (Base.SCHWEFEL, 0.3), (Base.BENT_CIGAR, 0.4)),
    13: Hybrid((Base.BENT_CIGAR, 0.3), (Base.ROSENBROCK, 0.3), (Base.LUNACEK, 0.4)),
    14: Hybrid(
        (Base.ELLIPSOID, 0.2), (Base.ACKLEY, 0.2), (Base.SCHAFFER_F7, 0.2), (Base.RASTRIGIN, 0.4)
    ),
    15: Hybrid(
        (Base.BENT_CIGAR, 0.2), (Base.HGBAT, 0.2), (Base.RASTRIGIN, 0.3), (Base.ROSENBROCK, 0.3)
    ),
    16: Hybrid(
        (Base.SCHAFFER_F6, 0.2), (Base.HGBAT, 0.2), (Base.ROSENBROCK, 0.3), (Base.SCHWEFEL, 0.3)
    ),
    17: Hybrid(
        (Base.KATSUURA, 0.1),
        (Base.ACKLEY, 0.2),
        (Base.GRIEWANK_ROSENBROCK, 0.2),
        (Base.SCHWEFEL, 0.2),
        (Base.RASTRIGIN, 0.3),
    ),
    18: Hybrid(
        (Base.ELLIPSOID, 0.2),
        (Base.ACKLEY, 0.2),
        (Base.RASTRIGIN, 0.2),
        (Base.HGBAT, 0.2),
        (Base.DISCUS, 0.2),
    ),
    19: Hybrid(
        (Base.BENT_CIGAR, 0.2),
        (Base.RASTRIGIN, 0.2),
        (Base.GRIEWANK_ROSENBROCK, 0.2),
        (Base.WEIERSTRASS, 0.2),
        (Base.SCHAFFER_F6, 0.2),
    ),
    20: Hybrid(
        (Base.HGBAT, 0.1),
        (Base.KATSUURA, 0.1),
        (Base.ACKLEY, 0.2),
        (Base.RASTRIGIN, 0.2),
        (Base.SCHWEFEL, 0.2),
        (Base.SCHAFFER_F7, 0.2),
    ),
}
DEFINITIONS: dict[int, Definition] = {
    1: Base.BENT_CIGAR,
    3: Base.ZAKHAROV,
    4: Base.ROSENBROCK,
    5: Base.RASTRIGIN,
    6: Unrotated(Base.SCHAFFER_F7),
    7: Base.LUNACEK,
    8: Base.RASTRIGIN,
    9: Base.LEVY_AT_ONE,
    10: Base.SCHWEFEL,
    **_HYBRIDS,
    21: Composition(
        (Base.ROSENBROCK, 10, 1, 0),
        (Base.ELLIPSOID, 20, 1e-6, 100),
        (Base.RASTRIGIN, 30, 1, 200),
    ),
    22: Composition(
        (Base.RASTRIGIN, 10, 1, 0),
        (Base.GRIEWANK, 20, 10, 100),
        (Base.SCHWEFEL, 30, 1, 200),
    ),
    23: Composition(
        (Base.ROSENBROCK, 10, 1, 0),
        (Base.ACKLEY, 20, 10, 100),
        (Base.SCHWEFEL, 30, 1, 200),
        (Base.RASTRIGIN, 40, 1, 300),
    ),
    24: Composition(
        (Base.ACKLEY, 10, 10, 0),
        (Base.ELLIPSOID, 20, 1e-6, 100),
        (Base.GRIEWANK, 30, 10, 200),
        (Base.RASTRIGIN, 40, 1, 300),
    ),
    25: Composition(
        (Base.RASTRIGIN, 10, 10, 0),
        (Base.HAPPY_CAT, 20, 1, 100),
        (Base.ACKLEY, 30, 10, 200),
        (Base.DISCUS, 40, 1e-6, 300),
        (Base.ROSENBROCK, 50, 1, 400),
    ),
    26: Composition(
        (Base.SCHAFFER_F6, 10, 5e-4, 0),
        (Base.SCHWEFEL, 20, 1, 100),
        (Base.GRIEWANK, 20, 10, 200),
        (Base.ROSENBROCK, 30, 1, 300),
        (Base.RASTRIGIN, 40, 10, 400),
    ),
    27: Composition(
        (Base.HGBAT, 10, 10, 0),
        (Base.RASTRIGIN, 20, 10, 100),
        (Base.SCHWEFEL, 30, 2.5, 200),
        (Base.BENT_CIGAR, 40, 1e-26, 300),
        (Base.ELLIPSOID, 50, 1e-6, 400),
        (Base.SCHAFFER_F6, 60, 5e-4, 500),
    ),
    28: Composition(
        (Base.ACKLEY, 10, 10, 0),
        (Base.GRIEWANK, 20, 10, 100),
        (Base.DISCUS, 30, 1e-6, 200),
        (Base.ROSENBROCK, 40, 1, 300),
        (Base.HAPPY_CAT, 50, 1, 400),
        (Base.SCHAFFER_F6, 60, 5e-4, 500),
    ),
    29: Composition(
        (_HYBRIDS[15], 10, 1, 0),
        (_HYBRIDS[16], 30, 1, 100),
        (_HYBRIDS[17], 50, 1, 200),
    ),
    30: Composition(
        (_HYBRIDS[15], 10, 1, 0),
        (_HYBRIDS[18], 30, 1, 100),
        (_HYBRIDS[19], 50, 1, 200),
    ),
}
OPTIMA = {number: 100 * number for number in DEFINITIONS}

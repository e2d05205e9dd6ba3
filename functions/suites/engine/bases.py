"""The base functions of the BBOB and CEC suites, as stages that add to the running value.

z is the stage's input vector times its `scale`, n is its length, and i runs from 1 to n. Each
function is 0 at z = 0, unless it says otherwise.
"""

import math

from functions.compiled.compiler import step
from functions.compiled.loops import chunks
from functions.compiled.maths import (
    add_weierstrass,
    cos_pi,
    exp_clipped,
    expm1,
    log,
    maximum,
    octaves,
    reduce_product,
    reduce_sum,
    sin_pi_squared,
)
from functions.compiled.simd import (
    Vector,
    absolute,
    broadcast,
    count_from,
    extract,
    floor,
    fma,
    load,
    negative,
    preceding,
    rint,
    sqrt,
    store,
    where,
)
from functions.compiled.structs import Row
from functions.suites.engine.stage import Stage, read

_PER_PI = 1.0 / math.pi


@step
def _from_index(first: float, terms: Vector, stage: Stage, k: int) -> Vector:
    """The terms with i >= first, and 0 elsewhere and in the padding."""
    return where(load(stage.index, k) >= first, terms, 0.0)


@step
def _last(work: Row, stage: Stage) -> Vector:
    """z_n, which comes before z_1 where neighbours form a ring."""
    return broadcast(work[stage.source + stage.length - 1] * stage.scale[0])


@step
def _valley(before: Vector, z: Vector) -> Vector:
    """100 (u^2 - v)^2 + (u - 1)^2, for u = before + 1 and v = z + 1"""
    across = fma(before, before + 2.0, negative(z))
    return fma(100.0 * across, across, before * before)


@step
def _sin_of_root(z: Vector) -> Vector:
    """sin(sqrt |z|)"""
    return cos_pi(fma(sqrt(absolute(z)), _PER_PI, -0.5))


def quadratic(work: Row, value: float, stage: Stage) -> float:
    """sum weights z^2: the sphere, the ellipsoid, the bent cigar and the discus"""
    terms = broadcast(0.0)
    for k in chunks(stage.length):
        z = load(work, stage.source + k)
        terms = fma(load(stage.weights, k) * z, z, terms)
    return value + reduce_sum(terms)


def slope(work: Row, value: float, stage: Stage) -> float:
    """sum max(z, 0)"""
    terms = broadcast(0.0)
    for k in chunks(stage.length):
        terms += maximum(read(work, stage, k), broadcast(0.0))
    return value + reduce_sum(terms)


def penalty(work: Row, value: float, stage: Stage) -> float:
    """factor sum max(|z| - 5, 0)^2"""
    terms = broadcast(0.0)
    for k in chunks(stage.length):
        beyond = maximum(absolute(read(work, stage, k)) - 5.0, broadcast(0.0))
        terms = fma(beyond, beyond, terms)
    return value + stage.factor * reduce_sum(terms)


def different_powers(work: Row, value: float, stage: Stage) -> float:
    """sqrt(sum |z|^weights)"""
    for k in chunks(stage.length):
        size = absolute(load(work, stage.source + k))
        store(work, stage.target + k, load(stage.weights, k) * log(size))
    terms = broadcast(0.0)
    for k in chunks(stage.length):
        is_zero = load(work, stage.source + k) == 0.0
        terms += where(is_zero, 0.0, exp_clipped(load(work, stage.target + k)))
    return value + math.sqrt(reduce_sum(terms))


def sharp_ridge(work: Row, value: float, stage: Stage) -> float:
    """factor sum_{i <= m} z^2 + 100 sqrt(factor sum_{i > m} z^2), with m = offset"""
    along, across = broadcast(0.0), broadcast(0.0)
    for k in chunks(stage.length):
        z = load(work, stage.source + k)
        is_across = load(stage.index, k) > stage.offset
        along = where(is_across, along, fma(z, z, along))
        across = where(is_across, fma(z, z, across), across)
    return (
        value
        + stage.factor * reduce_sum(along)
        + 100.0 * math.sqrt(stage.factor * reduce_sum(across))
    )


def zakharov(work: Row, value: float, stage: Stage) -> float:
    """sum z^2 + s^2 + s^4, with s = sum i z / 2"""
    squares, moments = broadcast(0.0), broadcast(0.0)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        squares, moments = fma(z, z, squares), fma(load(stage.index, k), z, moments)
    s = 0.5 * reduce_sum(moments)
    return value + reduce_sum(squares) + s * s * (1.0 + s * s)


def rosenbrock(work: Row, value: float, stage: Stage) -> float:
    """sum_{i < n} 100 (u_i^2 - u_{i+1})^2 + (u_i - 1)^2, with u = z + 1"""
    terms, earlier = broadcast(0.0), broadcast(0.0)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        terms += _from_index(2.0, _valley(preceding(earlier, z), z), stage, k)
        earlier = z
    return value + reduce_sum(terms)


def rastrigin(work: Row, value: float, stage: Stage) -> float:
    """sum factor z^2 + 10 - 10 cos(2 pi z)"""
    squares, ripples = broadcast(0.0), broadcast(0.0)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        squares = fma(z, z, squares)
        ripples += sin_pi_squared(z)
    return value + reduce_sum(fma(20.0, ripples, stage.factor * squares))


def two_funnels(work: Row, value: float, stage: Stage) -> float:
    """Lunacek's min(sum z^2, n + factor sum (z + offset)^2)"""
    near, far = broadcast(0.0), broadcast(0.0)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        other = _from_index(1.0, z + stage.offset, stage, k)
        near, far = fma(z, z, near), fma(other, other, far)
    return value + min(reduce_sum(near), stage.length + stage.factor * reduce_sum(far))


def ackley(work: Row, value: float, stage: Stage) -> float:
    """20 + e - 20 exp(-0.2 sqrt(mean z^2)) - exp(mean cos(2 pi z))"""
    squares, ripples, per_n = broadcast(0.0), broadcast(0.0), 1.0 / stage.length
    for k in chunks(stage.length):
        z = read(work, stage, k)
        squares = fma(z, z, squares)
        ripples += sin_pi_squared(z)
    hole, ripple = -0.2 * math.sqrt(per_n * reduce_sum(squares)), -2.0 * per_n * reduce_sum(ripples)
    both = expm1(where(count_from(0.0) == 0.0, hole, ripple))
    return value - 20.0 * extract(both, 0) - math.e * extract(both, 1)


def griewank(work: Row, value: float, stage: Stage) -> float:
    """1 + sum z^2 / 4000 - prod cos(pi weights z)"""
    squares, product = broadcast(0.0), broadcast(1.0)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        squares = fma(z, z, squares)
        product *= fma(-2.0, sin_pi_squared(0.5 * load(stage.weights, k) * z), 1.0)
    return value + reduce_sum(squares) * (1.0 / 4000.0) + (1.0 - reduce_product(product))


def weierstrass(work: Row, value: float, stage: Stage) -> float:
    """sum_i sum_{k <= 20} 2^-k (cos(2 pi 3^k (z_i + 1/2)) - cos(pi 3^k))"""
    terms = broadcast(0.0)
    for k in chunks(stage.length):
        terms = add_weierstrass(terms, read(work, stage, k))
    return value + reduce_sum(terms)


def cubed_weierstrass(work: Row, value: float, stage: Stage) -> float:
    """BBOB's: 10 (w / n)^3, where w is Weierstrass's sum up to k = 11"""
    terms = broadcast(0.0)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        terms += octaves(z, 1.0, 2.0, 5) + octaves(z, 3.0**5, 2.0**-4, 7)
    mean = reduce_sum(terms) / stage.length
    return value + 10.0 * mean * mean * mean


def katsuura(work: Row, value: float, stage: Stage) -> float:
    """10 / n^2 (prod_i (1 + i sum_{j = 1}^32 |2^j z_i - round(2^j z_i)| / 2^j)^factor - 1)"""
    logarithms = broadcast(0.0)
    for k in chunks(stage.length):
        z, teeth, weight = 2.0 * read(work, stage, k), broadcast(0.0), 1.0
        # With d = |t - round t|, the terms of t and 2 t add up to 2 min(d, 1/4).
        for _ in range(16):
            distance = absolute(z - rint(z))
            teeth = fma(weight, where(distance < 0.25, distance, 0.25), teeth)
            z, weight = 4.0 * z, 0.25 * weight
        logarithms += log(fma(load(stage.index, k), teeth, 1.0))
    product = extract(exp_clipped(broadcast(stage.factor * reduce_sum(logarithms))), 0)
    return value + 10.0 / (stage.length * stage.length) * (product - 1.0)


def levy(work: Row, value: float, stage: Stage) -> float:
    """With w = 1 + z: sin^2(pi w_1) + z_n^2 (1 + sin^2(2 pi w_n))
    + sum_{i < n} z_i^2 (1 + 10 sin^2(pi w_i + 1))"""
    terms = broadcast(0.0)
    for k in chunks(stage.length):
        z, is_last = read(work, stage, k), load(stage.index, k) == stage.length
        wave = sin_pi_squared(where(is_last, 2.0 * z, z + _PER_PI))
        terms = fma(z * z, fma(where(is_last, 1.0, 10.0), wave, 1.0), terms)
    return value + reduce_sum(terms) + extract(sin_pi_squared(read(work, stage, 0)), 0)


def schaffer_f7(work: Row, value: float, stage: Stage) -> float:
    """(mean_{i < n} s^(1/4) (1 + sin^2(50 s^(1/10))))^2, with s = z_i^2 + z_{i+1}^2"""
    terms, earlier, target = broadcast(0.0), broadcast(0.0), stage.target
    for k in chunks(stage.length):
        z = read(work, stage, k)
        squares = z * z
        store(work, target + k, 0.05 * log(preceding(earlier, squares) + squares))
        earlier = squares
    for k in chunks(stage.length):
        store(work, target + k, exp_clipped(load(work, target + k)))
    for k in chunks(stage.length):
        twentieth = load(work, target + k)
        twentieth = where(twentieth < 1e-15, 0.0, twentieth)  # `log` takes 0 for 1e-308
        tenth = twentieth * twentieth
        wave = sin_pi_squared(50.0 * _PER_PI * tenth)
        terms = fma(_from_index(2.0, tenth * tenth * twentieth, stage, k), 1.0 + wave, terms)
    mean = reduce_sum(terms) / (stage.length - 1)
    return value + mean * mean


def schaffer_f6(work: Row, value: float, stage: Stage) -> float:
    """sum 1/2 + (sin^2(sqrt s) - 1/2) / (1 + s / 1000)^2, with s = z_i^2 + z_{i+1}^2 in a ring"""
    terms, earlier = broadcast(0.0), _last(work, stage)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        before = preceding(earlier, z)
        s = fma(before, before, z * z)
        damping = fma(0.001, s, 1.0)
        wave = (sin_pi_squared(_PER_PI * sqrt(s)) - 0.5) / (damping * damping)
        terms += _from_index(1.0, 0.5 + wave, stage, k)
        earlier = z
    return value + reduce_sum(terms)


def griewank_rosenbrock_ring(work: Row, value: float, stage: Stage) -> float:
    """CEC's: sum s^2 / 4000 + 1 - cos s, over Rosenbrock's terms s in a ring"""
    terms, earlier = broadcast(0.0), _last(work, stage)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        s = _from_index(1.0, _valley(preceding(earlier, z), z), stage, k)
        terms += fma(s * (1.0 / 4000.0), s, 2.0 * sin_pi_squared(0.5 * _PER_PI * s))
        earlier = z
    return value + reduce_sum(terms)


def griewank_rosenbrock_chain(work: Row, value: float, stage: Stage) -> float:
    """BBOB's: 10 mean(s / 4000 + 1 - cos s), over Rosenbrock's n - 1 terms s"""
    terms, earlier = broadcast(0.0), broadcast(0.0)
    for k in chunks(stage.length):
        z = read(work, stage, k)
        s = _from_index(2.0, _valley(preceding(earlier, z), z), stage, k)
        terms += fma(s, 1.0 / 4000.0, 2.0 * sin_pi_squared(0.5 * _PER_PI * s))
        earlier = z
    return value + 10.0 / (stage.length - 1) * reduce_sum(terms)


def folded_schwefel(work: Row, value: float, stage: Stage) -> float:
    """CEC's: sum 418.98 - u sin(sqrt |u|), with u = z + 420.97. Beyond +-500, u is folded back
    inside, at a cost of (|u| - 500)^2 / (10000 n)."""
    terms, cost = broadcast(0.0), 1e-4 / stage.length
    for k in chunks(stage.length):
        u = read(work, stage, k) + 420.9687462275036
        size = absolute(u)
        beyond = maximum(size - 500.0, broadcast(0.0))
        folded = where(beyond > 0.0, fma(500.0, floor(size * 0.002) + 1.0, negative(size)), size)
        height = where(u < 0.0, folded, negative(folded))
        # No term is negative but for rounding, which would put a trial below the optimum.
        term = maximum(fma(height, _sin_of_root(folded), 418.9828872724338), broadcast(0.0))
        terms += _from_index(1.0, fma(cost * beyond, beyond, term), stage, k)
    return value + reduce_sum(terms)


def coupled_schwefel(work: Row, value: float, stage: Stage) -> float:
    """BBOB's: (418.98 - mean u sin(sqrt |u|) + sum max(|u| - 500, 0)^2) / 100,
    with u_i = 420.97 + weights_i (z_i + z_{i-1} / 4)"""
    terms, earlier, per_n = broadcast(0.0), broadcast(0.0), -1.0 / stage.length
    for k in chunks(stage.length):
        z = read(work, stage, k)
        u = fma(load(stage.weights, k), fma(0.25, preceding(earlier, z), z), 420.96874637)
        beyond = maximum(absolute(u) - 500.0, broadcast(0.0))
        terms += _from_index(1.0, fma(per_n * u, _sin_of_root(u), beyond * beyond), stage, k)
        earlier = z
    return value + 0.01 * max(418.9828872724339 + reduce_sum(terms), 0.0)


@step
def _sums_less_one(work: Row, stage: Stage) -> tuple[float, float]:
    """sum u^2 and sum u, with u = z - 1"""
    squares, plain = broadcast(0.0), broadcast(0.0)
    for k in chunks(stage.length):
        u = _from_index(1.0, read(work, stage, k) - 1.0, stage, k)
        squares, plain = squares + u * u, plain + u
    return reduce_sum(squares), reduce_sum(plain)


def happy_cat(work: Row, value: float, stage: Stage) -> float:
    """|r - n|^(1/4) + (r / 2 + s) / n + 1/2, with r = sum (z - 1)^2 and s = sum (z - 1)"""
    r, s = _sums_less_one(work, stage)
    groove = math.sqrt(math.sqrt(abs(r - stage.length)))
    return value + (groove + ((0.5 * r + s) / stage.length + 0.5))


def hgbat(work: Row, value: float, stage: Stage) -> float:
    """|r^2 - s^2|^(1/2) + (r / 2 + s) / n + 1/2, with r and s as in the happy cat"""
    r, s = _sums_less_one(work, stage)
    return value + (math.sqrt(abs(r * r - s * s)) + ((0.5 * r + s) / stage.length + 0.5))

"""Elementary functions on SIMD vectors, from IEEE operations alone, since libm varies by CPU.

None of them branches, so their cost does not depend on the values. The polynomials are Chebyshev
fits, lowest power first. For a scalar, write `extract(exp(broadcast(x)), 0)`.
"""

from functions.compiled.compiler import step
from functions.compiled.simd import (
    Vector,
    absolute,
    broadcast,
    extract,
    floor,
    fma,
    from_bits,
    negative,
    rint,
    swap_adjacent,
    swap_halves,
    swap_pairs,
    to_bits,
    where,
)

# sin(pi r) / r in powers of r^2, for |r| <= 1/2
_SINE = (
    3.141592653589793,
    -5.167712780049969,
    2.5501640398773007,
    -0.5992645293189447,
    0.0821458865731029,
    -0.007370430505916944,
    0.0004662998161898394,
    -2.1903497074626018e-05,
    7.697826768224191e-07,
)
# (exp(r) - 1 - r) / r^2, for |r| <= ln(2) / 2
_EXPONENTIAL = (
    0.5,
    0.1666666666666667,
    0.04166666666666667,
    0.008333333333326136,
    0.001388888888888375,
    0.00019841269874815834,
    2.480158732554432e-05,
    2.7557255406285044e-06,
    2.7557273647451087e-07,
    2.5105214474751413e-08,
    2.0914685161418067e-09,
)
# ln((1 + s) / (1 - s)) / s in powers of s^2, for |s| <= 1/3
_LOGARITHM = (
    2.0,
    0.6666666666666615,
    0.4000000000018575,
    0.28571428545454114,
    0.22222224080747674,
    0.18181740832504806,
    0.1538661404230401,
    0.13300374032674625,
    0.12110168728069218,
    0.0832450651186082,
    0.17044163562781398,
)
_LN2, _LN2_REST = 0.6931471805599453, 2.3190468138462996e-17
_BIASED = 2.0**52 + 1023  # plus n, this has the exponent field of 2^n as its low bits
# Taken from a square, this keeps it from underflowing near an optimum, which is slow. It changes no
# polynomial's value: a square that it moves is too small to count, and a tie rounds down anyway.
_NEGLIGIBLE = 1e-200


@step
def _polynomial(x: Vector, coefficients: tuple[float, ...]) -> Vector:
    """Horner's rule on an odd count of coefficients, as two chains that run side by side."""
    square, last = fma(x, x, -_NEGLIGIBLE), len(coefficients) - 1
    even, odd = broadcast(coefficients[last]), broadcast(coefficients[last - 1])
    for k in range(last - 2, 0, -2):
        even = fma(even, square, coefficients[k])
        odd = fma(odd, square, coefficients[k - 1])
    return fma(even, square, fma(odd, x, coefficients[0]))


@step
def sin_pi_reduced(r: Vector) -> Vector:
    """sin(pi r), for |r| <= 1/2."""
    return r * _polynomial(r * r, _SINE)


@step
def sin_pi(x: Vector) -> Vector:
    """sin(pi x). The reduction is exact at any size."""
    rounded = rint(x)
    odd = rounded - 2.0 * rint(0.5 * rounded)
    return sin_pi_reduced(x - rounded) * (1.0 - 2.0 * odd * odd)


@step
def sin_pi_squared(x: Vector) -> Vector:
    """sin(pi x)^2, which is (1 - cos(2 pi x)) / 2 without the cancellation."""
    sine = sin_pi_reduced(x - rint(x))
    return sine * sine


@step
def cos_pi(x: Vector) -> Vector:
    """cos(pi x), with an absolute error of a few ulps of 1."""
    return sin_pi_reduced(0.5 - absolute(fma(-2.0, rint(0.5 * x), x)))


@step
def octaves(z: Vector, frequency: float, weight: float, count: int) -> Vector:
    """sum_{k < count} weight 2^-k sin^2(pi frequency 3^k z), by the triple-angle formula."""
    turns = fma(z, frequency, negative(rint(z * frequency)))
    sine = sin_pi_reduced(turns)
    terms = broadcast(0.0)
    for _ in range(count):
        square = sine * sine
        terms = fma(weight, square, terms)
        sine *= fma(-4.0, square, 3.0)
        weight *= 0.5
    return terms


@step
def add_weierstrass(terms: Vector, z: Vector) -> Vector:
    """terms + sum_{k <= 20} 2^-k (cos(2 pi 3^k (z + 1/2)) - cos(pi 3^k))"""
    # Tripling can multiply an error by 9, so start afresh before one outgrows its weight.
    terms += octaves(z, 1.0, 2.0, 5)
    return terms + (octaves(z, 3.0**5, 2.0**-4, 7) + octaves(z, 3.0**12, 2.0**-11, 9))


@step
def exp_reduced(r: Vector) -> Vector:
    """e^r, for |r| <= ln(2) / 2."""
    return fma(r * r, _polynomial(r, _EXPONENTIAL), r + 1.0)


@step
def exp_clipped(x: Vector) -> Vector:
    """e^x with x clipped to +-700, which is quicker than `exp` and never underflows."""
    x = clip(x, broadcast(-700.0), broadcast(700.0))
    biased = fma(x, 1.0 / _LN2, _BIASED)
    n = biased - _BIASED
    return exp_reduced(fma(n, -_LN2_REST, fma(n, -_LN2, x))) * from_bits(to_bits(biased) << 52)


@step
def exp(x: Vector) -> Vector:
    """e^x for any x. It overflows and underflows where the true value does."""
    x = where(x > 710.0, 710.0, where(x < -746.0, -746.0, x))
    n = rint(x * (1.0 / _LN2))
    r = fma(n, -_LN2_REST, fma(n, -_LN2, x))
    # 2^n comes as two factors, since it may be out of range where the result is not.
    half = floor(0.5 * n)
    first = from_bits(to_bits(half + _BIASED) << 52)
    second = from_bits(to_bits(n - half + _BIASED) << 52)
    return fma(first, fma(r * r, _polynomial(r, _EXPONENTIAL), r), first) * second


@step
def expm1(x: Vector) -> Vector:
    """exp(x) - 1, for x <= 0."""
    x = where(x < -60.0, -60.0, x)
    n = rint(x * (1.0 / _LN2))
    r = fma(n, -_LN2_REST, fma(n, -_LN2, x))
    scale = from_bits(to_bits(n + _BIASED) << 52)
    return fma(scale, fma(r * r, _polynomial(r, _EXPONENTIAL), r), scale - 1.0)


@step
def log(x: Vector) -> Vector:
    """ln(x) for normal x > 0, with an absolute error of a few ulps of max(1, |ln x|)."""
    bits = to_bits(x)
    exponent = from_bits((bits >> 52) | 0x4330000000000000) - _BIASED
    mantissa = from_bits((bits & 0x000FFFFFFFFFFFFF) | 0x3FF0000000000000)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return fma(exponent, _LN2, s * _polynomial(s * s, _LOGARITHM))


@step
def power(x: Vector, y: Vector) -> Vector:
    """x^y for normal x > 0, and 0 for x = 0. The error is about 1 + |y| + |y ln x| ulps."""
    positive = x > 0.0
    return where(positive, exp(y * log(where(positive, x, 1.0))), x)


@step
def maximum(a: Vector, b: Vector) -> Vector:
    """The elementwise maximum; b where either is NaN."""
    return where(a > b, a, b)


@step
def clip(x: Vector, low: Vector, high: Vector) -> Vector:
    """NaN stays NaN."""
    x = where(low > x, low, x)
    return where(high < x, high, x)


@step
def reduce_sum(x: Vector) -> float:
    """The sum of the elements, in a fixed order."""
    x = x + swap_halves(x)
    x = x + swap_pairs(x)
    return extract(x + swap_adjacent(x), 0)


@step
def reduce_product(x: Vector) -> float:
    x = x * swap_halves(x)
    x = x * swap_pairs(x)
    return extract(x * swap_adjacent(x), 0)


@step
def reduce_max(x: Vector) -> float:
    x = maximum(x, swap_halves(x))
    x = maximum(x, swap_pairs(x))
    return extract(maximum(x, swap_adjacent(x)), 0)

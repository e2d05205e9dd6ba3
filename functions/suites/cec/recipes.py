"""From a CEC function's definition and its data to stages.

Published results come from the organisers' code, so this follows it where the reports differ.
"""

import math
import zlib

import numpy as np

from functions.compiled.simd import SIMD_WIDTH
from functions.compiled.structs import Row, Table
from functions.suites.cec import stages
from functions.suites.cec.definitions import (
    Base,
    Composition,
    Definition,
    Hybrid,
    Single,
    Unrotated,
    singles,
)
from functions.suites.engine import bases, coefficients
from functions.suites.engine.recipe import Recipe, Segment

# Each base function's stage, and the scale that maps the bounds of +-100 to its usual ones.
_PLAIN = {
    Base.ACKLEY: (bases.ackley, 1.0),
    Base.GRIEWANK_ROSENBROCK: (bases.griewank_rosenbrock_ring, 0.05),
    Base.HAPPY_CAT: (bases.happy_cat, 0.05),
    Base.HGBAT: (bases.hgbat, 0.05),
    Base.LEVY: (bases.levy, 0.25),
    Base.RASTRIGIN: (bases.rastrigin, 0.0512),
    Base.ROSENBROCK: (bases.rosenbrock, 0.02048),
    Base.SCHAFFER_F6: (bases.schaffer_f6, 1.0),
    Base.SCHAFFER_F7: (bases.schaffer_f7, 1.0),
    Base.SCHWEFEL: (bases.folded_schwefel, 10.0),
    Base.WEIERSTRASS: (bases.weierstrass, 0.005),
    Base.ZAKHAROV: (bases.zakharov, 1.0),
}
_QUADRATIC = {
    Base.BENT_CIGAR: coefficients.bent_cigar,
    Base.DISCUS: coefficients.discus,
    Base.ELLIPSOID: coefficients.ellipsoid,
}


def recipe(definition: Definition, n: int, optimum: float, data: bytes) -> Recipe:
    f, functions = Recipe(n, optimum), singles(definition)
    count, numbers = len(functions), np.frombuffer(zlib.decompress(data), "<f8")
    shifts, matrices, shuffles = np.split(numbers, [count * n, count * n * (n + 1)])
    shifts, matrices = shifts.reshape(count, n), matrices.reshape(count, n, n)
    if len(shuffles):
        order = shuffles.astype(int).reshape(count, n, 1) - 1
        matrices = np.take_along_axis(matrices, order, axis=1)

    if not isinstance(definition, Composition):
        _add_single(f, definition, shifts[0], matrices[0])
        return f
    kept = f.reserve(2 * SIMD_WIDTH).part(0, count)
    for k, (function, _, height, bias) in enumerate(definition.components):
        moved = _add_single(f, function, shifts[k], matrices[k])
        f.add(stages.keep, moved, factor=height, offset=bias, target=kept.start + k)
    sigmas = np.array([component.sigma for component in definition.components])
    f.add(stages.blend, kept, weights=-1.0 / (2 * n * sigmas * sigmas))
    return f


def _add_single(f: Recipe, function: Single, shift: Row, matrix: Table) -> Segment:
    """Returns x - shift."""
    moved = f.shift(f.x, shift)
    if isinstance(function, Unrotated):
        _add_base(f, function.base, moved)
    elif isinstance(function, Hybrid):
        _add_hybrid(f, function, f.rotate(moved, matrix), shift)
    elif function is Base.LUNACEK:
        scale = _lunaceks_scale(shift)
        _add_lunacek(f, moved, scale, f.rotate(moved, matrix * scale), 1.0)
    else:
        _add_base(f, function, f.rotate(moved, matrix))
    return moved


def _add_hybrid(f: Recipe, hybrid: Hybrid, z: Segment, shift: Row) -> None:
    lengths = [math.ceil(fraction * z.length) for _, fraction in hybrid.parts[:-1]]
    start = 0
    for (base, _), length in zip(hybrid.parts, [*lengths, z.length - sum(lengths)], strict=True):
        # In the organisers' code Schaffer's F7 reads the first variables, and not its own.
        part = z.part(0 if base is Base.SCHAFFER_F7 else start, length)
        if base is Base.LUNACEK:
            scale = _lunaceks_scale(shift[:length])
            _add_lunacek(f, part, scale, part, scale)
        else:
            _add_base(f, base, part)
        start += length


def _add_base(f: Recipe, base: Base, z: Segment) -> None:
    if base in _QUADRATIC:
        f.add(bases.quadratic, z, weights=_QUADRATIC[base](z.length))
    elif base is Base.GRIEWANK:
        f.add(bases.griewank, z, 6.0, 1.0 / (math.pi * np.sqrt(np.arange(1.0, z.length + 1))))
    elif base is Base.KATSUURA:
        coefficients.add_katsuura(f, z, 0.05)
    elif base is Base.LEVY_AT_ONE:
        _add_base(f, Base.LEVY, f.shift(z, 1.0))
    else:
        formula, scale = _PLAIN[base]
        f.add(formula, z, scale)


def _lunaceks_scale(shift: Row) -> Row:
    return np.where(shift < 0.0, -0.2, 0.2)


def _add_lunacek(f: Recipe, z: Segment, scale: Row, rippled: Segment, ripples: Row | float) -> None:
    coefficients.add_funnels(f, z, scale)
    f.add(bases.rastrigin, rippled, ripples, factor=0.0)

import numpy as np
import pytest
from numba import njit

from functions.compiled import maths, sfc64
from functions.compiled.compiler import step
from functions.compiled.loops import chunks
from functions.compiled.simd import broadcast, load, store

RNG = np.random.default_rng(0)
SIZES = 10 ** RNG.uniform(-300, 2, 800)


def mapped(function, x):
    @njit
    def apply(x, y):
        for k in chunks(len(x)):
            store(y, k, function(load(x, k)))

    y = np.empty_like(x)
    apply(x, y)
    return y


def test_expm1():
    x = -np.concatenate([SIZES, RNG.uniform(0, 70, 799), [np.inf]])
    np.testing.assert_allclose(mapped(maths.expm1, x), np.expm1(x), rtol=5e-16)


def test_exp_over_its_whole_range():
    x = np.concatenate([RNG.uniform(-750, 715, 796), [0, -np.inf, np.inf, np.nan], SIZES, -SIZES])
    with np.errstate(over="ignore"):
        np.testing.assert_allclose(mapped(maths.exp, x), np.exp(x), rtol=5e-16, atol=5e-324)


def test_exp_clipped():
    x = np.concatenate([RNG.uniform(-750, 750, 796), [0, -np.inf, np.inf, np.nan], SIZES, -SIZES])
    np.testing.assert_allclose(mapped(maths.exp_clipped, x), np.exp(x.clip(-700, 700)), rtol=5e-16)


def test_power():
    x = np.concatenate([10 ** RNG.uniform(-8, 8, 797), [0, 1, np.nan]])
    found = mapped(step(lambda x: maths.power(x, broadcast(2.7))), x)
    np.testing.assert_allclose(found, x**2.7, rtol=2e-14)


def test_cosine():
    r = RNG.integers(-(2**29), 2**29, 800) / 2**30
    cosine = np.sin(np.pi * (0.5 - abs(r)))
    np.testing.assert_allclose(mapped(maths.cos_pi, r - 7), -cosine, rtol=1e-15)


def test_log():
    np.testing.assert_allclose(mapped(maths.log, SIZES), np.log(SIZES), rtol=5e-16, atol=5e-16)


@pytest.mark.parametrize("turns", [0, 1, -6, 2**20 + 1])
def test_sine_keeps_its_sign_and_accuracy_far_out(turns):
    r = RNG.integers(-(2**29), 2**29, 800) / 2**30
    expected = (-1) ** turns * np.sin(np.pi * r)
    np.testing.assert_allclose(mapped(maths.sin_pi, turns + r), expected, rtol=1e-15)


def test_each_lane_is_numpys_sfc64():
    generators = [np.random.SFC64(seed) for seed in range(8)]
    state = np.array([g.state["state"]["state"] for g in generators]).T.copy().ravel()
    words = np.zeros(16 * 100, np.int32)
    njit(sfc64.fill)(state, words, len(words))
    expected = np.array([g.random_raw(100) for g in generators]).T
    np.testing.assert_array_equal(words.view(np.uint64).reshape(100, 8), expected)

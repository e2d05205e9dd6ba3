"""The tuner's Gaussian process, against scikit-learn's."""

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from sweep.tuning.surrogate import Observations, Surrogate


def test_it_finds_the_noise_and_the_idle_column_and_predicts_as_scikit_learn_does():
    random = np.random.default_rng(0)
    points, replicates = random.random((80, 2)), random.integers(1, 6, 80)
    trials = [
        np.sin(5 * x) + random.normal(0, [0.1, 0.5], (n, 2))
        for x, n in zip(points[:, 0], replicates, strict=True)
    ]
    means = np.array([each.mean(axis=0) for each in trials])
    sum_squares = np.array([len(each) * each.var(axis=0) for each in trials])
    model = Surrogate(
        Observations(points, replicates.astype(float), means, sum_squares), np.array([True, True])
    )
    assert model._weights[0] > 20 * model._weights[1]
    np.testing.assert_allclose(np.sqrt(model._noise), [0.1, 0.5], rtol=0.2)

    new = random.random((10, 2))
    shape = kernels.Matern(model._weights**-0.5, nu=2.5) + kernels.WhiteKernel(model._nugget)
    for function in range(2):
        centre, blur = means[:, function].mean(), model._noise[function] / replicates
        theirs = GaussianProcessRegressor(
            model._signal[function] * shape, alpha=blur, optimizer=None
        )
        mean, std = theirs.fit(points, means[:, function] - centre).predict(new, return_std=True)
        ours = model.predict(new)
        np.testing.assert_allclose(ours.mean[:, function], mean + centre, atol=1e-7)
        np.testing.assert_allclose(ours.std[:, function], std, atol=1e-7)
        fitted = means[:, function] - blur * theirs.alpha_
        np.testing.assert_allclose(model.posterior.mean[:, function], fitted, atol=1e-7)

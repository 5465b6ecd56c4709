import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from inspect_plan.errors import InputError
from inspect_plan.probability import Gumbel, Normal, Truncated, as_distribution, distribution

TWINS = [
    ("normal", {"mean": -3, "cov": 0.5}, stats.norm(-3, 1.5)),
    ("lognormal", {"median": 2, "log_std": 0.7}, stats.lognorm(0.7, scale=2)),
    ("lognormal", {"log_mean": -1, "log_std": 0.2}, stats.lognorm(0.2, scale=math.exp(-1))),
    ("exponential", {"mean": 0.11}, stats.expon(scale=0.11)),
    ("rayleigh", {"scale": 0.73}, stats.rayleigh(scale=0.73)),
    ("rayleigh", {"mean": 1}, stats.rayleigh(scale=math.sqrt(2 / math.pi))),
    ("shifted_rayleigh", {"location": 0.0, "scale": 2}, stats.rayleigh(0, 2)),
    ("weibull", {"shape": 0.8, "scale": 12}, stats.weibull_min(0.8, scale=12)),
    ("gumbel", {"location": 2, "scale": 0.4}, stats.gumbel_r(2, 0.4)),
    ("gamma", {"shape": 2.5, "scale": 3}, stats.gamma(2.5, scale=3)),
    ("beta", {"alpha": 6, "beta": 9, "upper": 4}, stats.beta(6, 9, scale=4)),
]
U = np.array([-12, -8.3, -3, -0.1, 0, 1, 5, 8.3, 12])


@pytest.mark.parametrize(("kind", "numbers", "twin"), TWINS)
def test_both_tails_agree_with_scipy_and_invert(kind, numbers, twin):
    ours = pickle.loads(pickle.dumps(distribution(kind, **numbers)))
    x = ours.from_standard(U)
    np.testing.assert_allclose(twin.cdf(x[U <= 0]), stats.norm.cdf(U[U <= 0]), rtol=1e-9)
    np.testing.assert_allclose(twin.sf(x[U > 0]), stats.norm.sf(U[U > 0]), rtol=1e-9)
    np.testing.assert_allclose(ours.to_standard(x), U, atol=1e-9)
    np.testing.assert_allclose(ours.logpdf(x), twin.logpdf(x), rtol=1e-9)
    np.testing.assert_allclose(
        [ours.mean, ours.std, *ours.support], [twin.mean(), twin.std(), *twin.support()]
    )
    assert ours.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    assert ours.pdf([-np.inf, np.inf]).tolist() == [0, 0]
    np.testing.assert_allclose(as_distribution(twin).from_standard(U), x, rtol=1e-9)


@pytest.mark.parametrize(
    "kind",
    [
        "normal",
        "lognormal",
        "exponential",
        "shifted_rayleigh",
        "weibull",
        "gumbel",
        "gamma",
        "beta",
        "uniform",
    ],
)
def test_mean_and_cov_are_met(kind):
    variable = distribution(kind, mean=0.4, cov=0.3)
    moments = [
        integrate.quad(lambda x, k=k: x**k * variable.pdf(x), *variable.ppf([1e-14, 1 - 1e-14]))[0]
        for k in (1, 2)
    ]
    assert moments == pytest.approx([0.4, 0.4**2 + 0.12**2], rel=1e-6)
    assert variable.with_numbers(mean=0.5).std == pytest.approx(0.15)


def test_gumbel_keeps_its_upper_tail():
    gumbel = Gumbel(location=0, scale=1)
    assert gumbel.from_standard(8.3) == pytest.approx(37.494217, abs=1e-6)
    assert gumbel.to_standard(gumbel.from_standard(50.0)) == pytest.approx(50)


@pytest.mark.parametrize(("lower", "upper"), [(-1, 2), (9, np.inf), (-np.inf, -10), (30, 31)])
def test_truncation_anywhere(lower, upper):
    ours, twin = Truncated(Normal(mean=0, std=1), lower=lower, upper=upper), stats.truncnorm(lower, upper)
    p = np.array([1e-4, 0.3, 0.9, 1 - 1e-4])
    np.testing.assert_allclose(ours.ppf(p), twin.ppf(p), rtol=1e-9)
    np.testing.assert_allclose(ours.cdf(twin.ppf(p)), p, rtol=1e-6)
    np.testing.assert_allclose(ours.pdf(twin.ppf(p)), twin.pdf(twin.ppf(p)), rtol=1e-9)
    assert [ours.mean, ours.std] == pytest.approx([twin.mean(), twin.std()], rel=1e-6)


def test_truncation_keeps_the_open_tail():
    shifted = distribution("exponential", mean=2, lower=5)  # memoryless: the same, moved by 5
    assert shifted.from_standard(9.0) == pytest.approx(5 - 2 * stats.norm.logsf(9), rel=1e-12)
    assert shifted.with_numbers(lower=6).mean == pytest.approx(8)


def test_scipys_newer_classes_work():
    assert as_distribution(stats.Normal(mu=1, sigma=2)).from_standard([-9, 9]) == pytest.approx([-17, 19])


@pytest.mark.parametrize(
    ("kind", "numbers", "words"),
    [
        ("lognormal", {"mean": 1, "cov": -0.4}, "'cov' must be above 0"),
        ("lognormal", {"mean": -1, "std": 1}, "'mean' must be above 0"),
        ("normal", {"mean": 0, "cov": 0.1}, "mean is 0"),
        ("normal", {"mean": 1}, "takes mean and std"),
        ("normal", {"mean": 1, "std": 1, "cov": 1}, "takes mean and std"),
        ("normal", {"mean": 1, "stdev": 1}, "Did you mean 'std'"),
        ("normal", {"mean": math.nan, "std": 1}, "finite"),
        ("lognormal", {"mean": 1e-300, "std": 1e40}, "too wide"),
        ("gumble", {}, "Did you mean 'gumbel'"),
        ("uniform", {"lower": 2, "upper": 1}, "below 'upper'"),
        ("beta", {"mean": 0.5, "std": 0.6}, "no beta distribution"),
        ("exponential", {"mean": 1, "upper": -1}, "no probability"),
    ],
)
def test_bad_numbers_are_named(kind, numbers, words):
    with pytest.raises(InputError, match=words):
        distribution(kind, **numbers)


@pytest.mark.parametrize("source", [3.0, stats.poisson(2), stats.gamma, stats.norm(0, -1)])
def test_what_is_no_continuous_distribution_is_refused(source):
    with pytest.raises(InputError, match="continuous"):
        as_distribution(source)


def test_a_missing_number_is_refused():
    with pytest.raises(InputError, match="mean is None"):
        distribution("normal", mean=None, std=1)

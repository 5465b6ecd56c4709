import numpy as np
import pytest
from scipy import special, stats

from inspect_plan import InputError, quality
from inspect_plan.probability import Exponential, Gamma, Lognormal, Normal, RandomVector, Weibull
from inspect_plan.reliability import Problem, failure_probability

BEAM = {"P": Normal(mean=25e3, std=5e3), "E": Normal(mean=2e11, std=3e10)}
SAG = "1.5e-3 - P*3^3/(48*E*1e-4)"
UNIT = Normal(mean=1, std=1)


def test_table_of_targets():
    table = [
        [quality.target_beta(consequence, cost) for consequence in ("minor", "moderate", "large")]
        for cost in ("large", "normal", "small")
    ]
    assert table == [[3.1, 3.3, 3.7], [3.7, 4.2, 4.4], [4.2, 4.4, 4.7]]


def test_conversion_between_periods():
    assert special.ndtr(quality.convert_beta(3.1, to_period=50)) == pytest.approx(special.ndtr(3.1) ** 50)
    rare = quality.convert_beta(9, from_period=50, to_period=1)
    assert special.ndtr(-rare) == pytest.approx(special.ndtr(-9) / 50, rel=1e-9, abs=0)


def test_beam():
    index = quality.gauss_approximation(SAG, BEAM)
    exact = failure_probability(Problem(variables=BEAM, events={"sag": f"{SAG} <= 0"}), "form")
    assert (index.beta, exact.beta) == pytest.approx((4.533, 3.003), abs=5e-4)
    assert special.ndtr(-index.beta) < exact.pf < index.bound


def test_the_beam_without_the_loads_variance_gives_the_lectures_index():
    index = quality.gauss_approximation(SAG.replace("P", "25e3"), BEAM)
    assert index.beta == pytest.approx(7.52, abs=0.04)


def test_gauss_approximation_with_covariances():
    variables = {"x": Lognormal(mean=3, std=0.3), "y": Gamma(mean=2, std=0.4)}
    index = quality.gauss_approximation(lambda x, y: x * y, variables, {("x", "y"): -0.5})
    assert (index.mean, index.std**2) == pytest.approx((6, 0.6**2 + 1.2**2 - 0.6 * 1.2))


def test_cornells_bound_is_attained_by_two_points():
    index = quality.cornell_index(mean=0.9 * 5, std=5 * 0.3)  # 0 with probability 0.1, otherwise 5
    assert index.bound == pytest.approx(0.1)
    assert quality.cornell_index(mean=-1, std=1).bound == 1


def draw(variables, correlations=None):
    vector = RandomVector(dict(zip("abc", variables, strict=False)), correlations or {})
    return vector.from_standard(np.random.default_rng(0).normal(size=(100_000, len(variables)))).values()


def test_sums_against_simulation():
    terms = [Normal(mean=5, std=1), Normal(mean=2, std=3)]
    a, b = draw(terms, {("a", "b"): 0.6})
    total = quality.sum_of(terms, weights=[2, -1], correlation=[[1, 0.6], [0.6, 1]])
    assert stats.kstest(2 * a - b, total.cdf).pvalue > 1e-3
    terms = [Gamma(shape=2.5, scale=2), Exponential(mean=1)]
    a, b = draw(terms)
    assert stats.kstest(a + 2 * b, quality.sum_of(terms, weights=[1, 2]).cdf).pvalue > 1e-3


def test_sum_of_poisson_counts_is_their_convolution():
    terms, counts = [stats.poisson(0.7), stats.poisson(2.0)], np.arange(10)
    assert quality.sum_of(terms).pmf(counts) == pytest.approx(
        np.convolve(*(t.pmf(counts) for t in terms))[:10]
    )


def test_product_against_simulation():
    factors = [Lognormal(mean=5, cov=1.0), Lognormal(mean=2, cov=0.6)]
    a, b = draw(factors, {("a", "b"): 0.7})
    product = quality.product_of(factors, powers=[1, -3], constant=4, correlation=[[1, 0.7], [0.7, 1]])
    assert stats.kstest(4 * a / b**3, product.cdf).pvalue > 1e-3


def test_weibull_chain():
    link = Weibull(mean=200, cov=0.2)
    chain = quality.weakest_link(link, 100)
    assert (link.shape, link.scale, chain.scale) == pytest.approx((5.797, 216.0, 97.60), rel=1e-4)
    assert chain.cdf(50) == pytest.approx(0.02048, abs=5e-6)


@pytest.mark.parametrize("count", [0.25, 100, 1e9])
def test_any_chain_agrees_with_the_weibull_one_in_both_tails(count):
    chain = quality.weakest_link(stats.weibull_min(5, scale=200), count)
    exact, u = quality.weakest_link(Weibull(shape=5, scale=200), count), np.linspace(-8, 8, 17)
    x = exact.from_standard(u)
    assert chain.from_standard(u) == pytest.approx(x)
    assert chain.to_standard(x) == pytest.approx(u, abs=1e-7)
    assert chain.logpdf(x) == pytest.approx(exact.logpdf(x))


def test_event_streams_against_simulation():
    risk = quality.event_streams({"storm": (2.0, 0.01), "fire": (0.1, 0.3)}, period=10)
    rng = np.random.default_rng(0)
    storms, fires = (rng.binomial(rng.poisson(n, 200_000), p) for n, p in ((20, 0.01), (1, 0.3)))
    assert risk.pf == pytest.approx((storms + fires > 0).mean(), abs=0.004)
    assert risk.expected == pytest.approx((storms + fires).mean(), rel=0.01)
    assert risk.shares == pytest.approx({"storm": 0.4, "fire": 0.6})


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: quality.target_beta("severe"), "consequence"),
        (lambda: quality.target_beta("large", "low"), "cost_of_safety"),
        (lambda: quality.convert_beta(3, to_period=0), "to_period is"),
        (lambda: quality.cornell_index(mean=1, std=0), "std is"),
        (lambda: quality.sum_of([Gamma(shape=1, scale=1), Gamma(shape=1, scale=2)]), "no closed form"),
        (lambda: quality.sum_of([Exponential(mean=2, std=1), Exponential(mean=1)]), "no closed form"),
        (lambda: quality.sum_of([stats.poisson(1)], weights=[2]), "'weights'"),
        (lambda: quality.sum_of([UNIT, UNIT], weights=[1]), "'weights'"),
        (lambda: quality.sum_of([UNIT, UNIT], correlation=[[1, 2], [2, 1]]), "'correlation'"),
        (lambda: quality.product_of([UNIT]), "'factors'"),
        (lambda: quality.weakest_link(UNIT, 0), "count is"),
        (lambda: quality.event_streams({"fire": (1, 2)}), "probability of fire"),
    ],
)
def test_arguments_out_of_range_are_named(call, named):
    with pytest.raises(InputError, match=named):
        call()

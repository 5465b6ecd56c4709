import math
import pickle

import numpy as np
import pytest
from scipy import integrate, special, stats

from inspect_plan import InputError, quality
from inspect_plan.inspection import ExponentialPOD, LogLogisticPOD, TabulatedPOD, Technique
from inspect_plan.probability import Beta, Exponential, Gamma, Gumbel, Lognormal, Normal, Uniform, Weibull
from inspect_plan.reliability import Problem, failure_probability

U = np.linspace(-8, 8, 33)
FLAWS = quality.WeldFlaws(size=Exponential(mean=0.5), rate=2.0)
ACFM = LogLogisticPOD(x0=0.45, b=0.9)


def assert_same(found, exact, tolerance=1e-5):
    """The two agree from one tail to the other."""
    x = exact.from_standard(U)
    assert found.to_standard(x) == pytest.approx(U, abs=tolerance)
    assert exact.to_standard(found.from_standard(U)) == pytest.approx(U, abs=tolerance)
    assert found.logpdf(x) == pytest.approx(exact.logpdf(x), abs=10 * tolerance)
    assert (found.mean, found.std) == pytest.approx((exact.mean, exact.std), rel=tolerance)


def assert_fits(distribution, sample):
    assert stats.kstest(sample, distribution.cdf).pvalue > 1e-3


class TestPosterior:
    def test_normal_prior_and_likelihood(self):
        found = quality.posterior(Normal(mean=30, std=4), Normal(mean=25, std=3).logpdf)
        assert_same(found, Normal(mean=26.8, std=2.4))

    def test_rate_of_events(self):
        found = quality.posterior(Gamma(shape=0.5, scale=2), lambda rate: 3 * np.log(rate) - 10 * rate)
        assert_same(found, Gamma(shape=3.5, scale=1 / 10.5))

    @pytest.mark.parametrize(("at", "std"), [(0.3, 1e-3), (12.0, 0.5)], ids=["sharp", "far out"])
    def test_surprising_likelihood(self, at, std):
        found = quality.posterior(Normal(mean=0, std=1), Normal(mean=at, std=std).logpdf)
        assert_same(found, Normal(mean=at / (1 + std**2), std=std / math.hypot(1, std)), 1e-4)

    def test_edges_and_missing_values(self):
        found = quality.posterior(Uniform(lower=1, upper=3), lambda x: 0 * x)
        assert found.support == pytest.approx((1, 3))
        assert found.cdf([-np.inf, 0, 2, 4, np.inf]) == pytest.approx([0, 0, 0.5, 1, 1])
        assert found.pdf([0, 2, 4]) == pytest.approx([0, 0.5, 0])
        assert np.isnan([found.cdf(np.nan), found.from_standard(np.nan), found.pdf(np.nan)]).all()

    def test_contradiction_is_refused(self):
        with pytest.raises(InputError, match="widen the prior"):
            quality.posterior(Normal(mean=0, std=1), Normal(mean=100, std=0.1).logpdf)
        with pytest.raises(InputError, match="undefined at"):
            quality.posterior(Normal(mean=0, std=1), np.log)


class TestInvestigation:
    VALUES = (31.0, 27.5, 29.0, 33.5)

    def test_conjugate_prior(self):
        found = quality.prior_investigation(self.VALUES, std=3, prior=Normal(mean=35, std=2))
        precision = 1 / 4 + 4 / 9
        assert found.posterior.mean == pytest.approx((35 / 4 + 121 / 9) / precision)
        assert found.predictive.std == pytest.approx(math.sqrt(9 + 1 / precision))

    def test_any_prior_agrees_with_the_conjugate_one(self):
        exact = quality.prior_investigation(self.VALUES, std=3, prior=Normal(mean=35, std=2))
        found = quality.prior_investigation(self.VALUES, std=3, prior=stats.norm(35, 2))
        assert_same(found.posterior, exact.posterior)
        assert_same(found.predictive, exact.predictive)

    def test_unknown_scatter_covers_the_next_value(self):
        next_value = quality.prior_investigation(self.VALUES).predictive
        score = (next_value.ppf(0.05) - np.mean(self.VALUES)) / np.std(self.VALUES, ddof=1)
        x = np.random.default_rng(0).normal(size=(400_000, 5))
        below = x[:, 4] < x[:, :4].mean(axis=1) + score * x[:, :4].std(axis=1, ddof=1)
        assert below.mean() == pytest.approx(0.05, abs=0.0012)

    def test_unknown_scatter_with_a_prior_against_simulation(self):
        found = quality.prior_investigation(self.VALUES, prior=Lognormal(mean=35, cov=0.1))
        rng = np.random.default_rng(1)
        mean = Lognormal(mean=35, cov=0.1).from_standard(rng.normal(size=400_000))
        std = np.exp(rng.uniform(-2, 6, mean.size))
        weight = np.exp(stats.norm.logpdf(np.c_[list(self.VALUES)], mean, std).sum(axis=0))
        for x in (20, 30, 40):
            below = np.average(special.ndtr((x - mean) / std), weights=weight)
            assert found.predictive.cdf(x) == pytest.approx(below, rel=0.03)

    def test_two_observations_leave_the_variance_unbounded(self):
        assert quality.prior_investigation([29, 31], prior=Normal(mean=30, std=2)).predictive.std == math.inf

    def test_predictive_with_little_scatter(self):
        found = quality.predictive(stats.norm(30, 4), std=0.2)
        assert_same(found, Normal(mean=30, std=math.hypot(4, 0.2)))


class TestProduction:
    def test_against_a_simulated_process(self):
        process = quality.ControlledProduction(target=50, std=4, correlation=0.9, interval=6, reset_std=1)
        rng = np.random.default_rng(0)
        deviation, items = rng.normal(size=60_000), []
        for _ in range(6):
            deviation = 0.9 * deviation + 4 * math.sqrt(1 - 0.81) * rng.normal(size=deviation.size)
            items.append(50 + deviation)
        picked = np.choose(rng.integers(6, size=deviation.size), items)
        assert process.spread == pytest.approx(picked.std(), rel=0.01)
        assert process.distribution.std == pytest.approx(process.spread, rel=1e-5)
        assert_fits(process.distribution, picked)

    def test_spread_rises_with_the_interval_to_that_of_the_free_process(self):
        spreads = [
            quality.ControlledProduction(target=0, std=4, correlation=0.8, interval=k).spread
            for k in (1, 2, 10, 10_000)
        ]
        assert spreads == sorted(spreads)
        assert (spreads[0], spreads[-1]) == pytest.approx((4 * 0.6, 4), rel=1e-3)


class TestWeldFlaws:
    def test_exponential_sizes_and_pod_stay_exponential(self):
        left = FLAWS.after_inspection(ExponentialPOD(mean=2.0))
        assert left.rate == pytest.approx(2.0 * 0.8, rel=1e-6)
        assert_same(left.size, Exponential(mean=0.4))
        again = left.after_inspection(ExponentialPOD(mean=2.0))
        assert again.rate == pytest.approx(2.0 * 2 / 3, rel=1e-6)
        assert_same(again.size, Exponential(mean=1 / 3))

    @pytest.mark.parametrize("size", [Lognormal(mean=0.5, cov=1.5), Weibull(shape=0.6, scale=0.3)], ids=repr)
    def test_far_tail_against_quadrature(self, size):
        left = quality.WeldFlaws(size=size).after_inspection(ACFM)
        for depth in (0.01, 1.0, 60.0):
            exact = integrate.quad(
                lambda t: float(size.pdf(math.exp(t)) * math.exp(t) * (1 - ACFM(math.exp(t)))),
                math.log(depth),
                15,
                epsabs=0,
            )[0]
            assert left.rate * left.size.sf(depth) == pytest.approx(exact, rel=1e-5, abs=0)

    def test_a_plain_function_whose_misses_drown_in_rounding(self):
        left = FLAWS.after_inspection(lambda a: 1 - np.exp(-a / 0.125))
        assert left.size.sf([0.1, 2.0]) == pytest.approx(np.exp([-1, -20]), rel=1e-5, abs=0)

    def test_a_table_that_jumps_and_reaches_one(self):
        left = FLAWS.after_inspection(TabulatedPOD(sizes=[0.3, 2], pod=[0.5, 1]))
        above = integrate.quad(lambda a: 2 * math.exp(-2 * a) * 0.5 * (2 - a) / 1.7, 0.3, 2)[0]
        assert left.rate == pytest.approx(2 * (1 - math.exp(-0.6) + above), rel=1e-6)
        assert left.size.support[1] == pytest.approx(2, abs=1e-5)
        assert left.failure_probability(10, 2.5) == 0
        assert left.failure_probability(10, Uniform(lower=3, upper=4)) == 0

    def test_weld_line_against_simulation(self):
        rng, welds = np.random.default_rng(0), 200_000
        weld = np.repeat(np.arange(welds), rng.poisson(2.0 * 1.5, welds))
        size = rng.exponential(0.5, weld.size)
        missed = rng.random(weld.size) > 0.7 * ACFM(size)
        largest = np.zeros(welds)
        np.maximum.at(largest, weld[missed], size[missed])
        left = FLAWS.after_inspection(ACFM, coverage=0.7)
        assert left.rate == pytest.approx(missed.sum() / welds / 1.5, rel=0.005)
        assert_fits(left.size, size[missed])
        assert_fits(left.largest(1.5), largest[largest > 0])
        assert left.failure_probability(1.5, 1.0) == pytest.approx((largest > 1).mean(), rel=0.02)
        critical = rng.lognormal(0.3, 0.4, welds)
        random = left.failure_probability(1.5, Lognormal(log_mean=0.3, log_std=0.4))
        assert random == pytest.approx((largest > critical).mean(), rel=0.02)

    @pytest.mark.parametrize("length", [1e-9, 1.0, 1e6])
    def test_largest_flaw_inverts_in_both_tails(self, length):
        largest = FLAWS.largest(length)
        x = largest.from_standard(U)
        assert largest.to_standard(x) == pytest.approx(U, abs=1e-7)
        slope = (largest.cdf(x[16] + 1e-6) - largest.cdf(x[16] - 1e-6)) / 2e-6
        assert largest.pdf(x[16]) == pytest.approx(slope, rel=1e-6)

    def test_many_exponential_flaws_give_a_gumbel_maximum(self):
        assert_same(FLAWS.largest(500), Gumbel(location=0.5 * math.log(1000), scale=0.5), 1e-7)

    def test_false_calls_earn_no_credit(self):
        jumpy = FLAWS.after_inspection(Technique(name="acfm", pod=ACFM, false_call=0.3))
        assert jumpy.rate == FLAWS.after_inspection(ACFM).rate

    def test_can_be_sent_to_another_process(self):
        largest = FLAWS.after_inspection(ACFM).largest(2)
        assert pickle.loads(pickle.dumps(largest)).median == largest.median


class TestControl:
    def test_compliance_gives_a_skew_normal(self):
        rule = quality.SampleMeanRule(samples=4, std=3, lower=30)
        passed = quality.compliance_control(Normal(mean=30, std=3), rule)
        assert passed.probability == pytest.approx(0.5, rel=1e-6)
        x = np.array([24.0, 30, 36, 48])
        exact = stats.skewnorm(2, 30, 3)
        assert passed.distribution.cdf(x) == pytest.approx(exact.cdf(x), rel=1e-5, abs=0)
        assert passed.distribution.sf(x) == pytest.approx(exact.sf(x), rel=1e-5, abs=0)

    def test_a_rare_rejection_keeps_its_digits(self):
        passed = quality.compliance_control(
            Normal(mean=0, std=3), quality.SampleMeanRule(samples=1, std=4, lower=-25)
        )
        assert 1 - passed.probability == pytest.approx(special.ndtr(-5), rel=1e-3)

    def test_sampling_by_attributes_updates_a_beta_prior(self):
        passed = quality.compliance_control(
            Beta(alpha=1, beta=19), quality.ExternalControl(checks=30, allowed=0)
        )
        assert passed.probability == pytest.approx(19 / 49, rel=1e-6)
        assert_same(passed.distribution, Beta(alpha=1, beta=49))

    def test_external_control_against_simulation(self):
        control, rng = quality.ExternalControl(checks=12, allowed=2), np.random.default_rng(0)
        assert control([0, 0.1, 1]) == pytest.approx([1, stats.binom.cdf(2, 12, 0.1), 0])
        irregular = rng.random(400_000) < 0.2
        passed = rng.binomial(12, np.where(irregular, 0.3, 0.05)) <= 2
        found = control.irregular_given_pass(prior=0.2, regular=0.05, irregular=0.3)
        assert found == pytest.approx(irregular[passed].mean(), rel=0.03)

    def test_proof_test_as_a_variable_of_the_engine(self):
        resistance, load = Lognormal(mean=6, std=2), Gumbel(location=2, scale=0.4)
        proved = quality.proof_test(resistance, 4)
        joint = integrate.quad(lambda r: float(resistance.pdf(r) * load.sf(r)), 4, 40)[0]
        problem = Problem(variables={"R": proved.distribution, "S": load}, events={"fails": "R <= S"})
        result = failure_probability(problem)
        assert result.pf == pytest.approx(joint / proved.probability, abs=4 * result.error)

    def test_uncertain_proof_load_against_simulation(self):
        proved = quality.proof_test(Lognormal(log_mean=1.7, log_std=0.3), Normal(mean=5, std=0.5))
        rng = np.random.default_rng(0)
        resistance = rng.lognormal(1.7, 0.3, 200_000)
        carried = resistance > rng.normal(5, 0.5, resistance.size)
        assert proved.probability == pytest.approx(carried.mean(), abs=0.004)
        assert_fits(proved.distribution, resistance[carried])

    def test_misclassification_against_simulation(self):
        classes = {"low": Normal(mean=24, std=2), "high": Normal(mean=32, std=2.5)}
        grade = quality.SampleMeanRule(samples=3, std=4, lower=28, upper=36)
        found = quality.misclassification(classes, {"low": 0.6, "high": 0.4}, grade)
        rng = np.random.default_rng(0)
        low = rng.random(300_000) < 0.6
        mean = np.where(low, rng.normal(24, 2, low.size), rng.normal(32, 2.5, low.size))
        graded = np.abs(rng.normal(mean, 4, (3, low.size)).mean(axis=0) - 32) < 4
        assert found.probability == pytest.approx(graded.mean(), abs=0.003)
        assert found.probabilities["low"] == pytest.approx(low[graded].mean(), abs=0.004)
        assert_fits(found.distributions["low"], mean[graded & low])
        assert_fits(found.distribution, mean[graded])

    def test_a_class_that_never_gets_the_grade(self):
        classes = {"low": Uniform(lower=0, upper=1), "high": Uniform(lower=2, upper=4)}
        found = quality.misclassification(classes, {"low": 0.5, "high": 0.5}, lambda mean: mean > 3)
        assert found.probabilities == {"low": 0, "high": 1}
        assert (found.probability, found.distribution.mean) == pytest.approx((0.25, 3.5))


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: quality.prior_investigation([]), "'observations'"),
        (lambda: quality.prior_investigation([1, np.nan], std=1), "'observations'"),
        (lambda: quality.prior_investigation([3.0]), "no scatter"),
        (lambda: quality.prior_investigation([3.0], std=-1), "std is"),
        (lambda: quality.prior_investigation([3.0], std=1, prior=3), "'prior'"),
        (lambda: quality.predictive(Lognormal(mean=1, cov=1), std=1e-3), "'std' is too small"),
        (lambda: quality.ControlledProduction(target=0, std=1, correlation=1, interval=3), "'correlation'"),
        (lambda: quality.ControlledProduction(target=0, std=1, correlation=0.5, interval=2.5), "interval is"),
        (lambda: quality.WeldFlaws(size=Normal(mean=1, std=1)), "'size' can be negative"),
        (lambda: FLAWS.after_inspection(ACFM, coverage=80), "coverage is"),
        (lambda: FLAWS.after_inspection(Technique(name="perfect")), "finds every flaw"),
        (lambda: FLAWS.after_inspection(Technique(name="mpi", pod=ACFM, dimension="length")), "by length"),
        (lambda: FLAWS.after_inspection(ExponentialPOD(mean="skill")), "depends on skill"),
        (lambda: FLAWS.largest(0), "length is"),
        (lambda: FLAWS.failure_probability(1, "3"), "critical_size is"),
        (lambda: quality.ExternalControl(checks=5, allowed=5), "allowed is"),
        (lambda: quality.ExternalControl(checks=5, allowed=1)([0.1, 2]), "contradiction is"),
        (lambda: quality.SampleMeanRule(samples=3, std=1, lower=2, upper=1), "'lower'"),
        (lambda: quality.compliance_control(Normal(mean=0, std=1), lambda x: x), "'acceptance'"),
        (lambda: quality.proof_test(Uniform(lower=1, upper=2), 3), "'load'"),
        (
            lambda: quality.misclassification({"a": Normal(mean=0, std=1)}, {"a": 0.5}, np.ones_like),
            "'shares'",
        ),
    ],
)
def test_arguments_out_of_range_are_named(call, named):
    with pytest.raises(InputError, match=named):
        call()

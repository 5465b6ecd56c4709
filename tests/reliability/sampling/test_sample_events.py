"""Against closed forms, and against quadrature where a problem reduces to one variable."""

import re

import numpy as np
import pytest
from scipy import stats
from scipy.special import log_ndtr, ndtr

from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.reliability import All, Any, AtLeast, Event, LimitStates, sampling
from inspect_plan.reliability.sampling import SAMPLING_METHODS

GRID = np.linspace(-10, 10, 40_000)
density = stats.norm.pdf


def sample_events(*question, **options):
    return sampling.sample_events(*question, **options)[0]


def mean_of(function, weight=np.ones_like):
    weights = density(GRID) * weight(GRID)
    return weights @ function(GRID) / weights.sum()


def states_of(dimension, function, readings=(), **more):
    """`function` takes the variables as rows, and returns one g or a list of them."""
    with np.errstate(all="ignore"):
        count = len(np.atleast_2d(function(np.ones((dimension, 2)))))
    return LimitStates(
        variables=tuple(f"x{i}" for i in range(dimension)),
        events=tuple(f"g{i}" for i in range(count)),
        evaluate=lambda u: np.atleast_2d(function(u.T)).T,
        readings=frozenset(f"g{i}" for i in readings),
        **more,
    )


def first_given_the_rest(dimension, function, readings=(), **options):
    states = states_of(dimension, function, readings)
    first, *rest = map(Event, states.events)
    return sample_events(states, first, All(tuple(rest)) if rest else None, **options)


def assert_right(result, exact, tolerance=0.01):
    assert 0 < result.error <= tolerance * min(result.pf, 1 - result.pf)
    assert result.pf == pytest.approx(exact, abs=4 * result.error, rel=0)
    assert result.beta == pytest.approx(stats.norm.isf(result.pf), abs=1e-6)
    assert result.warnings == ()


def decoy(x):
    """RP110: the slope at the origin leads away from the likelier failure."""
    first = np.where(x[0] <= 3.5, 0.85 - 0.1 * x[0], 4 - x[0])
    return np.minimum(first, np.where(x[1] <= 2, 2.3 - x[1], 0.5 - 0.1 * x[1]))


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


EXPONENTIAL_SUM = stats.gamma.ppf(1e-9, 10)
SPHERE = stats.chi2.isf(1e-6, 10)
LIMIT_STATES = {
    "common": (2, lambda x: 0.3 - x[0], ndtr(-0.3)),
    "plane at 1e-9": (5, lambda x: 6 - x.sum(0) / 5**0.5, ndtr(-6)),
    "100 variables": (100, lambda x: 5 - x.sum(0) / 10, ndtr(-5)),
    "near 1": (3, lambda x: x[0] - 5, ndtr(5)),
    "1e-89": (2, lambda x: 20 - x[0], ndtr(-20)),
    "RP31, strong curvature": (
        2,
        lambda x: 2 - x[1] + 256 * x[0] ** 4,
        mean_of(lambda t: ndtr(-2 - 256 * t**4)),
    ),
    "RP111, zero gradient": (
        2,
        lambda x: 12.5 - abs(x[0] * x[1]),
        mean_of(lambda t: 2 * ndtr(-12.5 / abs(t))),
    ),
    "RP110": (2, decoy, 1 - ndtr(4) * ndtr(5)),
    "RP110 among 30": (30, decoy, 1 - ndtr(4) * ndtr(5)),
    "jump": (10, lambda x: np.where(x.sum(0) / 10**0.5 > 4.5, -1.0, 1.0), ndtr(-4.5)),
    "wave": (2, lambda x: 4 + np.sin(8 * x[1]) - x[0], mean_of(lambda t: ndtr(-4 - np.sin(8 * t)))),
    "sphere": (10, lambda x: SPHERE - np.sum(x**2, 0), 1e-6),
    "skewed sum": (10, lambda x: -log_ndtr(x).sum(0) - EXPONENTIAL_SUM, 1e-9),
    "two planes at 1e-88": (5, lambda x: np.minimum(20 - x[0], 5 * (19.8 + x[1])), ndtr(-20) + ndtr(-19.8)),
    "island": (
        2,
        lambda x: np.minimum(5 - x[0], 20 * ((x[0] + 2) ** 2 + (x[1] - 2) ** 2 - 0.01)),
        ndtr(-5) + stats.ncx2.cdf(0.01, 2, 8),
    ),
}


@pytest.mark.parametrize("name", LIMIT_STATES)
def test_auto_reaches_its_tolerance(name):
    dimension, function, exact = LIMIT_STATES[name]
    assert_right(first_given_the_rest(dimension, function), exact)


@pytest.mark.parametrize(
    ("needed", "count", "beta"),
    [(1, 100, 4.5), (3, 10, 3.0), (30, 30, 0.0), slow(5, 20, 2.5), slow(1, 300, 4.0)],
)
def test_k_out_of_n(needed, count, beta):
    states = states_of(count, lambda x: beta - x)
    events = tuple(map(Event, states.events))
    result = sample_events(states, Any(events) if needed == 1 else AtLeast(events, needed))
    assert_right(result, stats.binom.sf(needed - 1, count, ndtr(-beta)))


@pytest.mark.parametrize(("dimension", "seed"), [(2, 3), (8, 0)])
def test_a_thin_branch_is_not_lost_beside_a_wide_one(dimension, seed):
    low, width = (3, 0.01) if dimension == 2 else (2, 0.002)
    states = states_of(
        dimension,
        lambda x: [4.5 - x[1:].sum(0) / (dimension - 1) ** 0.5, abs(x[0] - low - width / 2) - width / 2],
    )
    result = sample_events(states, Event("g0") | Event("g1"), seed=seed)
    assert_right(result, ndtr(-4.5) + ndtr(-low) - ndtr(-low - width))


def test_a_count_of_exceedances_needs_few_points():
    result = first_given_the_rest(20, lambda x: 5 - np.sum(x > 2, 0), tolerance=0.02)
    assert_right(result, stats.binom.sf(4, 20, ndtr(-2)), 0.02)
    assert result.calls < 200_000


@pytest.mark.slow
def test_a_tree_with_too_many_cut_sets_and_mixed_units():
    units = 10.0 ** np.arange(-9, 9)[:, None]
    states = states_of(18, lambda x: units * (1 - x))
    events = tuple(map(Event, states.events))
    tree = All(tuple(Any(events[i : i + 3]) for i in range(0, 18, 3)))
    assert_right(sample_events(states, tree, tolerance=0.02), (1 - ndtr(1) ** 3) ** 6, 0.02)


def gauge(t):
    return np.prod([density((r - 6 * np.exp(0.3 * t)) / 0.5) for r in (5, 5.5, 4.7)], axis=0)


OBSERVED = {
    "linear reading": (3, lambda x: [5 + 2 * x[0] - x[1], 1 + 2 * x[0] + x[2]], [1], ndtr(-4.2 / 1.8**0.5)),
    "two roots": (2, lambda x: [4 - x[0] - x[1], x[0] ** 2 - 4], [1], (ndtr(-2) + ndtr(-6)) / 2),
    "weight along the surface": (
        3,
        lambda x: [4 - x[0] - x[2], x[0] * x[1] - 1],
        [1],
        mean_of(lambda t: ndtr(t - 4), lambda t: density(1 / t) / abs(t)),
    ),
    "reading with a kink": (
        3,
        lambda x: [4 - x[0] - x[2], np.maximum(x[0], x[1]) - 1],
        [1],
        (ndtr(-3) + mean_of(lambda t: ndtr(t - 4), lambda t: t < 1)) / 2,
    ),
    "three readings": (
        5,
        lambda x: [
            6 * np.exp(0.3 * x[0]) - 3 - 0.4 * x[1],
            *(6 * np.exp(0.3 * x[0]) + 0.5 * e - r for e, r in zip(x[2:], (5, 5.5, 4.7), strict=True)),
        ],
        [1, 2, 3],
        mean_of(lambda t: ndtr((3 - 6 * np.exp(0.3 * t)) / 0.4), gauge),
    ),
    "an equality that has a probability": (
        2,
        lambda x: [3 - x[0] - x[1], np.maximum(x[0], 0)],
        [1],
        mean_of(lambda t: ndtr(t - 3), lambda t: t < 0),
    ),
    "reading and inequality": (
        3,
        lambda x: [4 - x[0] - x[1], x[0] + x[2] - 1, 1 - x[0]],
        [1],
        mean_of(lambda t: ndtr(t - 4), lambda t: (t > 1) * density(1 - t)),
    ),
    "rare condition": (
        4,
        lambda x: [10 - x[0] - x[1], 6 - x[0]],
        [],
        mean_of(lambda t: ndtr(t - 10), lambda t: t > 6),
    ),
}


@pytest.mark.parametrize("name", OBSERVED)
def test_bayes_rule(name):
    dimension, function, readings, exact = OBSERVED[name]
    assert_right(first_given_the_rest(dimension, function, readings), exact)


def test_a_reading_means_the_same_however_it_is_written():
    states = states_of(
        3,
        lambda x: [3 - x[0] - x[1], np.exp(x[0]) * (x[0] + x[2] - 1)],
        readings=[1],
        reading_slopes=lambda u: np.exp(u[:, :1]),
    )
    assert_right(sample_events(states, Event("g0"), Event("g1")), ndtr(-2.5 / 1.5**0.5))


@pytest.mark.parametrize("method", ["monte_carlo", "subset"])
@pytest.mark.parametrize(
    ("function", "readings", "exact"),
    [
        (lambda x: 2.5 - x[0], [], ndtr(-2.5)),
        (lambda x: x[0] - 2.5, [], ndtr(2.5)),
        (lambda x: [2.5 - x[0], 1 - x[0]], [], ndtr(-2.5) / ndtr(-1)),
        (lambda x: [1.5 - x[0], x[0] + x[1] - 1], [1], ndtr(-(2**0.5))),
    ],
)
def test_the_plain_methods(method, function, readings, exact):
    result = first_given_the_rest(2, function, readings, method=method, samples=30_000)
    assert result.method == method
    assert 0 < result.error < 0.12 * min(exact, 1 - exact)
    assert result.pf == pytest.approx(exact, abs=4 * result.error)


def test_subset_simulation_reaches_a_tolerance_in_the_tail():
    assert_right(first_given_the_rest(2, lambda x: 5 - x[0], method="subset", tolerance=0.03), ndtr(-5), 0.03)


def test_monte_carlo_has_the_binomial_error():
    result = first_given_the_rest(1, lambda x: 1 - x[0], method="monte_carlo", samples=10_001)
    assert result.calls == 10_001
    assert result.error == pytest.approx(np.sqrt(result.pf * (1 - result.pf) / 10_001))


@pytest.mark.parametrize("name", ["plane at 1e-9", slow("RP110"), slow("RP111, zero gradient"), slow("jump")])
def test_about_95_of_100_intervals_hold_the_exact_value(name):
    dimension, function, exact = LIMIT_STATES[name]
    results = [first_given_the_rest(dimension, function, seed=seed) for seed in range(100)]
    z = np.array([(result.pf - exact) / result.error for result in results])
    assert np.sum(np.abs(z) < 1.96) >= 89  # fewer has a chance of 0.4%
    assert 0.75 < np.sqrt(np.mean(z**2)) < 1.25


def test_the_seed_fixes_the_digits():
    first, again, other = (first_given_the_rest(2, decoy, seed=seed).pf for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("method", SAMPLING_METHODS)
def test_none_seen_is_not_zero(method):
    with pytest.raises(NoAnswerError, match=r"no failure was found|none of 1,024 samples failed"):
        first_given_the_rest(2, lambda x: 1 + x[0] ** 2, method=method, samples=1024)


def test_certain_failure_is_1_with_a_warning():
    result = first_given_the_rest(2, lambda x: -1 - x[0] ** 2)
    assert result.pf == 1
    assert "samples failed" in result.warnings[0]


def test_too_few_samples_are_reported():
    assert "Too few effective" in first_given_the_rest(2, decoy, samples=128).warnings[0]


@pytest.mark.parametrize("method", SAMPLING_METHODS)
def test_undefined_samples_are_counted_located_and_priced(method):
    states = states_of(
        1, lambda x: np.sqrt(2.5 - x[0]) - 0.5**0.5, to_physical=lambda u: {"load": 100 + 10 * u[:, 0]}
    )
    result = sample_events(states, Event("g0"), method=method, samples=100_000)
    assert result.pf == pytest.approx(ndtr(-2), abs=4 * result.error)
    (warning,) = result.warnings
    load, if_safe = re.search(r"NaN\) at [\d,]+ of .* load = ([\d.]+)\..* pf is ([\d.]+)\.", warning).groups()
    assert float(load) == pytest.approx(125, abs=0.5)
    assert float(if_safe) == pytest.approx(ndtr(-2) - ndtr(-2.5), rel=0.1)


def test_an_answer_that_hangs_on_undefined_samples_is_refused():
    with pytest.raises(NoAnswerError, match=r"undefined \(NaN\).*u\(x0\) = 3"):
        first_given_the_rest(1, lambda x: np.sqrt(3 - x[0]) + 1)


def test_an_undefined_event_that_does_not_decide_is_no_fault():
    states = states_of(1, lambda x: [np.log(2 / x[0]), -x[0]])
    assert_right(sample_events(states, Event("g0") & Event("g1")), ndtr(-2))


def test_an_undefined_condition_is_reported():
    result = first_given_the_rest(2, lambda x: [1 - x[0], np.sqrt(x[1] + 2) - 2])
    assert re.search(r"observed is undefined.*probability of 0\.02[234]", result.warnings[0])


@pytest.mark.parametrize("readings", [[], [1]])
def test_an_observation_of_probability_zero_is_named(readings):
    with pytest.raises(InputError, match=r"\(g1\) has probability zero"):
        first_given_the_rest(2, lambda x: [1 - x[0], 1 + ndtr(x[1])], readings)


def test_readings_that_repeat_each_other_are_refused():
    with pytest.raises(InputError, match="repeat each other"):
        first_given_the_rest(2, lambda x: [1 - x[0], x[1] - 1, 2 * x[1] - 2], [1, 2])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tolerance": 0}, "tolerance"),
        ({"tolerance": np.nan}, "tolerance"),
        ({"seed": -1}, "seed"),
        ({"samples": 5}, "samples"),
        ({"samples": 1e12}, "samples"),
        ({"method": "subsets"}, "Did you mean 'subset'"),
    ],
)
def test_bad_settings(options, words):
    with pytest.raises(InputError, match=words):
        first_given_the_rest(2, decoy, **options)

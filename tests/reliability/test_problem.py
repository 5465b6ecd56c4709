import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from inspect_plan import InputError, NoAnswerError, Problem, failure_probability, load_problem
from inspect_plan.probability import Lognormal, Normal, Uniform
from inspect_plan.reliability import METHODS, LimitState

R_S = {"R": Normal(mean=4, std=1), "S": Normal(mean=2, std=1)}
SAMPLED = ("auto", "monte_carlo", "subset")


def assert_probability(result, exact):
    assert result.pf == pytest.approx(exact, abs=4 * result.error if result.error else 1e-4 * exact)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_a_linear_normal_problem(method):
    result = failure_probability(Problem(variables=R_S, events={"g": "R <= S"}), method, tolerance=0.03)
    assert_probability(result, ndtr(-math.sqrt(2)))
    assert result.method == method
    assert (result.error is not None) == (method in SAMPLED)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_conditions_on_a_reading(method):
    variables = {**R_S, "e": Normal(mean=0, std=1)}
    problem = Problem(variables=variables, events={"g": "R <= S", "r": "R + e == 3"}, failure="g", given="r")
    # R given the reading is normal, with the mean 3.5 and the variance 1/2.
    assert_probability(failure_probability(problem, method, tolerance=0.05), ndtr(-1.5 / math.sqrt(1.5)))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_conditions_on_an_inequality(method):
    problem = Problem(variables=R_S, events={"g": "R <= 2.5", "held": "R > 2"}, failure="g", given="held")
    assert_probability(failure_probability(problem, method, tolerance=0.03), 1 - ndtr(1.5) / ndtr(2))


def changes_its_argument(R, S):
    R -= S
    return R


@pytest.mark.parametrize(
    "function",
    [
        lambda R, S: R - S,
        lambda v: v["R"] - v["S"],
        lambda **v: v["R"] - v["S"],
        lambda R, S: math.exp(R) - math.exp(S),
        lambda R, S: R - S if R > 0 else R - S,  # noqa: RUF034 (a branch, which arrays cannot take)
        lambda R, S: np.sum([R, -S]) + 0 * R,
        lambda R, S, k: k * (R - S),
        LimitState(lambda R, S: float(R - S), vectorised=False),
        changes_its_argument,
    ],
)
@pytest.mark.parametrize("method", ["auto", "form"])
def test_functions_of_every_style(function, method):
    problem = Problem(variables=R_S, parameters={"k": 3}, events={"g": function})
    assert_probability(failure_probability(problem, method), ndtr(-math.sqrt(2)))


def test_a_function_may_need_a_variable_only_far_from_the_medians():
    variables = {"x": Normal(mean=0, std=1), "y": Normal(mean=0, std=1)}
    problem = Problem(variables=variables, events={"g": lambda v: 2 - v["x"] if v["x"] < 2 else v["y"] - 1})
    assert_probability(failure_probability(problem), ndtr(-2) * ndtr(1))


def test_a_function_can_be_a_reading():
    events = {"g": "R <= S", "r": LimitState(lambda R: R - 3, reading=True)}
    result = failure_probability(Problem(variables=R_S, events=events, failure="g", given="r"), "form")
    assert result.beta == pytest.approx(1, abs=1e-5)


def test_scipy_distributions():
    variables = {"R": stats.lognorm(0.2, scale=5), "S": stats.lognorm(0.3, scale=2)}
    result = failure_probability(Problem(variables=variables, events={"g": "R < S"}), "form")
    assert result.beta == pytest.approx(math.log(2.5) / math.hypot(0.2, 0.3), abs=1e-5)


@pytest.mark.parametrize("method", ["auto", "form", "sorm", "mean_value"])
def test_an_unused_variable_or_event_changes_no_digit(method):
    plain = failure_probability(Problem(variables=R_S, events={"g": "R <= S^2"}), method)
    padded = Problem(
        variables={"idle": Lognormal(mean=1, cov=0.3), **R_S},
        correlations={("idle", "S"): 0.5},
        events={"g": "R <= S^2", "other": "sqrt(-idle) <= 1"},
        failure="g",
    )
    result = failure_probability(padded, method)
    assert (result.pf, result.calls) == (plain.pf, plain.calls)
    assert result.alpha is None or result.alpha == {"idle": 0, **plain.alpha}


def test_cornells_index_of_the_beam_errs_on_the_unsafe_side_and_says_so(cases):
    result = failure_probability(load_problem(cases / "problems/beam.toml"), "mean_value")
    sag = 25000 * 27 / (48 * 2e11 * 1e-4)
    assert result.beta == pytest.approx((1.5e-3 - sag) / (sag * math.hypot(0.2, 0.15)), rel=1e-6)
    assert "too low" in result.warnings[0]


def test_cornells_index_uses_the_moments_and_covariances_of_any_distribution():
    variables = {"R": Lognormal(mean=6, std=2), "S": Uniform(mean=2, std=1)}
    problem = Problem(variables=variables, correlations={("R", "S"): 0.4}, events={"g": "R <= S"})
    assert failure_probability(problem, "mean_value").beta == pytest.approx(4 / math.sqrt(5 - 2 * 0.4 * 2))


@pytest.mark.parametrize(
    ("event", "variable", "cause"),
    [
        ("x^2 >= 9", Normal(mean=0, std=1), "no slope"),
        ("log(x) >= 1", Normal(mean=-1, std=1), "undefined at the means"),
        ("x >= 9", stats.cauchy(), "no finite mean"),
    ],
)
def test_cornells_index_may_not_exist(event, variable, cause):
    with pytest.raises(NoAnswerError, match=cause):
        failure_probability(Problem(variables={"x": variable}, events={"g": event}), "mean_value")


@pytest.mark.parametrize("event", ["sqrt(R - 1) <= 0.7", lambda R: math.sqrt(R - 1) - 0.7])
def test_undefined_samples_are_counted_and_placed(event):
    (warning,) = failure_probability(Problem(variables=R_S, events={"g": event})).warnings
    assert "NaN" in warning
    assert "R = " in warning


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"events": {"g": "R <= Ss"}}, "event 'g'.*'Ss'. Did you mean 'S'"),
        ({"events": {"g": "R - S"}}, "event 'g'.*comparison"),
        ({"events": {"g": 3}}, "no event"),
        ({"events": {"g": lambda R, T: R - T}}, "unknown variable or parameter 'T'"),
        ({"events": {"g": lambda R, S: R <= S}}, "True or False"),
        ({"events": {}}, "no events"),
        ({"events": {"g": "R == S"}}, "probability zero"),
        ({"events": {"g": "R <= S", "h": "R <= 1"}}, "several events"),
        ({"events": {"a b": "R <= S"}}, "cannot refer"),
        ({"events": {"g": "R <= S", "r": "R == 3"}, "failure": "g", "given": "r | g"}, "& alone"),
        ({"failure": "gg"}, "failure: unknown event 'gg'"),
        ({"failure": "g and g"}, "Write '&'"),
        ({"failure": "R <= S"}, "Give the comparison a name"),
        ({"parameters": {"R": 1}}, "both a variable and a parameter"),
        ({"variables": {}}, "no variables"),
    ],
)
def test_bad_problems_name_the_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        failure_probability(Problem(**{"variables": R_S, "events": {"g": "R <= S"}, **changes}), "form")


@pytest.mark.parametrize("method", ["auto", "form"])
def test_an_impossible_observation_is_refused(method):
    variables = {**R_S, "U": Uniform(lower=0, upper=1)}
    problem = Problem(variables=variables, events={"g": "R <= S", "o": "U >= 2"}, failure="g", given="o")
    with pytest.raises(InputError, match="probability zero"):
        failure_probability(problem, method)


def test_bad_arguments():
    problem = Problem(variables=R_S, events={"g": "R <= S"})
    for arguments, cause in [
        ({"method": "FORM"}, "'form'"),
        ({"tolerance": 0}, "tolerance"),
        ({"search": 1}, "Search"),
    ]:
        with pytest.raises(InputError, match=cause):
            failure_probability(problem, **arguments)
    with pytest.raises(InputError, match="load_problem"):
        failure_probability("lifeline.toml")


@pytest.mark.parametrize("factor", ["", "exp(z) * "])
def test_a_minimum_hides_no_way_to_fail(factor):
    variables = {name: Normal(mean=0, std=1) for name in "xyz"}
    event = factor + "min(4.5 - y - 0*z, 1e4 * abs(x - 2.0001) - 1) <= 0"
    problem = Problem(variables=variables, events={"g": event})
    result = failure_probability(problem)
    assert_probability(result, ndtr(-4.5) + ndtr(-2) - ndtr(-2.0002))
    assert result.trace is None
    assert "union of several" in failure_probability(problem, "form").warnings[0]


def test_a_maximum_that_hides_nothing_brings_no_warning():
    result = failure_probability(Problem(variables=R_S, events={"g": "R <= max(S, -3)"}), "form")
    assert (result.beta, result.warnings) == (pytest.approx(math.sqrt(2), abs=1e-4), ())

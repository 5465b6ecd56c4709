"""FORM and SORM against closed forms and quadrature."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.reliability import All, Event
from inspect_plan.reliability.first_order import FIRST_ORDER_METHODS, Intersections, Search, approximate

F, B = Event("f"), Event("b")
READING = frozenset("b")
every_method = pytest.mark.parametrize("method", FIRST_ORDER_METHODS)


@every_method
@pytest.mark.parametrize("beta", [-6, -1, 0, 0.5, 3, 9, 30, 1000])
def test_a_plane_is_exact(limit_states, method, beta):
    states = limit_states(3, {"f": lambda x, y, z: 1e4 * (beta + 0.6 * x - 0.8 * y)})
    result = approximate(states, F, method=method)
    assert result.beta == pytest.approx(beta, rel=1e-6, abs=1e-6)
    assert list(result.alpha.values()) == pytest.approx([0.6, -0.8, 0], rel=1e-6, abs=1e-6)
    assert list(result.design_point.values()) == pytest.approx(
        [-0.6 * beta, 0.8 * beta, 0], rel=1e-6, abs=1e-6
    )
    assert result.warnings == ()


@every_method
@pytest.mark.parametrize("reading", [-3, 0, 2, 9])
def test_a_linear_reading_gives_the_conditional_normal(limit_states, method, reading):
    states = limit_states(2, {"f": lambda x, y: 3 - x, "b": lambda x, y: x + y - reading}, readings=READING)
    assert approximate(states, F, B, method=method).beta == pytest.approx(
        (3 - reading / 2) / math.sqrt(0.5), abs=1e-5
    )


@every_method
@pytest.mark.parametrize("proof", [-1, 1, 2.5])
def test_a_bound_on_the_same_variable_counts_although_it_is_inactive(limit_states, method, proof):
    states = limit_states(2, {"f": lambda x, y: proof - x, "b": lambda x, y: x - 3})
    expected = (stats.norm.cdf(3) - stats.norm.cdf(proof)) / stats.norm.cdf(3)
    assert approximate(states, F, B, method=method).pf == pytest.approx(expected, rel=1e-5)


def test_an_inactive_event_is_linearised_where_it_becomes_active(limit_states):
    # At the joint point (2, 0) the plane of b lies at y = e - 1, not at y = 1.
    states = limit_states(2, {"f": lambda x, y: 2 - x, "b": lambda x, y: np.exp(y) - math.e})
    assert approximate(states, F & B).pf == pytest.approx(stats.norm.sf(2) * stats.norm.cdf(1), rel=1e-4)


def test_many_independent_events_cost_few_calls(limit_states):
    events = {f"e{i}": lambda *u, i=i: 0.5 - u[i] for i in range(30)}
    states = limit_states(30, events, depends_on={f"e{i}": frozenset({f"x{i}"}) for i in range(30)})
    result = approximate(states, All(tuple(map(Event, events))), search=Search(improved_start=False))
    assert result.pf == pytest.approx(stats.norm.sf(0.5) ** 30, rel=1e-4)
    assert result.calls < 10


@pytest.mark.parametrize("bend", [-0.08, 0.05, 0.3])
def test_sorm_is_breitungs_formula_on_a_paraboloid(limit_states, bend):
    states = limit_states(3, {"f": lambda x, y, z: 3 - x + bend * y**2 + 0.02 * (y + z) ** 2})
    hessian = np.array([[2 * bend + 0.04, 0.04], [0.04, 0.04]])
    expected = stats.norm.sf(3) / math.sqrt(np.linalg.det(np.eye(2) + 3 * hessian))
    assert approximate(states, F, method="sorm").pf == pytest.approx(expected, rel=1e-3)


def test_sorm_of_a_likely_event_is_that_of_its_complement(limit_states):
    states = limit_states(2, {"f": lambda x, y: 3 - x + 0.1 * y**2})
    rare, likely = (approximate(states, event, method="sorm") for event in (F, ~F))
    assert likely.beta == pytest.approx(-rare.beta, abs=1e-9)


def test_sorm_says_that_it_does_not_apply_on_a_sphere(limit_states):
    states = limit_states(2, {"f": lambda x, y: 9 - x**2 - y**2})
    with pytest.raises(NoAnswerError, match="SORM does not apply"):
        approximate(states, F, method="sorm")


@pytest.fixture
def product_reading(limit_states):
    """A reading of 2 of exp(0.5 x) + 0.4 y, and the failure x > 2.5 with its probability by Bayes' rule."""

    def density(x):
        return stats.norm.pdf(x) * stats.norm.pdf((2 - np.exp(0.5 * x)) / 0.4)

    events = {"f": lambda x, y: 2.5 - x, "b": lambda x, y: np.exp(0.5 * x) + 0.4 * y - 2}
    exact = integrate.quad(density, 2.5, 8)[0] / integrate.quad(density, -8, 8, points=[1])[0]
    return events, stats.norm.isf(exact)


def test_weighted_sorm_follows_bayes_rule_and_form_warns_that_it_does_not(limit_states, product_reading):
    events, exact = product_reading
    states = limit_states(2, events, readings=READING)
    weighted, classical = (approximate(states, F, B, method=method) for method in ("weighted_sorm", "form"))
    assert weighted.beta == pytest.approx(exact, abs=0.02)
    assert weighted.warnings == ()
    assert classical.beta < exact - 0.1
    assert any("Bayes' rule" in warning and "higher" in warning for warning in classical.warnings)


def test_reading_slopes_undo_a_rescaling_of_the_reading(limit_states, product_reading):
    events, _ = product_reading
    rescaled = events | {"b": lambda x, y: np.exp(x) * events["b"](x, y)}
    plain = limit_states(2, events, readings=READING)
    sloped = limit_states(2, rescaled, readings=READING, reading_slopes=lambda u: np.exp(u[:, :1]))
    expected = approximate(plain, F, B, method="weighted_sorm").beta
    assert approximate(sloped, F, B, method="weighted_sorm").beta == pytest.approx(expected, abs=2e-3)


def test_calls_are_the_points_evaluated(limit_states):
    points = []

    def g(x, y):
        points.append(len(x))
        return 3 - x + 0.1 * (y - 1) ** 2

    assert approximate(limit_states(2, {"f": g}), F, method="sorm").calls == sum(points)


@pytest.mark.parametrize(
    ("g", "doubt"),
    [
        (lambda x, y: 3 - x * y, "another design point"),
        (lambda x, y: 3 - np.abs(x - 0.05), "another design point"),
        (lambda x, y: np.minimum(3 - x, 2 * (3.2 - y)), "another design point"),
        (lambda x, y: 5 - x - 0.5 * (y - 0.1) ** 2, "another design point"),
        (lambda x, y: np.where(y > 2.5, -1, 3 - x), "another design point"),
        (lambda x, y: 2.5 - x + 0.3 * y**2, "too high"),
        (lambda x, y: 3 - x - 0.12 * y**2, "too low"),
        (lambda x, y: 3 - x + np.abs(y - 0.2), "kink"),
    ],
)
def test_form_says_when_it_doubts_itself(limit_states, g, doubt):
    assert any(doubt in warning for warning in approximate(limit_states(2, {"f": g}), F).warnings)


def test_form_moves_on_to_a_nearer_design_point(limit_states):
    states = limit_states(2, {"f": lambda x, y: np.minimum(0.2 * (5 - x), 2 - y)})
    assert approximate(states, F).beta == pytest.approx(2, abs=1e-5)
    assert approximate(states, F, search=Search(check=False)).beta == pytest.approx(5, abs=1e-5)


def test_form_finds_the_root_of_a_reading_on_which_failure_is_likelier(limit_states):
    events = {"f": lambda x, y: 5 + x - y, "b": lambda x, y: (x + 1) ** 2 - 9}
    exact = stats.norm.pdf(4) * stats.norm.sf(1) / (stats.norm.pdf(4) + stats.norm.pdf(2))
    assert approximate(limit_states(2, events, readings=READING), F, B).pf == pytest.approx(exact, rel=0.01)


def test_form_notices_a_second_sheet_of_a_reading(limit_states):
    events = {"f": lambda x, y: 1.5 - y, "b": lambda x, y: np.maximum(x + 0.1, y) - 2}
    solver = Intersections(limit_states(2, events, readings=READING))
    assert "another design point" in solver.solve(B).warnings[0]


def test_an_unlikely_observation_is_reported(limit_states):
    states = limit_states(2, {"f": lambda x, y: 3 - x, "b": lambda x, y: y - 8}, readings=READING)
    assert "very unlikely" in approximate(states, F, B).warnings[0]


@pytest.mark.parametrize(
    ("events", "given", "message"),
    [
        ({"f": lambda x, y: 1 + x**2}, None, "seems impossible"),
        ({"f": lambda x, y: -1 - x**2}, None, "seems certain"),
        ({"f": lambda x, y: np.nan * x}, None, "undefined wherever"),
        ({"f": lambda x, y: 3 - x, "b": lambda x, y: x - 2}, B, "impossible"),
    ],
)
def test_no_design_point_gives_no_number(limit_states, events, given, message):
    with pytest.raises(NoAnswerError, match=message):
        approximate(limit_states(2, events), F, given)


@every_method
def test_an_impossible_observation_is_wrong_input(limit_states, method):
    states = limit_states(2, {"f": lambda x, y: 3 - x, "b": lambda x, y: 1 + y**2})
    with pytest.raises(InputError, match="probability zero"):
        approximate(states, F, B, method=method)


def test_planes_that_do_not_meet_do_not_prove_an_observation_impossible(limit_states):
    events = {"f": lambda x, y: 3 - y, "b": lambda x, y: 1 - x - 0.1 * y**2, "c": lambda x, y: x + 1}
    with pytest.raises(NoAnswerError, match="to first order"):
        approximate(
            limit_states(2, events), F, B & Event("c"), method="crude_form", search=Search(check=False)
        )


def test_bad_questions_are_refused(limit_states):
    states = limit_states(2, {"f": lambda x, y: 3 - x, "b": lambda x, y: y}, readings=READING)
    for failure, given, message in [
        (B, None, "Move it to given"),
        (F, ~B, "negated"),
        (F, F | B, "not an intersection"),
        (Event("g"), None, "unknown event"),
    ]:
        with pytest.raises(InputError, match=message):
            approximate(states, failure, given)
    with pytest.raises(InputError, match="Did you mean 'form'"):
        approximate(states, F, method="from")

"""Each strategy around each optimiser."""

import math

import numpy as np
import pytest
from scipy import optimize

from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.reliability import Event
from inspect_plan.reliability.first_order import Intersections, Search, approximate
from inspect_plan.reliability.first_order._nearest import nearest_point

F, B = Event("f"), Event("b")
both_optimizers = pytest.mark.parametrize("optimizer", ["sqp", "slsqp"])


def nearest_on(curve, bounds):
    """The point of a curve in the plane that is nearest the origin, by a search along it."""
    found = optimize.minimize_scalar(lambda t: math.hypot(*curve(t)), bounds=bounds, options={"xatol": 1e-9})
    return list(curve(found.x))


def square_root(x, y):
    """Undefined beyond x = 3.5, where the first step from the origin lands."""
    return np.sqrt(3.5 - x) - 0.7 + 0.05 * y


@both_optimizers
@pytest.mark.parametrize("improved_start", [False, True])
@pytest.mark.parametrize("dummy_constraints", [False, True])
def test_every_strategy_finds_the_same_joint_point(
    limit_states, optimizer, improved_start, dummy_constraints
):
    events = {"f": lambda x, y, z: np.exp(1 - 0.5 * x) - 1, "b": lambda x, y, z: y + 0.5 * z - 0.2 * x**2 - 1}
    search = Search(optimizer=optimizer, improved_start=improved_start, dummy_constraints=dummy_constraints)
    solver = Intersections(limit_states(3, events, readings=frozenset("b")), search)
    assert solver.solve(F & B).design_point == pytest.approx([2, 1.44, 0.72], abs=2e-3)


@both_optimizers
def test_dummy_constraints_rescue_a_search_that_leaves_the_model(limit_states, optimizer):
    states = limit_states(2, {"f": square_root})
    with pytest.raises(NoAnswerError, match="dummy constraints are off"):
        approximate(states, F, search=Search(optimizer=optimizer, dummy_constraints=False))

    result = approximate(states, F, search=Search(optimizer=optimizer))
    expected = nearest_on(lambda y: (3.5 - (0.7 - 0.05 * y) ** 2, y), (-3, 3))
    assert list(result.design_point.values()) == pytest.approx(expected, abs=2e-3)
    assert result.dummy_constraints >= 1
    assert (result.active_dummy_constraints, result.warnings) == (0, ())
    first = result.trace.runs[0]
    assert (first.outcome, first.stopped_at[0] > 3.5, result.trace.restarts >= 1) == (
        "inadmissible",
        True,
        True,
    )


@both_optimizers
def test_a_dummy_constraint_that_cuts_off_the_point_is_moved(limit_states, optimizer):
    # The first step ends in a hole that the true point lies behind.
    def g(x, y):
        return np.where((x > 1.5) & (y < 0.5), np.nan, 3 - x - 0.3 * x * y)

    result = approximate(limit_states(2, {"f": g}), F, search=Search(optimizer=optimizer))
    expected = nearest_on(lambda y: (3 / (1 + 0.3 * y), y), (0, 3))
    assert list(result.design_point.values()) == pytest.approx(expected, abs=5e-3)
    assert result.dummy_constraints >= 2
    assert result.active_dummy_constraints == 0


@both_optimizers
def test_a_dummy_constraint_that_stays_active_warns(limit_states, optimizer):
    states = limit_states(2, {"f": lambda x, y: np.where(x > 1, np.nan, 4 - x - y)})
    result = approximate(states, F, search=Search(optimizer=optimizer))
    assert list(result.design_point.values()) == pytest.approx([1, 3], abs=0.01)
    assert result.active_dummy_constraints == 1
    assert "may be unsafe" in result.warnings[0]


@both_optimizers
def test_a_bound_holds_the_point_and_warns(limit_states, optimizer):
    states = limit_states(2, {"f": lambda x, y: 4 - x - y})
    result = approximate(states, F, search=Search(optimizer=optimizer, bounds={"x0": (-math.inf, 1)}))
    assert list(result.design_point.values()) == pytest.approx([1, 3], abs=1e-4)
    assert "A bound is active" in result.warnings[0]


def test_an_undefined_origin_is_no_obstacle(limit_states):
    result = approximate(limit_states(2, {"f": lambda x, y: 1 - np.log(x - 0.5)}), F)
    assert result.beta == pytest.approx(0.5 + math.e, abs=1e-4)
    assert any("undefined at the medians" in warning for warning in result.warnings)


def test_the_improved_start_is_the_joint_point_of_the_own_planes(limit_states):
    states = limit_states(2, {"f": lambda x, y: 2 - x, "b": lambda x, y: 1 + x - y})
    for improved_start, start in [(True, [2, 3]), (False, [0, 0])]:
        trace = approximate(states, F & B, search=Search(improved_start=improved_start)).trace
        joint = next(run for run in trace.runs if "joint" in run.goal)
        assert joint.iterates[0] == pytest.approx(start, abs=1e-6)
        assert trace.to_frame().shape == (len(trace.iterates), 2)


def test_the_strategies_wrap_a_users_optimiser(limit_states):
    def rackwitz_fiessler(constraints, u):
        for _ in range(constraints.max_iterations):
            g, gradients = constraints.values(u), constraints.gradients(u)
            u = nearest_point(g - gradients @ u, gradients, constraints.equalities)[0]
        return u

    states = limit_states(2, {"f": square_root})
    result = approximate(states, F, search=Search(optimizer=rackwitz_fiessler))
    assert result.beta == pytest.approx(approximate(states, F).beta, abs=1e-4)
    assert result.dummy_constraints >= 1


def test_an_optimisers_word_is_not_taken_for_the_point(limit_states):
    states = limit_states(2, {"f": lambda x, y: 3 - x})
    result = approximate(states, F, search=Search(optimizer=lambda constraints, start: np.array([3.0, 2.0])))
    assert result.trace.runs[0].outcome == "failed"
    assert list(result.design_point.values()) == pytest.approx([3, 0], abs=1e-6)


@both_optimizers
def test_a_search_that_does_not_converge_gives_no_number(limit_states, optimizer):
    states = limit_states(2, {"f": lambda x, y: 3 - np.floor(x) - np.floor(y)})
    with pytest.raises(NoAnswerError, match="did not converge"):
        approximate(states, F, search=Search(optimizer=optimizer))


@pytest.mark.parametrize("seed", range(20))
def test_the_nearest_point_within_planes_is_scipys(seed):
    rng = np.random.default_rng(seed)
    alphas, inside = rng.normal(size=(7, 4)), 2 * rng.normal(size=4)
    equalities = np.arange(7) < seed % 3
    betas = -alphas @ inside - rng.exponential(size=7) * ~equalities
    planes = [
        {"type": "eq" if equalities[i] else "ineq", "fun": lambda u, i=i: -betas[i] - alphas[i] @ u}
        for i in range(7)
    ]
    expected = optimize.minimize(lambda u: u @ u, inside, constraints=planes, tol=1e-12).x
    assert nearest_point(betas, alphas, equalities)[0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "setting",
    [
        {"optimizer": "newton"},
        {"tolerance": 0},
        {"gradient_step": math.nan},
        {"max_iterations": 0},
        {"bounds": {"x": (1, 0)}},
        {"bounds": {"x": (None, 0)}},
        {"bounds": {"x": 3}},
    ],
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        Search(**setting)

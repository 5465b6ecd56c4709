import math

import pytest
from scipy import optimize, special

from inspect_plan import InputError, NoAnswerError
from inspect_plan.probability import Lognormal, Normal
from inspect_plan.quality import (
    Check,
    Effort,
    Hazards,
    HumanError,
    Risk,
    Scenario,
    best_effort,
    partial_factors,
)
from inspect_plan.reliability import Problem

# The structure fails with probability UNCHECKED × exp(-hours).
UNCHECKED = -math.expm1(-0.1) * special.ndtr(-1)
SLIP = HumanError(name="slip", tasks=100, checks=[Check(effort="hours")])
CHECKED = Hazards(
    variables={"S": Normal(mean=0, std=1)},
    parameters={"hours": 1},
    scenarios=[Scenario(name="weak", errors=[SLIP], fails="S >= 1")],
).problem()
HOURS = {"hours": Effort(cost=100, upper=20)}
MEMBER = Problem(
    variables={"R": Normal(mean=10, std=1), "S": Normal(mean=4, std=1)},
    parameters={"area": 1.0, "span": 1.0},
    events={"fails": "area * R <= span * S"},
)


@pytest.mark.parametrize(
    ("failure", "method", "within"),
    [
        (lambda e: UNCHECKED * math.exp(-e["hours"]), "auto", 1e-3),
        (CHECKED, "form", 0.02),
        (CHECKED, "auto", 0.1),
    ],
)
def test_checking_pays_until_the_risk_equals_the_price_of_an_hour(failure, method, within):
    best = best_effort(HOURS, {"collapse": Risk(failure=failure, loss=1e6)}, base_cost=50, method=method)
    hours = math.log(1e6 * UNCHECKED / 100)
    assert best.efforts["hours"] == pytest.approx(hours, abs=within)
    assert best.expected_cost == pytest.approx(50 + 100 * hours + 100, rel=within / 10)
    assert best.feasible


@pytest.mark.parametrize("method", ["form", "auto"])
@pytest.mark.slow
def test_a_target_buys_more_than_pays(method):
    best = best_effort(HOURS, {"collapse": Risk(failure=CHECKED, loss=1e5, target_beta=4.2)}, method=method)
    assert best.efforts["hours"] == pytest.approx(math.log(UNCHECKED / special.ndtr(-4.2)), abs=0.05)
    assert best.feasible


def test_a_target_out_of_reach_gives_the_best_there_is():
    best = best_effort(
        {"hours": Effort(cost=100, upper=3)}, {"collapse": Risk(failure=CHECKED, target_beta=5)}
    )
    assert (best.feasible, best.efforts["hours"]) == (False, 3)
    assert best.risks.pf[0] == pytest.approx(UNCHECKED * math.exp(-3), rel=0.04)
    assert "cannot be reached" in best.warnings[0]


@pytest.mark.slow
def test_an_effort_that_never_pays_is_dropped():
    best = best_effort(HOURS, {"collapse": Risk(failure=CHECKED, loss=1e3)})
    assert best.efforts["hours"] == 0


@pytest.mark.parametrize("target", [None, 4.5])
def test_two_efforts_and_two_risks_against_a_direct_search(target):
    def collapse(e):
        return 0.02 * math.exp(-e["check"]) / (1 + e["test"]) ** 2

    def leak(e):
        return 0.1 * math.exp(-e["test"] / 3)

    def cost(x):
        e = {"check": x[0], "test": x[1]}
        return 30 * (x[0] - 1) + 10 * x[1] + 1e6 * collapse(e) + 1e3 * leak(e)

    def slack(x):
        return -special.ndtri(collapse({"check": x[0], "test": x[1]})) - (target or 0)

    exact = optimize.minimize(cost, [5, 5], constraints={"type": "ineq", "fun": slack}, tol=1e-10)
    best = best_effort(
        {"check": Effort(cost=30, upper=100, included=1), "test": Effort(cost=10, lower=1, upper=30)},
        {
            "collapse": Risk(failure=collapse, loss=1e6, target_beta=target),
            "leak": Risk(failure=leak, loss=1e3),
        },
    )
    assert list(best.efforts.values()) == pytest.approx(exact.x, rel=0.01)
    assert best.expected_cost == pytest.approx(exact.fun, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("target", [None, 4.0])
def test_checking_against_steel_through_the_engine(target):
    hazards = Hazards(
        variables={"S": Normal(mean=0, std=1)},
        parameters={"hours": 1, "steel": 1},
        scenarios=[
            Scenario(name="overload", fails="S >= steel + 2"),
            Scenario(name="weak", errors=[SLIP], fails="S >= steel"),
        ],
    )

    def pf(x):
        remains = -math.expm1(-0.1) * math.exp(-x[0])
        return remains * special.ndtr(-x[1]) + (1 - remains) * special.ndtr(-x[1] - 2)

    def cost(x):
        return 100 * x[0] + 500 * x[1] + 2e5 * pf(x)

    holds = {"type": "ineq", "fun": lambda x: -special.ndtri(pf(x)) - (target or 0)}
    exact = optimize.minimize(cost, [3, 2], constraints=holds, tol=1e-10)
    efforts = {**HOURS, "steel": Effort(cost=500, upper=4)}
    best = best_effort(efforts, {"collapse": Risk(failure=hazards.problem(), loss=2e5, target_beta=target)})
    assert best.feasible
    assert cost(list(best.efforts.values())) == pytest.approx(exact.fun, rel=0.005)


def test_partial_factors_of_a_linear_margin():
    found = partial_factors(MEMBER, nominal={"S": 5}, fractiles={"R": 0.05})
    assert found.beta == pytest.approx(6 / math.sqrt(2))
    assert list(found.factors.factor) == pytest.approx([7 / (10 - 1.644854), 7 / 5], rel=1e-4)


def test_partial_factors_of_correlated_lognormal_variables_meet_on_the_limit_state():
    variables = {"R": Lognormal(mean=10, cov=0.2), "S": Lognormal(mean=4, cov=0.2)}
    problem = Problem(variables=variables, correlations={("R", "S"): 0.5}, events={"fails": "R <= S"})
    assert list(partial_factors(problem).factors.design_value) == pytest.approx(
        [math.sqrt(40 / 1.04)] * 2, rel=1e-4
    )


@pytest.mark.parametrize("vary", ["area", "span", "R.mean"])
def test_the_design_that_meets_a_target(vary):
    found = partial_factors(MEMBER, target_beta=3.5, vary=vary)
    sizes = {"area": 1, "span": 1, "R.mean": 10, **found.design}
    margin = sizes["area"] * sizes["R.mean"] - 4 * sizes["span"]
    assert margin / math.hypot(sizes["area"], sizes["span"]) == pytest.approx(3.5, abs=1e-3)
    assert found.factors.nominal[0] == sizes["R.mean"]


def test_no_design_meets_the_target():
    with pytest.raises(NoAnswerError, match="the best found"):
        partial_factors(MEMBER, target_beta=11, vary="area")


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: Effort(cost=-1, upper=1), "cost is"),
        (lambda: Effort(cost=1, upper=0), "'upper'"),
        (lambda: Risk(failure=0.1), "'failure'"),
        (lambda: best_effort({"hour": HOURS["hours"]}, {"a": Risk(failure=CHECKED)}), "'hour'"),
        (lambda: best_effort(HOURS, {"a": Risk(failure=lambda e: 2.0)}), "risk 'a'"),
        (lambda: partial_factors(MEMBER, method="auto"), "design-point method"),
        (lambda: partial_factors(MEMBER, target_beta=3), "'vary'"),
        (lambda: partial_factors(MEMBER, fractiles={"R": 5}), "fractiles"),
        (lambda: partial_factors(MEMBER, nominal={"r": 5}), "'R'"),
    ],
)
def test_arguments_out_of_range_are_named(call, named):
    with pytest.raises(InputError, match=named):
        call()

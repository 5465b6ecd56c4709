import math

import numpy as np
import pytest
from scipy import integrate, stats

from inspect_plan import InputError
from inspect_plan.probability import Lognormal, Normal
from inspect_plan.quality import Check, Hazards, HumanError, Scenario
from inspect_plan.reliability import failure_probability

MEMBER = {"R": Lognormal(mean=6, std=1.2), "S": Normal(mean=3, std=0.6)}
PRONENESS = stats.lognorm(math.sqrt(math.log(1.09)), scale=1 / math.sqrt(1.09))
SLIP = HumanError(name="slip", tasks=200, person="X", checks=[Check(effort=2, skill="1 / X")])


def test_occurrence_for_given_people():
    job = {"name": "slip", "tasks": 50, "rate": 0.01, "person": "X"}
    assert HumanError(**job).occurrence({"X": np.array([1, 2])}) == pytest.approx(1 - np.exp([-0.5, -1]))
    assert HumanError(**job, model="binomial").occurrence({"X": 2}) == pytest.approx(
        stats.binom.sf(0, 50, 0.02)
    )


def test_time_pressure_follows_the_gamma_function():
    hurried = HumanError(name="slip", tasks=100, time_ratio=0.5)
    assert hurried.occurrence() == pytest.approx(1 - math.exp(-0.1 * math.sqrt(math.pi)))


def test_detection_against_effort_and_size():
    check = Check(effort="e", reference_effort=4, detectability=0.5, skill=2, sizes=[(3, 1), ("M", 1)])
    assert check.detection({"e": np.array([0, 2]), "M": 2}) == pytest.approx(
        [0, 1 - math.exp(-(4 + 1 + 1) / 2 * 0.5)]
    )


def test_checking_ones_own_work_leaves_more_errors():
    exact = PRONENESS.expect(lambda x: (1 - np.exp(-0.2 * x)) * np.exp(-2 / x))
    assert SLIP.remaining() == pytest.approx(exact)
    assert (
        SLIP.remaining()
        > HumanError(name="slip", tasks=200, person="X", checks=[Check(effort=2)]).remaining()
    )


def test_efforts_may_be_an_array():
    error = HumanError(name="slip", tasks=200, person="X", checks=[Check(effort="e", skill="1 / X")])
    assert error.remaining({"e": np.array([0, 2])}) == pytest.approx(
        np.array([SLIP.occurrence(), SLIP.remaining()])
    )


def test_no_effort_makes_up_for_errors_left_uncorrected():
    error = HumanError(name="slip", tasks=100, checks=[Check(effort=1e3, correction=0.9)])
    assert error.remaining() == pytest.approx(0.1 * error.occurrence())


@pytest.mark.parametrize("method", ["auto", "sorm"])
def test_scenario_against_quadrature(method):
    hazards = Hazards(variables=MEMBER, scenarios=[Scenario(name="weak", errors=[SLIP], fails="0.7*R <= S")])
    fails = integrate.quad(lambda r: float(MEMBER["R"].pdf(r) * MEMBER["S"].sf(0.7 * r)), 0, 20)[0]
    assert float(SLIP.remaining()) * fails == pytest.approx(0.00322337, rel=1e-5)
    assert failure_probability(hazards.problem(), method).pf == pytest.approx(0.00322337, rel=0.04)


@pytest.mark.slow
def test_union_and_shares_against_a_simulation_of_the_people():
    drawing = HumanError(name="drawing", tasks=300, person="X", checks=[Check(effort=1, correction=0.8)])
    hazards = Hazards(
        variables={**MEMBER, "Q": Normal(mean=4, std=1)},
        scenarios=[
            Scenario(name="overload", fails="R <= S", loss=2),
            Scenario(name="both", errors=[SLIP, drawing], fails=lambda R, S: 0.4 * R - S),
            Scenario(name="redundant", errors=[drawing], fails=[["0.6*R <= S", "R > 8"], ["Q <= S"]], loss=3),
        ],
    )
    rng, n = np.random.default_rng(0), 1_000_000
    x, r = PRONENESS.rvs(n, random_state=rng), MEMBER["R"].from_standard(rng.normal(size=n))
    s, q = rng.normal(3, 0.6, n), rng.normal(4, 1, n)
    slipped = (rng.poisson(0.2 * x) > 0) & (rng.exponential(x) > 2)
    put_right = (rng.exponential(size=n) < 1) & (rng.random(n) < 0.8)
    misdrawn = (rng.poisson(0.3 * x) > 0) & ~put_right
    happened = np.array(
        [r <= s, slipped & misdrawn & (0.4 * r <= s), misdrawn & ((0.6 * r <= s) | (r > 8)) & (q <= s)]
    )
    found, risks = hazards.risks(), happened.mean(axis=1) * [2, 1, 3]
    assert found.pf == pytest.approx(happened.any(axis=0).mean(), rel=0.04)
    assert list(found.scenarios.pf) == pytest.approx(happened.mean(axis=1), rel=0.06)
    assert list(found.scenarios.share) == pytest.approx(risks / risks.sum(), rel=0.06)


@pytest.mark.parametrize(("effort", "passes"), [(0, 1.0), (30, math.exp(-30))])
def test_extreme_efforts(effort, passes):
    error = HumanError(name="slip", tasks=100, checks=[Check(effort=effort)])
    scenario = Scenario(name="weak", errors=[error], fails="S >= 3")
    result = failure_probability(Hazards(variables=MEMBER, scenarios=[scenario]).problem())
    assert result.pf == pytest.approx(0.5 * passes * -math.expm1(-0.1), rel=0.04, abs=0)


def hazards_with(*errors, **parameters):
    scenario = Scenario(name="weak", errors=errors, fails="R <= S")
    return Hazards(variables=MEMBER, scenarios=[scenario], parameters=parameters)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: Check(effort=-1), "effort is"),
        (lambda: Check(effort=1, correction=90), "correction is"),
        (lambda: Check(effort=1, sizes=[3, 1]), "'sizes'"),
        (lambda: Check(effort="e").detection({"e": -1}), "effort is"),
        (lambda: HumanError(name="slip", time_ratio=0), "time_ratio is"),
        (lambda: HumanError(name="slip", rate=2), "rate is"),
        (lambda: HumanError(name="slip", model="poison"), "poisson"),
        (lambda: HumanError(name="slip", checks=Check(effort=1)), "'checks'"),
        (lambda: Scenario(name="weak", fails=["R <= S", "R <= 1"]), r"\[\[a, b\]\]"),
        (lambda: hazards_with(SLIP, HumanError(name="slip")), "two different errors"),
        (lambda: hazards_with(HumanError(name="slip", checks=[Check(effort="e")]), e=-1), "slip.*effort is"),
        (lambda: hazards_with(HumanError(name="slip", tasks="count")), "count"),
        (lambda: hazards_with().problem("week"), "weak"),
    ],
)
def test_arguments_out_of_range_are_named(call, named):
    with pytest.raises(InputError, match=named):
        call()

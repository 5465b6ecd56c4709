import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from inspect_plan import InputError, quality

MODELS = ("normal", "lognormal_modal", "lognormal_median", "lognormal_central")
# For β = 2.5 and V_S = 0.15. The published table agrees to its two decimals.
FACTORS = {
    0.10: (1.5369, 1.5855, 1.5661, 1.5565),
    0.15: (1.7587, 1.6945, 1.6945, 1.6945),
    0.20: (2.1283, 1.8273, 1.8586, 1.8745),
    0.25: (2.7736, 1.9765, 2.0538, 2.0936),
}


@pytest.mark.parametrize("cov", FACTORS)
def test_table_of_safety_factors(cov):
    found = [
        quality.solve_capacity(beta=2.5, resistance_cov=cov, load_cov=0.15, model=m).factor for m in MODELS
    ]
    assert found == pytest.approx(FACTORS[cov], abs=5e-5)


@pytest.mark.parametrize(("beta", "cov"), [(2, 0.3717), (2.5, 0.2958), (3, 0.2449)])
def test_quality_needed(beta, cov):
    assert quality.solve_capacity(beta=beta, factor=4, load_cov=0.2).resistance_cov == pytest.approx(
        cov, abs=5e-5
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("unknown", ["beta", "factor", "resistance_cov", "load_cov"])
def test_any_unknown_is_recovered(model, unknown):
    for factor, v_r, v_s in np.random.default_rng(0).uniform([1.5, 0.01, 0.01], [6, 0.4, 0.4], (50, 3)):
        whole = quality.solve_capacity(factor=factor, resistance_cov=v_r, load_cov=v_s, model=model)
        numbers = {"beta": whole.beta, "factor": factor, "resistance_cov": v_r, "load_cov": v_s}
        expected = numbers.pop(unknown)
        found = quality.solve_capacity(model=model, **numbers)
        assert found.feasible
        assert found.beta == pytest.approx(whole.beta, rel=1e-9)
        if (model, unknown) == ("lognormal_modal", "resistance_cov"):  # two scatters can give one β
            assert found.resistance_cov <= expected * (1 + 1e-7)
        else:
            assert getattr(found, unknown) == pytest.approx(expected, rel=1e-7)


def test_lognormal_factors_are_ratios_of_means_medians_and_modes():
    resistance, load = stats.lognorm(0.3, scale=5), stats.lognorm(0.2, scale=2)
    covs = {"resistance_cov": resistance.std() / resistance.mean(), "load_cov": load.std() / load.mean()}
    modes = [optimize.minimize_scalar(lambda x, d=d: -d.pdf(x), bounds=(1, 9)).x for d in (resistance, load)]
    ratios = {"central": resistance.mean() / load.mean(), "median": 2.5, "modal": modes[0] / modes[1]}
    for kind, factor in ratios.items():
        found = quality.solve_capacity(factor=factor, model=f"lognormal_{kind}", **covs)
        assert found.pf == pytest.approx(special.ndtr(-math.log(2.5) / math.hypot(0.3, 0.2)), rel=1e-3)


def test_no_quality_reaches_the_target():
    found = quality.solve_capacity(beta=4, factor=1.5, load_cov=0.2)
    assert (found.feasible, found.resistance_cov, found.beta) == (False, 0, pytest.approx(2.5))
    assert "cannot be reached" in found.warnings[0]


def test_no_factor_reaches_the_target():
    found = quality.solve_capacity(beta=4.5, resistance_cov=0.25, load_cov=0.2)
    assert (found.feasible, found.factor, found.beta) == (False, math.inf, pytest.approx(4))
    assert found.to_dict()["factor"] is None


def test_curves_fall_with_the_scatter_and_rise_with_the_factor():
    curves = (
        quality.capacity_curves([2, 4], [0.1, 0.2]).set_index(["load_cov", "factor", "resistance_cov"]).beta
    )
    assert curves[0.2, 4, 0.3] == pytest.approx(3 / math.hypot(1.2, 0.2))
    assert curves[0.1, 2].is_monotonic_decreasing
    assert (curves[0.1, 4] > curves[0.1, 2]).all()


@pytest.mark.parametrize("model", MODELS)
def test_beyond_the_limit_perfection_adds_only_the_gain(model):
    limit = quality.quality_limit(factor=2, load_cov=0.25, gain=0.2, model=model)
    perfect = quality.solve_capacity(factor=2, resistance_cov=0, load_cov=0.25, model=model)
    assert limit.resistance_cov > 0
    assert perfect.beta / limit.beta == pytest.approx(1.2)


def test_cheapest_pair_in_closed_form():
    # With a fixed load F = 1 / (1 - βV), and F + b / V is least at V = 1 / (β + √(β / b)).
    found = quality.cheapest_capacity(lambda factor, cov: factor + 0.03 / cov, beta=3, load_cov=0)
    assert (found.resistance_cov, found.factor, found.cost) == pytest.approx((1 / 13, 1.3, 1.69), rel=1e-6)


def test_cheapest_pair_under_prices_with_steps():
    found = quality.cheapest_capacity(lambda f, cov: f + 0.4 * (cov < 0.2), beta=3, load_cov=0.1)
    assert found.resistance_cov == pytest.approx(0.01)
    assert not quality.cheapest_capacity(max, beta=5, load_cov=0.1, resistance_covs=(0.25, 0.4)).feasible


@pytest.mark.parametrize(
    ("numbers", "named"),
    [
        ({"beta": 3, "factor": 2}, "exactly three"),
        ({"beta": 3, "factor": 2, "resistance_cov": 0.1, "load_cov": 0.1}, "exactly three"),
        ({"beta": -1, "factor": 2, "load_cov": 0.1}, "beta is"),
        ({"beta": 3, "factor": math.nan, "load_cov": 0.1}, "factor is"),
        ({"beta": 3, "factor": 2, "load_cov": 15}, "load_cov is"),
        ({"factor": 2, "resistance_cov": 0, "load_cov": 0}, "nothing is random"),
        ({"beta": 3, "factor": 2, "load_cov": 0.1, "model": "lognormal"}, "lognormal_m"),
        ({"beta": 1, "factor": 4, "load_cov": 0.1, "model": "lognormal_modal"}, "every 'resistance_cov'"),
    ],
)
def test_arguments_out_of_range_are_named(numbers, named):
    with pytest.raises(InputError, match=named):
        quality.solve_capacity(**numbers)

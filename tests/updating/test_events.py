"""FORM and SORM on hot spots, against computed tables, closed forms and the sampler."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import inspect_plan as ip
from inspect_plan.crack_growth import (
    ConstantGeometry,
    Paris,
    SurfaceCrack,
    TabulatedGeometry,
    TwoStage,
    WeibullLoading,
)
from inspect_plan.inspection import (
    AdditiveSizing,
    ExponentialPOD,
    FactorSizing,
    LogLogisticPOD,
    Record,
    TabulatedPOD,
    Technique,
)
from inspect_plan.probability import Lognormal, Normal
from inspect_plan.updating._events import hot_spot_events
from inspect_plan.updating._hot_spot import HotSpot

FORMULATIONS = ("time", "event", "stress")
UNCHECKED = ip.Search(check=False)

GAUGE = Technique(name="gauge", sizing=FactorSizing(cov=0.2))
EDDY = Technique(name="eddy", pod=LogLogisticPOD(x0=1.16, b=0.9), sizing=FactorSizing(cov=0.2))
RULER = Technique(name="ruler", pod=ExponentialPOD(mean=2), sizing=AdditiveSizing(std=1))
JUMPY = Technique(name="jumpy", pod=LogLogisticPOD(x0=4, b=2), false_call=0.1)
TABLE = Technique(name="table", pod=TabulatedPOD(sizes=[1, 3, 10], pod=[0.1, 0.6, 0.9]))
VISUAL = Technique(name="visual", pod=LogLogisticPOD(x0=5, b=2), dimension="length")
PERFECT = Technique(name="perfect")


def records(*rows):
    return tuple(
        Record(**dict(zip(("time", "result", "technique", "size"), row, strict=False))) for row in rows
    )


MIXES = {
    "none": (),
    "survived": records((12, "survived")),
    "no_find": records((12, "no_find", EDDY)),
    "no_finds": records(*[(time, "no_find", EDDY) for time in (0, 6, 12, 12)]),
    "find": records((10, "find", EDDY)),
    "at_least": records((10, "at_least", EDDY, 2)),
    "measured_with_pod": records((12, "measured", EDDY, 2)),
    "additive": records((12, "measured", RULER, 1)),
    "readings": records(
        (8, "measured", GAUGE, 1.3), (12, "measured", GAUGE, 1.8), (12, "measured", GAUGE, 1.8)
    ),
    "mixed": records((4, "no_find", EDDY), (8, "find", EDDY), (11, "measured", EDDY, 1.5), (12, "survived")),
    "repaired": records((5, "repaired", EDDY, 2), (10, "no_find", EDDY)),
    "length": records((12, "no_find", VISUAL)),
}

MODELS = {
    "surface": {"geometry": SurfaceCrack(thickness=25, width=1000, aspect_ratio=0.3), "critical_size": 20},
    "two_stage": {
        "law": TwoStage(C1="4.25e-5 * C", m1=5.1, C2="5.19 * C", m2=2.88, threshold=63),
        "loading": WeibullLoading(shape=0.9, scale="0.3 * S", cycles_per_year=5e6),
    },
    "threshold": {
        "law": Paris(C="C", m=3, threshold=63),
        "loading": WeibullLoading(shape=0.9, scale="0.5 * S", cycles_per_year=3155760),
    },
    "arrest": {"law": Paris(C="C", m=3, threshold=50)},
    "initiation": {"initiation_time": "delay"},
    "toughness": {"toughness": "50 * S", "max_stress": 200},
}


@pytest.fixture(scope="module")
def ship(cases):
    return ip.load_study(cases / "studies/ship.toml")


def variant(ship, seen, **crack):
    variables = {**ship.variables, "S": Normal(mean=30, std=3), "delay": Lognormal(mean=6, cov=0.6)}
    return replace(ship, crack=replace(ship.crack, **crack), variables=variables, records=seen)


# Crude FORM, FORM and SORM from an independent implementation, and Bayes' rule by quadrature.
@pytest.mark.parametrize(
    ("t_obs", "crude", "form", "sorm", "bayes"),
    [
        (2, -1.995, -1.486, -1.532, -1.4750),
        (6, -1.757, -1.300, -1.333, -1.1433),
        (12, -0.121, -0.117, -0.121, 0.1481),
        (17.5, 1.218, 1.665, 1.654, 1.9782),
        (20, 1.720, 2.894, 2.886, 3.2166),
        (22, 2.079, 4.417, 4.416, 4.7212),
    ],
)
def test_the_ship_example(ship, t_obs, crude, form, sorm, bayes):
    study = ship.with_parameters(t_obs=t_obs)
    results = [ip.update(study, method) for method in ("crude_form", "form", "sorm", "weighted_sorm")]
    assert [result.beta for result in results[:3]] == pytest.approx([crude, form, sorm], abs=0.0015)
    assert results[3].beta == pytest.approx(bayes, abs=0.025)
    assert results[3].warnings == ()
    for result in results[:3]:
        assert abs(result.beta - bayes) < 0.06 or "Bayes' rule" in result.warnings[0]


def test_form_solves_every_observation_time_alike_in_all_formulations(ship):
    for t_obs in np.arange(1, 23.5, 0.5):
        study = ship.with_parameters(t_obs=t_obs)
        results = [ip.update(study, "form", formulation=formulation) for formulation in FORMULATIONS]
        assert [result.beta for result in results] == pytest.approx([results[0].beta] * 3, abs=1e-3)
        assert not any(result.active_dummy_constraints for result in results)


@pytest.mark.parametrize("optimizer", ["sqp", "slsqp"])
def test_dummy_constraints_rescue_the_search_from_an_exploded_crack(ship, optimizer):
    def solve(**strategies):
        search = ip.Search(optimizer=optimizer, **strategies)
        return ip.update(ship.with_parameters(t_obs=23), "form", formulation="event", search=search)

    with pytest.raises(ip.NoAnswerError, match="dummy constraints are off"):
        solve(dummy_constraints=False, improved_start=False)
    expected = ip.update(ship.with_parameters(t_obs=23), "form").beta
    for improved_start in (False, True):
        result = solve(improved_start=improved_start)
        assert result.beta == pytest.approx(expected, abs=1e-3)
        assert result.dummy_constraints > 0


@pytest.mark.parametrize(("t_obs", "cut_off"), [(12, False), (17.5, True), (20, True), (22, True)])
def test_the_papers_explosion_bound_is_reported_where_it_cuts_off_the_point(ship, t_obs, cut_off):
    result = ip.update(ship.with_parameters(t_obs=t_obs), "form", explosion_factor=0.9)
    assert result.active_dummy_constraints == cut_off
    assert any("may be unsafe" in warning for warning in result.warnings) == cut_off


def test_weighted_sorm_takes_the_safe_side_where_failure_holds_at_the_likeliest_point(ship):
    # A separate implementation gives 0.1604 for the complement of survival, and 0.1728 for failure itself.
    assert ip.update(ship.with_parameters(t_obs=12), "weighted_sorm").beta == pytest.approx(0.1604, abs=5e-4)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_lognormal_life_is_exact(ship, formulation):
    study = variant(ship, MIXES["survived"], initial_size=2, geometry=ConstantGeometry(y=1))
    c_times_life = 2 * (2**-0.5 - 50**-0.5) / (3155760 * 30**3 * math.pi**1.5)
    log_std = math.sqrt(math.log1p(0.4**2))
    life = stats.lognorm(log_std, scale=c_times_life / 1.13e-13 * math.exp(log_std**2 / 2))
    expected = 1 - life.sf(25) / life.sf(12)
    assert ip.update(study, "form", formulation=formulation).pf == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("model", ["initiation", pytest.param("arrest", marks=pytest.mark.slow)])
def test_the_events_have_the_probability_of_the_likelihoods(ship, formulation, model):
    """Plain simulation of the events, which shares nothing with the search."""
    seen = records((2, "no_find", VISUAL), (6, "find", JUMPY), (9, "find", TABLE), (12, "at_least", RULER, 1))
    hot_spot = HotSpot(variant(ship, seen, **MODELS[model]))
    states, _, given = hot_spot_events(hot_spot, 25, formulation=formulation)
    u = np.random.default_rng(0).standard_normal((2000 if model == "arrest" else 40_000, states.dimension))
    holds = given.margin(dict(zip(states.events, states.evaluate(u).T, strict=True))) <= 0
    expected = np.exp(hot_spot.realise(u[:, : hot_spot.dimension]).log_weight).mean()
    assert holds.mean() == pytest.approx(expected, abs=3.5 * math.sqrt(expected / len(u)))


@pytest.mark.parametrize("mix", MIXES)
def test_weighted_sorm_is_near_bayes_rule_for_every_kind_of_record(ship, mix):
    study = variant(ship, MIXES[mix])
    expected = ip.update(study, tolerance=0.02).beta
    assert ip.update(study, "weighted_sorm", search=UNCHECKED).beta == pytest.approx(expected, abs=0.12)


@pytest.mark.parametrize("mix", ["no_find", "find", "measured_with_pod", "additive", "readings", "repaired"])
def test_the_formulations_agree_on_other_records(ship, mix):
    study = variant(ship, MIXES[mix])
    betas = [ip.update(study, "form", formulation=name, search=UNCHECKED).beta for name in FORMULATIONS]
    assert betas == pytest.approx([betas[0]] * 3, abs=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("mix", ["none", "no_find", "measured_with_pod"])
@pytest.mark.parametrize("model", ["surface", "two_stage", "threshold", "initiation", "toughness"])
def test_other_models_agree_with_bayes_rule_or_warn(ship, model, mix):
    study = variant(ship, MIXES[mix], **MODELS[model])
    result = ip.update(study, "weighted_sorm")
    gap = abs(result.beta - ip.update(study, tolerance=0.02).beta)
    assert gap < (0.5 if result.warnings else 0.15)


@pytest.mark.parametrize(
    "seen", [records((10, "find", JUMPY)), records((6, "find", TABLE), (12, "no_find", TABLE))]
)
def test_planes_that_mislead_are_exposed_by_the_check(ship, seen):
    study = variant(ship, seen)
    result = ip.update(study, "form")
    gap = result.beta - ip.update(study).beta
    assert abs(gap) > 0.1
    assert f"the {'unsafe' if gap > 0 else 'safe'} side" in result.warnings[-1]


def test_fracture_as_a_second_way_to_fail_is_not_missed_in_silence(ship):
    crack = replace(ship.crack, toughness="K", max_stress=250)
    variables = {**ship.variables, "K": stats.weibull_min(4, scale=1500)}
    study = replace(ship, crack=crack, variables=variables, records=())
    result = ip.update(study, "form", at=10)
    assert result.beta - ip.update(study, at=10).beta > 0.1
    assert any("errs on the unsafe side" in warning for warning in result.warnings)


def test_a_design_point_on_the_jump_at_a_threshold_needs_the_stress_formulation(ship):
    study = variant(ship, (), law=Paris(C="C", m=3, threshold=63))
    with pytest.raises(ip.NoAnswerError, match="did not converge"):
        ip.update(study, "form")
    smallest_to_grow = (63 / (1.12 * 30)) ** 2 / math.pi
    result = ip.update(study, "form", formulation="stress")
    assert result.pf == pytest.approx(float(ship.variables["a0"].sf(smallest_to_grow)), rel=0.01)
    assert "safe side" in result.warnings[-1]


@pytest.mark.slow
def test_planes_that_are_far_from_bayes_rule_give_no_number(ship):
    study = variant(ship, MIXES["no_find"], law=Paris(C="C", m=3, threshold=63))
    with pytest.raises(ip.NoAnswerError, match="far from theirs"):
        ip.update(study, "form", formulation="stress")


def test_early_no_finds_in_a_long_life_are_solved(cases):
    seen = records(*[(time, "no_find", EDDY) for time in (0.6, 3, 6, 9, 12)])
    study = ip.load_study(cases / "studies/brace.toml").with_records(seen)
    assert ip.update(study, "sorm", search=UNCHECKED).beta == pytest.approx(ip.update(study).beta, abs=0.1)


def test_a_reading_near_the_critical_size_also_says_that_the_plate_held(ship):
    study = variant(ship, records((24.8, "measured", GAUGE, 45)))
    assert ip.update(study, "weighted_sorm").beta == pytest.approx(ip.update(study).beta, abs=0.05)


def test_a_formula_out_of_range_at_the_design_point_is_reported(ship):
    study = variant(ship, (), geometry=TabulatedGeometry(sizes=(2, 50), y=(1.1, 1.2)))
    assert ip.update(study, "form").warnings[0].startswith("At the design point")


def test_the_order_of_records_does_not_matter(ship):
    seen = [*MIXES["mixed"], *MIXES["no_finds"][:2]]
    shuffled = random.Random(0).sample(seen, len(seen))
    first, second = (ip.update(variant(ship, order), "form", search=UNCHECKED) for order in (seen, shuffled))
    assert first.to_dict() == second.to_dict()


def test_thirty_readings_are_solved(ship):
    times = np.linspace(1, 15, 30)
    seen = records(*[(time, "measured", GAUGE, (1 - 0.025 * time) ** -2) for time in times])
    study = variant(ship, seen)
    assert ip.update(study, "weighted_sorm").beta == pytest.approx(ip.update(study).beta, abs=0.05)


def test_a_no_find_before_initiation_says_nothing(ship):
    without, with_it = (
        ip.update(variant(ship, seen, initiation_time=5), "form", search=UNCHECKED)
        for seen in ((), records((3, "no_find", PERFECT)))
    )
    assert with_it.beta == pytest.approx(without.beta, abs=2e-3)


@pytest.mark.parametrize(
    ("seen", "crack", "message"),
    [
        (records((3, "no_find", PERFECT)), {}, "finds every crack"),
        (records((3, "find", EDDY)), {"initiation_time": 5}, "before its initiation"),
    ],
)
def test_an_impossible_record_is_wrong_input_to_form_and_auto_alike(ship, seen, crack, message):
    for method, expected in (("form", message), ("auto", "probability zero")):
        with pytest.raises(ip.InputError, match=expected):
            ip.update(variant(ship, seen, **crack), method)


def test_no_answer_names_its_cause(ship):
    with pytest.raises(ip.NoAnswerError, match="no random variable"):
        ip.update(variant(ship, (), initial_size=1, law=Paris(C=1e-13, m=3)), "form")


def test_too_many_records_are_refused(ship):
    with pytest.raises(ip.InputError, match="at most 100"):
        ip.update(variant(ship, MIXES["no_find"] * 101), "form")

import dataclasses
import math

import numpy as np
import pytest
from scipy.special import ndtri

import inspect_plan as ip
from inspect_plan import crack_growth as cg
from inspect_plan.probability import Lognormal, Normal
from inspect_plan.updating import load_scale, with_design_life

WEIBULL = cg.WeibullLoading(shape=0.8, scale=4, cycles_per_year=5e6, factor="bias")
LINE = cg.SNCurve(log_a1=12.164, m1=3, miner_sum="miner")
LINE_LIFE = 10**12.164 / (5e6 * 4**3 * math.gamma(1 + 3 / 0.8))


def study_with(sn=LINE, loading=WEIBULL, **variables):
    crack = cg.CrackModel(
        initial_size=0.2,
        critical_size=20,
        geometry=cg.ConstantGeometry(y=1),
        law=cg.Paris(C=2e-13, m=3),
        loading=loading,
    )
    usual = {"bias": Lognormal(log_mean=0, log_std=0.2), "miner": Lognormal(log_mean=0, log_std=0.3)}
    return ip.Study(crack=crack, service_life=25, sn=sn, variables=usual | variables)


def test_beta_of_one_slope_is_the_closed_form_on_both_sides_of_a_half():
    times = np.array([3, 10, 25, 500, 1500, 20_000])
    exact = np.log(LINE_LIFE * 10**0.4 / times) / math.hypot(0.2 * math.log(10), 0.6, 0.3)
    curve = ip.sn_reliability(study_with(), times)
    assert exact[0] > 6
    assert exact[-1] < -4
    assert (np.abs(curve["beta"] - exact) < 4 * curve["beta_error"] + 1e-4).all()
    assert curve["beta_error"].max() <= 0.005
    assert -ndtri(curve["pf"].to_numpy()) == pytest.approx(curve["beta"].to_numpy())


def test_without_variables_the_design_life_has_a_beta_of_two():
    loading = dataclasses.replace(WEIBULL, factor=1)
    study = with_design_life(study_with(cg.sn_preset("F"), loading), 25)
    assert ip.sn_reliability(study)["beta"].iloc[-1] == pytest.approx(2, abs=0.015)


def test_two_slopes_and_periods_against_plain_simulation():
    first, second = (cg.ConstantLoading(stress_range=s, cycles_per_year=5e5, factor="bias") for s in (40, 55))
    loading = cg.LoadingPeriods(loadings=(first, second), changes=(10,))
    sn = dataclasses.replace(cg.sn_preset("D"), miner_sum="miner")
    bias, miner, scatter = np.random.default_rng(0).standard_normal((3, 400_000))
    stress = np.exp(0.2 * bias) * [[40], [55]]
    cycles = np.where(stress > 52.63, 10**12.164 / stress**3, 10**15.606 / stress**5)
    damage = (5e5 * np.array([[10], [15]]) / cycles).sum(axis=0) / 10 ** (0.4 + 0.2 * scatter)
    expected = -ndtri(np.mean(damage > np.exp(0.3 * miner)))
    assert ip.sn_reliability(study_with(sn, loading), [25])["beta"][0] == pytest.approx(expected, abs=0.02)


def test_an_unloaded_detail_never_fails():
    study = study_with(loading=dataclasses.replace(WEIBULL, scale=0))
    assert ip.sn_reliability(study, [25])["pf"][0] == 0
    with pytest.raises(ip.InputError, match="no scale of the loading"):
        load_scale(study, 25)


def test_an_undefined_model_has_no_answer():
    study = study_with(dataclasses.replace(LINE, factor="sqrt(x)"), x=Normal(mean=1, std=1))
    with pytest.raises(ip.NoAnswerError, match="undefined"):
        ip.sn_reliability(study, [25])


def test_load_scale_of_one_slope_is_the_closed_form():
    assert load_scale(study_with(), 60) == pytest.approx((LINE_LIFE / 60) ** (1 / 3), rel=1e-10)


@pytest.mark.parametrize("factor", [2.0, "bias + 1", lambda values: 2 * values["bias"]])
def test_the_design_life_is_met_with_any_factor_thickness_and_periods(factor):
    steady = dataclasses.replace(WEIBULL, factor=factor)
    loading = cg.LoadingPeriods(loadings=(steady, dataclasses.replace(steady, scale=7)), changes=(10,))
    study = study_with(dataclasses.replace(cg.sn_preset("F"), thickness=50, factor=1.2), loading)
    assert ip.grow(with_design_life(study, 60)).sn_life == pytest.approx(60, rel=1e-9)


def test_a_study_file_follows_its_design_life(cases):
    study = ip.load_study(cases / "studies" / "longitudinal.toml").with_parameters(design_life=70)
    assert study.sn.life(study.crack.loading, study.medians) == pytest.approx(70)
    with pytest.raises(ip.InputError, match=r"sn.design_life: the design life is -1"):
        study.with_parameters(design_life=-1)


@pytest.mark.parametrize("times", [[], [0], [math.nan], [[1, 2]]])
def test_bad_times_are_refused(times):
    with pytest.raises(ip.InputError, match="times must"):
        ip.sn_reliability(study_with(), times)

import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import inspect_plan as ip
from inspect_plan import _mcmc
from inspect_plan import crack_growth as cg
from inspect_plan.crosscheck import _estimate, _likelihood, _nuts
from inspect_plan.crosscheck._bridge import bridge
from inspect_plan.crosscheck._check import _compare
from inspect_plan.crosscheck._density import Density
from inspect_plan.crosscheck._estimate import Rare
from inspect_plan.inspection import FactorSizing, Record, TabulatedPOD, Technique
from inspect_plan.probability import Lognormal, Normal, Uniform
from inspect_plan.reliability import Result

pytestmark = pytest.mark.pymc
slow = pytest.mark.slow

LOG_STD = 0.4
#: Of `simple`, from the closed form of Paris' law with m = 3 and Y = 1.
MEDIAN_LIFE = 2 * (1 - 1 / math.sqrt(20)) / (1e-13 * 1e6 * 50**3 * math.pi**1.5)


def simple(*records, variable=None, **crack):
    """A study whose life is lognormal."""
    parts = {"initial_size": 1, "critical_size": 20, "geometry": cg.ConstantGeometry(), **crack}
    loading = cg.ConstantLoading(stress_range=50, cycles_per_year=1e6)
    return ip.Study(
        crack=cg.CrackModel(law=cg.Paris(C="1e-13 * k", m=3), loading=loading, **parts),
        variables={"k": variable or Lognormal(median=1, log_std=LOG_STD)},
        service_life=25,
        records=records,
    )


def prior_pf(time):
    return special.ndtr(math.log(time / MEDIAN_LIFE) / LOG_STD)


def quick(study, **options):
    return ip.check(study, sampler="metropolis", **options)


@pytest.fixture
def ship(cases):
    return cases / "studies/ship.toml"


def test_the_command_checks_a_probability_of_one_in_a_million_and_saves_the_draws(run_cli, ship, tmp_path):
    path = tmp_path / "draws.nc"
    outcome = run_cli("check", ship, "--set", "t_obs=22", "--sampler", "metropolis", "--json", "--save", path)
    answer = outcome.json
    assert (outcome.status, answer["agrees"], answer["divergences"]) == (0, True, 0)
    assert answer["pf"] == pytest.approx(1.17228e-06, rel=0.03)  # by quadrature
    assert answer["error"] < 0.011 * answer["pf"]
    assert answer["r_hat"] <= 1.01
    assert (answer["form_beta"], answer["sorm_beta"]) == pytest.approx((4.417, 4.416), abs=0.002)
    with _mcmc.quiet():
        draws = _mcmc.az.from_netcdf(path)["posterior"]
    assert float(draws["size"].sel(time=22).median()) == pytest.approx(3, rel=0.15)
    np.testing.assert_allclose(draws["size"].sel(time=0), draws["a0"])
    assert float(draws["life"].min()) > 22
    assert [file.name for file in tmp_path.iterdir()] == ["draws.nc"]


@slow
def test_nuts_samples_a_posterior_that_survival_cuts_off():
    calls = []
    study = simple(Record(time=20, result="survived"))
    result = ip.check(study, progress=lambda done, total: calls.append(done / total))
    exact = (prior_pf(25) - prior_pf(20)) / (1 - prior_pf(20))
    assert (result.sampler, result.verdict, result.divergences) == ("nuts", "agrees", 0)
    assert result.pf == pytest.approx(exact, abs=4 * result.error)
    life = result.inference_data["posterior"]["life"].to_numpy()
    assert life.min() > 20
    assert np.mean(life <= 25) == pytest.approx(exact, abs=4 * 0.5 / math.sqrt(result.ess))
    assert result.inference_data["sample_stats"]["energy"].shape == life.shape
    assert calls == sorted(calls)
    assert len(set(calls)) > 50


@slow
@pytest.mark.parametrize("at", [0.5, 12, 300, 2000])
def test_both_tails_match_the_closed_form(at):
    result = quick(simple(), at=at)
    assert result.agrees
    assert result.beta == pytest.approx(-math.log(at / MEDIAN_LIFE) / LOG_STD, abs=0.02)


@slow
def test_the_error_is_honest():
    study, exact = simple(), prior_pf(5)
    density = Density(study)
    scores = []
    for seed in range(30):
        estimator = _estimate.Estimator(study, density, seed, lambda done, total: None)
        rare = estimator.rare_side(estimator.posterior_chains("metropolis", False), 5, 0.01)
        scores.append((rare.probability - exact) / rare.error)
    assert abs(np.mean(scores)) < 0.6
    assert 0.6 < np.std(scores) < 1.4


@slow
@pytest.mark.parametrize("side", ["update", "check"])
def test_an_error_planted_in_one_likelihood_is_reported(side, run_cli, ship, monkeypatch):
    if side == "update":
        density = FactorSizing.log_density
        monkeypatch.setattr(
            FactorSizing, "log_density", lambda self, reading, *rest: density(self, 1.04 * reading, *rest)
        )
    else:
        reading = _likelihood._reading
        monkeypatch.setattr(
            _likelihood, "_reading", lambda by, kind, at, size, rest: reading(by, kind, at, 1.04 * size, rest)
        )
    outcome = run_cli("check", ship, "--sampler", "metropolis")
    assert outcome.status == 1
    assert outcome.out.startswith("PyMC and update disagree")
    assert "standard errors apart" in outcome.err


@slow
def test_the_check_never_calls_the_model_that_it_checks(ship, monkeypatch):
    study = ip.load_study(ship)
    for owner, name in ((cg.CrackModel, "realise"), (Record, "log_likelihood"), (cg.EdgeCrack, "shape")):
        monkeypatch.delattr(owner, name)
    estimator = _estimate.Estimator(study, Density(study), 0, lambda done, total: None)
    rare = estimator.rare_side(estimator.posterior_chains("metropolis", False), 25, 0.01)
    assert rare.probability == pytest.approx(0.023951, rel=0.03)  # by quadrature


@slow
def test_chains_that_are_too_short_are_not_trusted(run_cli, ship, monkeypatch):
    monkeypatch.setattr(_estimate, "_ATTEMPTS", ((5, 4),))
    outcome = run_cli("check", ship, "--sampler", "metropolis", "--json")
    assert (outcome.status, outcome.json["verdict"], outcome.json["agrees"]) == (1, "untrustworthy", False)
    assert "effective draws" in outcome.err


@pytest.mark.parametrize(
    ("pf", "error", "verdict"),
    [
        (1.02e-3, 1e-5, "agrees"),
        (1.06e-3, 1e-5, "disagrees"),
        (1e-3, 2e-4, "inconclusive"),
        (3e-3, 3e-4, "disagrees"),
        (math.nan, math.nan, "inconclusive"),
    ],
)
def test_a_wide_error_is_never_agreement(pf, error, verdict):
    reference = Result(method="auto", pf=1e-3, beta=3.09, error=1e-5)
    assert _compare(Rare(is_failure=True, probability=pf, error=error), reference)[0] == verdict


@slow
def test_a_users_function_takes_the_sampler_without_gradients():
    def y(size):
        return 1 + 0.3 * np.exp(-size)

    result = ip.check(simple(geometry=y), at=6)
    median = integrate.quad(lambda a: 1 / (1e-7 * (50 * y(a) * math.sqrt(math.pi * a)) ** 3), 1, 20)[0]
    assert (result.sampler, result.agrees) == ("metropolis", True)
    assert result.pf == pytest.approx(special.ndtr(math.log(6 / median) / LOG_STD), rel=0.03)
    with pytest.raises(ip.InputError, match="NUTS needs a gradient"):
        ip.check(simple(geometry=y), sampler="nuts")


@slow
def test_nuts_is_chosen_only_where_it_suits():
    def suits(study):
        return _nuts.suits_nuts(study, Density(study))

    table = Technique(name="t", pod=TabulatedPOD(sizes=(1, 2), pod=(0.5, 0.9)))
    assert suits(simple())
    assert not suits(simple(Record(time=1, result="no_find", technique=table)))
    with _nuts.pytensor.config.change_flags(cxx=""):
        assert not suits(simple())


@slow
def test_failure_in_two_separate_ways_is_counted_whole():
    study = simple(variable=Normal(mean=0, std=1))
    study = dataclasses.replace(
        study, crack=dataclasses.replace(study.crack, law=cg.Paris(C="1e-13 * max(k, -0.9 * k)", m=3))
    )
    result = quick(study, at=MEDIAN_LIFE / 4)
    assert result.pf == pytest.approx(special.ndtr(-4) + special.ndtr(-4 / 0.9), rel=0.03)


@slow
def test_a_failure_that_cannot_happen_is_inconclusive_and_never_zero():
    result = quick(simple(variable=Uniform(lower=0.9, upper=1.1)), at=5)
    assert (result.verdict, result.pf, result.z) == ("inconclusive", None, None)
    assert any("found no crack that fails by 5" in warning for warning in result.warnings)


@slow
def test_answers_that_are_certain(cases):
    before_the_record = quick(simple(Record(time=10, result="survived")), at=10)
    assert (before_the_record.pf, before_the_record.agrees) == (0, True)
    fixed = ip.load_study(cases / "studies/fixed_edge.toml")
    life = ip.grow(fixed).life
    for at, pf in ((0.999 * life, 0), (1.001 * life, 1)):
        result = ip.check(fixed, at=at)
        assert (result.pf, result.agrees, result.inference_data) == (pf, True, None)


@slow
def test_records_that_the_model_cannot_give_get_a_message():
    study = simple(Record(time=1, result="no_find", technique=Technique(name="perfect")))
    with pytest.raises(ip.NoAnswerError, match="can give these records"):
        _estimate.Estimator(study, Density(study), 0, lambda done, total: None)


@slow
def test_the_same_seed_gives_the_same_digits():
    first, again, other = (quick(simple(), seed=seed).to_dict() for seed in (1, 1, 2))
    assert first == again
    assert first["pf"] != other["pf"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--sampler", "nut"), "Did you mean 'nuts'"),
        (("--save", "no/such/folder.nc"), "its folder does not exist"),
        (("--save", "ship.toml"), "End its name with .nc."),
        (("--at", "-1"), "zero or more"),
        (("--tolerance", "0"), "the tolerance is 0"),
    ],
)
def test_bad_options_are_refused_before_sampling(run_cli, ship, options, message):
    outcome = run_cli("check", ship, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_bridge_finds_a_known_constant():
    rng, proposal = np.random.default_rng(0), stats.t(3, loc=1)

    def log_ratio(x):
        return -x * x / 2 - proposal.logpdf(x)

    log_mass, error = bridge(log_ratio(rng.standard_normal((4, 1000))), log_ratio(proposal.rvs(4000, rng)))
    assert 0.003 < error < 0.02
    assert log_mass == pytest.approx(math.log(2 * math.pi) / 2, abs=3 * error)

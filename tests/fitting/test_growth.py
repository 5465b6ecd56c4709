import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import inspect_plan as ip
from inspect_plan import crack_growth as cg
from inspect_plan.files._growth_data import read_paths
from inspect_plan.fitting._growth import _data_doubts
from inspect_plan.fitting._growth_likelihood import Hyper, Linearised, log_likelihood, with_gradient
from inspect_plan.fitting._growth_modes import find_modes, likeliest_modes
from inspect_plan.fitting._growth_paths import Rig, from_initial_size
from inspect_plan.fitting._growth_population import Population
from inspect_plan.fitting._growth_validation import cross_validate, laplace_draws, predict_end
from inspect_plan.inspection import AdditiveSizing, Calendar, Record, Technique
from inspect_plan.probability import Normal
from inspect_plan.reliability.sampling import effective_count
from inspect_plan.updating import HotSpot
from inspect_plan.updating._bayes import posterior_draws

M, M_STD, LEVEL, LEVEL_STD, PIVOT, STRESS = 3.4, 0.2, -9.0, 0.15, 6.0, 80.0
BIAS = np.array([0.2, -0.05, -0.2, -0.15, 0.05, 0.15])


def coupon(**changes):
    crack = {
        "initial_size": 3.0,
        "critical_size": 25.0,
        "geometry": cg.ConstantGeometry(y=1.0),
        "law": cg.Paris(C=1e-13, m=3),
        "loading": cg.ConstantLoading(stress_range=STRESS, cycles_per_year=1),
    }
    return ip.Study(
        crack=cg.CrackModel(**crack | changes), service_life=2e5, calendar=Calendar(unit="cycles")
    )


def simulated(count, noise=0.03, wander=0.0, seed=0, bias=0.0):
    """Paths by plain summation, which stop at 20 mm or at 240,000 cycles; and each specimen's ln C and m."""
    rng, rows = np.random.default_rng(seed), []
    m = rng.normal(M, M_STD, count)
    ln_c = rng.normal(LEVEL, LEVEL_STD, count) - PIVOT * m
    grid, cycles = np.geomspace(3, 25, 4000), np.arange(1, 17) * 15_000.0
    middle = np.sqrt(grid[1:] * grid[:-1])
    band = np.searchsorted(np.geomspace(3, 20, 7)[1:-1], middle)
    for i in range(count):
        pace = (
            np.exp((bias + wander * rng.normal(size=6))[band] - ln_c[i])
            / (STRESS * np.sqrt(np.pi * middle)) ** m[i]
        )
        sizes = np.interp(cycles, np.append(0, np.cumsum(pace * np.diff(grid))), grid)
        sizes += rng.normal(0, noise, len(sizes))
        rows += [(f"S{i}", n, a) for n, a in zip(cycles, sizes, strict=True) if a < 20]
    return pd.DataFrame(rows, columns=["specimen", "cycles", "size"]), ln_c, m


def modes_of(frame, study, bands):
    paths, _ = from_initial_size(read_paths(frame)[0], study)
    return find_modes(Rig(study, paths, bands), paths), paths


def draws_of(modes, count=2):
    return Hyper(*(np.full(count, x) for x in modes.hyper))


def population_of(modes):
    return Population.of(draws_of(modes), modes, modes.linearised.terms(draws_of(modes)))


def test_the_likelihood_and_the_bias_are_those_of_a_multinormal():
    rng = np.random.default_rng(0)
    blocks = [rng.normal(size=(rows, 8)) for rows in (2, 5, 12)]
    hyper = Hyper(0.3, 2.5, 0.4, 0.2, 0.7, 0.6, 0.5, -0.6)
    data, rows = Linearised.of(blocks, np.array([0.1, 3.0]), 0.0), np.vstack(blocks)
    own = linalg.block_diag([[0.16, -0.048], [-0.048, 0.04]], 0.49 * np.eye(5))
    effects, bands, response = rows[:, :2], rows[:, 2:-1], rows[:, -1] - rows[:, :2] @ [0.2, -0.5]
    free = linalg.null_space(effects.T @ bands)
    prior = 0.36 * free @ free.T
    cov = linalg.block_diag(*(x[:, :-1] @ own @ x[:, :-1].T for x in blocks))
    cov += bands @ prior @ bands.T + 0.25 * np.eye(len(rows))
    exact = stats.multivariate_normal(cov=cov).logpdf(response) + len(rows) / 2 * np.log(2 * np.pi)
    terms = data.terms(hyper)
    # One degree of freedom of each specimen goes to its start.
    assert log_likelihood(terms, hyper) == pytest.approx(exact + 3 * np.log(0.5))
    gain = prior @ bands.T @ np.linalg.inv(cov)
    mean, variance = data.bias(terms, hyper)
    assert mean[0] == pytest.approx(gain @ response)
    assert variance[0] == pytest.approx(np.diag(prior - gain @ bands @ prior))
    assert terms - data.only([1]).terms(hyper) == pytest.approx(data.only([0, 2]).terms(hyper))


def test_round_off_does_not_swamp_the_gradient_of_exact_paths():
    modes, _ = modes_of(simulated(20, noise=0)[0], coupon(), 12)
    density, point = modes.linearised.log_posterior, modes.hyper._replace(wander=3e-6).unbounded()
    line = np.linspace(-0.05, 0.05, 41)
    smooth = [np.polyfit(line, density(point[:, None] + np.outer(axis, line)), 4)[-2] for axis in np.eye(8)]
    assert with_gradient(density, point)[1] == pytest.approx(smooth, abs=0.01)


def test_a_common_departure_is_told_from_wander_and_leaves_the_paris_law_alone():
    frame, _, _ = simulated(80, wander=0.05, bias=BIAS)
    study = coupon(critical_size=50)
    found, plain = (population_of(modes_of(frame, study, bands)[0]) for bands in (6, 0))
    error = found.model_error
    assert error.std == pytest.approx(0.05, rel=0.2)
    # A constant and a trend belong to C and m, and second differences hold neither.
    assert np.diff(error.bias[:6], 2) == pytest.approx(np.diff(BIAS, 2), abs=0.05)
    assert found.m.mean == pytest.approx(plain.m.mean, abs=0.05)
    assert error.bias[6:] == (0, 0, 0)
    assert max(error.bias_error[:6]) < 0.03
    assert min(error.bias_error[6:]) > 0.1


def test_a_specimen_that_outweighs_the_draws_is_predicted_by_a_new_fit():
    modes, paths = modes_of(simulated(4)[0], coupon(), 3)
    refitted = {}

    def refit(others, specimen):
        refitted[specimen] = others.freedom.sum()
        return draws_of(modes)._replace(level=np.full(2, modes.hyper.level - 0.5))

    few, many = (
        cross_validate(paths, modes, draws_of(modes, count), refit=refit, seed=0, progress=lambda *_: None)
        for count in (2, 60)
    )
    freedom = modes.linearised.freedom
    assert refitted == {p.specimen: freedom.sum() - own for p, own in zip(paths, freedom, strict=True)}
    assert (few.predictions["prior_p50"] < 0.9 * many.predictions["prior_p50"]).all()


def test_a_left_out_specimen_has_no_say_in_its_own_bias(monkeypatch):
    frame = pd.concat([simulated(5)[0], simulated(1, bias=2 * BIAS)[0].assign(specimen="odd")])
    modes, paths = modes_of(frame, coupon(), 6)
    sizes = {}

    def spy(rig, path, others, seed):
        sizes[path.specimen] = np.abs(others.model_error.bias).max()
        return predict_end(rig, path, others, seed)

    monkeypatch.setattr("inspect_plan.fitting._growth_validation.predict_end", spy)
    draws = draws_of(modes, 60)._replace(bias_std=np.full(60, 0.2))
    cross_validate(paths, modes, draws, refit=None, seed=0, progress=lambda *_: None)
    assert sizes.pop("odd") < 0.5 * min(sizes.values())


def test_exact_paths_give_each_specimen_its_own_law():
    frame, ln_c, m = simulated(8, noise=0)
    modes, _ = modes_of(frame, coupon(), 3)
    assert modes.m == pytest.approx(m, abs=0.005)
    assert modes.level - modes.rig.pivot * modes.m == pytest.approx(ln_c, abs=0.03)


def test_wander_and_reading_error_are_told_apart():
    frame, _, m = simulated(80, noise=0.05, wander=0.1)
    found = population_of(modes_of(frame, coupon(), 6)[0])
    assert found.model_error.std == pytest.approx(0.1, rel=0.15)
    assert found.reading_error == pytest.approx(0.05, rel=0.1)
    assert found.m.mean == pytest.approx(m.mean(), abs=0.06)
    assert found.m.std == pytest.approx(M_STD, rel=0.3)


def test_the_bands_of_the_simulation_are_the_likeliest():
    frame, _, _ = simulated(40, wander=0.1)
    paths, _ = from_initial_size(read_paths(frame)[0], coupon())
    assert len(likeliest_modes(coupon(), paths).rig.edges) + 1 == len(BIAS)


def test_short_and_noisy_paths_are_fitted():
    frame, _, m = simulated(60, noise=0.4)
    frame = frame[(frame["specimen"].str[1:].astype(int) % 3 > 0) | (frame["cycles"] <= 30_000)]
    assert (frame.groupby("specimen")["size"].diff() < 0).any()
    modes, _ = modes_of(frame, coupon(), 3)
    assert modes.hyper.m == pytest.approx(m.mean(), abs=0.15)
    assert modes.hyper.reading == pytest.approx(0.4, rel=0.1)


@pytest.mark.parametrize(
    "changes",
    [
        {
            "geometry": cg.EdgeCrack(width=100),
            "loading": cg.WeibullLoading(shape=1, scale=40, cycles_per_year=5e6),
        },
        {
            "law": cg.Paris(C=1e-13, m=3, threshold=150),
            "loading": cg.WeibullLoading(shape=2, scale=70, cycles_per_year=1),
        },
        pytest.param(
            {"geometry": cg.SurfaceCrack(thickness=30, width=500, aspect_ratio=0.3)}, marks=pytest.mark.slow
        ),
    ],
)
def test_other_geometries_and_loadings_count_cycles(changes):
    study, m = coupon(**changes), np.linspace(2.8, 3.6, 5)
    law = dataclasses.replace(study.crack.law, C=f"exp({LEVEL} - {PIVOT} * m)", m="m")
    cracks = dataclasses.replace(study.crack, law=law).realise({"m": m}, 5)
    per_year = float(study.crack.loading.cycles_per_year)
    rows = [(i, n * per_year, a) for a in np.linspace(4, 18, 8) for i, n in enumerate(cracks.time_to(a))]
    modes, paths = modes_of(pd.DataFrame(rows, columns=["specimen", "cycles", "size"]), study, 3)
    assert modes.m == pytest.approx(m, abs=0.01)
    assert modes.level - modes.rig.pivot * modes.m == pytest.approx(LEVEL - PIVOT * m, abs=0.06)
    assert predict_end(modes.rig, paths[2], population_of(modes), 0)["p50"] == pytest.approx(18, rel=0.02)


def test_a_mistyped_reading_is_pointed_out():
    frame = simulated(20)[0]
    frame.loc[5, "size"] += 3
    modes, paths = modes_of(frame, coupon(), 6)
    (warning,) = _data_doubts(paths, modes, population_of(modes))
    assert f"slips: {paths[0].places[6]}" in warning


def test_a_contradicted_or_random_initial_size_is_not_used():
    paths, _ = read_paths(simulated(5)[0])
    assert all(path.known_start and path.sizes[0] == 3 for path in from_initial_size(paths, coupon())[0])
    kept, notes = from_initial_size(paths, coupon(initial_size=0.5))
    assert not kept[0].known_start
    assert "initial size of 0.5 mm" in notes[0]
    base = coupon()
    crack = dataclasses.replace(base.crack, initial_size="a0")
    study = dataclasses.replace(base, crack=crack, variables={"a0": Normal(mean=3, std=0.1)})
    assert not from_initial_size(paths, study)[0][0].known_start


def test_the_quick_draws_agree_with_those_of_update():
    frame, _, _ = simulated(30, wander=0.1)
    study = population_of(modes_of(frame, coupon(), 3)[0]).applied_to(coupon())
    gauge = Technique(name="gauge", sizing=AdditiveSizing(std=0.05))
    rows = frame[frame["specimen"] == "S0"].head(5).itertuples()
    hot_spot = HotSpot(
        study.with_records(
            Record(time=r.cycles, result="measured", technique=gauge, size=r.size) for r in rows
        )
    )
    quick, full = (
        np.quantile(hot_spot.realise(u).life, [0.05, 0.5, 0.95], weights=w, method="inverted_cdf")
        for u, w in (laplace_draws(hot_spot, 0.05, 0), posterior_draws(hot_spot, 8192))
    )
    assert quick == pytest.approx(full, rel=0.015)


def test_the_quick_draws_follow_precise_readings_over_many_bands():
    frame, _, _ = simulated(10, noise=0.01, wander=0.1)
    population = population_of(modes_of(frame, coupon(), 3)[0])
    error = cg.ModelError(std=0.1, edges=tuple(np.geomspace(3, 20, 25)[1:-1]))
    study = dataclasses.replace(population, model_error=error).applied_to(coupon())
    gauge = Technique(name="gauge", sizing=AdditiveSizing(std=0.01))
    rows = frame[frame["specimen"] == "S0"].head(6)
    hot_spot = HotSpot(
        study.with_records(
            Record(time=r.cycles, result="measured", technique=gauge, size=r.size) for r in rows.itertuples()
        )
    )
    points, weights = laplace_draws(hot_spot, 0.01, 0)
    assert effective_count(weights) > 0.3 * len(weights)
    quick, full = (
        np.quantile(hot_spot.realise(u).life, [0.05, 0.5, 0.95], weights=w, method="inverted_cdf")
        for u, w in ((points, weights), posterior_draws(hot_spot, 8192))
    )
    assert quick == pytest.approx(full, rel=0.015)


def test_the_pasted_law_avoids_the_names_of_parameters(cases, tmp_path):
    source = cases / "studies" / "fixed_edge.toml"
    study, found = ip.load_study(source), population_of(modes_of(simulated(10)[0], coupon(), 3)[0])
    kept = [table for table in source.read_text().split("\n\n") if not table.startswith("[growth]")]
    (path := tmp_path / "pasted.toml").write_text("\n\n".join([*kept, found.toml(study)]))
    pasted, applied = (
        ip.simulate(s, samples=50, times=[1]).life for s in (ip.load_study(path), found.applied_to(study))
    )
    assert "m_fit" in found.toml(study)
    assert pasted == pytest.approx(applied, rel=1e-3)


def test_rows_may_come_in_any_order_with_units_gaps_and_repeats(tmp_path):
    (path := tmp_path / "paths.csv").write_text(
        "Specimen;Cycles (kcycles);Size (cm)\n007;20;0,5\nB;5;0,31\n007;10;0,4\n007;10;0,4\nB;10;\n"
    )
    paths, notes = read_paths(path)
    assert [(p.specimen, p.cycles.tolist(), p.sizes.tolist()) for p in paths] == [
        ("007", [10_000, 20_000], [4, 5]),
        ("B", [5000], [3.1]),
    ]
    assert "row 6" in notes[0]
    assert "row 5" in notes[1]


STEADY = cg.ConstantLoading(stress_range=STRESS, cycles_per_year=1)


@pytest.mark.parametrize(
    ("cell", "changes", "options", "words"),
    [
        (("size", -1.0), {}, {}, "row .*is no crack size"),
        (("cycles", -5.0), {}, {}, "no count of cycles"),
        (("cycles", np.nan), {}, {}, "no count of cycles"),
        (("specimen", ""), {}, {}, "names no specimen"),
        (("size", 90.0), {"geometry": cg.CentreCrack(width=100)}, {}, "90 mm"),
        (None, {"law": cg.Paris(C=1e-13, m=3, threshold=300)}, {}, "no crack grows"),
        (None, {}, {"bands": -1}, "--bands"),
        (None, {}, {"size": "cycles"}, "twice"),
        (None, {}, {"size": "depth"}, "no column 'depth'"),
    ],
)
def test_bad_input_is_refused(cell, changes, options, words):
    frame = simulated(4)[0]
    if cell:
        frame.loc[3, cell[0]] = cell[1]
    with pytest.raises(ip.InputError, match=words):
        ip.fit_growth(frame, coupon(**changes), **options)


def test_too_few_specimens_and_periods_of_loading_are_refused():
    with pytest.raises(ip.InputError, match="at least 3"):
        ip.fit_growth(simulated(2)[0], coupon())
    periods = cg.LoadingPeriods(loadings=(STEADY, STEADY), changes=(100,))
    with pytest.raises(ip.InputError, match="steady loading"):
        ip.fit_growth(simulated(4)[0], coupon(loading=periods))


@pytest.mark.pymc
@pytest.mark.slow
def test_the_population_is_recovered():
    frame, ln_c, m = simulated(40, wander=0.05)
    steps = []
    fit = ip.fit_growth(frame, coupon(), progress=lambda done, total: steps.append(done / total))
    assert fit.trustworthy
    assert steps[-1] == 1
    assert abs(fit.m.mean - M) < 3 * fit.m.error
    assert abs(fit.ln_C.mean - (LEVEL - PIVOT * M)) < 3 * fit.ln_C.error
    assert (fit.ln_C.std, fit.m.std) == pytest.approx((ln_c.std(), m.std()), rel=0.25)
    assert fit.correlation == pytest.approx(np.corrcoef(ln_c, m)[0, 1], abs=0.006)


@pytest.mark.pymc
@pytest.mark.slow
def test_the_command_fits_exact_paths(run_cli, cases, tmp_path):
    frame, _, m = simulated(20, noise=0)
    frame.to_csv(data := tmp_path / "paths.csv", index=False)
    text = (
        (cases / "studies" / "virkler.toml")
        .read_text()
        .replace("48.28", "80")
        .replace("size = 9", "size = 3")
    )
    (study := tmp_path / "coupon.toml").write_text(
        text.replace('"centre", width = 152.4', '"constant", y = 1')
    )
    run = run_cli("fit", "growth", data, "--study", study, "--json")
    assert run.status == 0
    assert run.json["m"]["mean"] == pytest.approx(m.mean(), abs=0.05)


@pytest.mark.pymc
@pytest.mark.slow
def test_a_few_exact_paths_take_a_bounded_number_of_steps(monkeypatch):
    calls = []

    def counted(*arguments):
        calls.append(None)
        return with_gradient(*arguments)

    # So high an acceptance rate asks for tiny steps, as a hopeless posterior does.
    monkeypatch.setattr("inspect_plan.fitting._growth_sampling._TRIES", ((10, 0.9999),))
    monkeypatch.setattr("inspect_plan.fitting._growth_sampling._TUNE", 20)
    monkeypatch.setattr("inspect_plan.fitting._growth_sampling.with_gradient", counted)
    frame, _, m = simulated(4, noise=0)
    fit = ip.fit_growth(frame, coupon())
    assert len(calls) < 4 * 30 * 35
    assert not fit.trustworthy
    assert fit.specimens["m"].to_numpy() == pytest.approx(m, abs=0.01)
    assert any("4 specimens say little" in warning for warning in fit.warnings)


@pytest.mark.pymc
@pytest.mark.slow
def test_chains_that_are_too_short_give_no_law_to_paste(run_cli, cases, monkeypatch):
    monkeypatch.setattr("inspect_plan.fitting._growth_sampling._TRIES", ((20, 0.8),))
    data = cases.parent / "data" / "virkler_digitised.csv"
    run = run_cli("fit", "growth", data, "--study", cases / "studies" / "virkler.toml", "--bands", 3)
    assert run.status == 1
    assert "effective draws, fewer than" in run.err
    assert "[variables]" not in run.out

import dataclasses
import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from scipy import special

import inspect_plan as ip
from inspect_plan import report
from inspect_plan.inspection import Calendar, Record, Technique
from inspect_plan.probability import Normal
from inspect_plan.report._figure import as_svg


@pytest.fixture(scope="module")
def ship(cases):
    return ip.load_study(cases / "studies/ship.toml")


@pytest.fixture(scope="module")
def planned(ship):
    return ip.plan(ship, tolerance=0.1)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def drawn(ax, label):
    (artist,) = (item for item in ax.get_children() if str(item.get_label()).startswith(label))
    return artist


def form(events, names="xy", **more):
    variables = {name: Normal(mean=0, std=1) for name in names}
    return ip.failure_probability(ip.Problem(variables=variables, events=events, **more), "form")


def contours(ax):
    sets = [item for item in ax.collections if isinstance(item, ContourSet) and not item.filled]
    return [item.get_paths()[0].vertices for item in sets]


def test_the_package_loads_matplotlib_only_for_a_plot():
    code = "import sys, inspect_plan.report, inspect_plan.cli._update; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_fan_agrees_with_plain_simulation(ship, ax):
    assert report.plot_crack_size(ship, ax) is ax
    paths = ip.simulate(ship, samples=100_000, times=[17.5, 20])
    weights = np.exp(ship.records[0].log_likelihood(paths.size[:, 0])) * (paths.life > 17.5)
    after = np.quantile(paths.size[:, 1], [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
    before = np.median(paths.size[:, 1])
    assert np.interp(20, *drawn(ax, "Before: median").get_data()) == pytest.approx(before, rel=0.05)
    assert np.interp(20, *drawn(ax, "After: median").get_data()) == pytest.approx(after[1], rel=0.02)
    times, sizes = drawn(ax, "After: 5%").get_paths()[0].vertices.T
    assert sorted(sizes[times == 20]) == pytest.approx(after[[0, 2]], rel=0.03)
    assert drawn(ax, "Measured").get_xydata().tolist() == [[17.5, 3.0]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time in service (years)", "Crack depth (mm)")


def test_the_fan_starts_again_at_a_repair(ship, ax):
    repair = Record(time=17.5, result="repaired", technique=ship.techniques["gauge"])
    report.plot_crack_size(ship.with_records([repair]), ax, samples=512)
    times, sizes = drawn(ax, "After: median").get_data()
    assert sizes[np.isclose(times, 17.5)] == pytest.approx([3.0, 0.94], rel=0.1)


def test_a_length_is_not_drawn_as_a_depth(cases, ax):
    study = ip.load_study(cases / "studies/surface.toml")
    seen = [
        Record(time=1e5, result="at_least", size=size, technique=Technique(name=name, dimension=name))
        for name, size in (("depth", 0.4), ("length", 4.0))
    ]
    report.plot_crack_size(study.with_records(seen), ax)
    assert drawn(ax, "At least (length)").get_ydata() == [0]
    other = report.plot_crack_size(study.with_records(seen[1:]), Figure().add_subplot())
    assert (other.get_xlabel(), other.get_ylabel()) == ("Time in service (cycles)", "Crack length (mm)")
    assert drawn(other, "After: median").get_ydata()[0] == pytest.approx(2 * 0.5 / 0.2)


@pytest.mark.parametrize(("scale", "shown"), [("pf", lambda pf: pf), ("beta", lambda pf: -special.ndtri(pf))])
def test_a_plan_shows_each_year_the_target_and_the_inspections(planned, ax, scale, shown):
    report.plot_plan(planned, ax, scale=scale)
    values, edges, _ = drawn(ax, "With the plan").get_data()
    assert values[-4:] == pytest.approx(shown(planned.curve["annual_pf"].to_numpy()[-4:]))
    assert edges[[0, -1]].tolist() == [17.5, 25]
    assert drawn(ax, "Target").get_ydata()[0] == pytest.approx(shown(1e-3))
    assert list(drawn(ax, "Inspect").get_xdata()) == list(planned.inspections["time"])


def test_costs_are_stacked_and_an_infeasible_plan_is_marked(planned, ax):
    costs = {"inspection": 1.0, "repair": 2.0, "failure": 4.0}
    report.plot_costs(dataclasses.replace(planned, costs=costs, cost_error=0.1, feasible=False), ax)
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == [(0, 1), (1, 2), (3, 4)]
    assert "not feasible" in ax.get_yticklabels()[0].get_text()


def test_methods_differ_without_colour_and_show_their_gaps(ax):
    rows = [(time, method, time / 10) for time in (3, 1, 2) for method in ("form", "sorm", "auto")]
    table = pd.DataFrame(rows, columns=["t_obs", "method", "beta"])
    table.loc[1, "beta"] = np.nan
    report.plot_methods(table, ax, unit="years")
    assert len({(line.get_linestyle(), line.get_marker()) for line in ax.lines}) == 3
    assert drawn(ax, "form").get_xydata().tolist() == [[1, 0.1], [2, 0.2], [3, 0.3]]
    assert drawn(ax, "sorm").get_label() == "sorm, 1 missing"
    assert ax.get_xlabel() == "t_obs (years)"


def test_the_cut_through_five_variables_keeps_distances_and_angles(ax):
    # Two planes at right angles, 3 and 2 from the origin.
    events = {"g": "(a + b + c + d) / 2 >= 3", "h": "(a - b + c - d) / 2 >= 2"}
    report.plot_search(form(events, "abcde", failure="g & h"), ax)
    assert drawn(ax, "Design point").get_xydata()[0] == pytest.approx([13**0.5, 0], abs=1e-3)
    normals = [np.linalg.lstsq(points, np.ones(len(points)))[0] for points in contours(ax)]
    assert [1 / np.linalg.norm(normal) for normal in normals] == pytest.approx([3, 2], abs=1e-3)
    assert normals[0] @ normals[1] == pytest.approx(0, abs=1e-3)


def test_a_chosen_cut_passes_through_the_design_point(ax):
    report.plot_search(form({"g": "x + y + z >= 6"}, "xyz"), ax, variables=("z", "x"))
    assert contours(ax)[0].sum(axis=1) == pytest.approx(4, abs=1e-3)
    assert ax.get_xlabel().startswith("u of z")


def test_a_search_in_one_variable(ax):
    report.plot_search(form({"g": "x >= 2"}, "x"), ax)
    assert contours(ax)[0][:, 0] == pytest.approx(2)


def test_the_inadmissible_region_and_the_dummy_planes(cases, ax):
    result = ip.failure_probability(ip.load_problem(cases / "problems/square_root.toml"), "form")
    report.plot_search(result, ax)
    (region,) = (item.get_paths()[0] for item in ax.collections if item.filled)
    points = np.random.default_rng(0).uniform([-1, -2], [5, 1], (200, 2))
    undefined = ~np.isfinite(result.trace.states.evaluate(points)[:, 0])
    assert undefined.any()
    assert np.mean(region.contains_points(points) == undefined) > 0.98
    plane, line = result.trace.dummy_constraints[0], drawn(ax, "Dummy")
    assert np.array([line.get_xy1(), line.get_xy2()]) @ plane.alpha == pytest.approx(-plane.beta)


def test_alpha_is_sorted_by_size(ax):
    report.plot_sensitivities(form({"g": "3 * x - 4 * y >= 10"}), ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["y", "x"]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.8, -0.6], abs=1e-4)


def test_a_fitted_pod_is_drawn_in_the_unit_of_its_data(ax):
    size = np.geomspace(0.02, 0.4, 80)
    hit = np.log(size / 0.08) > np.random.default_rng(0).normal(0, 0.4, 80)
    fit = ip.fit_pod(pd.DataFrame({"size": size, "hit": hit}), size="size", hit="hit", unit="in")
    report.plot_pod(fit, ax)
    assert np.interp([fit.a50, fit.a90], *drawn(ax, "Best").get_data()) == pytest.approx([0.5, 0.9], abs=1e-3)
    assert ax.get_xlabel() == f"Crack size ({fit.unit})"


def test_users_names_stay_text(ship, awkward):
    names = (awkward, "_hidden", "超音波")
    techniques = {name: Technique(name=name, pod=lambda size: size / (1 + size)) for name in names}
    study = dataclasses.replace(ship, techniques=techniques, plan=None)
    svg = as_svg(lambda ax: report.plot_pod(study, ax)).decode()
    for text in (r"&lt;img src=x&gt; $\frac$ &amp; co", *names[1:]):
        assert text in svg


def test_a_long_register_is_counted_by_structure_and_date(cases, ax):
    study = ip.load_study(cases / "studies/brace.toml")
    study = dataclasses.replace(study, calendar=Calendar(start=datetime.date(2000, 1, 1)))
    fleet = ip.fleet(study, pd.DataFrame({"hot_spot": ["K"]}), tolerance=0.2)
    spots = pd.concat([fleet.hot_spots] * 25).assign(id=range(25), structure=["A"] * 21 + ["B"] * 4)
    report.plot_campaigns(dataclasses.replace(fleet, hot_spots=spots), ax)
    assert [text.get_text() for text in ax.texts] == sorted(["21", "4"] * len(fleet.inspections))
    assert ax.get_xlabel() == "Date"


def test_a_plot_makes_its_own_axis(ship):
    growth = ip.grow(ship)
    ax = report.plot_growth(growth)
    pyplot.close(ax.figure)
    assert drawn(ax, "Fails").get_xydata().tolist() == [[growth.life, 50]]


@pytest.mark.parametrize("name", [name for name in dir(report) if name.startswith("plot_")])
def test_a_wrong_result_is_refused(name):
    with pytest.raises(ip.InputError, match="this plot needs"):
        getattr(report, name)("ship.toml")


def test_a_result_without_the_part_is_refused(ship, planned):
    sampled = ip.update(ship, tolerance=0.2)
    for plot, result, remedy in (
        (report.plot_search, sampled, "Use form"),
        (report.plot_sensitivities, sampled, "sensitivities=True"),
        (report.plot_costs, planned, r"Add a \[costs\]"),
    ):
        with pytest.raises(ip.InputError, match=remedy):
            plot(result)


def test_a_centre_crack_is_labelled_by_its_half_length(ship, ax):
    crack = dataclasses.replace(ship.crack, geometry=ip.crack_growth.CentreCrack(width=1000))
    report.plot_crack_size(dataclasses.replace(ship, crack=crack, records=()), ax, samples=100)
    assert ax.get_ylabel() == "Crack half-length (mm)"


def test_a_plan_in_cycles_has_no_years(planned, ax):
    report.plot_plan(dataclasses.replace(planned, unit="cycles"), ax)
    assert "year" not in ax.get_ylabel() + ax.get_xlabel() + ax.get_title("left")


def test_the_sampled_method_shows_its_error(ax):
    table = pd.DataFrame({"method": ["auto"], "pf": [0.01], "beta": [2.326], "error": [0.001]})
    band = drawn(report.plot_methods(table, ax), "± 2")
    corners = (band.get_transform() - ax.get_xaxis_transform()).transform(band.get_path().vertices)
    assert special.ndtr(-np.unique(corners[:, 0])) == pytest.approx([0.012, 0.008])

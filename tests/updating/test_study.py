import dataclasses
import datetime
import pickle

import pytest
from scipy import stats

import inspect_plan as ip
from inspect_plan.crack_growth import ConstantLoading, CrackModel, Paris
from inspect_plan.inspection import Record, Technique


def test_a_study_from_objects_matches_the_closed_form():
    crack = CrackModel(
        initial_size=1,
        critical_size=16,
        geometry=lambda size: 1.0,
        law=Paris(C="C", m=3),
        loading=ConstantLoading(stress_range=40, cycles_per_year=1e6),
    )
    law = stats.lognorm(0.5, scale=1e-13)
    study = ip.Study(crack=crack, service_life=10, variables={"C": law})
    exact = law.sf(2 * (1 - 0.25) / (1e6 * 40**3 * 3.141592653589793**1.5 * 10))
    assert ip.update(study, "form").pf == pytest.approx(exact, rel=1e-3)
    assert ip.update(study).pf == pytest.approx(exact, rel=0.04)


def test_changing_a_parameter_equals_loading_with_it(cases):
    path = cases / "studies/ship.toml"
    assert ip.load_study(path).with_parameters(t_obs=20) == ip.load_study(path, t_obs=20)


def test_edits_and_added_records_outlive_a_change_of_parameter(cases):
    study = ip.load_study(cases / "studies/benchmark.toml")
    record = Record(time=5, result="no_find", technique=study.techniques["survey"])
    edited = dataclasses.replace(study, crack=dataclasses.replace(study.crack, critical_size=15))
    changed = edited.with_records([record]).with_parameters(pod_mean=2, stress=80)
    assert changed.crack.critical_size == 15
    assert changed.variables["S"].mean == 80
    assert changed.records[0].technique.pod.mean == 2


def test_a_study_can_go_to_another_process(cases):
    study = pickle.loads(pickle.dumps(ip.load_study(cases / "studies/ship.toml")))
    assert study.with_parameters(t_obs=12).records[0].time == 12


def test_a_repeated_record_is_pointed_out(cases):
    study = ip.load_study(cases / "studies/ship.toml")
    assert ip.update(study).warnings == ()
    assert "entered twice" in ip.update(study.with_records(study.records)).warnings[0]


def test_nothing_has_failed_before_the_last_record(cases):
    result = ip.update(ip.load_study(cases / "studies/ship.toml"), at=10)
    assert (result.pf, result.to_dict()["beta"]) == (0, None)
    assert "had not failed" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"service_life": 0}, "service.life"),
        ({"service_life": 10}, "after the end of service"),
        ({"shared": {"C": 1.5}}, "from 0 to 1"),
        ({"shared": {"c": 1}}, "Did you mean 'C'"),
        ({"parameters": {"C": 1}}, "both a variable and a parameter"),
        ({"records": ["log.csv"]}, "not a Record"),
        ({"repair_size": -1}, "repair"),
        ({"service_life": "25"}, "service.life is '25'"),
        ({"plan": {"step": 1}}, "plan is of the type dict. Give a PlanSettings"),
        ({"techniques": []}, "Give a dict, by name"),
        ({"techniques": {"mpi": Technique(name="acfm")}}, "under its own name"),
        ({"records": 3}, "Give a list of Records"),
    ],
)
def test_bad_studies_are_refused(cases, changes, words):
    with pytest.raises(ip.InputError, match=words):
        dataclasses.replace(ip.load_study(cases / "studies/ship.toml"), **changes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda study: ip.update(study, at="25"), "'at' is '25'"),
        (lambda study: ip.update(study, "form", search={"check": False}), "Give a Search"),
        (lambda study: ip.compare(study, sweep={"t_obs": 12}), "Give a list of numbers"),
        (lambda study: ip.simulate(study, times="25"), "times must be a list"),
        (lambda study: ip.simulate(study, samples=2.5), "whole number"),
        (lambda study: dataclasses.replace(study.plan, fixed=[datetime.date(2030, 1, 1)]), "time_of"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(cases, call, words):
    with pytest.raises(ip.InputError, match=words):
        call(ip.load_study(cases / "studies/ship.toml"))


def test_one_method_needs_no_list(cases):
    table = ip.compare(ip.load_study(cases / "studies/ship.toml"), methods="form")
    assert table["method"].tolist() == ["form"]

import base64
import dataclasses
import hashlib
import html
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import inspect_plan as ip
from inspect_plan._format import probability
from inspect_plan.report._html._inputs import describe, read_files

ROUGH = ("--tolerance", "0.2")


def text_of(path, section="main"):
    """What a reader sees in the page, or in the section with that id."""
    page = path.read_text(encoding="utf-8")
    part = re.search(f'<section id="{section}".*?</section>|<{section}>.*?</{section}>', page, re.DOTALL)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", part)).split())


@pytest.fixture
def page(tmp_path):
    return tmp_path / "the report.html"


@pytest.fixture
def ship(cases):
    return cases / "studies/ship.toml"


@pytest.mark.slow
def test_a_report_leads_with_the_decision_and_its_command_repeats_it(run_cli, cases, ship, page):
    log = cases / "tables/no_finds.csv"
    given = (ship, "--set", "t_obs=16", "--inspections", log, "--seed", "7", *ROUGH)
    assert (
        run_cli("report", *given, "-o", page, "--no-improved-start", "--sweep", "t_obs=16:20:4").status == 0
    )
    result, plan = run_cli("update", *given, "--json").json, run_cli("plan", *given, "--json").json
    decision = text_of(page, "decision")
    assert text_of(page).startswith(decision)
    assert f"by 25 years {probability(result['pf'], result['error'])}" in decision
    assert f"Next inspection At {plan['inspections'][0]['time']:g} years" in decision
    assert "Not drawn" not in text_of(page)
    assert "β over the sweep t_obs crude_form form" in text_of(page, "methods")
    assert "t_obs 16 Overridden: the file has 17.5" in text_of(page, "inputs")
    assert "no_finds.csv, row 4" in text_of(page, "inputs")
    assert f"inspect-plan {ip.__version__}" in text_of(page, "repeating-the-run")

    first = page.read_text(encoding="utf-8")
    embedded = re.findall(r'octet-stream;base64,([^"]*)', first)
    assert list(map(base64.b64decode, embedded)) == [ship.read_bytes(), log.read_bytes()]
    assert hashlib.sha256(log.read_bytes()).hexdigest() in first
    page.unlink()
    command = shlex.split(html.unescape(re.search('class="command">(.*?)<', first)[1]))
    assert "--no-improved-start" in command
    assert run_cli(*command[1:]).status == 0
    assert page.read_text(encoding="utf-8") == first


def test_a_study_without_a_plan_or_a_random_variable(run_cli, cases, page):
    outcome = run_cli("report", cases / "studies/surface.toml", "-o", page, "--json")
    assert (outcome.status, outcome.json["plan"], outcome.json["update"]["pf"]) == (0, None, 1)
    assert "Not planned The study has no target" in text_of(page, "decision")


def test_an_infeasible_plan_is_reported(run_cli, ship, page):
    outcome = run_cli("report", ship, "-o", page, "--schedule", "none", *ROUGH)
    assert outcome.status == 1
    assert "is not held" in outcome.err
    assert "NOT held" in text_of(page, "decision")
    assert "Not feasible: the target of 0.001 a year is not held" in text_of(page, "decision")


def test_a_failed_method_and_a_plan_without_its_input_are_reported(run_cli, ship, page):
    failing = "--method form --formulation event --no-dummy-constraints --no-improved-start --set t_obs=22"
    outcome = run_cli("report", ship, "-o", page, *failing.split(), "--strategy", "optimal", *ROUGH)
    assert outcome.status == 2
    for text in ("25 years No answer", "No answer: update by form:", "No plan", "Error: plan: costs"):
        assert text in text_of(page, "decision")
    assert re.search(r"auto \d.* ± ", text_of(page, "methods"))


@pytest.mark.slow
def test_a_study_with_costs_alone_gets_the_cheapest_plan(cases, page):
    found = ip.report.write_report(ip.load_study(cases / "studies/welded_joint.toml"), page, tolerance=0.2)
    assert (found.plan.strategy, found.errors, found.failures) == ("optimal", (), ())
    assert "Expected cost" in text_of(page, "decision")
    assert '<img alt="Costs"' in page.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.pymc
def test_the_cross_check_is_shown(cases, page):
    study = ip.load_study(cases / "studies/ship_prior.toml")
    found = ip.report.write_report(dataclasses.replace(study, plan=None), page, check=True, tolerance=0.1)
    assert "PyMC agrees" in text_of(page, "cross-check")
    assert f"PyMC {probability(found.check.pf, found.check.error)}" in text_of(page, "cross-check")


def test_a_fleet_with_a_bad_row(run_cli, cases, register, page, awkward):
    study = cases / "studies/brace.toml"
    outcome = run_cli("report", study, "--hot-spots", register, "--keep", "place", "-o", page, *ROUGH)
    assert outcome.status == 2
    assert "Error: K1: bad input" in text_of(page, "decision")
    assert f"{awkward} </td><script>alert(1)</script> ok" in text_of(page, "hot-spots")
    assert "K9,7,leg" in text_of(page, "repeating-the-run")
    assert page.read_text(encoding="utf-8").count("<script") == 1


def test_a_fleet_from_objects_lists_its_inputs(cases, page):
    study = dataclasses.replace(ip.load_study(cases / "studies/brace.toml"), plan=None, title="a\x1b\u202eb")
    register = pd.DataFrame({"hot_spot": ["K1"], "scale": [5.125]})
    fleet = ip.fleet(study, register, parameters={"target": 0.002}, tolerance=0.2, seed=5)
    ip.report.write_fleet_report(fleet, page)
    assert "hot_spot scale K1 5.125" in text_of(page, "inputs")
    assert "a\ufffd\ufffdb" in text_of(page, "inputs")
    assert re.search("target = 0.002 .* seed 5", text_of(page, "repeating-the-run"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o page.pdf", ".html"),
        ("-o no/page.html", "folder does not exist"),
        ("-o page.html --inspections page.html", "would be overwritten"),
        ("-o page.html --keep place", "--keep is for a fleet"),
        ("-o page.html --hot-spots register.csv --check", "--check is for the report of one hot spot"),
        ("-o page.html --strategy optimum", "Did you mean 'optimal'"),
        ("-o page.html --method from", "Did you mean 'form'"),
        ("-o page.html --sweep tobs=1:2:1", "Did you mean 't_obs'"),
    ],
)
def test_bad_options_write_nothing(run_cli, ship, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    outcome = run_cli("report", ship, *options.split())
    assert outcome.status == 2
    assert cause in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_input_file_is_shown_in_any_encoding(tmp_path, encoding):
    text = "hot_spot;place\r\nK1;Tromsø, 20 °C\r\n"
    (tmp_path / "register.csv").write_bytes(text.encode(encoding))
    assert read_files([tmp_path / "register.csv"])[0].text == text


def test_long_tables_are_told_apart_by_their_checksums():
    assert describe(np.array([1.0, 2.5])) == "[1, 2.5]"
    assert describe(np.arange(99.0)) != describe(np.arange(99.0)[::-1])


def test_a_parameter_that_is_an_expression_is_not_taken_for_overridden(run_cli, cases, tmp_path, page):
    study = tmp_path / "study.toml"
    study.write_text((cases / "studies/fixed_edge.toml").read_text().replace("m = 3", 'm = "6/2"'))
    assert run_cli("report", study, "-o", page, "--set", "C=1e-13").status == 0
    inputs = text_of(page, "inputs")
    assert (inputs.count("Overridden"), "Overridden: the file has 1.13e-13" in inputs) == (1, True)


def test_hot_spots_without_a_target_do_not_pass_for_sound(cases, page):
    fleet = ip.fleet(cases / "studies/fixed_edge.toml", pd.DataFrame({"hot_spot": ["A", "B"]}))
    ip.report.write_fleet_report(fleet, page)
    assert "2 not planned" in text_of(page, "decision")

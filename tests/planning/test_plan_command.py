"""The command, the file's keys, and bad input."""

import datetime
import re

import pytest

import inspect_plan as ip
from inspect_plan.updating import Costs, PlanSettings


@pytest.fixture
def edited(cases, tmp_path):
    def write(plan="", *changes, name="benchmark"):
        text = (cases / "studies" / f"{name}.toml").read_text().replace("[plan]\n", f"[plan]\n{plan}\n")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "study.toml").write_text(text)
        return tmp_path / "study.toml"

    return write


DATED = ("[service]\n", "[service]\nstart = 2020-01-01\n")


def test_the_answer_comes_first(run_cli, cases):
    outcome = run_cli("plan", cases / "studies/ship.toml", "--tolerance", 0.1)
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.out.startswith("Next inspection: at 22 years, by eddy_current\nInspect at: 22, 23, 24\n")


def test_a_target_that_cannot_be_held_still_prints(run_cli, cases):
    arguments = ("plan", cases / "studies/ship.toml", "--set", "target=1e-4", "--tolerance", 0.1)
    outcome = run_cli(*arguments, "--json")
    assert (outcome.status, outcome.json["feasible"]) == (1, False)
    assert "cannot be held from the year that ends at 23" in outcome.err
    assert run_cli(*arguments).out.startswith("NOT FEASIBLE")


def test_a_schedule_by_date_and_technique(run_cli, edited):
    path = edited("barred = [[9, 11]]\nlongest_interval = 12", DATED)
    outcome = run_cli("plan", path, "--schedule", "10, 2025-07-01:survey,30", "--tolerance", 0.1, "--json")
    result = outcome.json
    assert [visit["date"] for visit in result["inspections"]] == ["2025-07-01", "2030-01-01"]
    assert set(result["costs"]) == {"inspection", "repair", "failure"}
    assert {"time", "pf", "annual_pf"} <= set(result["curve"][0])
    assert result["next_steps"][-1]["following_date"] is None
    assert "does not allow an inspection at 10" in outcome.err
    assert "longest interval" in outcome.err
    assert "at 30 is left out" in outcome.err


def test_readable_costs(run_cli, edited):
    options = (edited("step = 3", DATED), "--tolerance", 0.1)
    adaptive, table = (
        run_cli("plan", *options, "--strategy", "adaptive"),
        run_cli("plan", *options, "--compare"),
    )
    assert re.search(r"Expected cost: [\d.]+ ± [\d.]+  \(inspection ", adaptive.out)
    assert "After a repair" in adaptive.out
    assert table.out.startswith("Cheapest: ")
    assert all(name in table.out for name in ("nothing", "equidistant", "optimal", "adaptive"))


def test_keys_of_the_file(edited):
    keys = """
    consequence = "moderate"
    cost_of_safety = "normal"
    step = "1/4"
    now = 2024-01-01
    allowed = [5, [2028-01-01, "life - 2"]]
    fixed = ["2032-01-01"]
    repair_above = "optimal"
    """
    assert ip.load_study(edited(keys, DATED)).plan == PlanSettings(
        technique="survey",
        target_beta=4.2,
        step=0.25,
        now=4,
        allowed=[5, (8, 28)],
        fixed=[12],
        repair_above="optimal",
    )
    assert PlanSettings(target_beta=4.2).target == pytest.approx(1.3346e-5, rel=1e-4)


OPTIMAL = ("--strategy", "optimal")
SECOND = ("[plan]\n", "[techniques.dive]\n[plan]\n")


@pytest.mark.parametrize(
    ("keys", "changes", "options", "says"),
    [
        ("", [], (), "needs a target"),
        ("", [], ("--strategy", "optimul"), "Did you mean 'optimal'"),
        ("", [], ("--compare", *OPTIMAL), "Give one of them"),
        ("", [], ("--tolerance", 0, *OPTIMAL), "tolerance"),
        ("", [], ("--set", "repair=-1", *OPTIMAL), "costs: repair is -1"),
        ("", [], ("--set", "inspection=-1", *OPTIMAL), "cost is -1"),
        ("", [], ("--set", "rate=5", *OPTIMAL), "Write 5% a year as 0.05"),
        ("", [('failure = "failure"', "")], OPTIMAL, "costs.failure: this cost is missing"),
        ("", [('cost = "inspection"', "")], OPTIMAL, "techniques.survey.cost"),
        ("", [], ("--schedule", "5,31"), "outside the service life"),
        ("", [], ("--schedule", "5,nan"), "outside the service life"),
        ("", [], ("--schedule", "5,5"), "twice"),
        ("", [], ("--schedule", "5;10"), "neither a time"),
        ("", [], ("--schedule", "5:survy"), "Did you mean 'survey'"),
        ("now = 8", [], ("--schedule", "5"), "before the start of the plan"),
        ("now = 30", [], OPTIMAL, "nothing is left to plan"),
        ("fixed = [31]", [], OPTIMAL, "plan.fixed: 31 is outside the service life"),
        ("allowed = [2030]", [], OPTIMAL, "plan.allowed: 2030 is outside the service life"),
        ("fixed = [5]\nbarred = [[4, 6]]", [], OPTIMAL, "also barred"),
        ("allowed = [5, 20]\nlongest_interval = 10", [], OPTIMAL, "due by 15, but no date is open until 20"),
        ("allowed = [[9, 3]]", [], OPTIMAL, "its start and then its end"),
        ("allowed = [[1, 2, 3]]", [], OPTIMAL, "[from, to]"),
        ("fixed = [2030-01-01]", [], OPTIMAL, "needs the start of service"),
        ('fixed = ["10/12/2030"]', [DATED], OPTIMAL, "year, month and day"),
        ("months = [6]", [], OPTIMAL, "needs dates"),
        ("months = [6]", [DATED], OPTIMAL, "shorter step"),
        ("months = [13]", [DATED], OPTIMAL, "1 to 12"),
        ("step = 0", [], OPTIMAL, "above zero"),
        ("step = 1e-9", [], OPTIMAL, "longer step"),
        ("step = 0.05", [], ("--strategy", "adaptive"), "longer step"),
        ("repair_above = 3", [], OPTIMAL, "no technique of the plan measures sizes"),
        ("target_annual_pf = 3.7", [], (), "use target_beta"),
        ("target_beta = 1e-4", [], (), "use target_annual_pf"),
        ("target_beta = 3\ntarget_annual_pf = 1e-3", [], (), "two targets"),
        ('consequence = "large"', [], (), "Give both"),
        ("", [SECOND, ('technique = "survey"', "")], OPTIMAL, "Name one or more of: survey, dive"),
        ("", [SECOND, ('= "survey"', '= ["survey", "dive"]')], ("--schedule", "5"), "Name one for each"),
    ],
)
def test_bad_input(run_cli, edited, keys, changes, options, says):
    outcome = run_cli("plan", edited(keys, *changes), *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert says in outcome.err


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda study: ip.plan(study, "optimal"), r"Add a \[costs\] table"),
        (lambda study: ip.plan(study, "optimal", schedule=[20]), "nothing to choose"),
        (lambda study: ip.plan(study, schedule="20,22"), "Give a list"),
        (lambda study: ip.plan(study, schedule=[None]), "neither a time nor a date"),
        (lambda study: ip.plan(study, schedule=[datetime.date(2040, 1, 1)]), "start of service"),
        (lambda study: ip.plan("ship.toml"), "load_study"),
        (lambda study: Costs(failure=float("nan")), "failure is nan"),
        (lambda study: PlanSettings(technique=study.techniques["gauge"]), "Give the name"),
        (lambda study: PlanSettings(fixed=5), "Give a list"),
    ],
)
def test_bad_arguments(variant, call, says):
    with pytest.raises(ip.InputError, match=says):
        call(variant("ship"))

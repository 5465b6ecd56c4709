import datetime
import tomllib
from dataclasses import replace

import pytest

from inspect_plan.errors import InputError
from inspect_plan.files._schema import Context, validate
from inspect_plan.files._schema_inspection import RecordSection, TechniqueSection
from inspect_plan.inspection import Calendar, Technique

CONTEXT = Context(parameters={"p": 2.0}, variables=frozenset({"x"}))
GAUGE = {"gauge": Technique(name="gauge")}


def technique(text):
    return validate(TechniqueSection, tomllib.loads(text)).build("t", CONTEXT)


def record(text):
    calendar = Calendar(start=datetime.date(2000, 1, 1))
    return validate(RecordSection, tomllib.loads(text)).build(
        replace(CONTEXT, techniques=GAUGE), calendar, "inspections[1]"
    )


@pytest.mark.parametrize(
    ("pod", "median"),
    [
        ('{ type = "log_logistic", x0 = "p", b = 0.9 }', 2),
        ('{ type = "exponential", mean = "x / log(2)" }', 3),
        ('{ type = "lognormal", median = 2, log_std = 0.5 }', 2),
        ('{ type = "logistic", location = 2, scale = 0.5 }', 2),
        ('{ type = "normal", mean = 2, std = 0.5 }', 2),
        ('{ type = "table", sizes = [0, "2 * p"], pod = [0, 1] }', 2),
        ('"dnv_c210_worst"', 1.16),
    ],
)
def test_each_curve_finds_its_median_size_half_of_the_time(pod, median):
    assert technique(f"pod = {pod}").detection(median, {"x": 3.0}) == pytest.approx(0.5)


def test_a_record_by_date_equals_one_by_time():
    by_date = record('date = 2004-01-01\ntechnique = "Gauge"\nresult = "No find"')
    assert by_date == record('time = "2 * p"\ntechnique = "gauge"\nresult = "no_find"')
    assert by_date.source == "inspections[1]"


@pytest.mark.parametrize(
    ("build", "text", "says"),
    [
        (technique, 'pod = { type = "log_logistic", x0 = 1 }', "pod: the key 'b' is missing"),
        (technique, 'pod = { type = "exponential", mean = 1, b = 1 }', "'b' belongs to another type"),
        (technique, 'pod = { type = "exponential", maen = 1 }', "Did you mean 'mean'"),
        (technique, 'pod = { type = "loglogistic", x0 = 1, b = 1 }', "Did you mean 'log_logistic'"),
        (technique, 'pod = { type = "exponential", mean = "y" }', "pod: mean: unknown"),
        (technique, 'sizing = { type = "factor", cov = -1 }', "sizing: cov is -1"),
        (technique, 'false_call = "x"', "false_call: .*random variable"),
        (record, 'result = "survived"', "time or a date"),
        (record, 'time = 1\ndate = 2004-01-01\nresult = "survived"', "time or a date"),
        (record, 'date = 0\nresult = "survived"', "date: "),
        (record, 'time = 1\ntechnique = "guage"\nresult = "find"', "Did you mean 'gauge'"),
    ],
)
def test_refusals(build, text, says):
    with pytest.raises(InputError, match=says):
        build(text)

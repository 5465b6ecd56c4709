import datetime

import numpy as np
import pytest
from scipy import integrate

from inspect_plan.errors import InputError
from inspect_plan.inspection import AdditiveSizing, Calendar, ExponentialPOD, FactorSizing, Record, Technique

FACTOR, ADDITIVE = FactorSizing(cov=0.2), AdditiveSizing(std=0.3)
POD = ExponentialPOD(mean=2)


def likelihood(technique, result, reading, true_size):
    record = Record(time=1, technique=technique, result=result, size=reading)
    return np.exp(record.log_likelihood(true_size))


@pytest.mark.parametrize("result", ["find", "repaired"])
def test_finds_and_no_finds_with_false_calls(result):
    technique, sizes = Technique(name="t", pod=POD, false_call=0.1), np.array([0, 1, 5])
    assert likelihood(technique, "no_find", None, sizes) == pytest.approx(0.9 * np.exp(-sizes / 2))
    assert likelihood(technique, result, None, sizes) == pytest.approx(1 - 0.9 * np.exp(-sizes / 2))


def test_without_a_curve_every_crack_is_found():
    technique = Technique(name="t")
    assert likelihood(technique, "no_find", None, [0, 1e-6]).tolist() == [1, 0]
    assert likelihood(technique, "at_least", 3, [2.9, 3, 4]).tolist() == [0, 1, 1]
    assert likelihood(None, "survived", None, [0, 50]).tolist() == [1, 1]


@pytest.mark.parametrize("sizing", [FACTOR, ADDITIVE])
def test_readings_against_a_plain_simulation(sizing):
    rng, count, size = np.random.default_rng(0), 400_000, 3.0
    variance = np.log(1 + 0.2**2)
    factors = rng.lognormal(-variance / 2, np.sqrt(variance), count)
    readings = size / factors if sizing is FACTOR else size + rng.normal(0, 0.3, count)
    share = np.mean((rng.exponential(2, count) < size) & (readings >= 3.3))
    technique = Technique(name="t", pod=POD, sizing=sizing)
    at_least = likelihood(technique, "at_least", 3.3, size)
    assert at_least == pytest.approx(share, abs=4 * np.sqrt(share / count))
    density = integrate.quad(lambda reading: likelihood(technique, "measured", reading, size), 3.3, 30)[0]
    assert density == pytest.approx(at_least, rel=1e-7)


@pytest.mark.parametrize("sizing", [FACTOR, ADDITIVE])
def test_the_first_order_form_of_a_sizing_error_is_the_same_error(sizing):
    size = sizing.true_size(3.0, 0.0)
    assert np.exp(sizing.log_at_least(3.0, size)) == pytest.approx(0.5)
    rise = sizing.true_size(3.5, 1.2) - sizing.true_size(2.5, 1.2)
    assert sizing.slope(3.0, 1.2) == pytest.approx(rise)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"time": -1}, "time is -1"),
        ({"result": "mesured"}, "measured"),
        ({"size": None}, "has no size"),
        ({"size": 0}, "size is 0"),
        ({"result": "find"}, "takes no size"),
        ({"technique": None}, "no technique"),
        ({"technique": "gauge"}, "study.techniques"),
        ({"technique": Technique(name="eye")}, "no sizing error"),
    ],
)
def test_refusals_name_the_source(changes, says):
    good = {"time": 1, "result": "measured", "size": 2, "technique": Technique(name="t", sizing=FACTOR)}
    with pytest.raises(InputError, match=f"row 4: .*{says}"):
        Record(**good | changes, source="row 4")


def test_dates_and_times_invert_each_other():
    calendar = Calendar(start=datetime.date(2000, 1, 1))
    assert calendar.time_of(datetime.datetime(2004, 1, 1, 18)) == 4
    dates = [calendar.start + datetime.timedelta(days=days) for days in range(0, 20_000, 37)]
    assert [calendar.date_of(calendar.time_of(date)) for date in dates] == dates
    with pytest.raises(InputError, match="before the start"):
        calendar.time_of(datetime.date(1999, 12, 31))
    with pytest.raises(InputError, match="needs the start"):
        Calendar().time_of(dates[0])


@pytest.mark.parametrize("start", ["2000-01-01", "2001-01-01", "2002-07-15", "2003-03-01", "2004-02-29"])
def test_whole_years_fall_on_anniversaries_and_no_date_is_a_day_late(start):
    start = datetime.date.fromisoformat(start)
    calendar = Calendar(start=start)
    for years in range(40):
        date = calendar.date_of(years + 1e-12)
        assert (date.year, date.month) == (start.year + years, start.month)
        assert date.day == start.day or (date + datetime.timedelta(days=1)).month == 3
    # Beyond 2100, which is no leap year, the anniversaries drift by a day.
    times = (np.arange(1, 120)[:, None] + np.arange(-20, 21) / 3652.5).ravel()
    days = np.array([(calendar.date_of(time) - start).days for time in times])
    assert np.abs(days - 365.25 * times).max() < 1
    assert np.diff(days).min() >= 0
    dates = [start + datetime.timedelta(days=int(day)) for day in np.unique(days)]
    assert [calendar.date_of(calendar.time_of(date)) for date in dates] == dates

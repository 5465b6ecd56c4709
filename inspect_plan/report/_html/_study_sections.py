"""The decision and the tables of one hot spot's report."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from inspect_plan._format import number, probability
from inspect_plan.planning import Plan
from inspect_plan.report import words
from inspect_plan.report._html._findings import Report
from inspect_plan.report._html._page import Alert, Block, Card, Cell, Table, Text, cell
from inspect_plan.updating import Study

if TYPE_CHECKING:
    from pandas import DataFrame

    from inspect_plan.crosscheck import CrossCheck


def cards(study: Study, report: Report, at: float) -> Iterator[Card]:
    label = f"Probability of failure by {study.calendar.date_of(at) or words.when(study, at)}"
    result, plan = report.update, report.plan
    if result is None:
        yield Card(label, "No answer", "See the reason below.", is_alarming=True)
    else:
        kind = "± one standard error" if result.error is not None else "an approximation with no error bound"
        count = len(study.records)
        given = f"Given {count or 'no'} record{'s' * (count > 1)} and no further inspection."
        detail = f"{given} β\xa0=\xa0{beta_cell(result.beta, 2).text}. Method: {result.method}, {kind}."
        yield Card(label, probability(result.pf, result.error), detail)
    if plan is not None:
        yield from _plan_cards(study, plan)
    elif report.is_planned:
        yield Card("Next inspection", "No plan", "See the reason below.", is_alarming=True)
    else:
        yield Card("Next inspection", "Not planned", "The study has no target under [plan], and no [costs].")


def _plan_cards(study: Study, plan: Plan) -> Iterator[Card]:
    if len(plan.inspections):
        first, later = plan.inspections.iloc[0], len(plan.inspections) - 1
        detail = (
            f"By {first.technique}, and {later or 'no'} more after it. "
            f"The plan ({plan.strategy}) starts at {words.when(study, plan.now)}."
        )
        when = study.calendar.date_of(first.time) or f"At {words.when(study, first.time)}"
        yield Card("Next inspection", str(when), "Overdue. " * plan.overdue + detail, plan.overdue)
    else:
        detail = f"Before the end of service, at {words.when(study, study.service_life)}."
        yield Card("Next inspection", "None planned", detail, plan.overdue or not plan.feasible)
    if plan.target_annual_pf and len(plan.curve):
        peak = probability(plan.curve["annual_pf"].max())
        label = f"Annual target of {plan.target_annual_pf:.3g}"
        detail = f"With this plan the annual probability peaks at {peak}."
        yield Card(label, "Held" if plan.feasible else "NOT held", detail, not plan.feasible)
    if plan.expected_cost is not None and plan.cost_error is not None and plan.costs is not None:
        parts = ", ".join(f"{name} {number(cost)}" for name, cost in plan.costs.items())
        yield Card("Expected cost", words.cost(plan.expected_cost, plan.cost_error), f"Discounted: {parts}.")


def alerts(study: Study, report: Report) -> Iterator[Alert]:
    plan = report.plan
    yield from (Alert("Error", text) for text in report.errors)
    for text in report.failures:
        is_lost = plan is not None and not plan.feasible and text.startswith(words.lost(study, plan))
        yield Alert("Not feasible" if is_lost else "No answer", text)
    if plan is not None and plan.overdue:
        yield Alert("Overdue", f"the hot spot needs an inspection now, at {words.when(study, plan.now)}.")
    yield from (Alert("Warning", text) for text in report.warnings)


def plan_blocks(study: Study, plan: Plan) -> list[Block]:
    def when(time: float) -> str:
        return "-" if math.isnan(time) else words.when(study, time)

    rule = "every find is repaired"
    if plan.repair_above:
        rule = f"finds of {number(plan.repair_above)} mm or more are repaired, and the rest monitored"
    steps = [
        [words.OUTCOMES[step.outcome], _sampled(step.probability, step.error), when(step.following_time)]
        for step in plan.next_steps.itertuples()
        if len(plan.inspections)
    ]
    later = [] if plan.after_repair is None else plan.after_repair.itertuples()
    inspected = dict(zip(plan.inspections["time"], plan.inspections["technique"], strict=True))
    years = [
        [when(row.time), _sampled(row.annual_pf, row.annual_error), _sampled(row.pf, row.pf_error)]
        for row in plan.curve.itertuples()
    ]
    return [
        Text(f"The plan starts at {when(plan.now)}, and applies until a repair. In it, {rule}."),
        Table("Inspections", ["At", "Technique"], [[when(time), name] for time, name in inspected.items()]),
        Table("At the next inspection", ["Outcome", "Probability", "Then inspect at"], steps),
        Table(
            "After a repair",
            ["Repair at", "Then inspect at", "Technique"],
            [[when(row.repair_time), when(row.time), row.technique] for row in later],
        ),
        Table(
            "While nothing is repaired", ["Year ending at", "Annual pf", "pf since the plan's start"], years
        ),
    ]


def method_blocks(report: Report) -> list[Block]:
    if report.compare is None:
        return []
    text = (
        "auto follows Bayes' rule, and has a standard error. The others approximate at design points. "
        "A gap above zero means that the method errs on the unsafe side."
    )
    rows = [
        [
            row.method,
            pf_cell(row.pf, row.error),
            beta_cell(row.beta),
            beta_cell(row.beta_gap),
            cell(row.calls, digits=1),
            row.message if row.status in ("ok", "warning") else f"No answer: {row.message}",
        ]
        for row in report.compare.itertuples()
    ]
    table = Table("", ["Method", "pf", "β", "Gap in β", "Model calls", "Remarks"], rows)
    return [Text(text), table, *([] if report.sweep is None else [_sweep(report.sweep)])]


def _sweep(table: "DataFrame") -> Table:
    """The approximations' warnings are left out: each row shows how far they are from auto."""
    swept = table.columns[0]
    rows: list[list[str | Cell]] = []
    for value, own in table.drop_duplicates([swept, "method"]).groupby(swept, sort=False):
        doubtful = own[(own["message"] != "") & (own["beta"].isna() | (own["method"] == "auto"))]
        remarks = doubtful.groupby("message", sort=False)["method"].agg(", ".join)
        text = " ".join(f"{methods}: {message}" for message, methods in remarks.items())
        rows.append([cell(value, digits=6), *map(beta_cell, own["beta"]), text])
    return Table("β over the sweep", [swept, *table["method"].unique(), "Remarks"], rows)


def check_blocks(check: "CrossCheck") -> list[Block]:
    text = words.VERDICTS[check.verdict] + " It has its own growth integral and likelihood."
    if check.z is not None:
        text += f" The two lie {abs(check.z):.1f} standard errors apart."
    if check.sampler is not None:
        text += (
            f" Sampler: {check.sampler}, with R-hat {number(check.r_hat)}, {number(check.ess, 1)} effective "
            f"draws and {check.divergences} divergences."
        )
    rows = [
        ["PyMC", pf_cell(check.pf, check.error), beta_cell(check.beta)],
        ["auto", pf_cell(check.reference_pf, check.reference_error), beta_cell(check.reference_beta)],
    ]
    return [Text(text), Table("", ["Method", "pf", "β"], rows)]


def pf_cell(pf: float | None, error: float | None) -> Cell:
    """A probability with its standard error; either may be missing."""
    if pf is None or math.isnan(pf):
        return cell(None)
    return cell(pf, probability(pf, error if error and error > 0 else None))


def _sampled(pf: float, error: float) -> Cell:
    return cell(pf, words.sampled(pf, error))


def beta_cell(beta: float | None, digits: int = 3) -> Cell:
    return cell(beta, f"{beta:.{digits}f}" if beta is not None and math.isfinite(beta) else None)

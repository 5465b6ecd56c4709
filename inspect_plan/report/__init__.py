"""Plots, reports and other files of results.

Each plot takes a result and an optional Matplotlib axis, and returns the axis.
"""

from typing import TYPE_CHECKING

from inspect_plan._lazy import lazy_exports

if TYPE_CHECKING:
    from inspect_plan.report._fleet import write_fleet as write_fleet
    from inspect_plan.report._html._findings import Report as Report
    from inspect_plan.report._html._fleet import write_fleet_report as write_fleet_report
    from inspect_plan.report._html._study import write_report as write_report
    from inspect_plan.report._plots._calibration import plot_calibration as plot_calibration
    from inspect_plan.report._plots._campaigns import plot_campaigns as plot_campaigns
    from inspect_plan.report._plots._crack_size import plot_crack_size as plot_crack_size
    from inspect_plan.report._plots._crack_size import plot_growth as plot_growth
    from inspect_plan.report._plots._methods import plot_methods as plot_methods
    from inspect_plan.report._plots._plan import plot_costs as plot_costs
    from inspect_plan.report._plots._plan import plot_plan as plot_plan
    from inspect_plan.report._plots._pod import plot_pod as plot_pod
    from inspect_plan.report._plots._search import plot_search as plot_search
    from inspect_plan.report._plots._sensitivities import plot_sensitivities as plot_sensitivities
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)

if TYPE_CHECKING:  # for the other packages, not for users
    from inspect_plan.report import words as words
    from inspect_plan.report._figure import Draw as Draw
    from inspect_plan.report._figure import write_plot as write_plot
    from inspect_plan.report._fleet import SUFFIXES as SUFFIXES
    from inspect_plan.report._output import HTML as HTML
    from inspect_plan.report._output import PICTURES as PICTURES
    from inspect_plan.report._output import check_name as check_name
    from inspect_plan.report._plots._plan import plot_risk as plot_risk

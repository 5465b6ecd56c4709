"""Quality assurance: what fabrication control, checking and human error do to reliability.

The models follow Rackwitz (1983), Planning for quality, IABSE Reports 47. Each gives a distribution or
an event for the reliability engine.
"""

from typing import TYPE_CHECKING

from inspect_plan._lazy import lazy_exports

if TYPE_CHECKING:
    from inspect_plan.quality._capacity import Capacity as Capacity
    from inspect_plan.quality._capacity import capacity_curves as capacity_curves
    from inspect_plan.quality._capacity import cheapest_capacity as cheapest_capacity
    from inspect_plan.quality._capacity import quality_limit as quality_limit
    from inspect_plan.quality._capacity import solve_capacity as solve_capacity
    from inspect_plan.quality._control import Classification as Classification
    from inspect_plan.quality._control import ExternalControl as ExternalControl
    from inspect_plan.quality._control import SampleMeanRule as SampleMeanRule
    from inspect_plan.quality._control import Screening as Screening
    from inspect_plan.quality._control import compliance_control as compliance_control
    from inspect_plan.quality._control import misclassification as misclassification
    from inspect_plan.quality._control import proof_test as proof_test
    from inspect_plan.quality._effort import BestEffort as BestEffort
    from inspect_plan.quality._effort import Effort as Effort
    from inspect_plan.quality._effort import Risk as Risk
    from inspect_plan.quality._effort import best_effort as best_effort
    from inspect_plan.quality._extremes import weakest_link as weakest_link
    from inspect_plan.quality._flaws import WeldFlaws as WeldFlaws
    from inspect_plan.quality._hazards import HazardRisks as HazardRisks
    from inspect_plan.quality._hazards import Hazards as Hazards
    from inspect_plan.quality._hazards import Scenario as Scenario
    from inspect_plan.quality._human_error import Check as Check
    from inspect_plan.quality._human_error import HumanError as HumanError
    from inspect_plan.quality._indices import CornellIndex as CornellIndex
    from inspect_plan.quality._indices import StreamRisk as StreamRisk
    from inspect_plan.quality._indices import cornell_index as cornell_index
    from inspect_plan.quality._indices import event_streams as event_streams
    from inspect_plan.quality._indices import gauss_approximation as gauss_approximation
    from inspect_plan.quality._indices import product_of as product_of
    from inspect_plan.quality._indices import sum_of as sum_of
    from inspect_plan.quality._investigation import Investigation as Investigation
    from inspect_plan.quality._investigation import posterior as posterior
    from inspect_plan.quality._investigation import predictive as predictive
    from inspect_plan.quality._investigation import prior_investigation as prior_investigation
    from inspect_plan.quality._partial_factors import PartialFactors as PartialFactors
    from inspect_plan.quality._partial_factors import partial_factors as partial_factors
    from inspect_plan.quality._production import ControlledProduction as ControlledProduction
    from inspect_plan.quality._targets import convert_beta as convert_beta
    from inspect_plan.quality._targets import target_beta as target_beta
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)

if TYPE_CHECKING:  # for the other packages, not for users
    from inspect_plan.quality._capacity import MODELS as MODELS
    from inspect_plan.quality._capacity import price_of_quality as price_of_quality

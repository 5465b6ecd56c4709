"""A hot spot and its records as events: where the crack model meets probability."""

from typing import TYPE_CHECKING

from inspect_plan._lazy import lazy_exports

if TYPE_CHECKING:
    from inspect_plan.updating._compare import compare as compare
    from inspect_plan.updating._design_life import load_scale as load_scale
    from inspect_plan.updating._design_life import with_design_life as with_design_life
    from inspect_plan.updating._grow import Growth as Growth
    from inspect_plan.updating._grow import grow as grow
    from inspect_plan.updating._plan_settings import Costs as Costs
    from inspect_plan.updating._plan_settings import PlanSettings as PlanSettings
    from inspect_plan.updating._simulate import Paths as Paths
    from inspect_plan.updating._simulate import simulate as simulate
    from inspect_plan.updating._sn import sn_reliability as sn_reliability
    from inspect_plan.updating._study import Study as Study
    from inspect_plan.updating._update import update as update
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)

if TYPE_CHECKING:  # for the other packages, not for users
    from inspect_plan.updating._bayes import posterior_draws as posterior_draws
    from inspect_plan.updating._bayes import sample_update as sample_update
    from inspect_plan.updating._compare import sweep_values as sweep_values
    from inspect_plan.updating._doubts import doubts as doubts
    from inspect_plan.updating._history import Generation as Generation
    from inspect_plan.updating._history import History as History
    from inspect_plan.updating._hot_spot import HotSpot as HotSpot
    from inspect_plan.updating._life_curve import Lives as Lives
    from inspect_plan.updating._life_curve import failure_proposal as failure_proposal
    from inspect_plan.updating._life_curve import life_curve as life_curve
    from inspect_plan.updating._plan_settings import Span as Span
    from inspect_plan.updating._sn import SNModel as SNModel
    from inspect_plan.updating._space import CrackSpace as CrackSpace
    from inspect_plan.updating._study import checked_times as checked_times
    from inspect_plan.updating._study import require_study as require_study
    from inspect_plan.updating._update import METHODS as METHODS
    from inspect_plan.updating._update import check_options as check_options

"""What is public is kept from version to version, so a change to it must be a deliberate one."""

import ast
import datetime
import importlib
import inspect
from pathlib import Path

import pytest

import inspect_plan as ip
from inspect_plan.inspection import Record

PUBLIC = {
    "inspect_plan": """
        InputError NoAnswerError Problem Search Study calibrate check compare compare_plans crack_growth
        crosscheck failure_probability files fit_growth fit_pod fitting fleet grow inspection load_problem
        load_study plan planning probability pymc_model quality reliability report simulate sn_reliability
        update updating
    """,
    "inspect_plan.crack_growth": """
        CentreCrack ConstantGeometry ConstantLoading CrackModel Cracks CustomGeometry CustomLaw EdgeCrack
        HistogramLoading LoadingPeriods Magnification ModelError Paris SNCurve SeaStateLoading SurfaceCrack
        TabulatedGeometry TransferFunction TwoStage WeibullLoading WeldToe growth_preset sn_preset
    """,
    "inspect_plan.crosscheck": """
        CrossCheck check pymc_model
    """,
    "inspect_plan.files": """
        TableFormat fit_growth fit_pod fleet load_problem load_study read_log write_study
    """,
    "inspect_plan.fitting": """
        Calibration GrowthFit PODFit calibrate
    """,
    "inspect_plan.inspection": """
        AdditiveSizing Calendar ExponentialPOD FactorSizing LogLogisticPOD LogisticPOD LognormalPOD
        NormalPOD POD Record Sizing TabulatedPOD Technique pod_preset
    """,
    "inspect_plan.planning": """
        Fleet Plan compare_plans plan
    """,
    "inspect_plan.probability": """
        Beta Distribution Exponential Expression Gamma Gumbel Lognormal Normal Quantity Rayleigh
        ShiftedRayleigh Truncated Uniform Values Weibull distribution log_multinormal_cdf
        multinormal_cdf
    """,
    "inspect_plan.quality": """
        BestEffort Capacity Check Classification ControlledProduction CornellIndex Effort ExternalControl
        HazardRisks Hazards HumanError Investigation PartialFactors Risk SampleMeanRule Scenario Screening
        StreamRisk WeldFlaws best_effort capacity_curves cheapest_capacity compliance_control convert_beta
        cornell_index event_streams gauss_approximation misclassification partial_factors posterior
        predictive prior_investigation product_of proof_test quality_limit solve_capacity sum_of target_beta
        weakest_link
    """,
    "inspect_plan.reliability": """
        All Any AtLeast Design Event EventTree LimitState Not Optimizer Problem Result Search Sensitivities
        Trace design_directions failure_probability least_cost_design
    """,
    "inspect_plan.report": """
        Report plot_calibration plot_campaigns plot_costs plot_crack_size plot_growth plot_methods plot_plan
        plot_pod plot_search plot_sensitivities write_fleet write_fleet_report write_report
    """,
    "inspect_plan.updating": """
        Costs Growth Paths PlanSettings Study compare grow load_scale simulate sn_reliability update
        with_design_life
    """,
}
#: An argument of one of these names has this default, and is given by keyword, in every function.
COMMON = {"seed": 0, "tolerance": 0.01, "at": None, "progress": None, "search": None}
SOURCE = Path(ip.__file__).parent


@pytest.mark.parametrize("package", PUBLIC)
def test_the_public_names_are_these(package):
    module = importlib.import_module(package)
    assert module.__all__ == dir(module) == PUBLIC[package].split()


@pytest.mark.parametrize("package", PUBLIC)
def test_public_functions_are_documented_and_name_common_arguments_alike(package):
    module = importlib.import_module(package)
    for function in filter(inspect.isfunction, (getattr(module, name) for name in module.__all__)):
        assert function.__doc__, function
        for name, argument in inspect.signature(function).parameters.items():
            if name in COMMON:
                assert (argument.default, argument.kind) == (COMMON[name], argument.KEYWORD_ONLY), function


@pytest.mark.parametrize(
    "name", ["grow", "simulate", "update", "compare", "plan", "compare_plans", "calibrate", "sn_reliability"]
)
def test_the_name_of_a_file_in_place_of_a_study_is_refused_alike(name):
    with pytest.raises(ip.InputError, match="load_study"):
        getattr(ip, name)("ship.toml")


def test_a_date_in_place_of_a_time_is_refused_with_the_remedy(cases):
    date = datetime.date(2020, 1, 1)
    with pytest.raises(ip.InputError, match="time_of"):
        ip.update(ip.load_study(cases / "studies/ship.toml"), at=date)
    with pytest.raises(ip.InputError, match="time_of"):
        Record(time=date, result="survived")


def imports(path):
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    ours = (
        node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith(ip.__name__)
    )
    return [(node.module, alias.name) for node in ours for alias in node.names]


def test_the_case_studies_need_only_public_names(cases):
    used = {pair for path in cases.glob("*.py") for pair in imports(path)}
    assert {(module, name) for module, name in used if name not in PUBLIC.get(module, "").split()} == set()


def test_no_package_reaches_into_the_private_modules_of_another():
    reaching = [
        (path.name, module)
        for path in SOURCE.glob("*/**/*.py")
        for module, name in imports(path)
        if "._" in f"{module}.{name}".removeprefix("inspect_plan.")
        and not module.startswith("inspect_plan._")
        and module.split(".")[1] != path.relative_to(SOURCE).parts[0]
    ]
    assert reaching == []

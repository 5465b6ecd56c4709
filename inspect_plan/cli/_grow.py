"""`inspect-plan grow`."""

from inspect_plan import report
from inspect_plan.cli._options import Json, StudyOptions
from inspect_plan.cli._output import number, print_frame, print_result, say
from inspect_plan.cli._plot import Plot, save_plot
from inspect_plan.updating import Growth, Study, grow


def command(source: StudyOptions, plot: Plot = None, as_json: Json = False) -> None:
    """Crack size against time, with every variable at its median. The records play no part."""
    study = source.load()
    growth = grow(study)
    print_result(growth, as_json, lambda: _show(study, growth))
    save_plot(plot, lambda ax: report.plot_growth(growth, ax))


def _show(study: Study, growth: Growth) -> None:
    end = "never fails" if growth.life is None else f"fails after {number(growth.life)} {growth.unit}"
    say(f"The median crack {end}. The service life is {number(study.service_life)} {growth.unit}.")
    if study.sn is not None:
        sn_life = "unlimited" if growth.sn_life is None else f"{number(growth.sn_life)} {growth.unit}"
        say(f"S-N life: {sn_life}")
    headers = {"time": f"time ({growth.unit})", "size": "size (mm)", "y": "Y"}
    print_frame(growth.curve, {**headers, "half_length": "half-length (mm)", "y_surface": "Y at the ends"})

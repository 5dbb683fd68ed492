"""The plots of `profile`, `reproduce` and `converter`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from linesim.arrays import Floats
from linesim.driving.run import Run
from linesim.report.figures.style import BLUE, GREEN, GREY, INK, ORANGE, RED, SERIES, legend, number_axis, plain, styled
from linesim.report.figures.trains import draw_phases
from linesim.report.words import Words
from linesim.studies.converter import ConverterStudy
from linesim.studies.profile import RunStudy
from linesim.studies.reproduce import Reproduction
from linesim.units import KILO, KMH, KWH

WORDS = Words()
CASE_TITLES = {"conventional_kwh": "Original", "optimal_kwh": "Fixed time", "relaxed_kwh": "About 1 s longer"}
TRAIN_STYLES: dict[str, dict[str, Any]] = {
    "published": {"marker": "|", "color": INK, "markersize": 13},
    "stated": {"marker": "o", "color": ORANGE, "markersize": 5},
    "fitted": {"marker": "o", "color": BLUE, "markersize": 5},
}


@styled()
def run_figure(study: RunStudy) -> Figure:
    figure = Figure((7, 7), layout="constrained")
    speed, height, energy = figure.subplots(3, height_ratios=(3, 1, 2.4))
    name, strategy = plain(study.run.alignment.name, 60), study.document["strategy"]
    figure.suptitle(f"{name}: {strategy}, {study.profile.running_time_s:.1f} s")
    _draw_speed(speed, study)
    _draw_altitude(height, study.run, under=speed)
    _draw_energy_by_time(energy, study)
    return figure


def _draw_speed(ax: Axes, study: RunStudy) -> None:
    outline = study.run.outline
    limit = ax.stairs(outline.limit_mps / KMH, outline.position_m, color=INK, linewidth=0.9, baseline=None)
    legend(ax, {"limit": limit, **draw_phases(ax, study.profile, 0.0, 1.0, WORDS)}, 6)
    ax.set_ylim(bottom=0)
    number_axis(ax.yaxis, WORDS, "Speed (km/h)")


def _draw_altitude(ax: Axes, run: Run, under: Axes) -> None:
    altitude_m = np.array([run.alignment.altitude_m(at_m) for at_m in run.outline.position_m])
    ax.fill_between(run.outline.position_m, altitude_m, altitude_m.min() - 1, color=GREY, alpha=0.35, linewidth=0)
    ax.sharex(under)
    number_axis(ax.yaxis, WORDS, "Altitude (m)", 3)
    number_axis(ax.xaxis, WORDS, "Distance (m)", 8)


def _draw_energy_by_time(ax: Axes, study: RunStudy) -> None:
    """A line for each strategy, and a dot for the run that was driven."""
    curve, profile = study.curve.set_index("running_time_s"), study.profile
    lines = {}
    for column, colour in zip(curve, SERIES, strict=False):
        (lines[str(column).removesuffix("_kwh")],) = ax.plot(curve[column], color=colour)
    (lines["this run"],) = ax.plot(profile.running_time_s, profile.traction_wheel_j / KWH, "o", color=INK)
    legend(ax, lines)
    number_axis(ax.yaxis, WORDS, WORDS("label.wheel"))
    number_axis(ax.xaxis, WORDS, "Running time (s)", 8)


@styled()
def reproduction_figure(reproduction: Reproduction) -> Figure:
    figure = Figure((9, 7), layout="constrained")
    halves = figure.add_gridspec(2, height_ratios=(1.3, 1))
    top, bottom = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    _draw_work_by_section(top, reproduction.document)
    _draw_first_section(bottom.subplots(), reproduction)
    return figure


def _draw_work_by_section(figure: SubFigure, document: dict[str, Any]) -> None:
    """A panel for each case. On each section's row, the published value stands beside those of the two trains."""
    rows = np.arange(len(document["sections"]))
    marks = {}
    for ax, (case, title) in zip(figure.subplots(1, 3, sharex=True, sharey=True), CASE_TITLES.items(), strict=True):
        for train, style in TRAIN_STYLES.items():
            (marks[train],) = ax.plot(document[train][case], rows, linestyle="", **style)
        ax.set_yticks(rows, document["sections"])
        ax.set(title=title, ylim=(len(rows) - 0.5, -0.5))
        number_axis(ax.xaxis, WORDS, WORDS("label.wheel"))
    figure.legend(marks.values(), marks, loc="outside upper right", ncols=3)


def _draw_first_section(ax: Axes, reproduction: Reproduction) -> None:
    """The speed of the stated train in each case."""
    document, scenario = reproduction.document, reproduction.scenario
    section = scenario.network.sections[0]
    run = Run(scenario.train, section.alignment, top_speed_mps=section.top_speed_mps)
    fixed_s, relaxed_s = document["running_time_s"][0], document["published"]["relaxed_time_s"][0]
    cases = (("conventional", fixed_s, GREY), ("optimal", fixed_s, BLUE), ("optimal", relaxed_s, GREEN))
    lines = {}
    for title, (strategy, time_s, colour) in zip(CASE_TITLES.values(), cases, strict=True):
        profile = run.profile(strategy, time_s, scenario.driving)
        (lines[title],) = ax.plot(profile.position_m, profile.speed_mps / KMH, color=colour)
    number_axis(ax.yaxis, WORDS, "Speed (km/h)")
    number_axis(ax.xaxis, WORDS, f"Distance (m) on {section.alignment.name}, stated train", 10)
    legend(ax, lines)


@styled()
def converter_figure(study: ConverterStudy) -> Figure:
    figure = Figure((7.5, 8), layout="constrained")
    current_step, voltage_step, run_link, run_current, run_bank = figure.subplot_mosaic("ab;cc;dd;ee").values()
    current, voltage, run = study.current_step, study.voltage_step, study.run
    _draw_response(current_step, current.time_s, current.current_a, "Bank current (A)", BLUE, in_ms=True)
    _draw_response(voltage_step, voltage.time_s, voltage.link_v, "Link voltage (V)", RED, in_ms=True)
    _draw_response(run_link, run.time_s, run.link_v, "Link voltage (V)", RED)
    _draw_response(run_current, run.time_s, run.current_a, "Current into the bank (A)", BLUE)
    _draw_response(run_bank, run.time_s, run.bank_v, "Bank voltage (V)", GREEN)

    document = study.document
    reached_ms = document["current_loop"]["time_constant_ms"]
    current_step.plot(reached_ms, document["current_loop"]["step_a"] * (1 - np.exp(-1)), "o", color=INK)
    current_step.set_title(f"Current step: 63% at {reached_ms:.3f} ms")
    voltage_step.set_title(f"Voltage step: {document['voltage_loop']['overshoot_pct']:.1f}% overshoot")
    run_link.set_title(f"Through the run {plain(document['run']['section'], 60)}")
    return figure


def _draw_response(ax: Axes, time_s: Floats, values: Floats, label: str, colour: str, in_ms: bool = False) -> None:
    ax.plot(time_s * KILO if in_ms else time_s, values, color=colour, linewidth=1.2)
    number_axis(ax.yaxis, WORDS, label, 4)
    number_axis(ax.xaxis, WORDS, "Time (ms)" if in_ms else "Time (s)", 5 if in_ms else 9)

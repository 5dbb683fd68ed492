"""`linesim converter` simulates the control loops of a supercapacitor converter."""

from typing import Any

from linesim.cli.console import Console
from linesim.cli.options import AsJson, Out, ScenarioName, Settings, folder_for, loaded
from linesim.wording.warning import sentences


def converter(
    scenario: ScenarioName = "supercapacitor", settings: Settings = None, out: Out = None, as_json: AsJson = False
) -> None:
    """Simulate the supercapacitor converter's control loops.

    \b
    Example:
      linesim converter --set onboard.parallel=6
    """
    from linesim.folders import publish
    from linesim.report.figures.runs import converter_figure
    from linesim.report.figures.style import png_of
    from linesim.studies.converter import study_converter

    console = Console(as_json)
    folder = folder_for(out, "converter")
    day = loaded(scenario, settings)
    console.warn(sentences(day.warnings))
    study = study_converter(day)
    publish(folder, "converter", {"converter.png": png_of(converter_figure(study))})
    _print_loops(console, study.document)
    _print_run(console, study.document["run"])
    console.say(f"Plot: {folder / 'converter.png'}")
    console.document(study.document)


def _print_loops(console: Console, document: dict[str, Any]) -> None:
    parts, current, voltage = document["components"], document["current_loop"], document["voltage_loop"]
    console.say(
        f"Assumed: {1e3 * parts['inductance_h']:g} mH and {1e3 * parts['resistance_ohm']:g} mΩ per phase, and "
        f"{parts['link_f']:g} F on a {parts['link_v']:g} V link.\n"
        f"Current loop: Kp {current['kp_per_a']:.5f} /A, Ti {current['ti_s']:.3f} s; 63% of a step at "
        f"{current['time_constant_ms']:.3f} ms.\n"
        f"Voltage loop: Kp {voltage['kp_a_per_v']:.2f} A/V, Ti {voltage['ti_s']:.4f} s; "
        f"{voltage['overshoot_pct']:.1f}% overshoot."
    )


def _print_run(console: Console, run: dict[str, Any]) -> None:
    rows = [
        [f"{way.capitalize()} by the bank", f"{run[f'{way}_kwh']:.3f}", f"{run[f'quasi_static_{way}_kwh']:.3f}"]
        for way in ("given", "taken")
    ]
    console.table(f"On {run['section']} (kWh)", ["", "Dynamic", "Quasi-static"], rows)

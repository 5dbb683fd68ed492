"""`linesim profile` drives one run, of a scenario or of a TTOBench track."""

from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linesim.cli.console import Console, announce_compilation
from linesim.cli.options import AsJson, Excel, Out, Settings, folder_for, loaded
from linesim.errors import InputError
from linesim.wording.warning import WarningRecord, sentences, warning

if TYPE_CHECKING:
    from linesim.studies.profile import RunStudy

TIME_TOLERANCE_S = 0.5
PHASE_COLUMNS = {
    "From (m)": "start_m",
    "To (m)": "end_m",
    "From (s)": "start_s",
    "To (s)": "end_s",
    "From (km/h)": "start_speed_kmh",
    "To (km/h)": "end_speed_kmh",
}


def profile(
    source: Annotated[
        str, typer.Argument(metavar="SCENARIO|TRACK.json", help="A scenario, or a TTOBench track.")
    ] = "weekday",
    origin: Annotated[str | None, typer.Option("--from", metavar="STATION", help="Else the first station.")] = None,
    to: Annotated[str | None, typer.Option(metavar="STATION", help="Else the next one up the line.")] = None,
    train: Annotated[Path | None, typer.Option(metavar="FILE", help="The train for a TTOBench track.")] = None,
    stop: Annotated[int, typer.Option(metavar="N", help="The TTOBench stop that is left, from 0.")] = 0,
    time_s: Annotated[
        float | None, typer.Option("--time", metavar="SECONDS", help="Else as planned, or the minimum plus 10%.")
    ] = None,
    strategy: Annotated[
        str | None, typer.Option(metavar="NAME", help="flat-out, cruise, conventional or optimal.")
    ] = None,
    regen_credit: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Braking work counted as regained.")
    ] = None,
    settings: Settings = None,
    out: Out = None,
    excel: Excel = False,
    as_json: AsJson = False,
) -> None:
    """Drive one run, and show its phases, energy and plot.

    \b
    Examples:
      linesim profile weekday --from "Vành Đai 3" --time 110
      linesim profile track.json --train metro.toml --stop 2
    """
    from linesim.model.scenario import Driving
    from linesim.studies.profile import scenario_run, study_run, track_run

    announce_compilation()
    warnings: list[WarningRecord] = []
    if source.lower().endswith(".json"):
        if train is None or origin or to or settings:
            raise InputError("a TTOBench track needs --train FILE, and takes --stop in place of --from, --to and --set")
        run, planned_s = track_run(Path(source), train, stop)
        driving = Driving()
    else:
        if train is not None or stop:
            raise InputError(
                "--train and --stop are for a TTOBench track; for a scenario use --set train=FILE and --from"
            )
        day = loaded(source, settings)
        run, planned_s, planned_strategy = scenario_run(day, origin, to)
        driving = replace(day.driving, strategy=planned_strategy)
        warnings += [*day.warnings, *_flags_over_keys(day.overrides, strategy, regen_credit)]
    if regen_credit is not None:
        driving = replace(driving, regen_credit=regen_credit)
    study = study_run(run, planned_s if time_s is None else time_s, strategy or driving.strategy, driving)

    console = Console(as_json)
    folder = folder_for(out, "profile")
    _write_files(folder, study, excel)
    _print_run(console, study.document)
    console.warn(sentences([*warnings, *_flags_not_obeyed(study.document, time_s, regen_credit)]))
    console.say(f"Plot: {folder / 'profile.png'}")
    console.document(study.document)


def _flags_over_keys(
    overrides: dict[str, Any], strategy: str | None, regen_credit: float | None
) -> list[WarningRecord]:
    from linesim.studies.overrides import Override, undone_keys

    flags = {
        "--strategy": Override("driving.strategy", strategy),
        "--regen-credit": Override("driving.regen_credit", regen_credit),
    }
    records = []
    for (flag, later), (key, value) in product(flags.items(), overrides.items()):
        if later.value is not None and undone_keys(Override(key, value), later):
            records.append(warning("flag-over-key", later.key, flag=flag))
    return records


def _flags_not_obeyed(run: dict[str, Any], time_s: float | None, regen_credit: float | None) -> list[WarningRecord]:
    records = []
    if time_s is not None and abs(run["running_time_s"] - time_s) > TIME_TOLERANCE_S:
        records.append(
            warning("time-not-kept", asked_s=time_s, taken_s=run["running_time_s"], strategy=run["strategy"])
        )
    if regen_credit and run["strategy"] != "optimal":
        records.append(warning("regen-credit-not-used", strategy=run["strategy"]))
    return records


def _write_files(folder: Path, study: "RunStudy", excel: bool) -> None:
    import pandas as pd

    from linesim.folders import publish
    from linesim.report.figures.runs import run_figure
    from linesim.report.figures.style import png_of
    from linesim.report.files import csv_files
    from linesim.units import KILO, KMH

    driven = study.profile
    points = pd.DataFrame(
        {"position_m": driven.position_m, "time_s": driven.time_s, "speed_kmh": driven.speed_mps / KMH}
    )
    points["force_kn"] = pd.Series(driven.force_n / KILO)  # a force acts between two points, so the last has none
    tables = csv_files({"profile": points, "energy_by_time": study.curve})
    publish(folder, "profile", {"profile.png": png_of(run_figure(study)), **tables}, excel=excel)


def _print_run(console: Console, run: dict[str, Any]) -> None:
    title = "{section}: {length_m:,.0f} m, {strategy}, {running_time_s:.2f} s (minimum {min_time_s:.2f} s)"
    rows = [[phase["regime"], *(f"{phase[key]:,.1f}" for key in PHASE_COLUMNS.values())] for phase in run["phases"]]
    console.table(title.format(**run), ["Phase", *PHASE_COLUMNS], rows)
    console.say(
        f"At the wheel: traction {run['traction_wheel_kwh']:.3f} kWh, braking {run['braking_wheel_kwh']:.3f} kWh."
    )
    if run["lambda_kwh_per_s"] is not None:
        console.say(f"One more second saves {run['lambda_kwh_per_s']:.3f} kWh (λ).")

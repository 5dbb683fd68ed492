"""The measures that need no new equipment: the driving, the timetable and the no-load voltage.

Each function takes the measure to build on, and gives the best that it finds, or None if nothing saves energy.
"""

from collections.abc import Callable
from dataclasses import replace

from linesim.model.supply_systems import nearest_system
from linesim.studies.advise.appraisal import Action, Appraiser, Measure, most_valuable
from linesim.studies.optimiser.driving_choice import receptivity_credit
from linesim.studies.optimiser.judge import Judge
from linesim.studies.optimiser.options import Options
from linesim.studies.optimiser.study import best_retiming, written_scenario

VOLTAGE_STEP_SHARE = 0.025  # of the no-load voltage: a usual step between a transformer's taps
MOST_VOLTAGE_STEPS = 4
# A high credit can win even where less than that is reused, since its gentler runs lose less in the line.
REGEN_CREDITS = (0.0, 0.8, 0.9)


def best_driving(appraiser: Appraiser, base: Measure) -> Measure | None:
    """Optimal driving in the same times. It takes the place of any new driving that `base` has, and is paid once."""
    without_driving = replace(base, actions=tuple(action for action in base.actions if action.kind != "driving"))
    tried = []
    for credit in sorted({*REGEN_CREDITS, receptivity_credit(base.day)}):
        overrides = {"driving.strategy": "optimal", "driving.regen_credit": credit}
        tried.append(appraiser.try_on(without_driving, overrides, _driving_action(appraiser, base, credit)))
    return _if_it_saves(most_valuable(*tried), base)


def best_timetable(appraiser: Appraiser, base: Measure, on_progress: Callable[[float], None]) -> Measure | None:
    """The optimiser's answer, with no more trains. It includes optimal driving, where that is better.

    Retimed trains reuse more of each other's braking energy, so that driving is then searched again.
    """
    given, options = base.day.scenario, Options(extra_trains=0)
    best = best_retiming(Judge(given, options), base.day, options, on_progress).best.day.scenario
    actions = [Action("timetable", appraiser.prices["timetable"])]
    if best.driving.strategy != given.driving.strategy:
        actions.append(_driving_action(appraiser, base, best.driving.regen_credit))
    day = appraiser.simulate(written_scenario(best, given).scenario)
    retimed = _if_it_saves(appraiser.appraised(day, (*base.actions, *actions)), base)
    if retimed is None or best.driving.strategy != "optimal":
        return retimed
    return most_valuable(retimed, best_driving(appraiser, retimed))


def best_voltage(appraiser: Appraiser, base: Measure) -> Measure | None:
    """A lower no-load voltage lets braking energy travel further, and a higher one loses less in the line.

    So the search steps each way, for as long as each step is allowed and saves more than the one before.
    """
    supply = base.day.scenario.supply
    voltages_v = [substation.no_load_v for substation in supply.substations]
    step_v = round(VOLTAGE_STEP_SHARE * min(voltages_v))
    # A rectifier's no-load voltage lies between the nominal voltage and the highest lasting one.
    room_below_v = min(voltages_v) - nearest_system(max(voltages_v)).nominal_v
    room_above_v = supply.band_max_v - max(voltages_v)
    lower = _after_voltage_steps(appraiser, base, -step_v, room_below_v)
    higher = _after_voltage_steps(appraiser, base, step_v, room_above_v)
    return _if_it_saves(max(lower, higher, key=lambda measure: measure.saving_per_year), base)


def _after_voltage_steps(appraiser: Appraiser, base: Measure, step_v: int, room_v: float) -> Measure:
    """The last of the steps one way that saved more than the step before. It is `base` if the first did not."""
    scenario = base.day.scenario
    price = appraiser.prices["voltage_per_substation"] * len(scenario.supply.substations)
    best = base
    for steps in range(1, min(MOST_VOLTAGE_STEPS, int(room_v // abs(step_v))) + 1):
        change_v = steps * step_v
        overrides = {"supply.no_load_change_v": scenario.settings["supply"]["no_load_change_v"] + change_v}
        tried = appraiser.try_on(base, overrides, Action("voltage", price, {"change_v": change_v}))
        if tried is None or tried.saving_per_year <= best.saving_per_year:
            break
        best = tried
    return best


def _driving_action(appraiser: Appraiser, base: Measure, credit: float) -> Action:
    trains = base.day.summary["service"]["trains"]
    price = appraiser.prices["driving"] + appraiser.prices["driving_per_train"] * trains
    return Action("driving", price, {"regen_credit": credit})


def _if_it_saves(measure: Measure | None, base: Measure) -> Measure | None:
    return measure if measure is not None and measure.saving_kwh > base.saving_kwh else None

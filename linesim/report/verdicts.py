"""The verdicts that open a day's report. Five questions each get a mark, and an answer that names the place and time.

The limits are those of `linesim.studies.verdict`, so a day fails here for the same reasons as in an outage study. A
warning means that a limit is near, or that the answer is not certain.
"""

from typing import Any, NamedTuple

import numpy as np

from linesim.model.supply import BRIEF_S
from linesim.power.ledger import SINKS
from linesim.report.assumed_share import assumed_by_source, energy_set_by_assumptions_kwh
from linesim.report.words import Words
from linesim.report.worst_delay import worst_delay
from linesim.results.columns import Columns, row_at
from linesim.results.result import PlainResult
from linesim.results.supply_warnings import RATINGS, WORST_STARTS
from linesim.studies.check.placeholders import placeholders
from linesim.studies.verdict import LEAST_DELAY_S, limits_reached
from linesim.units import HOUR_S, clock

PASS, WARNING, FAIL = "pass", "warning", "fail"
NEAR_RATING_PCT = 90
MUCH_BURNT_PCT = 10  # in the braking resistors, as a share of the grid import
LEAST_BURNT_KWH = 0.5  # less is not mentioned
MOST_SUBSTATIONS_NAMED = 6


class DayVerdict(NamedTuple):
    subject: str  # names its question among the messages, and its evidence on the page
    mark: str
    answer: str


def day_verdicts(result: PlainResult, words: Words) -> list[DayVerdict]:
    return [judge(result, words) for judge in (_timetable, _voltage, _substations, _energy, _assumed)]


def _timetable(result: PlainResult, words: Words) -> DayVerdict:
    service = result.summary["service"]
    allowed_s = words.number(result.scenario.operations.punctual_within_s)
    impossible = _why_impossible(result, words)
    if service["punctuality_pct"] < 100:
        late = words("verdict.late", share=words.amount(100 - service["punctuality_pct"], 1), allowed_s=allowed_s)
        mark, answer = FAIL, [*impossible, late, *_on_worst_delay(result, words)]
    elif impossible:
        mark, answer = FAIL, impossible
    elif service["max_delay_s"] >= LEAST_DELAY_S:
        mark, answer = WARNING, [words("verdict.a_little_late", allowed_s=allowed_s), *_on_worst_delay(result, words)]
    else:
        trips, trains = words.number(service["trips"]), words.number(service["trains"])
        mark, answer = PASS, [words("verdict.on_time", trips=trips, trains=trains)]
    return DayVerdict("timetable", mark, " ".join(answer))


def _why_impossible(result: PlainResult, words: Words) -> list[str]:
    """The reasons why the real day could not run, although the simulated day did."""
    trains, fleet = result.summary["service"]["trains"], result.scenario.operations.fleet
    reasons = []
    if fleet is not None and trains > fleet:
        reasons.append(words("verdict.fleet", needed=words.number(trains), fleet=words.number(fleet)))
    if unserved := limits_reached(result.warnings).unserved_at_full_speed:
        kwh, time = words.amount(unserved.values["energy_kwh"], 1), _hh_mm(unserved.values["start_s"])
        reasons.append(words("verdict.unserved", kwh=kwh, place=unserved.place, time=time))
    return reasons


def _on_worst_delay(result: PlainResult, words: Words) -> list[str]:
    """A sentence on the worst delay, and one on the main cause of lost time."""
    stations = result.scenario.network.stations
    delay = worst_delay(result.tables["trips"], result.tables["stops"])
    answer = [
        words(
            "verdict.worst_delay",
            seconds=words.number(delay.late_s),
            trip=delay.trip,
            station=stations[delay.station].name,
            time=_hh_mm(delay.time_s),
        )
    ]
    if len(result.tables["delays"]["time_lost_s"]):
        worst = _row_with_most(result.tables["delays"], "time_lost_s")
        answer.append(words("verdict.cause", station=stations[worst["station"]].name, cause=words.term(worst["cause"])))
    return answer


def _voltage(result: PlainResult, words: Words) -> DayVerdict:
    voltage_v, supply = result.summary["voltage_v"], result.scenario.supply
    if voltage_v["min"] is None:
        return DayVerdict("voltage", WARNING, words("verdict.no_voltages"))
    limits = limits_reached(result.warnings)
    lowest = words(
        "verdict.lowest",
        volts=words.number(voltage_v["min"]),
        limit=words.number(supply.band_min_v),
        place=result.scenario.network.label(*voltage_v["min_between"]),
        time=_hh_mm(voltage_v["min_at_s"]),
    )
    too_high = _too_high(result, words)
    held_back = []
    if record := limits.slowed or limits.unserved:
        held_back = [words("verdict.held_back", place=record.place, time=_hh_mm(record.values["start_s"]))]

    if limits.under_band:
        mark, answer = FAIL, [words("verdict.no"), lowest, *too_high, *held_back]
    elif too_high:
        mark, answer = FAIL, [words("verdict.no"), *too_high, lowest, *held_back]
    else:
        highest = words("verdict.highest", volts=words.number(voltage_v["max"]), limit=words.number(supply.brief_max_v))
        mark = WARNING if held_back else PASS
        answer = [words("verdict.yes"), *held_back, lowest, highest]
    return DayVerdict("voltage", mark, " ".join(answer))


def _too_high(result: PlainResult, words: Words) -> list[str]:
    voltage_v, supply = result.summary["voltage_v"], result.scenario.supply
    kinds, answer = {record.kind for record in result.warnings}, []
    if "voltage-over-brief-limit" in kinds:
        answer.append(
            words("verdict.too_high", volts=words.number(voltage_v["max"]), limit=words.number(supply.brief_max_v))
        )
    if "voltage-long-over-band" in kinds:
        lengths = {"seconds": words.number(voltage_v["longest_above_band_s"]), "allowed_s": words.number(BRIEF_S)}
        answer.append(words("verdict.high_too_long", limit=words.number(supply.band_max_v), **lengths))
    return answer


def _substations(result: PlainResult, words: Words) -> DayVerdict:
    substations = result.tables["substations"]
    rating = max(RATINGS, key=lambda rating: substations[rating].max())
    worst = _row_with_most(substations, rating)
    mark = _mark(fails=bool(limits_reached(result.warnings).overload), warns=worst[rating] >= NEAR_RATING_PCT)
    digits = 1 if round(worst[rating]) == 100 else 0  # "100%" would not show on which side of its rating it is
    answer = [
        words(f"verdict.overload_{mark}"),
        words(
            f"verdict.{rating}",
            substation=worst["substation"],
            station=result.scenario.network.stations[worst["station"]].name,
            load=words.number(worst[rating], digits),
            time=_hh_mm(worst[WORST_STARTS[rating]]) if rating in WORST_STARTS else "",
        ),
    ]
    overloaded = substations["substation"][np.any([substations[column] > 100 for column in RATINGS], axis=0)]
    if others := [name for name in overloaded if name != worst["substation"]]:
        named = ", ".join(others[:MOST_SUBSTATIONS_NAMED]) + (", …" if len(others) > MOST_SUBSTATIONS_NAMED else "")
        answer.append(words("verdict.also_overloaded", count=words.number(len(others)), substations=named))
    if any(entry.key in ("supply.rating_kw", "rating_kw") for entry in result.scenario.assumed):
        answer.append(words("verdict.ratings_assumed"))
    return DayVerdict("substations", mark, " ".join(answer))


def _energy(result: PlainResult, words: Words) -> DayVerdict:
    energy_kwh = result.summary["energy_kwh"]
    largest = max(SINKS, key=energy_kwh.__getitem__)
    section = _row_with_most(result.tables["sections"], "traction_wheel_kwh")
    hour_s = _row_with_most(result.tables["hours"], "grid_import_kwh")["start_s"]
    answer = [
        words(
            "verdict.largest_use",
            use=words.term(largest),
            kwh=words.amount(energy_kwh[largest]),
            share=words.number(_share_pct(result, energy_kwh[largest])),
        ),
        words(
            "verdict.most_energy",
            place=result.scenario.network.label(section["from"], section["to"]),
            start=_hh_mm(hour_s),
            end=_hh_mm(hour_s + HOUR_S),
        ),
    ]
    burnt_pct = 100 * energy_kwh["braking_resistor"] / (energy_kwh["grid_import"] or 1)
    if energy_kwh["braking_resistor"] >= LEAST_BURNT_KWH:
        answer.append(
            words("verdict.burnt", kwh=words.amount(energy_kwh["braking_resistor"]), share=words.number(burnt_pct))
        )
    return DayVerdict("energy", WARNING if burnt_pct >= MUCH_BURNT_PCT else PASS, " ".join(answer))


def _assumed(result: PlainResult, words: Words) -> DayVerdict:
    counts = assumed_by_source(result.scenario, words)
    stand_ins = [placeholder.part for placeholder in placeholders(result.scenario)]
    answer = []
    if stand_ins:
        parts = ", ".join(words(f"placeholder.{part}") for part in stand_ins)
        answer.append(words("verdict.placeholders", parts=parts))
    if counts:
        sources = ", ".join(f"{source} ({count})" for source, count in counts.most_common())
        answer.append(words("verdict.assumed", count=words.number(counts.total()), sources=sources))
    if by_use_kwh := energy_set_by_assumptions_kwh(result):
        share = words.amount(_share_pct(result, sum(by_use_kwh.values())))
        uses = ", ".join(words(f"assumed_use.{use}") for use in by_use_kwh)
        answer.append(words("verdict.assumed_energy", share=share, uses=uses))
    mark = _mark(fails="train" in stand_ins, warns=bool(answer))
    return DayVerdict("assumed", mark, " ".join(answer) or words("verdict.nothing_assumed"))


def _mark(fails: bool, warns: bool) -> str:
    if fails:
        return FAIL
    return WARNING if warns else PASS


def _row_with_most(table: Columns, column: str) -> dict[str, Any]:
    return row_at(table, table[column].argmax())


def _share_pct(result: PlainResult, kwh: float) -> float:
    """Of all the energy that the day used, as in the ledger."""
    return float(100 * kwh / (sum(result.summary["energy_kwh"][term] for term in SINKS) or 1))


def _hh_mm(time_s: float) -> str:
    return clock(time_s, seconds=False)

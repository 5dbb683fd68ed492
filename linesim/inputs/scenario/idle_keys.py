"""Warnings about keys that another setting leaves without effect.

A setting is obeyed, or the run says why not. A key that has its default value asks for nothing, and gets no warning.
The headways and the offset are checked where they are applied to the trips.
"""

from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Schema
from linesim.inputs.scenario.schema import ScenarioFile
from linesim.inputs.timetable.service_day import ServiceDay
from linesim.model.scenario import DrivingRule, Scenario
from linesim.units import KMH


def warn_of_idle_keys(file: ScenarioFile, scenario: Scenario, day: ServiceDay, findings: Findings) -> None:
    _check_service(file, scenario, findings)
    _check_driving(file, scenario, findings)
    _check_one_way_rules(file, findings)
    _check_hidden_rules(file, scenario, day, findings)
    _check_operations(file, scenario, findings)
    _check_disturbances(file, scenario, findings)


def _is_changed(table: Schema, name: str) -> bool:
    return bool(getattr(table, name) != type(table).model_fields[name].default)


def _check_service(file: ScenarioFile, scenario: Scenario, findings: Findings) -> None:
    if file.passengers and _is_changed(file.service, "load_factor"):
        findings.warn("key-overruled", "service.load_factor", by="passengers.demand")
    dwell_s = file.service.dwell_s
    if dwell_s is None:
        return
    stops = dict.fromkeys(station for trip in scenario.timetable for station in trip.stations[1:-1])
    if not stops:
        findings.warn("dwell-without-stops", "service.dwell_s")
    elif file.passengers and dwell_s < file.passengers.door_time_s:
        findings.warn("dwell-below-door-time", "service.dwell_s", door_time_s=file.passengers.door_time_s)
    too_short = [stop for stop in stops if dwell_s < (scenario.network.stations[stop].min_dwell_s or 0)]
    if too_short:
        findings.warn("dwell-below-minimum", "service.dwell_s", stations=too_short)


def _check_driving(file: ScenarioFile, scenario: Scenario, findings: Findings) -> None:
    strategies = {scenario.driving.strategy, *(rule.strategy for rule in scenario.driving.rules)}
    for name, strategy in (("regen_credit", "optimal"), ("service_braking_mps2", "conventional")):
        if _is_changed(file.driving, name) and strategy not in strategies:
            findings.warn("key-needs-value", f"driving.{name}", other="driving.strategy", value=strategy)


def _check_one_way_rules(file: ScenarioFile, findings: Findings) -> None:
    for index, keys in enumerate(file.driving.rules):
        if not keys.both_ways and keys.origin is None:
            findings.warn("key-needs-key", f"driving.rules.{index}.both_ways", other=f"driving.rules.{index}.from")


def _check_hidden_rules(file: ScenarioFile, scenario: Scenario, day: ServiceDay, findings: Findings) -> None:
    """The last rule that applies wins, so a rule can hide the day's strategy or an earlier rule completely."""
    rules = {f"driving.rules.{index}": rule for index, rule in enumerate(scenario.driving.rules)}
    if "strategy" in file.driving.model_fields_set:
        rules = {"driving.strategy": DrivingRule(scenario.driving.strategy)} | rules
    keys_in_order = list(rules)
    for position, key in enumerate(keys_in_order):
        for later_key in keys_in_order[position + 1 :]:
            if _hides(rules[later_key], rules[key], day):
                findings.warn("key-overruled", key, by=later_key)
                break


def _hides(later: DrivingRule, earlier: DrivingRule, day: ServiceDay) -> bool:
    starts_before = later.start_s <= max(earlier.start_s, day.hours.start_s)
    ends_after = later.end_s >= min(earlier.end_s, day.hours.end_s)
    covers_stretch = not later.hops or (bool(earlier.hops) and set(earlier.hops) <= set(later.hops))
    return starts_before and ends_after and covers_stretch and later.strategy != earlier.strategy


def _check_operations(file: ScenarioFile, scenario: Scenario, findings: Findings) -> None:
    if _is_changed(file.operations, "max_hold_s") and file.operations.regulation != "headway":
        findings.warn("key-needs-value", "operations.max_hold_s", other="operations.regulation", value="headway")
    if _is_changed(file.signalling, "block_length_m"):
        if file.signalling.kind != "fixed-block":
            findings.warn("key-needs-value", "signalling.block_length_m", other="signalling.kind", value="fixed-block")
        elif all(section.block_boundaries_m for section in scenario.network.sections):
            findings.warn("blocks-all-listed", "signalling.block_length_m")


def _check_disturbances(file: ScenarioFile, scenario: Scenario, findings: Findings) -> None:
    keys = file.disturbances
    if _is_changed(keys, "min_dwell_s") and not keys.dwell_sd_s:
        findings.warn("key-needs-key", "disturbances.min_dwell_s", other="disturbances.dwell_sd_s")
    top_speed_mps = max(train.max_speed_mps for train in (scenario.train, *scenario.stock.values()))
    for index, limit in enumerate(keys.speed_limits):
        if limit.speed_limit_kmh * KMH >= top_speed_mps:
            top_speed_kmh = top_speed_mps / KMH
            findings.warn("limit-above-top-speed", f"disturbances.speed_limits.{index}", top_speed_kmh=top_speed_kmh)

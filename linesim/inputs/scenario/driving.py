"""The keys of `[driving]`: how trains are driven.

One strategy holds for the day. Rules give other strategies to a stretch of line, to a period, or to both.
"""

from typing import Literal

from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Name, Schema, key
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.scenario.common import Period, Place, hops_between
from linesim.inputs.timetable.service_day import ServiceDay
from linesim.model.network import Network
from linesim.model.scenario import Driving, DrivingRule

Strategy = Literal["flat-out", "cruise", "conventional", "optimal"]


class Rule(Period):
    strategy: Strategy = key(..., "The strategy for these runs.")
    origin: Name | None = key(None, "With `to`, the stretch of line; else all of it.", alias="from")
    to: Name | None = key(None, "See `from`.")
    both_ways: bool = key(True, "Whether it applies in the other direction too.")


class DrivingKeys(Schema):
    strategy: Strategy = key("optimal", "How each run is driven.")
    regen_credit: float = key(0.0, "The share of braking work that `optimal` counts as regained.", ge=0, le=1)
    service_braking_mps2: float = key(
        0.7, "The braking rate of `conventional` driving where a section has no top speed.", assumed=True, ge=0.1, le=5
    )
    rules: list[Rule] = key([], "Other strategies for a stretch or a period. The last that applies wins.")


def driving_of(keys: DrivingKeys, network: Network, day: ServiceDay, place: Place, findings: Findings) -> Driving:
    names = StationNames(network.stations.values())
    rules = []
    for index, rule in enumerate(keys.rules):
        rule_place = place(f"driving.rules.{index}")
        with findings.caught(rule_place):
            hops = hops_between(network, names, rule.origin, rule.to) if rule.origin or rule.to else []
            if rule.both_ways:
                hops += [(end, start) for start, end in hops]
            span = rule.on(day, rule_place, findings)
            rules.append(DrivingRule(rule.strategy, tuple(hops), span.start_s, span.end_s))
    return Driving(keys.strategy, keys.regen_credit, keys.service_braking_mps2, tuple(rules))

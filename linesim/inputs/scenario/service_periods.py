"""The keys of `[service.periods]`: what-ifs on the trips that start in a period, in a timetable of any kind.

Headways are changed first, since they decide which trips there are. Then the trips of each period get its stock and its
load, and last they are turned short. Every other trip keeps its stops, times, stock and load.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from pydantic import model_validator

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Name, key
from linesim.inputs.limits import check_limit
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.scenario.common import SHARE, Device, Period, Place
from linesim.inputs.timetable.new_headways import Headway, respaced
from linesim.inputs.timetable.service_day import ServiceDay, Span
from linesim.inputs.timetable.short_turns import short_turn, turned_short
from linesim.inputs.timetable.trip_names import with_names
from linesim.inputs.timetable.trip_trains import TripTrains
from linesim.model.timetable import Trip
from linesim.units import clock

CHANGES = ("headway_s", "min_headway_s", "turn_back_at", "stock", "load_factor")


class ServicePeriodKeys(Device, Period):
    origin: Name | None = key(None, "With `to`: only the trips that stop at both, in either direction.", alias="from")
    destination: Name | None = key(None, "See `from`.", alias="to")
    headway_s: float | None = key(None, "Trains run at this headway.", hint="the unit is seconds", ge=30, le=86_400)
    min_headway_s: float | None = key(
        None, "Trains run no more often than this. Quieter hours stay as they are.", ge=1, le=86_400
    )
    turn_back_at: Name | None = key(None, "Trains turn back at this station, short of the end of the line.")
    short_of: Name | None = key(None, "A station on the side that is then left out; else the clearly shorter side.")
    turn_back_every: int = key(1, "With 2, only every second train turns back short.", ge=1, le=100)
    stock: Name | None = key(None, "The trips use this kind from `[stock]`; or `train`, the scenario's own.")
    load_factor: float | None = key(None, "Share of capacity aboard.", hint=SHARE, ge=0, le=2)

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.turn_back_at is None and (self.short_of is not None or self.turn_back_every != 1):
            raise InputError(f"'{'short_of' if self.short_of else 'turn_back_every'}' needs 'turn_back_at'")
        if all(getattr(self, name) is None for name in CHANGES):
            raise InputError(f"it changes nothing; give one of {', '.join(CHANGES)}")
        if self.headway_s and self.min_headway_s:
            raise InputError("give 'headway_s' or 'min_headway_s', not both")
        if (self.origin is None) != (self.destination is None):
            raise InputError("give both 'from' and 'to', or neither")
        return self


@dataclass(frozen=True)
class _WhatIf:
    key: str
    keys: ServicePeriodKeys
    span: Span
    stops: frozenset[str]  # at which a trip must stop

    def is_on_route(self, trip: Trip) -> bool:
        return self.stops.issubset(trip.stations)

    def covers(self, trip: Trip) -> bool:
        return self.span.start_s <= trip.start_s < self.span.end_s and self.is_on_route(trip)


class PeriodWhatIfs:
    """Applies the periods to a timetable. A what-if that cannot be applied is a fault of its key."""

    def __init__(self, trains: TripTrains, place: Place, findings: Findings) -> None:
        self._trains, self._network, self._place, self._findings = trains, trains.network, place, findings
        self._names = StationNames(trains.network.stations.values())

    def applied(self, periods: dict[str, ServicePeriodKeys], trips: list[Trip]) -> list[Trip]:
        what_ifs = self._what_ifs(periods, trips)
        for name in ("headway_s", "min_headway_s"):
            for what_if in _that_give(name, what_ifs):
                with self._findings.caught(self._place(f"{what_if.key}.{name}")):
                    trips = self._at_headway(what_if, name, trips)
        for what_if in _that_give("stock", what_ifs):
            with self._findings.caught(self._place(f"{what_if.key}.stock")):
                trips = self._with_stock(what_if, trips)
        for what_if in _that_give("load_factor", what_ifs):
            with self._findings.caught(self._place(f"{what_if.key}.load_factor")):
                trips = self._with_load(what_if, trips)
        # A trip that is cut short starts later, so each period's trips are found before any is cut.
        covered = {what_if.key: {trip.id for trip in trips if what_if.covers(trip)} for what_if in what_ifs}
        for what_if in _that_give("turn_back_at", what_ifs):
            with self._findings.caught(self._place(f"{what_if.key}.turn_back_at")):
                trips = self._turned_short(what_if.keys, covered[what_if.key], trips)
        return trips

    def _what_ifs(self, periods: dict[str, ServicePeriodKeys], trips: list[Trip]) -> list[_WhatIf]:
        day = ServiceDay.of(trips)
        what_ifs: list[_WhatIf] = []
        for name, keys in periods.items():
            if not keys.enabled:
                continue
            dotted = f"service.periods.{name}"
            with self._findings.caught(self._place(dotted)):
                stops = frozenset(self._names.id_of(stop) for stop in (keys.origin, keys.destination) if stop)
                what_if = _WhatIf(dotted, keys, keys.on(day, self._place(dotted), self._findings), stops)
                _check_trips(what_if, what_ifs, trips)
                what_ifs.append(what_if)
        return what_ifs

    def _at_headway(self, what_if: _WhatIf, name: str, trips: list[Trip]) -> list[Trip]:
        headway = Headway(getattr(what_if.keys, name), is_minimum=name == "min_headway_s")
        chosen = [trip for trip in trips if what_if.covers(trip)]
        others = [trip for trip in trips if not what_if.covers(trip)]
        new = respaced(chosen, list(filter(what_if.is_on_route, others)), what_if.span, headway, self._network)
        check_limit("with this headway", "trips", len(others) + len(new.trips))
        if new.left_alone:
            self._findings.warn("trips-keep-times", f"{what_if.key}.{name}", trips=[trip.id for trip in new.left_alone])
        elif set(new.trips) == set(chosen):
            self._findings.warn("period-changes-nothing", f"{what_if.key}.{name}")
        return others + with_names(new.trips, {trip.id for trip in others})

    def _with_stock(self, what_if: _WhatIf, trips: list[Trip]) -> list[Trip]:
        stock = self._trains.stock_named(what_if.keys.stock or "")
        changed = [replace(trip, stock=stock) if what_if.covers(trip) else trip for trip in trips]
        if changed == trips:
            self._findings.warn("period-changes-nothing", f"{what_if.key}.stock")
        self._check_capacity([trip for trip in changed if trip.load_factor is not None])
        return changed

    def _with_load(self, what_if: _WhatIf, trips: list[Trip]) -> list[Trip]:
        if self._trains.loads.has_demand:
            raise InputError("the table 'passengers.demand' sets the loads; change that, or use 'passengers.scale'")
        self._check_capacity(list(filter(what_if.covers, trips)))
        return [replace(trip, load_factor=what_if.keys.load_factor) if what_if.covers(trip) else trip for trip in trips]

    def _check_capacity(self, loaded: Sequence[Trip]) -> None:
        for train in dict.fromkeys(self._trains.train_of(trip.stock) for trip in loaded):
            if not train.capacity:
                raise InputError(f"a load factor needs the key 'capacity', which train '{train.name}' does not have")

    def _turned_short(self, keys: ServicePeriodKeys, covered: set[str], trips: list[Trip]) -> list[Trip]:
        short_of = self._names.id_of(keys.short_of) if keys.short_of else None
        turn = short_turn(self._network, self._names.id_of(keys.turn_back_at or ""), short_of)
        others = [trip for trip in trips if trip.id not in covered]
        kept = turned_short([trip for trip in trips if trip.id in covered], turn, keys.turn_back_every, self._network)
        if not kept:
            raise InputError("every trip of this period lies on the side that is left out")
        return others + with_names(kept, {trip.id for trip in others})


def _that_give(name: str, what_ifs: list[_WhatIf]) -> list[_WhatIf]:
    return sorted((one for one in what_ifs if getattr(one.keys, name) is not None), key=lambda one: one.span)


def _check_trips(what_if: _WhatIf, earlier: list[_WhatIf], trips: list[Trip]) -> None:
    """A period needs a trip, and two periods cannot give one trip two values of a key."""
    if len(what_if.stops) == 1:
        raise InputError("'from' and 'to' must name two stations")
    covered = list(filter(what_if.covers, trips))
    if not covered:
        starts_s = [trip.start_s for trip in trips if what_if.is_on_route(trip)]
        if not starts_s:
            raise InputError("no trip stops at both 'from' and 'to'")
        raise InputError(
            f"no trip starts in this period; the first starts at {clock(min(starts_s))}, "
            f"and the last at {clock(max(starts_s))}"
        )
    for other in earlier:
        shared = next(filter(other.covers, covered), None)
        for name in ("headway_s", "stock", "load_factor"):
            if shared and getattr(what_if.keys, name) is not None and getattr(other.keys, name) is not None:
                raise InputError(f"both this period and '{other.key}' give '{name}' for trip '{shared.id}'")

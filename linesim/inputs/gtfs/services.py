"""A feed's routes, and the days on which they run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from linesim.errors import InputError, suggestion
from linesim.inputs.gtfs.feed import Feed, Record
from linesim.model.scenario import DAYS

TRAM_TYPES = {0, 5, *range(900, 907)}
RAIL_TYPES = {1, 2, 7, 12, *range(100, 118), *range(400, 406), *TRAM_TYPES}
DAYS_LISTED = 400


@dataclass(frozen=True)
class Route:
    id: str
    name: str
    short_name: str
    kind: int


def routes_of(feed: Feed) -> dict[str, Route]:
    routes = {}
    for record in feed.records("routes", ["route_id", "route_type"]):
        name = " ".join(dict.fromkeys(filter(None, (record("route_short_name"), record("route_long_name")))))
        routes[record("route_id")] = Route(
            record("route_id"), name, record("route_short_name"), int(record.number("route_type"))
        )
    return routes


def chosen_routes(feed: Feed, wanted: Sequence[str]) -> list[Route]:
    """By id, or by a short name that only one route has."""
    routes, chosen = routes_of(feed), {}
    for name in wanted:
        matches = [routes[name]] if name in routes else [route for route in routes.values() if route.short_name == name]
        if len(matches) != 1:
            rail = [route.id for route in matches or routes.values() if route.kind in RAIL_TYPES]
            raise InputError(f"{feed.path}: no route has the id '{name}'{suggestion(name, rail or routes)}")
        chosen[matches[0].id] = matches[0]
    return list(chosen.values())


def _date(record: Record, column: str) -> date:
    try:
        return datetime.strptime(record(column), "%Y%m%d").date()
    except ValueError:
        raise record.fault(column, "is not a date in the form YYYYMMDD") from None


class Calendar:
    def __init__(self, feed: Feed, services: set[str]) -> None:
        if not (feed.has("calendar") or feed.has("calendar_dates")):
            raise InputError(f"{feed.path}: it has neither calendar.txt nor calendar_dates.txt")
        self._weeks = [
            (
                record("service_id"),
                _date(record, "start_date"),
                _date(record, "end_date"),
                [record(day) == "1" for day in DAYS],
            )
            for record in feed.records("calendar", ["service_id", "start_date", "end_date", *DAYS], services)
        ]
        self._exceptions: dict[date, dict[str, bool]] = {}
        for record in feed.records("calendar_dates", ["service_id", "date", "exception_type"], services):
            self._exceptions.setdefault(_date(record, "date"), {})[record("service_id")] = (
                record("exception_type") == "1"
            )

    def on(self, day: date) -> set[str]:
        running = {
            service: True for service, first, last, days in self._weeks if first <= day <= last and days[day.weekday()]
        }
        return {service for service, runs in (running | self._exceptions.get(day, {})).items() if runs}

    def described(self, trips_by_service: Counter[str]) -> dict[str, Any]:
        """The first and last dates, and for each day of the week the first date with its usual service."""
        spans = [(first, last) for service, first, last, _ in self._weeks if service in trips_by_service]
        spans += [(day, day) for day, changes in self._exceptions.items() if any(map(changes.get, trips_by_service))]
        if not spans:
            return {"first_date": None, "last_date": None, "typical_dates": []}
        first, last = min(start for start, _ in spans), max(end for _, end in spans)
        days = [first + timedelta(days=count) for count in range(min((last - first).days + 1, DAYS_LISTED))]
        trips = {day: count for day in days if (count := sum(trips_by_service[service] for service in self.on(day)))}
        typical = []
        for weekday in sorted({day.weekday() for day in trips}):
            usual = Counter(count for day, count in trips.items() if day.weekday() == weekday).most_common(1)[0][0]
            typical.append(next(day for day, count in trips.items() if (day.weekday(), count) == (weekday, usual)))
        listed = [{"day": DAYS[day.weekday()], "date": day.isoformat()} for day in typical]
        return {"first_date": first.isoformat(), "last_date": last.isoformat(), "typical_dates": listed}


def choices(feed: Feed, wanted: Sequence[str] = ()) -> list[dict[str, Any]]:
    """The rail routes, or the wanted ones, each with its dates."""
    routes = chosen_routes(feed, wanted) or [route for route in routes_of(feed).values() if route.kind in RAIL_TYPES]
    trips = {route.id: Counter[str]() for route in routes}
    for record in feed.records("trips", ["route_id", "service_id"], trips):
        trips[record("route_id")][record("service_id")] += 1
    calendar = Calendar(feed, {service for counts in trips.values() for service in counts})
    return [{"route": route.id, "name": route.name, **calendar.described(trips[route.id])} for route in routes]

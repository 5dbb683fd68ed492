"""A feed's routes, and the days on which they run.

Each trip belongs to a service. calendar.txt gives a service's days of the week between two dates, and
calendar_dates.txt adds or removes single dates.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from linesim.errors import InputError, suggestion
from linesim.inputs.gtfs.feed import Feed, Record
from linesim.model.scenario import DAYS

TRAM_TYPES = {0, 5, *range(900, 907)}
RAILWAY_TYPES = {2, *range(100, 118)}
RAIL_TYPES = {1, 7, 12, *RAILWAY_TYPES, *range(400, 406), *TRAM_TYPES}
TYPE = re.compile(r"[0-9]{1,4}")
DAYS_LISTED = 400
ADDED, REMOVED = 1, 2  # as an `exception_type`


@dataclass(frozen=True)
class Route:
    id: str
    name: str
    short_name: str
    kind: int | None  # its route_type, if that is a number


def routes_of(feed: Feed) -> dict[str, Route]:
    routes: dict[str, Route] = {}
    for record in feed.records("routes", ["route_id", "route_type"]):
        route = _route(record)
        if routes.get(route.id, route) != route:
            feed.note("feed-row-repeated", "routes", record.line)
        routes[route.id] = route
    return routes


def _route(record: Record) -> Route:
    short_name, long_name = record("route_short_name"), record("route_long_name")
    name = short_name if short_name == long_name else f"{short_name} {long_name}"
    route_type = record("route_type").removesuffix(".0")
    kind = int(route_type) if TYPE.fullmatch(route_type) else None
    return Route(record("route_id"), name.strip(" -"), short_name, kind)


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


@dataclass(frozen=True)
class WeeklyService:
    service: str
    first: date
    last: date
    weekdays: frozenset[int]  # Monday is 0

    @classmethod
    def of(cls, record: Record) -> "WeeklyService":
        first, last = _date(record, "start_date"), _date(record, "end_date")
        if last < first:
            raise record.fault("end_date", "is before start_date")
        weekdays = frozenset(number for number, day in enumerate(DAYS) if record.code(day, (0, 1)))
        return cls(record("service_id"), first, last, weekdays)

    def runs_on(self, day: date) -> bool:
        return self.first <= day <= self.last and day.weekday() in self.weekdays


def _weekly_services(feed: Feed, services: set[str]) -> list[WeeklyService]:
    weekly = []
    for record in feed.records("calendar", ["service_id", "start_date", "end_date", *DAYS], services):
        try:
            weekly.append(WeeklyService.of(record))
        except InputError as error:
            feed.leave_out_row("calendar", record, error)
    return weekly


def _exceptions_by_date(feed: Feed, services: set[str]) -> dict[date, dict[str, bool]]:
    """For each date of calendar_dates.txt, whether each service that it names runs then."""
    exceptions: dict[date, dict[str, bool]] = defaultdict(dict)
    for record in feed.records("calendar_dates", ["service_id", "date", "exception_type"], services):
        try:
            day = _date(record, "date")
            runs = record.code("exception_type", (ADDED, REMOVED)) == ADDED
        except InputError as error:
            feed.leave_out_row("calendar_dates", record, error)
            continue
        if exceptions[day].get(record("service_id"), runs) != runs:
            feed.note("feed-row-repeated", "calendar_dates", record.line)
        exceptions[day][record("service_id")] = runs
    return exceptions


class Calendar:
    """The dates of some services."""

    def __init__(self, feed: Feed, services: set[str]) -> None:
        if not (feed.has("calendar") or feed.has("calendar_dates")):
            raise InputError(f"{feed.path}: it has neither calendar.txt nor calendar_dates.txt")
        self._weekly = _weekly_services(feed, services)
        self._exceptions = _exceptions_by_date(feed, services)

    def services(self) -> set[str]:
        """Those that the feed gives any dates for."""
        return {weekly.service for weekly in self._weekly}.union(*self._exceptions.values())

    def on(self, day: date) -> set[str]:
        """The services that run on a date."""
        running = {weekly.service: True for weekly in self._weekly if weekly.runs_on(day)}
        running |= self._exceptions.get(day, {})
        return {service for service, runs in running.items() if runs}

    def described(self, trips_by_service: Counter[str]) -> dict[str, Any]:
        """The first and last dates, and for each day of the week the first date with its usual service."""
        own = [weekly for weekly in self._weekly if weekly.service in trips_by_service]
        added = [day for day, runs in self._exceptions.items() if any(map(runs.get, trips_by_service))]
        if not own and not added:
            return {"first_date": None, "last_date": None, "typical_dates": []}
        first = min([weekly.first for weekly in own] + added)
        last = max([weekly.last for weekly in own] + added)
        typical = self._typical_dates(first, last, trips_by_service)
        listed = [{"day": DAYS[day.weekday()], "date": day.isoformat()} for day in typical]
        return {"first_date": first.isoformat(), "last_date": last.isoformat(), "typical_dates": listed}

    def _typical_dates(self, first: date, last: date, trips_by_service: Counter[str]) -> list[date]:
        """For each day of the week, the first date that has the commonest number of trips."""
        dates: dict[int, dict[int, list[date]]] = defaultdict(dict)  # by weekday, and then by number of trips
        for days_on in range(min((last - first).days + 1, DAYS_LISTED)):
            day = first + timedelta(days=days_on)
            if trips := sum(trips_by_service[service] for service in self.on(day)):
                dates[day.weekday()].setdefault(trips, []).append(day)
        return [max(dates[weekday].values(), key=len)[0] for weekday in sorted(dates)]


def choices(feed: Feed, wanted: Sequence[str] = ()) -> list[dict[str, Any]]:
    """The rail routes, or the wanted ones, each with its dates."""
    routes = chosen_routes(feed, wanted) or [route for route in routes_of(feed).values() if route.kind in RAIL_TYPES]
    trips = {route.id: Counter[str]() for route in routes}
    for record in feed.records("trips", ["route_id", "service_id"], trips):
        trips[record("route_id")][record("service_id")] += 1
    calendar = Calendar(feed, {service for counts in trips.values() for service in counts})
    return [{"route": route.id, "name": route.name, **calendar.described(trips[route.id])} for route in routes]

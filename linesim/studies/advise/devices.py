"""The kinds of device that can be bought: where each may stand, how it is sized, and what it costs.

A size says how many times each of a device's ratings is doubled from the first size. A negative number halves it. The
first size is scaled from the line's own trains, so the same search suits a tram and a heavy metro.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from linesim.inputs.scenario.storage import OnboardKeys, bank_of
from linesim.power.current_limit import full_power_w
from linesim.results.result import Result
from linesim.studies.advise.appraisal import Action
from linesim.units import KILO, KWH

FIRST_POWER_SHARE = 0.5  # of the full power of the largest train
FIRST_CAPACITY_SHARE = 1.0  # of the energy that is regenerated in a mean run
BANK_VOLTAGE_SHARE = 0.8  # a bank's converter steps down from the line, so the bank stays under this share of it

Size = tuple[int, ...]  # the doublings of each rating


class Device(NamedTuple):
    site: str
    size: Size


class DeviceKind(Protocol):
    first_size: Size
    sites: list[str]

    def overrides(self, device: Device) -> dict[str, Any]:
        """The scenario keys that add the device."""

    def action(self, device: Device) -> Action:
        """The device with its price."""

    def yields_kwh(self, day: Result) -> Mapping[str, float]:
        """The energy that the device at each site recovered."""


def _rounded(value: float) -> float:
    """To two significant figures, as a specification would give it."""
    return float(f"{value:.2g}")


def _first_power_kw(day: Result) -> float:
    trains = [day.scenario.train_of(stock) for stock in {trip.stock for trip in day.scenario.timetable}]
    return FIRST_POWER_SHARE * max(map(full_power_w, trains)) / KILO


def _first_capacity_kwh(day: Result) -> float:
    runs = day.tables["sections"]["runs"].sum()
    return max(FIRST_CAPACITY_SHARE * float(day.summary["energy_kwh"]["regenerated"] / runs), 0.1)


class Inverters:
    """At each substation that has none. The size is the rating."""

    first_size: Size = (0,)

    def __init__(self, day: Result, prices: Mapping[str, float]) -> None:
        self._prices, self._first_kw = prices, _first_power_kw(day)
        self.sites = [substation.id for substation in day.scenario.supply.substations if substation.inverter is None]

    def overrides(self, device: Device) -> dict[str, Any]:
        return {"inverters": {device.site: {"enabled": True, "rating_kw": self._rating_kw(device)}}}

    def action(self, device: Device) -> Action:
        rating_kw = self._rating_kw(device)
        price = self._prices["inverter"] + self._prices["inverter_per_kw"] * rating_kw
        return Action("inverter", price, {"site": device.site, "power_kw": rating_kw})

    def yields_kwh(self, day: Result) -> Mapping[str, float]:
        return dict(zip(day.substations["substation"], day.substations["grid_export_kwh"], strict=True))

    def _rating_kw(self, device: Device) -> float:
        (power_doublings,) = device.size
        return _rounded(self._first_kw * 2.0**power_doublings)


class WaysideStores:
    """At any station. The size is the power and the capacity."""

    first_size: Size = (0, 0)

    def __init__(self, day: Result, prices: Mapping[str, float]) -> None:
        self._prices, self._first_kw, self._first_kwh = prices, _first_power_kw(day), _first_capacity_kwh(day)
        self._stations = day.scenario.network.stations
        self.sites = list(self._stations)
        self._prefix = "new-"
        while any(name.startswith(self._prefix) for name in day.scenario.settings["wayside"]):
            self._prefix += "new-"

    def overrides(self, device: Device) -> dict[str, Any]:
        return {"wayside": {self._prefix + device.site: {"station": device.site, **self._ratings(device)}}}

    def action(self, device: Device) -> Action:
        prices, ratings = self._prices, self._ratings(device)
        price = prices["wayside_per_kw"] * ratings["power_kw"] + prices["wayside_per_kwh"] * ratings["capacity_kwh"]
        return Action("wayside", prices["wayside"] + price, {"site": self._stations[device.site].name, **ratings})

    def yields_kwh(self, day: Result) -> Mapping[str, float]:
        stores = day.tables["wayside"]
        new = stores[stores["store"].str.startswith(self._prefix)]
        return dict(zip(new["station"], new["given_kwh"], strict=True))

    def _ratings(self, device: Device) -> dict[str, float]:
        power_doublings, capacity_doublings = device.size
        return {
            "power_kw": _rounded(self._first_kw * 2.0**power_doublings),
            "capacity_kwh": _rounded(self._first_kwh * 2.0**capacity_doublings),
        }


class OnboardBanks:
    """One bank on every train, so there is one site. The size is the converter's power and the number of strings.

    A line whose trains already carry banks gets no more.
    """

    first_size: Size = (0, 0)

    def __init__(self, day: Result, prices: Mapping[str, float]) -> None:
        supply = day.scenario.supply
        self._prices, self._trains, self._first_kw = prices, day.summary["service"]["trains"], _first_power_kw(day)
        self.sites = [] if supply.onboard else ["every train"]
        line_v = min(substation.no_load_v for substation in supply.substations)
        self._series = max(int(BANK_VOLTAGE_SHARE * line_v / OnboardKeys().module_v), 1)
        self._string_kwh = bank_of(OnboardKeys(series=self._series, parallel=1)).usable_j / KWH
        self._first_strings = _first_capacity_kwh(day) / self._string_kwh

    def overrides(self, device: Device) -> dict[str, Any]:
        keys = {"series": self._series, "parallel": self._strings(device), "converter_kw": self._converter_kw(device)}
        return {"onboard": {"enabled": True, **keys}}

    def action(self, device: Device) -> Action:
        prices, power_kw = self._prices, self._converter_kw(device)
        capacity_kwh = self._strings(device) * self._string_kwh
        each = (
            prices["onboard_per_train"] + prices["onboard_per_kw"] * power_kw + prices["onboard_per_kwh"] * capacity_kwh
        )
        values = {"trains": self._trains, "power_kw": power_kw, "capacity_kwh": capacity_kwh}
        return Action("onboard", each * self._trains, values)

    def yields_kwh(self, day: Result) -> Mapping[str, float]:
        return dict.fromkeys(self.sites, day.summary["regeneration_kwh"]["onboard_storage"])

    def _converter_kw(self, device: Device) -> float:
        power_doublings, _ = device.size
        return _rounded(self._first_kw * 2.0**power_doublings)

    def _strings(self, device: Device) -> int:
        _, capacity_doublings = device.size
        return max(round(self._first_strings * 2.0**capacity_doublings), 1)

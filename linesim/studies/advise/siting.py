"""Finds where devices of one kind should stand, and how large they should be.

1. One day with a device at every site shows where there is most to recover. The best sites are shortlisted.
2. Each shortlisted site is tried alone, and the best one is sized by doubling and halving each of its ratings.
3. More sites are added greedily, for as long as one adds more than it costs. Devices compete for the same braking
   energy, so a site's gain can only fall as others are added. Its last gain is therefore an upper bound, and only the
   site with the highest bound is simulated again (the lazy greedy method).
4. All the devices are sized again, together.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from linesim.studies.advise.appraisal import Appraiser, Measure
from linesim.studies.advise.devices import Device, DeviceKind, Size

MOST_SIZE_STEPS = 4  # either way from the first size


class _Choice(NamedTuple):
    """Sites that all have a device of one size."""

    sites: tuple[str, ...]
    size: Size


class Siting:
    def __init__(self, appraiser: Appraiser, base: Measure, kind: DeviceKind, most_sites: int) -> None:
        self._appraiser, self._base, self._kind, self._most_sites = appraiser, base, kind, most_sites
        self._tried: dict[_Choice, Measure | None] = {}

    def best(self) -> Measure | None:
        """The devices with the highest net present value. If none pays, the one that saves most for its price."""
        shortlist = self._shortlist()
        if not shortlist:
            return None
        alone = {site: self._value(_Choice((site,), self._kind.first_size)) for site in shortlist}
        first = max(alone, key=alone.__getitem__)
        choice = self._sized(_Choice((first,), self._kind.first_size))
        if self._value(choice) > 0:
            choice = self._sized(self._with_more_sites(choice, [site for site in shortlist if site != first]))
        return self._measure(choice)

    def _shortlist(self) -> list[str]:
        sites = self._kind.sites
        if len(sites) <= self._most_sites:
            return sites
        everywhere = self._measure(_Choice(tuple(sites), self._kind.first_size))
        yields_kwh = self._kind.yields_kwh(everywhere.day) if everywhere else {}
        return sorted(sites, key=lambda site: -yields_kwh.get(site, 0.0))[: self._most_sites]

    def _sized(self, choice: _Choice) -> _Choice:
        """Each rating in turn is doubled or halved, for as long as that adds value."""
        for rating in range(len(choice.size)):
            for direction in (1, -1):
                while abs(choice.size[rating] + direction) <= MOST_SIZE_STEPS:
                    size = list(choice.size)
                    size[rating] += direction
                    resized = choice._replace(size=tuple(size))
                    # A bank that is too heavy saves nothing or is not allowed, so smaller ones are tried.
                    is_too_large = direction < 0 and self._value(choice) == -math.inf
                    if not is_too_large and self._value(resized) <= self._value(choice):
                        break
                    choice = resized
        return choice

    def _with_more_sites(self, choice: _Choice, others: Sequence[str]) -> _Choice:
        gain_bounds = dict.fromkeys(others, math.inf)
        up_to_date: set[str] = set()
        while gain_bounds and max(gain_bounds.values()) > 0:
            site = max(gain_bounds, key=gain_bounds.__getitem__)
            larger = choice._replace(sites=(*choice.sites, site))
            if site in up_to_date:
                choice, up_to_date = larger, set()
                del gain_bounds[site]
            else:
                gain_bounds[site] = self._value(larger) - self._value(choice)
                up_to_date.add(site)
        return choice

    def _value(self, choice: _Choice) -> float:
        """The net present value that a choice adds, if it pays. If not, its price per kWh saved, as a negative number.

        The least loss would be a poor guide among devices that do not pay: it is always that of the smallest one.
        """
        measure, base = self._measure(choice), self._base
        if measure is None or measure.saving_kwh <= base.saving_kwh:
            return -math.inf
        if measure.net_present_value > base.net_present_value:
            return measure.net_present_value - base.net_present_value
        return -(measure.price - base.price) / (measure.saving_kwh - base.saving_kwh)

    def _measure(self, choice: _Choice) -> Measure | None:
        if choice not in self._tried:
            devices = [Device(site, choice.size) for site in self._kind.sites if site in choice.sites]
            overrides: dict[str, dict[str, Any]] = {}
            for device in devices:
                for table, keys in self._kind.overrides(device).items():
                    overrides.setdefault(table, {}).update(keys)
            self._tried[choice] = self._appraiser.try_on(self._base, overrides, *map(self._kind.action, devices))
        return self._tried[choice]

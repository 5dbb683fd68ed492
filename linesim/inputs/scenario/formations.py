"""A train with another number of cars.

All cars are taken to be alike. So the mass, length, capacity, forces, powers and currents are in proportion to the
number of cars, and the rates, efficiencies and top speed stay the same. Only air resistance is not in proportion, since
a train of any length has one front.
"""

from copy import deepcopy
from typing import Any

IN_PROPORTION = (
    "mass_t",
    "length_m",
    "auxiliary_kw",
    "stabled_kw",
    "max_current_a",
    "capacity",
    "traction.max_force_kn",
    "traction.max_power_kw",
    "traction.curve",
    "braking.max_force_kn",
    "braking.max_power_kw",
    "braking.curve",
    "braking.service_force_kn",
    "resistance.a_n",
    "resistance.b_n_per_mps",
)
AIR_RESISTANCE = "resistance.c_n_per_mps2"

# Davis (1926) gives the air coefficient as 0.0024 for the leading car, and 0.00034 for each passenger car behind it.
FOLLOWING_CAR_AIR_SHARE = 0.00034 / 0.0024


def scaled(keys: dict[str, Any], cars: int) -> tuple[dict[str, Any], list[str]]:
    """A train's keys for this number of cars, and the dotted names of those that have changed.

    >>> scaled({"cars": 6, "mass_t": 300, "max_speed_kmh": 80}, 4)
    ({'cars': 4, 'mass_t': 200.0, 'max_speed_kmh': 80}, ['mass_t'])
    """
    factors = dict.fromkeys(IN_PROPORTION, cars / keys["cars"])
    factors[AIR_RESISTANCE] = _air_resistance(cars) / _air_resistance(keys["cars"])
    result: dict[str, Any] = deepcopy(keys) | {"cars": cars}
    changed = []
    for dotted, factor in factors.items():
        table_name, _, name = dotted.rpartition(".")
        table = result.get(table_name, {}) if table_name else result
        if table.get(name):
            table[name] = _multiplied(name, table[name], factor)
            changed.append(dotted)
    return result, changed


def _air_resistance(cars: int) -> float:
    """As a multiple of that of one car."""
    return 1 + (cars - 1) * FOLLOWING_CAR_AIR_SHARE


def _multiplied(name: str, value: Any, factor: float) -> Any:
    if name == "curve":
        return [[speed_kmh, force_kn * factor] for speed_kmh, force_kn in value]
    return round(value * factor) if name == "capacity" else value * factor

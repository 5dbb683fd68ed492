"""What the labels of a data sheet mean.

A label means a quantity if it matches one of that quantity's patterns, and holds none of the words that rule it out.
An earlier pattern is preferred, so `Maximum operating speed` is taken before `Design speed`.
"""

import re
from typing import NamedTuple

from linesim.inputs.value_sheets import units
from linesim.inputs.value_sheets.entries import Entry
from linesim.inputs.value_sheets.units import Dimension, is_plain_unit, plain_unit

OF_A_PART = r"\b(per|each|one|/) ?(car|coach|vehicle|motor|axle|bogie|door|inverter)\b|\b(axle|bogie|trailer)"
OF_ONE_CAR = r"\b(motor|driving|cab|end|intermediate|[dmtc]{1,3}\d?)[ -]car\b|^car\b"
ELECTRIC_BRAKE = r"\b(ed|edb|electric(al)?|electro-? ?dynamic|dynamic|regen\w*)\b"
TRACTIVE = r"\btracti(ve|on)\b|\bte\b|\bmotoring\b|\bstarting (effort|force)"
PASSENGERS = r"\b(passengers?|pax|persons?)\b"
MAX = r"\b(max(imum)?|top|peak)\b"


class Quantity(NamedTuple):
    key: str  # the train's key that gives it, or that replaces it
    label: str  # one label that is known, for messages
    dimension: Dimension
    patterns: tuple[str, ...]
    unless: str = "$^"  # the words that rule it out; the default matches no label

    def among(self, entries: list[Entry]) -> list[Entry]:
        """The entries that match the best pattern. One whose unit measures something else is no match."""
        possible = [entry for entry in entries if self._is_possible(entry)]
        for pattern in self.patterns:
            if found := [entry for entry in possible if re.search(pattern, entry.words)]:
                return found
        return []

    def _is_possible(self, entry: Entry) -> bool:
        has_other_unit = is_plain_unit(entry.unit) and plain_unit(entry.unit) not in self.dimension.factors
        return not has_other_unit and not re.search(f"{self.unless}|{OF_A_PART}|{OF_ONE_CAR}", entry.words)


MASS = Quantity(
    "mass_t",
    "Mass, full load",
    units.MASS,
    (r"\b(mass|weight|tare)\b|^(aw ?|w)[0-4]\b|^(empty|unladen|laden|(fully )?loaded|crush|full load|gross)\b",),
    r"rotat|rotar|inertia|equivalent|effective|adhesi|payload|brak|capacity|resist"
    r"|(per|of an?|of one|average|mean) (passenger|person)|^(passengers?|person|pax)\b",
)
CAPACITY = Quantity(
    "capacity",
    "Passengers, full load",
    units.COUNT,
    (rf"{PASSENGERS}(?! ?/)|\bcapacity\b|^(aw ?|w)[0-4]\b|^crush load",),
    r"mass|weight|tare|density|door|wheelchair|^(?!.*(seat|total)).*\bstand",
)
PASSENGER_MASS = Quantity(
    "passenger_mass_kg",
    "Mass per passenger",
    Dimension("kg", {"kg": 1, "lb": units.POUND_KG}),
    (r"(mass|weight) (per|of an?|of one) (passenger|person)|^(average |mean )?(passenger|person) (mass|weight)",),
)
ROTATING = Quantity(
    "rotating_mass_factor",
    "Rotating mass allowance",
    Dimension("%", units.SHARE.factors | units.MASS.factors),
    (r"rotat|rotary|mass factor",),
)
CARS = Quantity("cars", "Cars", units.COUNT, (r"^((number|no\.?) of )?(cars|coaches|vehicles)\b",))
TRACTION_EFFICIENCY = Quantity(
    "traction.efficiency",
    "Traction efficiency",
    units.SHARE,
    (r"(overall|chain|total).*efficiency|efficiency.*(overall|chain|total)", r"efficiency"),
    r"brak|regen|aux|^(traction )?(motor|gear\w*|inverter|converter|transmission)\b",
)
BRAKING_EFFICIENCY = Quantity(
    "braking.efficiency",
    "Braking efficiency",
    units.SHARE,
    (r"(brak|regen).*efficiency|efficiency.*(brak|regen)",),
)
ACCELERATION = Quantity(
    "traction.max_acceleration_mps2",
    "Maximum acceleration",
    units.RATE,
    (rf"({MAX}|initial|starting).*accel", r"accel"),
    r"mean|average|residual|lateral",
)
DECELERATION = Quantity(
    "braking.max_deceleration_mps2",
    "Service braking rate",
    units.RATE,
    (r"service (brak|decel)|(brak|decel).*service", r"decel|retardation|brak\w+ rate"),
    r"emergency|parking|safety|effort|force",
)
TRACTIVE_FORCE = Quantity(
    "traction.max_force_kn",
    "Maximum tractive effort",
    units.FORCE,
    (rf"(?=.*({TRACTIVE})).*(effort|force|\bte\b)",),
    r"continuous|brak| at \d",
)
TRACTIVE_POWER = Quantity(
    "traction.max_power_kw",
    "Maximum power at the wheel",
    units.POWER,
    (r"power.*(wheel|\brim\b)", rf"({MAX}|{TRACTIVE}).*power"),
    rf"brak|aux|hotel|continuous|installed|supply|motor\b|{ELECTRIC_BRAKE}",
)
BASE_SPEED = Quantity("traction.max_power_kw", "Base speed", units.SPEED, (r"(base|corner) speed",), r"brak")
BRAKE_FORCE = Quantity(
    "braking.max_force_kn",
    "Maximum electric braking effort",
    units.FORCE,
    (rf"{ELECTRIC_BRAKE}.*(effort|force)", r"brak.*(effort|force)"),
    r"emergency|parking|friction|mechanical|pneumatic|service| at \d",
)
BRAKE_POWER = Quantity(
    "braking.max_power_kw",
    "Maximum electric braking power",
    units.POWER,
    (r"(brak|regen).*power|power.*(brak|regen)",),
    r"resistor",
)
# These need no more than a change of unit.
PLAIN_QUANTITIES = (
    Quantity("length_m", "Length", units.LENGTH, (r"(train|total|overall) length|over coupl", r"\blength\b"), "platf"),
    Quantity(
        "max_speed_kmh",
        "Maximum speed",
        units.SPEED,
        (rf"{MAX}.*(operat|service).*speed", rf"(?!.*design)^.*({MAX}.*speed|speed.*{MAX}|\bv ?max\b)", r"speed"),
        r"base|corner|brak|regen|mean|average|commercial|schedule|\bmin|revers|depot|wash|balanc|coupling|motor",
    ),
    Quantity(
        "auxiliary_kw",
        "Auxiliary power, mean",
        units.POWER,
        (r"(?=.*(\baux|hotel)).*(mean|average|typical)", r"\baux|hotel"),
        rf"{MAX}|installed|rating|rated|stabl|park|voltage",
    ),
    Quantity("stabled_kw", "Power when stabled", units.POWER, (r"stabl(ed|ing)|parked",)),
    Quantity("max_current_a", "Maximum line current", units.CURRENT, (r"current",), r"brak|regen|aux|motor\b|short"),
    Quantity(
        "braking.regen_min_speed_kmh",
        "Lowest speed of electric braking",
        units.SPEED,
        (rf"(?=.*{ELECTRIC_BRAKE}).*(fade|lowest speed|min(imum|\.)? speed|cut-? ?o(ff|ut) speed|down to)",),
    ),
    ACCELERATION,
    DECELERATION,
    TRACTION_EFFICIENCY,
    BRAKING_EFFICIENCY,
)
# The scenario holds these for all trains, so a sheet's row is only pointed out.
SUPPLY_QUANTITIES = (
    Quantity("supply.taper_start_v", "Regeneration taper start", units.VOLTAGE, (r"regen.*(taper|start|reduc)",)),
    Quantity("supply.taper_end_v", "Regeneration cut-off", units.VOLTAGE, (r"regen.*(cut|end|max)|max.*regen",)),
    Quantity("supply.nominal_v", "Nominal voltage", units.VOLTAGE, (r"(nominal|supply|line) voltage",), "max|min\\b"),
)

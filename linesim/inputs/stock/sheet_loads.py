"""The passenger loads that a data sheet names, and the one that becomes the train's full load.

Makers number loads from AW0, the empty train, to AW4, and also name them in words or by standing passengers per square
metre. A train file has one mass, with `capacity` passengers aboard. So the mass and the count must be for the same
load. That is the crush load AW3 where the sheet gives it, since no more passengers can board.
"""

import re
from typing import NamedTuple

from linesim.inputs.value_sheets.entries import plain_words
from linesim.units import KILO

Load = int | None  # the number after "AW"; None where the sheet names no load

TARE, SEATED, NOMINAL, CRUSH, EXCEPTIONAL = 0, 1, 2, 3, 4
PREFERRED_LOADS: tuple[Load, ...] = (CRUSH, NOMINAL, EXCEPTIONAL, SEATED, None)
NUMBERED = re.compile(r"\b(?:aw ?|w)([0-4])\b")
DENSITY = re.compile(r"(\d+(?:[.,]\d+)?) ?[a-z.]* ?(?:/|per) ?(?:m\^?2|sq)")
MOST_PER_M2 = {NOMINAL: 5.0, CRUSH: 7.0}  # standing passengers; more than these is AW4
LOAD_BY_WORDS = {
    r"\b(tare|empty|unladen|unloaded|no passengers|without passengers|working order)\b": TARE,
    r"\b(crush|full|fully)\b": CRUSH,
    r"\b(exceptional|structural)\b": EXCEPTIONAL,
    r"\b(nominal|normal|design|rated) (pay)?load|\b(nominal|normal) (mass|weight|capacity)": NOMINAL,
    r"\b(laden|loaded|gross)\b|\bmax(imum|\.)? (mass|weight|load|capacity)": CRUSH,
    r"^(?!.*stand).*\bseat(ed|s|ing)\b": SEATED,
}


class FullLoad(NamedTuple):
    load: Load
    mass_t: float
    passengers: float | None
    passenger_mass_kg: float | None  # None if the sheet neither gives it nor implies it


def load_in(text: str) -> Load:
    """The load that a label or a title names.

    >>> load_in("At AW2, 1500 V"), load_in("Mass, 6 pass./m²"), load_in("Tare"), load_in("Mass")
    (2, 3, 0, None)
    """
    words = plain_words(text)
    if found := NUMBERED.search(words):
        return int(found[1])
    if found := DENSITY.search(words):
        per_m2 = float(found[1].replace(",", "."))
        return next((load for load, most in MOST_PER_M2.items() if per_m2 <= most), EXCEPTIONAL)
    return next((load for pattern, load in LOAD_BY_WORDS.items() if re.search(pattern, words)), None)


def load_name(load: Load) -> str:
    return "a load that is not named" if load is None else f"AW{load}"


def full_load(
    masses_t: dict[Load, float], passengers: dict[Load, float], given_kg: float | None, default_kg: float
) -> FullLoad:
    """The mass and the passengers of one load. Of the tare, the mass and the count, two give the third.

    `given_kg` is the mass of one passenger if the sheet gives it, and `default_kg` stands in for it otherwise.
    """
    passenger_kg = given_kg or default_kg
    loads_with_mass = [load for load in PREFERRED_LOADS if load in masses_t]
    if not loads_with_mass:  # the sheet has only the tare
        load = next((load for load in PREFERRED_LOADS if load in passengers), TARE)
        count = passengers.get(load)
        return FullLoad(load, masses_t[TARE] + (count or 0) * passenger_kg / KILO, count, given_kg)

    load, count = _load_and_count(loads_with_mass, passengers)
    mass_t = masses_t[load]
    if TARE not in masses_t:
        return FullLoad(load, mass_t, count, given_kg)
    payload_kg = (mass_t - masses_t[TARE]) * KILO
    if count:
        return FullLoad(load, mass_t, count, payload_kg / count)
    return FullLoad(load, mass_t, payload_kg / passenger_kg, given_kg)


def _load_and_count(loads_with_mass: list[Load], passengers: dict[Load, float]) -> tuple[Load, float | None]:
    """The first of these loads that has a count too, or else the first of all; and its count, if it has one.

    A count of seats leaves out those who stand, so it does not decide the load.
    """
    loads_with_count = [load for load in PREFERRED_LOADS if load in passengers and load != SEATED]
    load = next((load for load in loads_with_mass if load in loads_with_count), loads_with_mass[0])
    if load in passengers or len(loads_with_mass) > 1:
        return load, passengers.get(load)
    # There is one loaded mass. If that mass or a count names no load, the two can belong only to each other.
    if load is None and loads_with_count:
        return load, passengers[loads_with_count[0]]
    return load, passengers.get(None)

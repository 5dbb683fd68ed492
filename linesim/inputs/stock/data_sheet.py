"""A train from its data sheet.

The sheet is turned into the keys that a train's TOML file would have, and those are then checked like any others.
`linesim check` shows what each row became. What the sheet does not say is filled in, and is marked as assumed.
"""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.stock import sheet_labels as labels
from linesim.inputs.stock import sheet_resistance as davis
from linesim.inputs.stock.sheet_forces import FORCE_KEYS, read_forces
from linesim.inputs.stock.sheet_formations import DataSheet
from linesim.inputs.stock.sheet_loads import TARE, FullLoad, Load, full_load, load_in, load_name
from linesim.inputs.stock.sheet_reading import SheetReading, Value
from linesim.inputs.value_sheets.entries import Entry
from linesim.inputs.value_sheets.sheet_keys import SheetKeys, note_unused
from linesim.inputs.value_sheets.units import MASS, plain_unit
from linesim.version import FORMAT

NEAR_MATCH = 0.8  # how alike two labels must be for one to be taken as a slip for the other
PASSENGER_MASS_KG = 70.0  # assumed where the sheet neither gives nor implies one
ASSUMED_DAVIS_PER_T = (14.0, 0.3)  # A and B in SI units, for a sheet that gives no resistance
ASSUMED_DAVIS_C = 12.0
STAND_IN_MASS_T = 1.0  # for a faulty mass, so that the other rows can still be checked
LEAST_FACTOR, MOST_FACTOR = 1.0, 1.5  # a bare number in this range is a rotating mass factor, and not a percentage
NEEDED_KEYS = (
    "mass_t",
    "max_speed_kmh",
    "braking.service_force_kn",
    *davis.KEYS,
    *(f"{table}.{name}" for table in ("traction", "braking") for name in FORCE_KEYS),
)


class Masses(NamedTuple):
    full_t: float
    by_load_t: dict[Load, float]


def read_data_sheet(
    path: Path,
    findings: Findings,
    name: str | None = None,
    cars: int | None = None,
    given: Mapping[str, Any] | None = None,
) -> SheetKeys:
    """The keys of the formation that `name` or `cars` chooses. `given` holds the keys that will be laid over them.

    All the faults of the sheet are raised together.
    """
    sheet = DataSheet.read(path, findings)
    formation = sheet.chosen(name, cars)
    reading = SheetReading(path, sheet.entries_for(formation), given or {}, findings)
    reading.result.keys = {"format": FORMAT, "name": f"{sheet.title} {formation}".strip() or path.stem}
    if count := sheet.cars_of(formation):
        reading.result.put("cars", count)
    for entry in labels.CARS.among(reading.entries):
        reading.use(entry, f"cars = {count}")
    masses = _read_masses(reading)
    _read_plain_values(reading)
    _read_rotating_mass(reading, masses)
    _read_resistance(reading, masses, sheet.words)
    read_forces(reading, sheet.curves_for(formation), masses.full_t)
    _list_unused(reading)
    return reading.completed(NEEDED_KEYS)


def _read_masses(reading: SheetReading) -> Masses:
    """Choose the train's full load, and take its mass and its passengers."""
    masses, counts = reading.by_load(labels.MASS), reading.by_load(labels.CAPACITY)
    if not masses:
        reading.missing(labels.MASS)
        given_t = reading.known("mass_t")
        return Masses(given_t if isinstance(given_t, int | float) and given_t > 0 else STAND_IN_MASS_T, {})
    by_load_t = {load: value.number for load, value in masses.items()}
    passengers = {load: value.number for load, value in counts.items()}
    passenger_mass = reading.value(labels.PASSENGER_MASS)
    full = full_load(by_load_t, passengers, passenger_mass.number if passenger_mass else None, PASSENGER_MASS_KG)
    reading.load = full.load
    mass = masses.get(full.load) or masses[TARE]
    if min(by_load_t.values()) <= 0 or full.mass_t < by_load_t.get(TARE, 0):
        reading.faults.add(f"{mass.entry.place}: a mass must be above 0, and a loaded train must not be under its tare")
        return Masses(STAND_IN_MASS_T, {})
    _take_mass(reading, full, mass, tare=masses.get(TARE))
    if full.passengers:
        _take_capacity(reading, full.passengers, counts)
        _take_passenger_mass(reading, full.passenger_mass_kg, stated=passenger_mass, implied_by=mass)
    return Masses(full.mass_t, by_load_t)


def _take_mass(reading: SheetReading, full: FullLoad, mass: Value, tare: Value | None) -> None:
    """Warn if nothing shows that the mass is that of a loaded train."""
    reading.take("mass_t", full.mass_t, mass.entry)
    if tare is not None and tare is not mass:
        reading.use(tare.entry, "the mass of the empty train")
    if reading.is_given("mass_t"):
        return
    if full.load == TARE:
        reading.findings.warn("sheet-has-only-tare", mass.entry.place)
    elif full.load is None and tare is None:
        reading.findings.warn("sheet-mass-of-no-load", mass.entry.place)


def _take_capacity(reading: SheetReading, passengers: float, counts: dict[Load, Value]) -> None:
    """A count that no row gives was worked out from the masses, and so is assumed."""
    if count := next((count for count in counts.values() if count.number == passengers), None):
        reading.take("capacity", round(count.number), count.entry)
    else:
        reading.assume("capacity", round(passengers))


def _take_passenger_mass(reading: SheetReading, mass_kg: float | None, stated: Value | None, implied_by: Value) -> None:
    if mass_kg is None:
        reading.assume("passenger_mass_kg", PASSENGER_MASS_KG)
    elif stated and stated.number == mass_kg:
        reading.take("passenger_mass_kg", stated.number, stated.entry)
    else:
        reading.take("passenger_mass_kg", mass_kg, implied_by.entry)


def _read_plain_values(reading: SheetReading) -> None:
    for quantity in labels.PLAIN_QUANTITIES:
        if value := reading.value(quantity):
            number = abs(value.number) if quantity is labels.DECELERATION else value.number
            reading.take(quantity.key, number, value.entry)
        elif quantity.key == "max_speed_kmh":
            reading.missing(quantity)
    if reading.known("braking.efficiency") is None and reading.known("traction.efficiency") is not None:
        reading.assume("braking.efficiency", reading.known("traction.efficiency"))


def _read_rotating_mass(reading: SheetReading, masses: Masses) -> None:
    key = labels.ROTATING.key
    entries = labels.ROTATING.among(reading.entries)
    if not entries:
        return
    loads = [load_in(f"{entry.label} {entry.unit}") for entry in entries]
    load = reading.nearest_load(loads)
    entry = entries[loads.index(load)]
    with reading.faults_of(entry, key):
        rotating_t = _rotating_mass_t(entry, masses, named_load=load, train_load=reading.load)
        reading.take(key, 1 + rotating_t / masses.full_t, entry)


def _rotating_mass_t(entry: Entry, masses: Masses, named_load: Load, train_load: Load) -> float:
    """The mass that a row gives in tonnes, as a share, or as a factor.

    Passengers do not rotate, so a share is of the tare. A factor is of the full load, as in a train's file. Either is
    of another load if the row names one.
    """
    number, unit = entry.number(), plain_unit(entry.unit)
    if unit in MASS.factors:
        return number * MASS.factors[unit]
    is_factor = not unit and LEAST_FACTOR <= number <= MOST_FACTOR
    base_t = masses.by_load_t.get(train_load if is_factor else TARE, masses.full_t)
    if named_load is not None:
        base_t = masses.by_load_t.get(named_load, base_t)
    if is_factor:
        return (number - 1) * base_t
    if unit.startswith("%"):
        return number / 100 * base_t
    if not unit and 0 <= number < LEAST_FACTOR:
        return number * base_t
    raise InputError("write it as a percentage of the tare, in t, or as a factor such as 1.08")


def _davis_terms(reading: SheetReading) -> dict[int, Entry]:
    """The row of each coefficient, by the power of the speed. Of rows for several loads, the full load's is taken."""
    found: dict[int, dict[Load, Entry]] = {}
    for entry in reading.entries:
        own_power = davis.term_of(entry)
        with reading.faults_of(entry, "resistance" if own_power is None else davis.KEYS[own_power]):
            for power, term in _terms_in(entry, own_power).items():
                first = found.setdefault(power, {}).setdefault(davis.load_of(term), term)
                if first.written != term.written:
                    raise InputError(f"'{first.label}' gives this too, as {first.written}; keep one")
    return {power: terms[reading.nearest_load(list(terms))] for power, terms in found.items()}


def _terms_in(entry: Entry, own_power: int | None) -> dict[int, Entry]:
    """A row gives a whole formula, one coefficient, or none."""
    if davis.is_formula(entry):
        return davis.formula_terms(entry)
    return {} if own_power is None else {own_power: entry}


def _read_resistance(reading: SheetReading, masses: Masses, sheet_words: str) -> None:
    """A and B grow with the mass, so they are scaled from the load that the sheet names. C is air resistance."""
    terms = _davis_terms(reading)
    for power, entry in sorted(terms.items()):
        with reading.faults_of(entry, davis.KEYS[power]):
            load = davis.load_of(entry)
            stated_t = masses.full_t if load is None else masses.by_load_t.get(load, masses.full_t)
            coefficient = davis.unit_of(entry, power, sheet_words).in_si(entry.number(), power, stated_t)
            reading.take(davis.KEYS[power], coefficient * (masses.full_t / stated_t if power < 2 else 1), entry)
            if load is None or load not in masses.by_load_t:
                reading.findings.assume(reading.path.name, "resistance", f"holds at {load_name(reading.load)}")
    _assume_lacking_terms(reading, terms, masses)


def _assume_lacking_terms(reading: SheetReading, terms: dict[int, Entry], masses: Masses) -> None:
    usual = (*(per_t * masses.full_t for per_t in ASSUMED_DAVIS_PER_T), ASSUMED_DAVIS_C)
    lacking = [power for power in range(3) if power not in terms and not reading.is_given(davis.KEYS[power])]
    lacks_only_b = lacking == [1]  # a formula of two terms is common
    if lacks_only_b or reading.is_given("resistance.a_n"):
        return
    for power in lacking:
        reading.assume(davis.KEYS[power], usual[power])
    if lacking:
        reading.findings.warn("sheet-lacks-resistance", reading.path, terms=["ABC"[power] for power in lacking])


def _list_unused(reading: SheetReading) -> None:
    for entry in reading.entries:
        if entry.place not in reading.used:
            note_unused(entry, _why_unused(reading, entry), reading.findings)


def _why_unused(reading: SheetReading, entry: Entry) -> str:
    """A hint for `linesim check`, if there is one. A label that is nearly a known one also gets a warning."""
    if elsewhere := next((other for other in labels.SUPPLY_QUANTITIES if other.among([entry])), None):
        return f"the scenario's key '{elsewhere.key}' sets this"
    if any(quantity.among([entry]) for quantity in (labels.MASS, labels.CAPACITY)):
        return f"the train's full load is {load_name(reading.load)}"
    if any(quantity.among([entry]) for quantity in labels.PLAIN_QUANTITIES):
        return ""
    known = (labels.MASS, labels.CAPACITY, labels.ROTATING, *labels.PLAIN_QUANTITIES)
    label_by_words = {quantity.label.casefold(): quantity.label for quantity in known}
    near = get_close_matches(entry.words, label_by_words, n=1, cutoff=NEAR_MATCH)
    if not near:
        return ""
    meant = label_by_words[near[0]]
    reading.findings.warn("row-not-read", entry.place, label=entry.label, meant=meant)
    return f"did you mean '{meant}'?"

"""A train's traction and brakes, from the curves of its data sheet or from single values.

A curve is what the motors can give. It is used as it stands at every load, whichever load it was drawn for: a heavier
train then accelerates more slowly, and a lighter one is held to the maximum acceleration.
"""

from linesim.inputs.stock import sheet_labels as labels
from linesim.inputs.stock.sheet_curves import Curve
from linesim.inputs.stock.sheet_loads import TARE, Load, load_in, load_name
from linesim.inputs.stock.sheet_reading import SheetReading
from linesim.inputs.value_sheets.entries import Entry
from linesim.inputs.value_sheets.sheet_keys import note_unused
from linesim.units import KMH

FORCE_KEYS = ("curve", "max_force_kn", "max_power_kw")


def read_forces(reading: SheetReading, curves: list[Curve], mass_t: float) -> None:
    factor = reading.known("rotating_mass_factor")
    inertial_mass_t = mass_t * (factor if isinstance(factor, int | float) else 1)
    if not _read_curve(reading, "traction", curves):
        _read_traction_values(reading, inertial_mass_t)
    if not _read_curve(reading, "braking", curves):
        _read_brake_values(reading)
    _read_service_brake(reading, inertial_mass_t)
    for curve in curves:
        if curve.place not in reading.used:
            note_unused(_as_entry(curve, "a curve"), "", reading.findings)


def _as_entry(curve: Curve, summary: str) -> Entry:
    return Entry(curve.place, curve.heading, summary, group=curve.title)


def _has_force(reading: SheetReading, table: str) -> bool:
    return any(reading.known(f"{table}.{name}") is not None for name in ("curve", "max_force_kn"))


def _load_of(curve: Curve) -> Load:
    load = load_in(curve.heading)
    return load_in(curve.title) if load is None else load


def _read_curve(reading: SheetReading, table: str, curves: list[Curve]) -> bool:
    """Whether the sheet has this curve."""
    key = f"{table}.curve"
    candidates = [curve for curve in curves if curve.table == table]
    if not candidates or _has_force(reading, table):
        return False
    load = reading.nearest_load(list(map(_load_of, candidates)))
    curve, *others = [curve for curve in candidates if _load_of(curve) == load]
    if others:
        reading.faults.add(
            f"{others[0].place}: '{curve.heading}' and '{others[0].heading}' could both be the train's {table} curve; "
            f"keep one, name the formation or the load in each heading, or give the train's key '{key}'"
        )
    points = curve.points(reading.faults)
    if not points:
        return False
    reading.result.put(key, points, curve.place)
    top_kmh, strongest_kn = points[-1][0], max(force_kn for _, force_kn in points)
    reading.use(_as_entry(curve, f"{len(points)} points"), f"{key}: up to {strongest_kn:g} kN, to {top_kmh:g} km/h")
    if load is not None and load != reading.load:
        reading.findings.assume(
            reading.path.name, key, f"is for {load_name(load)}, and holds at {load_name(reading.load)} too"
        )
        if load == TARE:
            reading.findings.warn("sheet-curve-of-empty-train", curve.place)
    max_speed_kmh = reading.known("max_speed_kmh")
    if isinstance(max_speed_kmh, int | float) and top_kmh < max_speed_kmh - 1:
        reading.findings.warn("sheet-curve-ends-early", curve.place, top_kmh=top_kmh, max_kmh=max_speed_kmh)
    return True


def _read_traction_values(reading: SheetReading, inertial_mass_t: float) -> None:
    if reading.is_given("traction.curve"):
        return
    acceleration_mps2 = reading.known(labels.ACCELERATION.key)
    if force := reading.value(labels.TRACTIVE_FORCE):
        reading.take(labels.TRACTIVE_FORCE.key, force.number, force.entry)
    elif isinstance(acceleration_mps2, int | float):
        reading.assume(labels.TRACTIVE_FORCE.key, inertial_mass_t * acceleration_mps2)
    else:
        reading.missing(labels.TRACTIVE_FORCE)
    force_kn = reading.known(labels.TRACTIVE_FORCE.key)
    if power := reading.value(labels.TRACTIVE_POWER):
        reading.take(labels.TRACTIVE_POWER.key, power.number, power.entry)
    elif isinstance(force_kn, int | float) and (base_speed := reading.value(labels.BASE_SPEED)):
        reading.take(labels.TRACTIVE_POWER.key, force_kn * base_speed.number * KMH, base_speed.entry)
    else:
        reading.missing(labels.TRACTIVE_POWER)


def _read_brake_values(reading: SheetReading) -> None:
    """With no word on the electric brake, the motors are assumed to brake as hard as they pull."""
    if reading.is_given("braking.curve"):
        return
    for quantity in (labels.BRAKE_FORCE, labels.BRAKE_POWER):
        if value := reading.value(quantity):
            reading.take(quantity.key, abs(value.number), value.entry)
    if _has_force(reading, "braking"):
        return
    reading.findings.warn("sheet-lacks-electric-brake", reading.path)
    for name in FORCE_KEYS:
        if reading.known(f"traction.{name}") is not None and reading.known(f"braking.{name}") is None:
            reading.assume(f"braking.{name}", reading.known(f"traction.{name}"))


def _read_service_brake(reading: SheetReading, inertial_mass_t: float) -> None:
    """Friction tops the electric brake up to the force that gives the service rate at full load."""
    key = "braking.service_force_kn"
    rate_mps2 = reading.known(labels.DECELERATION.key)
    if isinstance(rate_mps2, int | float):
        reading.result.put(key, inertial_mass_t * rate_mps2, reading.result.places.get(labels.DECELERATION.key, ""))
    elif not reading.is_given("braking.curve") and not reading.is_given("traction.curve"):
        points = reading.known("braking.curve") or [[0, reading.known("braking.max_force_kn") or 0]]
        if all(isinstance(force_kn, int | float) for _, force_kn in points):
            reading.assume(key, max(force_kn for _, force_kn in points))

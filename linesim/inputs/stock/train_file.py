"""A train's TOML file.

The file uses the units of a data sheet: tonnes, km/h, kN and kW. Each key is checked alone against the schema, then
the keys are checked against each other, and then they are converted to SI units.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.grids import SUFFIXES, UNREADABLE_SUFFIXES, is_workbook
from linesim.inputs.formats.toml_file import (
    Location,
    Name,
    Schema,
    check_format,
    key,
    keys_of,
    note_assumed,
    read_toml,
    validated,
)
from linesim.inputs.value_sheets.sheet_keys import SheetKeys
from linesim.model.train import ForceCurve, Train
from linesim.units import KILO, KMH
from linesim.wording.templates import counted

MOST_MPS2 = 10.0  # no wheel on a rail transmits more


class Forces(Schema):
    max_force_kn: float | None = key(None, "The most force.", hint="the unit is kN", gt=0, le=10_000)
    max_power_kw: float | None = key(None, "The most power at the wheel.", hint="the unit is kW", ge=1, le=100_000)
    curve: list[list[float]] | None = key(
        None, "Force against speed, as `[[km/h, kN], ...]`, in place of force and power."
    )
    efficiency: float = key(0.88, "Between the DC link and the wheel.", True, "write 88% as 0.88", ge=0.01, le=1)


class Traction(Forces):
    max_acceleration_mps2: float | None = key(None, "A cap for comfort.", ge=0.01, le=MOST_MPS2)


class Braking(Forces):
    max_deceleration_mps2: float | None = key(None, "A cap for comfort.", ge=0.01, le=MOST_MPS2)
    service_force_kn: float = key(0.0, "Friction tops the electric brake up to this force.", ge=0, le=10_000)
    regen_min_speed_kmh: float = key(10.0, "Below this speed all braking is friction.", True, ge=0, le=600)


class Resistance(Schema):
    a_n: float = key(..., "Resistance is a + b v + c v², with v in m/s.", ge=0, le=1e6)
    b_n_per_mps: float = key(0.0, "See `a_n`.", ge=0, le=1e5)
    c_n_per_mps2: float = key(0.0, "See `a_n`.", ge=0, le=1e4)
    curve_m: float = key(0.6, "Resistance in a curve is weight times this, over the radius.", True, ge=0, le=10)


class TrainFile(Schema):
    format: int = key(..., "The file format: 1.")
    name: Name = key("train", "Shown in reports.")
    cars: int | None = key(None, "How many cars it has. A scenario can then scale it to another number.", ge=1, le=100)
    mass_t: float = key(..., "With `capacity` passengers aboard.", hint="the unit is tonnes, not kg", ge=1, le=10_000)
    rotating_mass_factor: float = key(1.0, "Inertial mass over mass.", True, ge=1, le=2)
    length_m: float = key(0.0, "0 is a point mass.", True, ge=0, le=1000)
    max_speed_kmh: float = key(..., "Top speed.", ge=1, le=600)
    auxiliary_kw: float = key(100.0, "Drawn whenever the line feeds the train.", True, "the unit is kW", ge=0, le=5000)
    stabled_kw: float = key(0.0, "Drawn while the train is parked.", hint="the unit is kW", ge=0, le=5000)
    max_current_a: float | None = key(
        None, "The most current from the line; else what full power and the auxiliaries need.", ge=10, le=50_000
    )
    capacity: int = key(0, "Passengers at full load. With 0 the mass never changes.", ge=0, le=10_000)
    passenger_mass_kg: float = key(60.0, "One passenger.", True, ge=1, le=300)
    load_compensation: bool = key(False, "Whether forces fall with the load, so that rates stay the same.")
    assumed: list[str] = key([], "The keys or tables whose values are assumed, or `all`.")
    traction: Traction = key(..., "The motors.")
    braking: Braking = key(..., "The electric brake, and friction beside it.")
    resistance: Resistance = key(..., "Running resistance at full load; a and b follow the mass.")


def load_train(path: Path, findings: Findings, formation: str | None = None) -> Train | None:
    return train_of(read_train_keys(path, findings, formation).keys, path, findings)


def is_data_sheet(path: Path) -> bool:
    return is_workbook(path) or path.suffix.lower() in SUFFIXES + UNREADABLE_SUFFIXES


def read_train_keys(
    path: Path, findings: Findings, name: str | None = None, over: Mapping[str, Any] | None = None
) -> SheetKeys:
    """The keys of a TOML file or a data sheet, not yet checked.

    `over` holds the keys that will be put over them. Its `cars`, or the `name`, chooses among a sheet's formations.
    """
    if is_data_sheet(path):
        from linesim.inputs.stock.data_sheet import read_data_sheet  # imported late, for a quicker start

        cars = (over or {}).get("cars")
        return read_data_sheet(path, findings, name, cars if type(cars) is int else None, over)
    document = read_toml(path, findings)
    check_format(path, document)
    return SheetKeys(document)


def train_of(document: dict[str, Any], path: Path, findings: Findings) -> Train | None:
    """The train that the keys describe, or None if they have a fault."""
    file = checked_train_keys(document, str(path), findings)
    if file is None:
        return None
    note_assumed(path.name, file, file.assumed, findings)
    return train_from(file, str(path), findings)


def checked_train_keys(
    document: dict[str, Any], place: str, findings: Findings, cells: Mapping[str, str] | None = None
) -> TrainFile | None:
    """The keys, if each is sound by itself. `cells` gives the place of each dotted key in a data sheet."""

    def place_of(location: Location) -> str:
        return (cells or {}).get(".".join(map(str, location)), place)

    before = len(findings)
    file = validated(TrainFile, document, place_of, findings)
    if file is None or len(findings) > before:
        return None
    known = ["all", *dict(keys_of(TrainFile))]
    for word in (word for word in file.assumed if word not in known):
        findings.add(f"{place}: key 'assumed' lists unknown key '{word}'{suggestion(word, known)}")
    return file


def train_from(file: TrainFile, place: str, findings: Findings) -> Train | None:
    """The train, if its keys agree with each other."""
    faults = Findings()
    if file.capacity * file.passenger_mass_kg >= 0.9 * file.mass_t * KILO:
        faults.add(
            f"{place}: key 'capacity': the mass of {counted(file.capacity, 'passenger')} is about all of 'mass_t', "
            "which includes them"
        )
    with faults.caught(f"{place}: [traction]"):
        traction = _curve(file.traction, file, only_brake=False)
    with faults.caught(f"{place}: [braking]"):
        electric_brake = _curve(file.braking, file, only_brake=not file.braking.service_force_kn)
    with findings.caught():
        faults.raise_any()
        return _in_si_units(file, traction, electric_brake)
    return None


def _in_si_units(file: TrainFile, traction: ForceCurve, electric_brake: ForceCurve) -> Train:
    return Train(
        name=file.name,
        mass_kg=file.mass_t * KILO,
        max_speed_mps=file.max_speed_kmh * KMH,
        traction=traction,
        electric_brake=electric_brake,
        resistance_a_n=file.resistance.a_n,
        resistance_b_n_per_mps=file.resistance.b_n_per_mps,
        resistance_c_n_per_mps2=file.resistance.c_n_per_mps2,
        rotating_mass_factor=file.rotating_mass_factor,
        length_m=file.length_m,
        auxiliary_w=file.auxiliary_kw * KILO,
        traction_efficiency=file.traction.efficiency,
        braking_efficiency=file.braking.efficiency,
        regen_min_speed_mps=file.braking.regen_min_speed_kmh * KMH,
        service_brake_n=file.braking.service_force_kn * KILO,
        max_acceleration_mps2=file.traction.max_acceleration_mps2 or math.inf,
        max_deceleration_mps2=file.braking.max_deceleration_mps2 or math.inf,
        curve_resistance_m=file.resistance.curve_m,
        capacity=file.capacity,
        passenger_mass_kg=file.passenger_mass_kg,
        load_compensation=file.load_compensation,
        cars=file.cars,
        max_current_a=file.max_current_a,
        stabled_w=file.stabled_kw * KILO,
    )


def _curve(forces: Forces, file: TrainFile, only_brake: bool) -> ForceCurve:
    """Force against speed. If this is the train's only brake, it must give some force at every speed."""
    if forces.curve is not None and forces.max_force_kn is not None:
        raise InputError("give 'curve' or 'max_force_kn', not both")
    if forces.curve is None and forces.max_force_kn is None:
        raise InputError("key 'max_force_kn' is missing, and no 'curve' stands in for it")
    points = forces.curve if forces.curve is not None else [[0.0, forces.max_force_kn or 0.0]]
    if not points or any(len(point) != 2 or min(point) < 0 for point in points):
        raise InputError("'curve' must be pairs of km/h and kN, none negative")
    if any(slower >= faster for slower, faster in pairwise(speed_kmh for speed_kmh, _ in points)):
        raise InputError("the speeds of 'curve' must rise")
    strongest_kn = max(force_kn for _, force_kn in points)
    if strongest_kn / file.mass_t > MOST_MPS2:
        raise InputError(f"{strongest_kn:g} kN would give {file.mass_t:g} t over {MOST_MPS2:g} m/s²; check the units")
    if only_brake and min(force_kn for _, force_kn in points) == 0:
        raise InputError("'curve' falls to 0 kN; give 'service_force_kn', the friction brake that takes over")
    return ForceCurve(
        tuple(speed_kmh * KMH for speed_kmh, _ in points),
        tuple(force_kn * KILO for _, force_kn in points),
        (forces.max_power_kw or math.inf) * KILO,
    )


def read_train(path: str | Path, formation: str | None = None) -> Train:
    """Read a train from its TOML file, or from its data sheet.

    Parameters
    ----------
    path : str or Path
        The file. Each key carries its unit in its name: t, km/h, kN, kW and so on.
    formation : str, optional
        Which train to read, such as "4-car", if a data sheet describes several.

    Returns
    -------
    Train
        In SI units: kg, m/s, N and W.

    Raises
    ------
    InputError
        With every fault of the file, each naming its key.

    Warns
    -----
    UserWarning
        If the file is in a Windows code page, so that the train's name may be misread.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> text = '''
    ... format = 1
    ... mass_t = 200
    ... max_speed_kmh = 72
    ... traction = { max_force_kn = 200, max_power_kw = 2400 }
    ... braking = { max_force_kn = 180 }
    ... resistance = { a_n = 2500 }
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "train.toml")
    ...     _ = path.write_text(text)
    ...     train = read_train(path)
    >>> round(train.mass_kg), round(train.max_speed_mps)
    (200000, 20)
    """
    findings = Findings()
    train = load_train(Path(path), findings, formation)
    findings.pass_on()
    assert train is not None
    return train

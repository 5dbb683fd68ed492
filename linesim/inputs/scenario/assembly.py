"""Puts a scenario together from its checked keys.

The order follows what each part needs. The timetable needs the train and the network, to check its running times.
Everything with a clock time then needs the timetable, which sets the service day. Each part is read as far as the
faults of the others allow, so that the user sees all faults at once.
"""

from dataclasses import replace
from pathlib import Path

import networkx as nx

from linesim.assumptions import Assumption
from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.naming import Naming
from linesim.inputs.formats.toml_file import keys_of, note_assumed
from linesim.inputs.limits import check_limit
from linesim.inputs.network.line import read_line
from linesim.inputs.scenario.common import Place
from linesim.inputs.scenario.directions import direction_names_of
from linesim.inputs.scenario.disturbances import disturbances_of
from linesim.inputs.scenario.driving import driving_of
from linesim.inputs.scenario.fitted import note_fitted
from linesim.inputs.scenario.idle_keys import warn_of_idle_keys
from linesim.inputs.scenario.layers import Layers
from linesim.inputs.scenario.nominal import with_supply_defaults
from linesim.inputs.scenario.outages import outages_of
from linesim.inputs.scenario.passengers import passengers_of
from linesim.inputs.scenario.schema import ScenarioFile
from linesim.inputs.scenario.seasons import in_named_season
from linesim.inputs.scenario.stock import TRAIN, by_key, file_of, trains_of
from linesim.inputs.scenario.supply import read_supply
from linesim.inputs.scenario.tariff import tariff_of
from linesim.inputs.timetable.file import TimetableReader
from linesim.inputs.timetable.service_day import ServiceDay
from linesim.inputs.timetable.sheets import Kind
from linesim.inputs.timetable.trip_trains import FULL_LOAD, Loads, TripTrains
from linesim.model.scenario import DAYS, Operations, Scenario, Signalling
from linesim.model.supply import Supply
from linesim.model.timetable import Timetable
from linesim.model.train import Train

TABLES_OF_OWN_NAMES = ("wayside.", "inverters.", "train.", "stock.", "seasons.", "service.periods.")


def assembled(file: ScenarioFile, layers: Layers, findings: Findings) -> Scenario | None:
    """The scenario, or None if `findings` holds a fault."""
    _check_paths(file, layers)
    place = layers.place
    tariff = tariff_of(file.tariff, place, findings)
    train, stock = trains_of(file.train, file.stock, file.assumed, layers.source_of, findings)
    _check_capacity(file, train, stock, place, findings)
    direction_names = direction_names_of(file.directions, place, findings)
    faults_before = len(findings)
    naming = Naming(file.tables, file.columns)
    line = read_line(Path(file.network), findings, naming, direction_names)
    network = line.network
    network_is_sound = len(findings) == faults_before
    file = with_supply_defaults(file, line.supply_values)
    supply = None
    unused_keys: set[str] = set()
    with findings.caught():
        supply, unused_keys = read_supply(file, line, place, findings)

    trains = None
    stock_is_sound = len(stock) == len(file.stock)
    if train is not None and stock_is_sound and network_is_sound:
        trains = TripTrains(network, train, stock, _loads_of(file, supply))
    timetable: Timetable = ()
    reader = TimetableReader(network, naming, file.day, trains, place, findings)
    with findings.caught():
        timetable = reader.load(Path(file.timetable), file.service)

    day = ServiceDay.of(timetable)
    if supply is not None:
        supply = replace(supply, outages=outages_of(file.supply.outages, supply, day, place, findings))
    passengers = None
    if file.passengers:
        with findings.caught():
            passengers = passengers_of(file.passengers, network, naming, day, findings)
    if not nx.is_connected(network.graph):
        return None  # this fault has been noted, and the remaining parts need a way between any two stations
    driving = driving_of(file.driving, network, day, place, findings)
    disturbances = disturbances_of(file.disturbances, network, timetable, day, place, findings)
    _note_assumed(file, layers, findings)
    if trains is None or supply is None or findings:
        return None

    check_limit(place("supply.step_s"), "time steps", (day.hours.end_s - day.hours.start_s) / supply.step_s)
    name = file.name or layers.default_name
    scenario = Scenario(
        name=name,
        network=network,
        train=trains.train,
        timetable=timetable,
        driving=driving,
        signalling=Signalling(**file.signalling.model_dump()),
        operations=Operations(load_factor=trains.usual_load_factor, **file.operations.model_dump()),
        disturbances=disturbances,
        passengers=passengers,
        supply=supply,
        tariff=tariff,
        day=DAYS.index(file.day),
        seed=file.seed,
        source="",
        overrides={},
        settings={**file.model_dump(by_alias=True, exclude_none=True), "name": name},
        given=file.model_dump(by_alias=True, exclude_none=True, exclude_unset=True),
        assumed=_assumptions_in_use(file, findings.assumed, unused_keys),
        warnings=(),
        is_headway_plan=reader.kind is Kind.HEADWAY_PLAN,
        stock=trains.named_stock,
    )
    scenario = in_named_season(scenario, file.season, file.seasons, place, findings)
    warn_of_idle_keys(file, scenario, day, findings)
    return replace(scenario, warnings=tuple(findings.warnings), reading=findings.reading())


def _loads_of(file: ScenarioFile, supply: Supply | None) -> Loads:
    equipment_kg = supply.onboard.mass_kg if supply and supply.onboard else 0.0
    return Loads(file.service.load_factor, file.passengers is not None, equipment_kg)


def _check_paths(file: ScenarioFile, layers: Layers) -> None:
    paths = {"network": file.network, "timetable": file.timetable}
    for key, keys in by_key(file.train, file.stock).items():
        paths[".".join(key)] = file_of(keys) or ""
    if file.passengers:
        paths["passengers.demand"] = file.passengers.demand
    for dotted, path in paths.items():
        if "\0" in path:
            raise InputError(f"{layers.place(dotted)}: the path holds a null character")


def _check_capacity(
    file: ScenarioFile, train: Train | None, stock: dict[str, Train], place: Place, findings: Findings
) -> None:
    if not file.passengers and file.service.load_factor == FULL_LOAD:
        return
    for key, keys in by_key(file.train, file.stock).items():
        kind = train if key == TRAIN else stock.get(key[-1])
        if kind is not None and not kind.capacity:
            source = file_of(keys) or place(".".join(key))
            findings.add(f"{source}: key 'capacity' is needed, because the scenario gives passengers or a load factor")


def _note_assumed(file: ScenarioFile, layers: Layers, findings: Findings) -> None:
    known = ["all", *dict(keys_of(ScenarioFile))]
    for word in file.assumed:
        if word not in known and not word.startswith(TABLES_OF_OWN_NAMES):
            findings.add(f"{layers.place('assumed')}: it lists unknown key '{word}'{suggestion(word, known)}")
    # A train's values are listed under that train, and names are not values.
    left_out = dict.fromkeys(("stock", "directions", "tables", "columns", "fitted")) | {"train": file_of(file.train)}
    note_assumed("scenario", file.model_copy(update=left_out), file.assumed, findings)
    note_fitted(file.fitted, layers, findings)
    for note in file.notes:
        findings.assume("scenario", "notes", note)


def _assumptions_in_use(file: ScenarioFile, assumed: list[Assumption], unused_keys: set[str]) -> tuple[Assumption, ...]:
    """Each assumption once, without the defaults that play no part in this day."""
    unused = set(unused_keys)
    if file.signalling.kind != "fixed-block":
        unused.add("signalling.block_length_m")
    if file.passengers:
        unused.add("service.load_factor")
    return tuple(entry for entry in dict.fromkeys(assumed) if entry.key not in unused)

"""An imported line, and the scenario files that describe it. Every value that the feed does not give is marked."""

from dataclasses import dataclass
from datetime import date
from statistics import mode
from typing import Any

from linesim.inputs.formats.writing import csv_bytes, toml_bytes
from linesim.inputs.gtfs.defaults import LOAD_FACTOR, AssumedSupply
from linesim.inputs.gtfs.train_choice import TrainKeys
from linesim.inputs.network.assumed_substations import assumed_sites
from linesim.inputs.timetable.writing import timetable_bytes
from linesim.model.network import ONE_WAY, QUADRUPLE, Network
from linesim.model.scenario import DAYS
from linesim.model.timetable import Timetable
from linesim.units import KILO
from linesim.version import FORMAT
from linesim.wording.warning import WarningRecord, sentences, warning

ASSUMED_OF_STATIONS = ("dwell_s", "platforms", "turnback_s", "through_platforms")


@dataclass(frozen=True)
class Draft:
    name: str
    day: date
    network: Network
    timetable: Timetable
    train: TrainKeys
    stronger_trains: tuple[TrainKeys, ...]  # that could be assumed in its place; none if the user gave the train
    is_light_rail: bool  # or a tramway
    supply: AssumedSupply
    notes: tuple[WarningRecord, ...]
    warnings: tuple[WarningRecord, ...]

    @property
    def files(self) -> dict[str, bytes]:
        is_assumed = "all" in self.train.get("assumed", ())
        heading = "Every value is assumed. Put your own train here." if is_assumed else "The train given to the import."
        return {
            "network/stations.csv": self._stations_file(),
            "network/sections.csv": self._sections_file(),
            "network/substations.csv": self._substations_file(),
            "network/train.toml": toml_bytes(heading, self.train),
            "timetable.csv": timetable_bytes(self.timetable),
            "scenario.toml": self._scenario_file(),
        }

    @property
    def summary(self) -> dict[str, Any]:
        commonest = mode(trip.stations for trip in self.timetable)
        return {
            "name": self.name,
            "trips": len(self.timetable),
            "stations": len(self.network.stations),
            "commonest_pattern_km": self.network.distance_m(commonest) / KILO,
            "substations": len(assumed_sites(self.network, self.supply.spacing_m)),
            "train": self.train.get("name", "train"),
            "cars": self.train.get("cars"),
            "nominal_v": self.supply.nominal_v,
            "inferred": sentences(self._inferred_track()),
            "notes": sentences(self.notes),
            "warnings": sentences(self.warnings),
        }

    def _inferred_track(self) -> list[WarningRecord]:
        network = self.network
        stations = network.stations.values()
        found = [warning("assumed-platforms", station.name) for station in stations if station.through_platforms > 1]
        for tracks, kind in ((QUADRUPLE, "assumed-four-tracks"), (ONE_WAY, "assumed-one-way")):
            sections = (section for section in network.sections if section.tracks == tracks)
            found += [warning(kind, network.label(section.start, section.end)) for section in sections]
        return found

    def _stations_file(self) -> bytes:
        columns = ("id", "name", *ASSUMED_OF_STATIONS, "latitude", "longitude")
        rows = [
            [*(getattr(station, column) for column in columns), " ".join(ASSUMED_OF_STATIONS)]
            for station in self.network.stations.values()
        ]
        return csv_bytes((*columns, "assumed"), rows)

    def _sections_file(self) -> bytes:
        rows = []
        for section in self.network.sections:
            assumed = "length_m tracks" if section.source else "tracks"
            rows.append((section.start, section.end, round(section.alignment.length_m), section.tracks, assumed))
        return csv_bytes(("from", "to", "length_m", "tracks", "assumed"), rows)

    def _substations_file(self) -> bytes:
        rows = []
        for number, site in enumerate(assumed_sites(self.network, self.supply.spacing_m), 1):
            towards = site.towards if site.offset_m else ""
            rows.append((f"SS{number}", site.station, round(site.offset_m), towards, "all"))
        return csv_bytes(("id", "station", "offset_m", "towards", "assumed"), rows)

    def _scenario_file(self) -> bytes:
        supply = self.supply.keys
        assumed_supply = [f"supply.{key}" for key in supply if key != "nominal_v" or not self.supply.is_voltage_given]
        document = {
            "format": FORMAT,
            "name": self.name,
            "network": "network",
            "train": "network/train.toml",
            "timetable": "timetable.csv",
            "day": DAYS[self.day.weekday()],
            "assumed": ["driving.strategy", "service.load_factor", "signalling", *assumed_supply, "tariff"],
            "notes": sentences([*self.notes, *self._inferred_track(), *self.warnings]),
            "driving": {"strategy": "conventional"},
            "service": {"load_factor": LOAD_FACTOR},
            "signalling": {"kind": "moving-block", "margin_m": 30},
            "supply": supply,
            "tariff": {"currency": "USD", "price_per_kwh": 0.12, "co2_kg_per_kwh": 0.45},
        }
        return toml_bytes(
            "Written by `linesim import gtfs`. Replace the assumed values, and take them off the list.", document
        )

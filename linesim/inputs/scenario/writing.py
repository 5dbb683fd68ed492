"""A scenario as a folder of files that runs on its own, and gives the same day.

The network, the train and the demand are the bytes that the scenario was loaded from. The timetable is written trip by
trip, so the what-ifs that shaped it are left out of the keys.
"""

from copy import deepcopy
from pathlib import Path
from typing import Any

from linesim.inputs.formats.disk import is_folder, read_bytes, remembering
from linesim.inputs.formats.grids import find_table
from linesim.inputs.formats.naming import Naming
from linesim.inputs.formats.writing import toml_bytes
from linesim.inputs.network.source import network_files
from linesim.inputs.scenario.file import sources_of
from linesim.inputs.scenario.stock import TrainKeys, file_of
from linesim.inputs.stock.train_file import is_data_sheet
from linesim.inputs.timetable.sheets import TIMETABLE
from linesim.inputs.timetable.writing import timetable_bytes
from linesim.model.scenario import DAYS, Scenario

TIMETABLE_FILE = "timetable.csv"


def scenario_files(scenario: Scenario, comment: str) -> dict[str, bytes]:
    """Each file's bytes, by its path in the folder. `comment` is the first line of scenario.toml."""
    keys = _keys(scenario)
    files = {TIMETABLE_FILE: timetable_bytes(scenario.timetable)}
    with remembering(dict(sources_of(scenario).files)):
        keys["train"] = _with_file_copied(keys["train"], "train", files)
        for number, (name, train) in enumerate(keys.get("stock", {}).items(), start=1):
            keys["stock"][name] = _with_file_copied(train, f"stock-{number}", files)
        naming = Naming(keys.get("tables", {}), keys.get("columns", {}))
        keys["network"] = _copy_network(Path(keys["network"]), naming, files)
        if "passengers" in keys and (found := find_table(Path(keys["passengers"]["demand"]))):
            keys["passengers"]["demand"] = f"demand{found.suffix}"
            files[f"demand{found.suffix}"] = read_bytes(found)
    keys["timetable"] = TIMETABLE_FILE
    keys.get("columns", {}).pop(TIMETABLE, None)  # the written table has linesim's own headers
    return files | {"scenario.toml": toml_bytes(comment, keys)}


def _copy_network(network: Path, naming: Naming, files: dict[str, bytes]) -> str:
    """Add the network's files to `files`, and give the path of that copy."""
    for path in network_files(network, naming):
        files[f"network/{path.name}"] = read_bytes(path)
    return "network" if is_folder(network) else f"network/{network.name}"


def _with_file_copied(train: TrainKeys, stem: str, files: dict[str, bytes]) -> TrainKeys:
    """Add a train's file to `files`, and give the train's keys with the path of that copy."""
    original = file_of(train)
    if original is None:
        return train
    # A data sheet keeps its name, since a train with no title is named after it.
    copy = f"{stem}/{Path(original).name}" if is_data_sheet(Path(original)) else f"network/{stem}.toml"
    files[copy] = read_bytes(Path(original))
    return copy if isinstance(train, str) else train | {"file": copy}


def _keys(scenario: Scenario) -> dict[str, Any]:
    """The keys that were given, with the changes that a study has made to the scenario since."""
    keys: dict[str, Any] = deepcopy(scenario.given) | {"name": scenario.name}
    service = keys.pop("service", {})
    if "load_factor" in service:
        keys["service"] = {"load_factor": service["load_factor"]}
    for name in scenario.stock:
        keys.setdefault("stock", {}).setdefault(name, {})  # the timetable's own name for `train`
    _put_changed_values(scenario, keys)
    keys.setdefault("driving", {})["strategy"] = scenario.driving.strategy
    if scenario.disturbances.holds:
        # A hold that is given by its time could catch another trip, once the timetable has been retimed.
        keys.setdefault("disturbances", {})["holds"] = [
            {"trip": hold.trip, "station": hold.station, "duration_s": hold.duration_s}
            for hold in scenario.disturbances.holds
        ]
    return keys


def _put_changed_values(scenario: Scenario, keys: dict[str, Any]) -> None:
    """Put in each value that has changed since loading. A list, such as the rules, is dropped if it is now empty."""
    for name, value in {"seed": scenario.seed, "day": DAYS[scenario.day]}.items():
        if value != scenario.settings[name]:
            keys[name] = value
    for table in ("driving", "signalling", "operations", "disturbances"):
        for name, loaded_value in scenario.settings[table].items():
            value = getattr(getattr(scenario, table), name)
            if isinstance(loaded_value, list):
                if not value:
                    keys.get(table, {}).pop(name, None)
            elif value != loaded_value:
                keys.setdefault(table, {})[name] = value

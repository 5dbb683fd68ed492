"""What linesim understood of a scenario, as sentences and tables. The terminal and the page both show them."""

import os
from collections import Counter

import numpy as np
import pandas as pd

from linesim.model.network import Network
from linesim.model.scenario import Scenario
from linesim.model.train import Train
from linesim.reading import ColumnUse
from linesim.report.words import Words
from linesim.studies.check.unlikely import peak_power_w
from linesim.units import KILO, KMH, clock


def summary_sentences(scenario: Scenario, words: Words) -> list[str]:
    """The few numbers by which a user knows their own line, timetable, trains, supply and tariff."""
    trips_by_stock = Counter(trip.stock for trip in scenario.timetable)
    return [
        _line(scenario.network, words),
        _timetable(scenario, words),
        *(_train(stock, scenario.train_of(stock), trips, words) for stock, trips in trips_by_stock.items()),
        _supply(scenario, words),
        _tariff(scenario, words),
    ]


def _span(values: list[float], digits: int, words: Words) -> str:
    """The least and the greatest value, or one number if both look the same."""
    return " - ".join(dict.fromkeys(words.number(value, digits) for value in (min(values), max(values))))


def _line(network: Network, words: Words) -> str:
    gradients, limits_mps = [0.0], []
    for section in network.sections:
        gradients += [abs(zone.value) for zone in section.alignment.gradients]
        zones = section.alignment.speed_limits + section.limits_towards_end + section.limits_towards_start
        limits_mps += [zone.value for zone in zones]
    limits = words("understood.no_limits")
    if limits_mps:
        limits = words("understood.lowest_limit", kmh=words.number(min(limits_mps) / KMH))
    return words(
        "understood.line",
        stations=words.number(len(network.stations)),
        km=words.number(sum(section.alignment.length_m for section in network.sections) / KILO, 2),
        gradient=words.amount(max(gradients) * KILO, 1),
        limits=limits,
    )


def _timetable(scenario: Scenario, words: Words) -> str:
    trips = scenario.timetable
    return words(
        "understood.timetable",
        trips=words.number(len(trips)),
        start=clock(trips[0].start_s, seconds=False),
        end=clock(max(trip.end_s for trip in trips), seconds=False),
    )


def _train(stock: str | None, train: Train, trips: int, words: Words) -> str:
    return words(
        "understood.train",
        name=stock or train.name,
        trips=words.number(trips),
        mass=words.number(train.mass_kg / KILO, 1),
        passengers=words.number(train.capacity),
        speed=words.number(train.max_speed_mps / KMH),
        force=words.number(max(train.traction.forces_n) / KILO),
        power=words.number(peak_power_w(train.traction, train.max_speed_mps) / KILO),
        resistance=words.number(float(train.resistance_n(np.array(train.max_speed_mps))) / KILO, 1),
    )


def _supply(scenario: Scenario, words: Words) -> str:
    substations = scenario.supply.substations
    return words(
        "understood.supply",
        substations=words.number(len(substations)),
        rating=words.number(sum(substation.rating_w for substation in substations) / KILO),
        volts=_span([substation.no_load_v for substation in substations], 0, words),
        ohms=words.number(scenario.supply.loop_ohm_per_m * KILO, 3),
    )


def _tariff(scenario: Scenario, words: Words) -> str:
    tariff = scenario.tariff
    prices = [tariff.price_per_kwh, *(period.price_per_kwh for period in tariff.periods)]
    digits = 4 if max(prices) < 100 else 0
    return words("understood.tariff", prices=_span(prices, digits, words), currency=tariff.currency)


def _short(place: str) -> str:
    """A place without the folder of its file."""
    path, separator, rest = place.partition(", sheet ") if ", sheet " in place else place.partition(", row ")
    return os.path.basename(path) + separator + rest


def _column_text(column: ColumnUse) -> str:
    if column.header == column.read_as:
        return column.header
    unit = f" (from {column.unit})" if column.unit and column.unit not in column.header else ""
    return f"{column.header} = {column.read_as}{unit}"


def tables_read(scenario: Scenario) -> pd.DataFrame:
    rows = []
    for table in scenario.reading.tables:
        if table.read_as:
            columns = "; ".join(_column_text(column) for column in table.columns if column.read_as)
            rows.append((_short(table.place), table.read_as, table.row_count, columns))
    return pd.DataFrame(rows, columns=["where", "read_as", "row_count", "columns_read"])


def values_read(scenario: Scenario) -> pd.DataFrame:
    taken = [value for value in dict.fromkeys(scenario.reading.values) if value.read_as]
    rows = [(_short(value.place), value.label, value.written, value.read_as) for value in taken]
    return pd.DataFrame(rows, columns=["where", "item", "as_written", "read_as"])


def not_used(scenario: Scenario, words: Words) -> pd.DataFrame:
    """Each file, sheet, column and labelled row that plays no part in the day."""

    def hint(near_match: str) -> str:
        return words("understood.near_match", name=near_match) if near_match else ""

    rows = []
    for table in scenario.reading.tables:
        if not table.read_as:
            rows.append((_short(table.place), words("understood.whole_table"), hint(table.near_match)))
            continue
        for column in (column for column in table.columns if not column.read_as):
            what = words("understood.unused_column", header=column.header)
            rows.append((_short(table.place), what, hint(column.near_match)))
    taken = {value.place for value in scenario.reading.values if value.read_as}
    for value in dict.fromkeys(scenario.reading.values):
        if value.place not in taken:
            rows.append((_short(value.place), f"{value.label}: {value.written}", value.hint))
    return pd.DataFrame(rows, columns=["where", "what", "hint"])

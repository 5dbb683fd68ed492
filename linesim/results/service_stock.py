"""The day by kind of train: how many vehicles of each kind it needs, how far they run, and the energy that they use.

Energy is counted at the trains. The losses of the line and the substations belong to all trains together, so they are
not shared out.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from linesim.arrays import Floats
from linesim.model.scenario import Scenario
from linesim.operations.day import Day
from linesim.results.columns import Columns, numbers, row_at, rows_at, texts
from linesim.units import KWH

# The ledger's sums for each vehicle, in its order. Drawn and returned energy pass between the line and the train.
VEHICLE_ENERGIES = ("traction_kwh", "auxiliary_kwh", "drawn_kwh", "returned_kwh")


def stock_name(scenario: Scenario, stock: str | None) -> str:
    """The name that the timetable uses, or else the name of the scenario's train."""
    return scenario.train_of(None).name if stock is None else stock


def stock_table(day: Day, trips: Columns, vehicle_j: Mapping[int, Floats]) -> Columns:
    """A row for each stock that works a trip. `vehicle_j` is by a vehicle's place among the day's duties."""
    vehicles_by_name: dict[str, list[int]] = defaultdict(list)
    for vehicle, duty in enumerate(day.duties):
        vehicles_by_name[stock_name(day.scenario, duty.stock)].append(vehicle)
    cars_of = {duty.train: day.scenario.train_of(duty.stock).cars or math.nan for duty in day.duties}

    rows = []
    for name, vehicles in sorted(vehicles_by_name.items()):
        row: dict[str, float] = {"trains": len(vehicles), **_work_done(rows_at(trips, trips["stock"] == name), cars_of)}
        for column, energy in enumerate(VEHICLE_ENERGIES):
            row[energy] = sum(float(vehicle_j[vehicle][column]) for vehicle in vehicles) / KWH
        rows.append(row)
    table = {"stock": texts(sorted(vehicles_by_name))}
    table |= {column: np.array([row[column] for row in rows]) for column in rows[0]}
    table["net_kwh"] = table["drawn_kwh"] - table["returned_kwh"]
    table["net_kwh_per_train_km"] = table["net_kwh"] / table["train_km"]
    table["net_kwh_per_car_km"] = table["net_kwh"] / table["car_km"]
    return table


def stock_summary(table: Columns) -> dict[str, dict[str, Any]]:
    """The table's rows by the stock's name. What needs the number of cars is None where that is not known."""
    summary = {}
    for index in range(len(table["stock"])):
        row = row_at(table, index)
        stock = row.pop("stock")
        summary[stock] = {name: None if math.isnan(value) else value for name, value in row.items()}
    return summary


def _work_done(trips: Columns, cars_of: Mapping[str, float]) -> dict[str, float]:
    """Train-km and car-km are in service, as in the day's summary."""
    service, empty = rows_at(trips, trips["kind"] == "service"), rows_at(trips, trips["kind"] == "empty")
    return {
        "trips": len(service["trip"]),
        "train_km": float(service["distance_km"].sum()),
        "empty_km": float(empty["distance_km"].sum()),
        "car_km": float((service["distance_km"] * numbers(cars_of[train] for train in service["train"])).sum()),
        "traction_wheel_kwh": float(trips["traction_wheel_kwh"].sum()),
    }

"""What the supply did, and what it cost.

The tables here are made from the minute readings, and the summary's energies from the ledger.
"""

from typing import Any

import numpy as np

from linesim.model.scenario import Scenario
from linesim.power.process import SupplyProcess
from linesim.power.readings import worst_rms
from linesim.power.tariff import peak_demand, prices_per_kwh
from linesim.results.bill import Bill
from linesim.results.columns import Columns, numbers, texts
from linesim.results.supply_places import trace_table, unserved_table, voltages_table
from linesim.results.supply_useful_voltage import useful_voltage_summary
from linesim.units import HOUR_S, KILO, KWH, MINUTE_S

TWO_HOURS_MIN = 120


class SupplyResults:
    def __init__(self, scenario: Scenario, process: SupplyProcess, trains: list[str]) -> None:
        self._scenario, self._process, self._readings = scenario, process, process.readings
        self._supply, self._network, self._trains = scenario.supply, scenario.network, trains
        self._minutes = process.readings.minutes()
        self.energy_kwh = {name: value_j / KWH for name, value_j in process.ledger.energy_j.items()}
        # Charge that the stores began with and did not end with was bought the day before.
        used_charge_kwh = max(-self.energy_kwh["storage_change"], 0.0)
        self._bought_before_kwh = used_charge_kwh / float(process.feeder.substation_efficiency.min())
        power = self._power()
        self.tables = {"substations": self._substations(), "power": power, "hours": self._hours(power)}
        self._bill = Bill(self._supply, scenario.tariff, self._minutes, process.start_s)
        self.tables["meters"] = self._bill.meters_table()
        if self._supply.model == "dc":
            self.tables["voltages"] = voltages_table(self._network, self._readings.voltages)
        if self._readings.voltages.unserved_j:
            self.tables["unserved"] = unserved_table(self._network, self._readings.voltages)
        if self._supply.wayside:
            self.tables["wayside"] = self._wayside()
        if process.trace is not None:
            self.tables["train_trace"] = trace_table(scenario, process.trace, trains)

    def _power(self) -> Columns:
        time_s = self._process.start_s + MINUTE_S * np.arange(len(self._minutes.trains), dtype=float)
        columns = {
            "time_s": time_s,
            "grid_import_kw": self._minutes.import_w.sum(axis=1) / KILO,
            "grid_export_kw": self._minutes.export_w.sum(axis=1) / KILO,
            "peak_kw": self._minutes.peak_w / KILO,
            "trains": self._minutes.trains,
            "price_per_kwh": prices_per_kwh(self._scenario.tariff, self._scenario.day, time_s),
        }
        if capacity_j := sum(store.capacity_j for store in self._supply.wayside):
            columns["wayside_charge_pct"] = 100 * self._minutes.store_j.sum(axis=1) / capacity_j
        if self._supply.onboard:
            columns["onboard_charge_pct"] = 100 * self._minutes.bank_charge
            columns["onboard_fullest_pct"] = 100 * self._minutes.fullest_bank_charge
        return columns

    def _hours(self, power: Columns) -> Columns:
        """The first hour also bears the cost of any starting charge that the day used up."""
        tariff = self._scenario.tariff
        hours, hour_of_minute = np.unique(power["time_s"] // HOUR_S, return_inverse=True)
        import_kwh = power["grid_import_kw"] * MINUTE_S / HOUR_S
        export_kwh = power["grid_export_kw"] * MINUTE_S / HOUR_S
        cost = import_kwh * power["price_per_kwh"] - export_kwh * tariff.export_price_per_kwh
        cost[0] += self._bought_before_kwh * tariff.price_per_kwh
        return {
            "start_s": hours * HOUR_S,
            "grid_import_kwh": np.bincount(hour_of_minute, import_kwh),
            "grid_export_kwh": np.bincount(hour_of_minute, export_kwh),
            "cost": np.bincount(hour_of_minute, cost),
        }

    def _substations(self) -> Columns:
        """Import is on the grid side. RMS is of the DC output, which is what a rating is for."""
        supply, readings = self._supply, self._readings
        squares = self._minutes.squared_output_w2
        rms_2h_w, first_minute = worst_rms(np.zeros((TWO_HOURS_MIN, len(supply.substations))), squares)
        in_service = squares[: np.flatnonzero(self._minutes.trains).max(initial=0) + 1]  # without the night
        rms_day_w = np.sqrt(in_service.sum(axis=0) / max(len(in_service), TWO_HOURS_MIN))
        start_s = self._process.start_s
        rating_w = np.array([substation.rating_w for substation in supply.substations])
        return {
            "substation": texts(substation.id for substation in supply.substations),
            "grid_import_kwh": self._minutes.import_w.sum(axis=0) * MINUTE_S / KWH,
            "peak_kw": readings.peak_w / KILO,
            "grid_export_kwh": self._minutes.export_w.sum(axis=0) * MINUTE_S / KWH,
            "station": texts(substation.site.station for substation in supply.substations),
            "demand_15min_kw": peak_demand(self._minutes.import_w) / KILO,
            "rating_kw": rating_w / KILO,
            "rms_1min_kw": readings.rms_1min_w / KILO,
            "rms_2h_kw": rms_2h_w / KILO,
            "rms_day_kw": rms_day_w / KILO,
            "load_1min_pct": 100 * readings.rms_1min_w / (supply.overload_1min * rating_w),
            "load_2h_pct": 100 * rms_2h_w / (supply.overload_2h * rating_w),
            "load_day_pct": 100 * rms_day_w / rating_w,
            "worst_1min_start_s": np.maximum(readings.worst_1min_start_s, start_s),
            "worst_2h_start_s": start_s + MINUTE_S * np.maximum(first_minute, 0.0),
            "meter": texts(substation.meter_id for substation in supply.substations),
        }

    def _wayside(self) -> Columns:
        stores = self._supply.wayside
        return {
            "store": texts(store.id for store in stores),
            "station": texts(store.site.station for store in stores),
            "capacity_kwh": numbers(store.capacity_j / KWH for store in stores),
            "taken_kwh": self._minutes.store_in_w.sum(axis=0) * MINUTE_S / KWH,
            "given_kwh": self._minutes.store_out_w.sum(axis=0) * MINUTE_S / KWH,
            "start_kwh": numbers(store.initial_charge * store.capacity_j / KWH for store in stores),
            "end_kwh": self._process.feeder.store_j / KWH,
        }

    def summary(self, train_km: float, trips: Columns) -> dict[str, Any]:
        energy, power, tariff = self.energy_kwh, self.tables["power"], self._scenario.tariff
        net_kwh = energy["grid_import"] - energy["grid_export"] + self._bought_before_kwh
        demand_kw = float(peak_demand(power["grid_import_kw"]))
        energy_cost = float(self.tables["hours"]["cost"].sum())
        reused = 1 - energy["braking_resistor"] / energy["regenerated"] if energy["regenerated"] else 0.0
        return {
            "totals": {
                "net_grid_kwh": net_kwh,
                "kwh_per_train_km": net_kwh / train_km,
                "braking_reused_pct": 100 * max(reused, 0.0),
                "co2_kg": net_kwh * tariff.co2_kg_per_kwh,
                "stabled_kwh": self._process.ledger.stabled_j / KWH,
            },
            "cost": self._bill.cost_summary(energy_cost, demand_kw),
            "power_kw": {"peak": float(power["peak_kw"].max()), "demand_15min": demand_kw},
            "voltage_v": self._voltage_summary(trips),
            "meters": self._bill.meters_summary(),
            "regeneration_kwh": {name: value_j / KWH for name, value_j in self._process.ledger.regeneration_j.items()},
        }

    def _voltage_summary(self, trips: Columns) -> dict[str, Any]:
        voltages = self._readings.voltages
        if self._supply.model != "dc":
            return {"min": None, "max": None, "mean_useful": None}
        lowest_v, time_s, track = voltages.lowest
        return {
            "min": lowest_v,
            "max": float(voltages.highest_v.max()),
            "min_at_s": time_s,
            "min_between": list(self._network.tracks[track].hop),
            "below_band_train_s": voltages.below_band_s,
            "above_band_train_s": voltages.above_band_s,
            "longest_above_band_s": voltages.longest_above_s,
            **useful_voltage_summary(self._readings.useful, self._process.start_s, self._network, trips, self._trains),
        }

"""What the utility's meters read, and what the utility charges for besides energy.

A meter adds up the imports of its substations. What an inverter exports is counted apart, and never lowers an import.
"""

from typing import Any

import numpy as np

from linesim.arrays import Floats
from linesim.model.supply import Supply, Tariff
from linesim.power.readings import Minutes
from linesim.power.tariff import (
    DAY_SHARE_OF_MONTH,
    DEMAND_MINUTES,
    monthly_demand_charge,
    monthly_standing_charge,
    peak_demand,
)
from linesim.results.columns import Columns, texts
from linesim.units import DAY_S, KILO, KWH, MINUTE_S

QUARTER_S = DEMAND_MINUTES * MINUTE_S
QUARTERS_PER_DAY = round(DAY_S / QUARTER_S)


class Bill:
    def __init__(self, supply: Supply, tariff: Tariff, minutes: Minutes, start_s: float) -> None:
        self._tariff, self._start_s = tariff, start_s
        meter_ids = [substation.meter_id for substation in supply.substations]
        self._meters = list(dict.fromkeys(meter_ids))
        is_measured_by = np.equal.outer(np.array(meter_ids, dtype=object), np.array(self._meters, dtype=object))
        self._import_w: Floats = minutes.import_w @ is_measured_by  # a row for each minute, a column for each meter
        self._export_w: Floats = minutes.export_w @ is_measured_by
        self._demands_kw = peak_demand(self._import_w) / KILO

    def meters_table(self) -> Columns:
        """A reading for each meter and each quarter hour of the clock. The day repeats, so 24:15 counts as 00:15."""
        time_s = self._start_s + MINUTE_S * np.arange(len(self._import_w))
        quarter = (time_s % DAY_S // QUARTER_S).astype(int)
        import_kwh = np.zeros((QUARTERS_PER_DAY, len(self._meters)))
        np.add.at(import_kwh, quarter, self._import_w * MINUTE_S / KWH)
        return {
            "start_s": np.repeat(np.arange(QUARTERS_PER_DAY) * int(QUARTER_S), len(self._meters)),
            "meter": texts(self._meters * QUARTERS_PER_DAY),
            "grid_import_kwh": import_kwh.ravel(),
        }

    def meters_summary(self) -> dict[str, dict[str, float]]:
        return {
            meter: {
                "grid_import_kwh": float(self._import_w[:, column].sum()) * MINUTE_S / KWH,
                "grid_export_kwh": float(self._export_w[:, column].sum()) * MINUTE_S / KWH,
                "demand_15min_kw": float(self._demands_kw[column]),
            }
            for column, meter in enumerate(self._meters)
        }

    def cost_summary(self, energy_cost: float, line_demand_kw: float) -> dict[str, Any]:
        """The day's cost, with its share of the month's charges."""
        tariff = self._tariff
        demand_cost = monthly_demand_charge(tariff, line_demand_kw, self._demands_kw.tolist()) * DAY_SHARE_OF_MONTH
        standing_cost = monthly_standing_charge(tariff, len(self._meters)) * DAY_SHARE_OF_MONTH
        return {
            "currency": tariff.currency,
            "energy": energy_cost,
            "demand": demand_cost,
            "standing": standing_cost,
            "total": energy_cost + demand_cost + standing_cost,
        }

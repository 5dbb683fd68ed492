"""The day's energy account. Each term is summed on its own, so that its balancing is a real check."""

import numpy as np

from linesim.errors import SimulationError
from linesim.power.feeder import Feeder, Window
from linesim.units import KWH

SOURCES = ("grid_import", "regenerated", "unserved")
SINKS = (
    "grid_export",
    "traction",
    "auxiliary",
    "braking_resistor",
    "line_loss",
    "substation_loss",
    "storage_loss",
    "storage_change",
)
# Where regenerated energy goes first. What is given to other trains is less the line's loss on the way.
REGENERATION = ("own_train", "onboard_storage", "other_trains", "wayside_storage", "inverters")
TOLERANCE = 1e-6
ROUNDING_W = 1e-3


class Ledger:
    def __init__(self, feeder: Feeder) -> None:
        self._feeder = feeder
        self._stored_at_start_j = feeder.stored_j()
        self._store_efficiency = np.array([store.efficiency for store in feeder.supply.wayside])
        self.energy_j = dict.fromkeys((*SOURCES, *SINKS), 0.0)
        self.regeneration_j = dict.fromkeys(REGENERATION, 0.0)

    def add(self, window: Window) -> None:
        feeder, loads, flow, banks = self._feeder, window.loads, window.flow, window.banks
        regenerated = loads.regenerated_w.sum()
        rectified, inverted = flow.rectifier_w.sum(axis=0), flow.inverter_w.sum(axis=0)
        imported, exported = rectified / feeder.substation_efficiency, inverted * feeder.inverter_efficiency
        charged, discharged = np.maximum(flow.store_w, 0).sum(axis=0), np.maximum(-flow.store_w, 0).sum(axis=0)
        short_w = window.demand_w - flow.train_w
        wayside_loss = charged @ (1 - self._store_efficiency) + discharged @ (1 / self._store_efficiency - 1)
        terms = {
            "grid_import": imported.sum(),
            "regenerated": regenerated,
            "unserved": short_w[short_w > ROUNDING_W].sum(),
            "grid_export": exported.sum(),
            "traction": loads.traction_w.sum(),
            "auxiliary": loads.auxiliary_w.sum(),
            "braking_resistor": -short_w[short_w < -ROUNDING_W].sum() if feeder.supply.regeneration else regenerated,
            "line_loss": flow.line_loss_w.sum(),
            "substation_loss": imported @ (1 - feeder.substation_efficiency)
            + inverted @ (1 - feeder.inverter_efficiency),
            "storage_loss": wayside_loss + (banks.loss_w.sum() if banks else 0.0),
        }
        for name, sum_w in terms.items():
            self.energy_j[name] += float(sum_w) * feeder.supply.step_s
        if feeder.supply.regeneration:
            given = -np.minimum(flow.train_w, 0).sum()
            uses = (
                np.minimum(loads.regenerated_w, loads.auxiliary_w + loads.traction_w).sum(),
                np.maximum(banks.link_w, 0).sum() if banks else 0.0,
                given - charged.sum() - inverted.sum(),
                charged.sum(),
                inverted.sum(),
            )
            for name, sum_w in zip(REGENERATION, uses, strict=True):
                self.regeneration_j[name] += float(sum_w) * feeder.supply.step_s

    def close(self) -> None:
        """Raises SimulationError unless the account balances."""
        self.energy_j["storage_change"] = self._feeder.stored_j() - self._stored_at_start_j
        sources_j, sinks_j = (sum(self.energy_j[name] for name in side) for side in (SOURCES, SINKS))
        if not abs(sources_j - sinks_j) <= TOLERANCE * max(sources_j, self.energy_j["traction"]):
            raise SimulationError(
                f"the ledger does not balance: {sources_j / KWH:.6f} kWh in, {sinks_j / KWH:.6f} kWh out"
            )

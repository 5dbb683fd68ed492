"""The day's energy account.

Energy enters from the grid and from braking, and leaves as traction, auxiliaries, export, losses and stored charge.
Each term is summed on its own, and none is found as a remainder. So the balance of the two sides is a real check.
The account is also checked against what the trains asked for, which is found from their movements without any steps.
"""

from collections import defaultdict

import numpy as np

from linesim.arrays import Floats
from linesim.errors import SimulationError
from linesim.power.asked import Asked
from linesim.power.feeder import Feeder, Window
from linesim.power.sums import in_each_step, over_steps
from linesim.power.train_sums import TrainSums, train_sums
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
TOLERANCE = 1e-6  # of the energy that passes through the account


class Ledger:
    def __init__(self, feeder: Feeder) -> None:
        self._feeder = feeder
        self._stored_at_start_j = feeder.stored_j()
        self._store_efficiency = np.array([store.efficiency for store in feeder.supply.wayside])
        self.asked = Asked()
        self.energy_j = dict.fromkeys((*SOURCES, *SINKS), 0.0)
        self.regeneration_j = dict.fromkeys(REGENERATION, 0.0)
        self.stabled_j = 0.0  # the part of "auxiliary" that parked trains draw
        # For each vehicle: its traction, its auxiliaries, what it took from the line, and what it gave to the line.
        self.vehicle_j: dict[int, Floats] = defaultdict(lambda: np.zeros(4))

    def add(self, window: Window) -> None:
        step_s = self._feeder.supply.step_s
        trains = train_sums(window)
        for name, sum_w in (self._train_terms(trains) | self._supply_terms(window)).items():
            self.energy_j[name] += float(sum_w) * step_s
        if self._feeder.supply.regeneration:
            for name, sum_w in _uses_of_regeneration(window, trains).items():
                self.regeneration_j[name] += float(sum_w) * step_s
        self.stabled_j += float(trains.stabled_w.sum()) * step_s
        energies_j = np.column_stack((trains.traction_w, trains.auxiliary_w, trains.taken_w, trains.given_w)) * step_s
        for vehicle, its_j in zip(window.vehicles.tolist(), energies_j, strict=True):
            self.vehicle_j[vehicle] += its_j

    def _train_terms(self, trains: TrainSums) -> dict[str, float]:
        """Powers, summed over the window's steps."""
        burnt_w = trains.refused_w if self._feeder.supply.regeneration else trains.regenerated_w
        return {
            "traction": trains.traction_w.sum(),
            "auxiliary": trains.auxiliary_w.sum(),
            "regenerated": trains.regenerated_w.sum(),
            "unserved": trains.unserved_w.sum(),
            "braking_resistor": burnt_w.sum(),
        }

    def _supply_terms(self, window: Window) -> dict[str, float]:
        """Powers, summed over the window's steps."""
        feeder, flow = self._feeder, window.flow
        imported_w = over_steps(flow.rectifier_w) / feeder.substation_efficiency
        inverted_w = over_steps(flow.inverter_w)
        rectifier_loss_w = imported_w @ (1 - feeder.substation_efficiency)
        inverter_loss_w = inverted_w @ (1 - feeder.inverter_efficiency)
        charging_loss_w = over_steps(np.maximum(flow.store_w, 0)) @ (1 - self._store_efficiency)
        discharging_loss_w = over_steps(np.maximum(-flow.store_w, 0)) @ (1 / self._store_efficiency - 1)
        bank_loss_w = window.banks.loss_w.sum() if window.banks else 0.0
        return {
            "grid_import": imported_w.sum(),
            "grid_export": inverted_w @ feeder.inverter_efficiency,
            "line_loss": flow.line_loss_w.sum(),
            "substation_loss": rectifier_loss_w + inverter_loss_w,
            "storage_loss": charging_loss_w + discharging_loss_w + bank_loss_w,
        }

    def close(self) -> None:
        """Raises SimulationError unless the account balances, and agrees with what the trains asked for."""
        energy_j, asked = self.energy_j, self.asked
        energy_j["storage_change"] = self._feeder.stored_j() - self._stored_at_start_j
        sources_j = sum(energy_j[name] for name in SOURCES)
        sinks_j = sum(energy_j[name] for name in SINKS)
        uses_j = sum(self.regeneration_j.values()) + energy_j["braking_resistor"]
        tolerance_j = TOLERANCE * (sources_j + max(-energy_j["storage_change"], 0.0))

        def check(what: str, found_j: float, least_j: float, most_j: float) -> None:
            if not least_j - tolerance_j <= found_j <= most_j + tolerance_j:
                expected_j = least_j if found_j < least_j else most_j
                raise SimulationError(
                    f"the ledger does not balance: {what} is {found_j / KWH:.6f} kWh, "
                    f"and should be {expected_j / KWH:.6f} kWh"
                )

        check("the energy that leaves it", sinks_j, sources_j, sources_j)
        check("the traction", energy_j["traction"], asked.least_traction_j, asked.most_traction_j)
        check("the energy of the auxiliaries", energy_j["auxiliary"], asked.auxiliary_j, asked.auxiliary_j)
        check("the regenerated energy", energy_j["regenerated"], 0.0, asked.most_regenerated_j)
        check("the use of regenerated energy", uses_j, energy_j["regenerated"], energy_j["regenerated"])


def _uses_of_regeneration(window: Window, trains: TrainSums) -> dict[str, float]:
    """Where the regenerated power goes, summed over the window's steps.

    A store that discharges can feed an inverter or another store. That is not regeneration, so in each step those
    devices are credited with no more than the trains gave.
    """
    flow = window.flow
    charged_w, inverted_w = in_each_step(np.maximum(flow.store_w, 0)), in_each_step(flow.inverter_w)
    absorbed_w = charged_w + inverted_w
    absorbing = np.flatnonzero(absorbed_w > 0)  # the steps in which a store or an inverter takes anything
    given_w = in_each_step(np.maximum(-flow.train_w[absorbing], 0))
    from_trains_w = np.minimum(given_w, absorbed_w[absorbing])
    from_trains_share = from_trains_w / absorbed_w[absorbing]
    return {
        "own_train": trains.own_use_w.sum(),
        "onboard_storage": np.maximum(window.banks.link_w, 0).sum() if window.banks else 0.0,
        "other_trains": max(trains.given_w.sum() - from_trains_w.sum(), 0.0),  # rounding can make it negative
        "wayside_storage": charged_w[absorbing] @ from_trains_share,
        "inverters": inverted_w[absorbing] @ from_trains_share,
    }

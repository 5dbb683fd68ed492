"""The day without each substation in turn."""

from dataclasses import replace

import pandas as pd

from linesim.errors import InputError
from linesim.model.scenario import Scenario
from linesim.model.supply import Outage
from linesim.studies.batch import Progress, all_days

COLUMNS = ("grid_import_kwh", "unserved_kwh", "min_voltage_v", "highest_load_pct", "peak_kw")


def single_outages(scenario: Scenario, jobs: int | None, progress: Progress) -> pd.DataFrame:
    """The first row has every substation in service. The scenario's own outages are left out."""
    supply = scenario.supply
    if len(supply.substations) < 2:
        raise InputError(f"{scenario.name}: the line has one substation, and nothing would feed it without that")
    names = ["", *(substation.id for substation in supply.substations)]
    days = [replace(scenario, supply=replace(supply, outages=(Outage(name),) if name else ())) for name in names]
    table = pd.DataFrame(all_days(days, jobs, progress))[list(COLUMNS)]
    table.insert(0, "substation_out", names)
    in_band = ~(table["min_voltage_v"].astype(float) < supply.band_min_v)
    return table.assign(copes=(table["unserved_kwh"] == 0) & (table["highest_load_pct"] <= 100) & in_band)

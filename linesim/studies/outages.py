"""The day without each substation in turn."""

from dataclasses import replace

import pandas as pd

from linesim.errors import InputError
from linesim.model.scenario import Scenario
from linesim.model.supply import Outage
from linesim.studies.batch import Progress, all_days, warnings_of

COLUMNS = ("grid_import_kwh", "unserved_kwh", "min_voltage_v", "highest_load_pct", "peak_kw")


def single_outages(scenario: Scenario, jobs: int | None, progress: Progress) -> pd.DataFrame:
    """The first row has every substation in service. The scenario's own outages are left out."""
    supply = scenario.supply
    if len(supply.substations) < 2:
        raise InputError(f"{scenario.name}: the line has one substation, and nothing would feed it without that")
    if supply.model != "dc":
        raise InputError(
            f"{scenario.name}: key 'supply.model' is '{supply.model}', and only 'dc' can tell if a line copes"
        )
    names = ["", *(substation.id for substation in supply.substations)]
    days = [replace(scenario, supply=replace(supply, outages=(Outage(name),) if name else ())) for name in names]
    rows = all_days(days, jobs, progress)
    table = pd.DataFrame(rows)[list(COLUMNS)]
    table.insert(0, "substation_out", names)
    in_band = table["min_voltage_v"] >= supply.band_min_v
    table["copes"] = (table["unserved_kwh"] == 0) & (table["highest_load_pct"] <= 100) & in_band
    table.attrs["warnings"] = warnings_of([("with every substation", rows[0])])  # the table tells of the others
    return table

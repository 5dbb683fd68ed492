"""How much of a day rests on assumed values: how many there are, and how much of the energy they set.

Each use of energy is nearly proportional to one input, as the line's losses are to its resistance. If that input is
assumed, the whole use counts as assumed. The smaller effects of the other inputs are not counted.
"""

from collections import Counter

from linesim.model.scenario import Scenario
from linesim.report.words import Words
from linesim.results.result import PlainResult

# The input that sets each use, by its names as a scenario's key, a train's key or a table's column.
KEYS_OF_USE = {
    "traction_wheel": ("mass_t",),
    "drive_loss": ("traction.efficiency",),
    "auxiliary": ("auxiliary_kw",),
    "line_loss": ("supply.loop_ohm_per_km", "loop_ohm_per_km"),
    "substation_loss": ("supply.efficiency", "efficiency"),
}
PART_OF_TABLE = dict.fromkeys(("supply", "onboard", "wayside", "inverters"), "supply") | {"tariff": "tariff"}


def assumed_by_source(scenario: Scenario, words: Words) -> Counter[str]:
    """The number of assumed values in each file or sheet. The scenario's own are split by subject."""
    counts: Counter[str] = Counter()
    for entry in scenario.assumed:
        if entry.source == "scenario":
            part = PART_OF_TABLE.get(entry.key.partition(".")[0], "other")
            counts[words(f"assumed_part.{part}")] += 1
        else:
            counts[entry.source] += 1
    return counts


def energy_set_by_assumptions_kwh(result: PlainResult) -> dict[str, float]:
    """The uses whose input is assumed. If it is assumed for only some trains or substations, this is an upper bound."""
    energy_kwh = result.summary["energy_kwh"]
    by_use_kwh = energy_kwh | {"drive_loss": energy_kwh["traction"] - energy_kwh["traction_wheel"]}
    assumed = {entry.key for entry in result.scenario.assumed}
    return {use: by_use_kwh[use] for use, keys in KEYS_OF_USE.items() if assumed & set(keys) and by_use_kwh[use] > 0}

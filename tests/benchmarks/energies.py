"""The energies that the manual's method pages quote: python -m tests.benchmarks.energies"""

import linesim
from tests.benchmarks.timing import show
from tests.support import REFERENCE


def summary_of(scenario, overrides=None):
    return linesim.simulate(linesim.load(scenario, overrides or {})).summary


def storage():
    weekday_kwh = summary_of("weekday")["totals"]["net_grid_kwh"]
    for name in ("weekday", "supercapacitor", "wayside-storage", "reversible"):
        totals = summary_of(name)["totals"]
        show(f"{name}: net grid energy", totals["net_grid_kwh"], "kWh")
        show("  saving, over the weekday", 100 * (1 - totals["net_grid_kwh"] / weekday_kwh), "%")
        show("  braking energy reused", totals["braking_reused_pct"], "%")


def low_voltage():
    for lost in ([], ["SS2", "SS3"], ["SS1", "SS2", "SS3"]):
        summary = summary_of("weekday", {"supply.outages": lost})
        show(f"without {lost}: unserved", summary["energy_kwh"]["unserved"], "kWh")
        show("  lowest voltage", summary["voltage_v"]["min"], "V")
        show("  longest delay", summary["service"]["max_delay_s"], "s")


def shorter_steps():
    coarse, fine = (summary_of("weekday", {"supply.step_s": step_s})["energy_kwh"] for step_s in (1, 0.25))
    for term in ("traction", "grid_import"):
        show(f"1 s steps against 0.25 s: {term}", 100 * abs(coarse[term] / fine[term] - 1), "%")


def optimal_driving_alone():
    for strategy, credit in (("conventional", 0), ("optimal", 0), ("optimal", 0.4)):
        summary = summary_of(
            REFERENCE / "lines" / "kochi", {"driving.strategy": strategy, "driving.regen_credit": credit}
        )
        show(f"Kochi, {strategy}, credit {credit}: net grid energy", summary["totals"]["net_grid_kwh"], "kWh")
        show("  traction", summary["energy_kwh"]["traction"], "kWh")
        show("  braking energy given to other trains", summary["regeneration_kwh"]["other_trains"], "kWh")


if __name__ == "__main__":
    storage()
    low_voltage()
    shorter_steps()
    optimal_driving_alone()

"""The page of one day. It gives the verdicts and the main figures first, and then their evidence."""

import pandas as pd

from linesim.model.network import UP
from linesim.report import presentation
from linesim.report.figures import energy as energy_figures
from linesim.report.figures import line as line_figures
from linesim.report.figures import train_graph
from linesim.report.figures import trains as train_figures
from linesim.report.figures.flow import energy_flow
from linesim.report.figures.line_map import draw_map, map_caption
from linesim.report.figures.line_profile import day_profiles
from linesim.report.figures.strip import part_by_part
from linesim.report.formats import cell_text
from linesim.report.pages.basis import basis
from linesim.report.pages.headlines import observations
from linesim.report.pages.page import Page, Tile
from linesim.report.verdicts import day_verdicts
from linesim.report.words import Words
from linesim.results.result import PlainResult, Result
from linesim.studies.driving_gain import Leg, savings_table
from linesim.units import HOUR_S, KILO, clock

SUBSTATION_COLUMNS = [
    "substation",
    "station",
    "grid_import_kwh",
    "peak_kw",
    "demand_15min_kw",
    "rms_1min_kw",
    "rms_2h_kw",
    "rating_kw",
]
STOCK_COLUMNS = [
    "stock",
    "trains",
    "trips",
    "train_km",
    "car_km",
    "net_kwh",
    "net_kwh_per_train_km",
    "net_kwh_per_car_km",
]
MOST_RUNS_DRAWN = 12
MOST_UNSERVED_ROWS = 8


def day_page(result: Result, legs: list[Leg], words: Words) -> bytes:
    scenario = result.scenario
    title = words("page.day", name=scenario.name)
    page = Page(words, title, _lead(result, words), scenario.network, replay_link=words("page.replay_link"))
    savings = savings_table(legs)

    page.section("verdicts")
    page.verdicts(day_verdicts(PlainResult.of(result), words))
    page.section("glance")
    page.tiles(_tiles(result, words))
    page.points(list(observations(result, savings, words)))

    _flow(page, result)
    _when(page, result)
    _where(page, result)
    _trains(page, result, legs, savings)
    basis(page, [scenario], result.summary["warnings"], presentation.command_for("run", [scenario], [], words.lang))
    return page.html()


def _lead(result: Result, words: Words) -> str:
    service = result.summary["service"]
    return words(
        "page.day_lead",
        trips=words.number(service["trips"]),
        km=words.amount(service["train_km"]),
        stations=service["stations"],
        start=clock(service["first_departure_s"], seconds=False),
        end=clock(service["last_arrival_s"], seconds=False),
    )


def _tiles(result: Result, words: Words) -> dict[str, Tile]:
    summary = result.summary
    totals, cost = summary["totals"], summary["cost"]
    in_tonnes = abs(totals["co2_kg"]) >= KILO
    values = {
        "grid": words.amount(summary["energy_kwh"]["grid_import"]),
        "cost": words.amount(cost["total"], 0 if abs(cost["total"]) >= 1000 else 2),
        "co2": words.number(totals["co2_kg"] / KILO, 1) if in_tonnes else words.amount(totals["co2_kg"]),
        "per_km": words.number(totals["kwh_per_train_km"], 2),
    }
    if "passengers" in summary:
        values["per_passenger"] = words.number(summary["passengers"]["kwh_per_passenger_km"], 3)
    values |= {
        "reused": words.number(totals["braking_reused_pct"], 1) + "%",
        "demand": words.amount(summary["power_kw"]["demand_15min"]),
        "punctual": words.number(summary["service"]["punctuality_pct"], 1) + "%",
    }
    seconds = words.number(result.scenario.operations.punctual_within_s)
    labels = {name: words(f"tile.{name}", currency=cost["currency"], seconds=seconds) for name in values}
    if not in_tonnes:
        labels["co2"] = words("tile.co2_kg")
    return {name: Tile(value, labels[name]) for name, value in values.items()}


def _flow(page: Page, result: Result) -> None:
    words = page.words
    page.section("flow")
    page.evidence("energy")
    page.figure(words("caption.flow"), energy_flow(result, lang=words.lang))
    page.table(words("caption.ledger"), presentation.ledger_table(result, words), "ledger")
    if len(regeneration := presentation.regeneration_table(result)):
        page.table(words("caption.regeneration"), regeneration)


def _when(page: Page, result: Result) -> None:
    words = page.words
    page.section("when")
    page.figure(
        words("caption.power", currency=result.scenario.tariff.currency),
        energy_figures.power_through_day(result, lang=words.lang),
    )
    hourly = (energy_figures.energy_by_hour, energy_figures.cost_by_hour)
    page.figure(words("caption.hours"), *(figure(result, lang=words.lang) for figure in hourly))


def _where(page: Page, result: Result) -> None:
    words = page.words
    page.section("where")
    page.figure(map_caption(result.scenario.network, words), draw_map(result.scenario, words))
    page.figure(words("caption.line_profile"), *day_profiles(result, words))
    page.evidence("substations")
    page.figure(words("caption.loading"), line_figures.substation_loading(result, lang=words.lang))
    page.table(words("caption.substations"), result.substations[SUBSTATION_COLUMNS], "substations")
    if "voltages" in result.tables:
        page.evidence("voltage")
        page.figure(words("caption.voltage"), *part_by_part(line_figures.voltage_envelope, result, lang=words.lang))
        _mean_useful_voltage(page, result)
    if "unserved" in result.tables:
        page.table(words("caption.unserved"), result.tables["unserved"].nlargest(MOST_UNSERVED_ROWS, "unserved_kwh"))
    first = next(iter(result.scenario.network.stations.values())).name
    up = result.scenario.network.direction_names.get(UP, words.term(UP))
    by_section = part_by_part(line_figures.energy_by_section, result, lang=words.lang)
    page.figure(words("caption.sections", first=first, up=up), *by_section)


def _mean_useful_voltage(page: Page, result: Result) -> None:
    words, voltage_v = page.words, result.summary["voltage_v"]
    if voltage_v.get("mean_useful_zone") is not None:
        volts = {name: words.number(voltage_v[f"mean_useful_{name}"]) for name in ("train", "zone")}
        page.paragraph(
            words(
                "caption.mean_useful",
                day=words.number(voltage_v["mean_useful"]),
                trip=voltage_v["mean_useful_trip"],
                section=result.scenario.network.label(*voltage_v["mean_useful_between"]),
                **volts,
            )
        )


def _trains(page: Page, result: Result, legs: list[Leg], savings: pd.DataFrame) -> None:
    page.section("trains")
    _train_graphs(page, result)
    _driving(page, result, legs, savings)
    _service(page, result)
    _storage(page, result)


def _train_graphs(page: Page, result: Result) -> None:
    """The whole day and its busiest hour. A late day also gets its worst hour, unless that is nearly the same hour."""
    words = page.words
    page.figure(words("caption.day"), *train_graph.day_graphs(result, words))
    page.figure(words("caption.hour"), *part_by_part(train_graph.peak_hour, result, lang=words.lang))
    worst_s = train_graph.worst_hour_s(result)
    is_another_hour = abs(worst_s - train_graph.busiest_hour_s(result)) >= HOUR_S / 2
    if result.summary["service"]["punctuality_pct"] < 100 and is_another_hour:
        page.figure(
            words("caption.worst_hour"),
            *part_by_part(train_graph.time_distance, result, start_s=worst_s, end_s=worst_s + HOUR_S, lang=words.lang),
        )


def _driving(page: Page, result: Result, legs: list[Leg], savings: pd.DataFrame) -> None:
    words = page.words
    runs_drawn = min(len(legs), MOST_RUNS_DRAWN)
    firsts = range(0, runs_drawn, train_figures.RUNS_IN_A_FIGURE)
    page.figure(
        words("caption.profiles", runs=runs_drawn),
        *(train_figures.draw_legs(result, legs, first, None, words) for first in firsts),
    )
    if any(leg.driven is not leg.conventional for leg in legs):
        page.table(words("caption.savings"), savings)


def _service(page: Page, result: Result) -> None:
    words, service = page.words, result.summary["service"]
    page.evidence("timetable")
    if service["max_delay_s"] >= 1 and len(result.tables["delays"]):
        page.figure(words("caption.delays"), *part_by_part(line_figures.delays, result, lang=words.lang))
    rows = [(words.column(name), cell_text(name, service[name], words)) for name in presentation.SERVICE_FIGURES]
    page.table(words("caption.service"), pd.DataFrame(rows, columns=["item", "value"]), "service")
    if "stock" in result.tables:
        page.table(words("caption.stock"), result.tables["stock"][STOCK_COLUMNS].dropna(axis=1, how="all"), "stock")


def _storage(page: Page, result: Result) -> None:
    words, supply = page.words, result.scenario.supply
    if supply.onboard or any(store.capacity_j for store in supply.wayside):
        page.figure(words("caption.charge"), energy_figures.state_of_charge(result, lang=words.lang))
    if supply.wayside:
        page.table("", result.tables["wayside"])

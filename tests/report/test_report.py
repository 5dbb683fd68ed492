import csv
import html
import re
import shlex
import string
import tomllib
from itertools import pairwise, product

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import linesim
from linesim import figures
from linesim.errors import InputError
from linesim.inputs.formats.toml_file import keys_of
from linesim.inputs.scenario.schema import ScenarioFile
from linesim.inputs.stock.train_file import TrainFile
from linesim.report.figures.heat_map import heat_map
from linesim.report.figures.sample import sample_day
from linesim.report.key_names import key_name
from linesim.report.words import FOLDER, Words, messages_of
from linesim.studies.driving_gain import savings_table, typical_legs
from tests.report.measuring import MEASURE, faults_of
from tests.support import write_line

AWKWARD = ["=1+1", "<script>alert(1)</script>", "$x^$ [bold]", 'Ga 東 & "Tây"']


def awkward_line(folder):
    stations = "id,name\n" + "".join(
        '{},"{}"\n'.format(id, name.replace('"', '""')) for id, name in zip("ABCD", AWKWARD, strict=True)
    )
    keys = {"name": AWKWARD[1] + AWKWARD[2], "tariff": {"currency": "$", "price_per_kwh": 0.1}, "onboard": {}}
    keys |= {
        "wayside": {"@store": {"station": "B", "capacity_kwh": 5, "power_kw": 500}},
        "disturbances": {"dwell_sd_s": 40},
    }
    return write_line(folder, keys=keys, stations=stations, substations="id,station\n=2+2,A\n$b$,C\n")


def branched_line(folder):
    ids = [f"S{k}" for k in range(70)]
    links = [*pairwise(ids[:45]), *pairwise([ids[30], *ids[45:60]]), *pairwise([ids[10], *ids[60:]])]
    return write_line(
        folder,
        stations="id,name\n" + "".join(f"{id},Station with a long name {id}\n" for id in ids),
        sections="from,to,length_m\n" + "".join(f"{a},{b},{300 + 170 * (k % 11)}\n" for k, (a, b) in enumerate(links)),
        substations="id,station\n" + "".join(f"P{id},{id}\n" for id in ids[::2]),
        timetable="from,to,start,end,headway_s\n"
        + "".join(f"S0,{end},06:{k}0,07:00,1800\n" for k, end in enumerate(("S44", "S59", "S69"))),
    )


@pytest.fixture(scope="module")
def reports(tmp_path_factory, weekday):
    folder = tmp_path_factory.mktemp("reports")
    linesim.save(linesim.simulate(weekday.scenario), folder / "weekday")
    awkward = awkward_line(folder / "awkward-line")
    linesim.save(linesim.simulate(linesim.load(awkward)), folder / "awkward", lang="vi")
    linesim.save(linesim.simulate(linesim.load(branched_line(folder / "branched-line"))), folder / "branched")
    linesim.compare([awkward, awkward], seeds=2, out=folder / "compare")
    linesim.sweep(awkward, {"name": AWKWARD, "service.dwell_s": [20, -1]}, out=folder / "sweep")
    linesim.outages(awkward, out=folder / "outages")
    return folder


def page(reports, name):
    return (reports / name / "report.html").read_text(encoding="utf-8")


def test_the_pages_numbers_are_the_summarys(reports, weekday):
    text, summary = page(reports, "weekday"), weekday.summary
    tiles = {name: float(value.replace(",", "")) for name, value in re.findall(r'id="tile-(\w+)"><b>([\d,.]+)', text)}
    totals = summary["totals"]
    expected = [
        summary["energy_kwh"]["grid_import"],
        summary["cost"]["total"],
        totals["co2_kg"] / 1000,
        totals["kwh_per_train_km"],
    ]
    assert list(tiles.values()) == pytest.approx(
        [*expected, totals["braking_reused_pct"], summary["power_kw"]["demand_15min"], 100], rel=2e-3
    )
    diagram, ledger = text[text.index('id="flow"') : text.index('id="when"')].split("</svg>")
    for term in ("grid_import", "regenerated", "auxiliary", "braking_resistor", "line_loss", "substation_loss"):
        assert all(f"{summary['energy_kwh'][term]:,.0f}<" in part for part in (diagram, ledger))


def test_sections_come_in_order_and_idle_ones_are_left_out(reports):
    text = page(reports, "weekday")
    assert re.findall(r'<h2 id="(\w+)"', text) == ["verdicts", "glance", "flow", "when", "where", "trains", "basis"]
    for caption in ("charge", "delays"):
        english, vietnamese = messages_of("caption")[caption]
        assert english not in text
        assert vietnamese in page(reports, "awkward")
    assert "<pre>linesim run weekday</pre>" in text
    assert "supply.droop_ohm" in text


def test_the_command_in_a_report_remakes_it(cli, tmp_path):
    overrides = {"supply.outages": [{"substation": "S1", "end": "06:20"}], "name": "it's", "service.dwell_s": 22.5}
    result = linesim.simulate(linesim.load(write_line(tmp_path / "a line"), overrides))
    linesim.save(result, tmp_path / "first")
    command = shlex.split(html.unescape(re.search("<pre>(.*)</pre>", page(tmp_path, "first"))[1]))
    assert cli(*command[1:], "--no-report", "--json").json["energy_kwh"] == result.summary["energy_kwh"]


def test_every_message_is_in_both_languages_with_the_same_fields(reports):
    files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in FOLDER.glob("*.toml")]
    assert len(files) > 10
    for group, messages in (entry for file in files for entry in file.items()):
        assert messages.items() <= messages_of(group).items()
        for english, vietnamese in messages.values():
            fields = [
                {field for _, field, _, _ in string.Formatter().parse(text) if field} for text in (english, vietnamese)
            ]
            assert fields[0] == fields[1]
    assert all(text in page(reports, "awkward") for text in ('lang="vi"', "Năng lượng đã đi đâu", "model-translated"))


def test_users_text_stays_text(reports, cli):
    text = page(reports, "awkward")
    assert "<script" not in text + page(reports, "sweep") + page(reports, "compare")
    labels = {html.unescape(label) for label in re.findall(r"<text[^>]*>([^<]*)</text>", text)}
    assert set(AWKWARD) <= labels
    cells = [
        cell for sheet in openpyxl.load_workbook(reports / "awkward" / "report.xlsx") for row in sheet for cell in row
    ]
    assert {"=1+1", "=2+2"} <= {cell.value for cell in cells}
    assert all(cell.data_type != "f" for cell in cells)
    with (reports / "awkward" / "substations.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["substation"] == "'=2+2"
    assert AWKWARD[2] in cli("run", reports / "awkward-line", "--no-report").out


def test_the_workbook_holds_numbers_with_units_and_formats(reports, weekday):
    book = openpyxl.load_workbook(reports / "weekday" / "report.xlsx")
    assert {"summary", "ledger", "trips", "stops", "substations", "hours", "assumed"} <= set(book.sheetnames)
    heading, *cells = book["substations"]["B"]
    assert (heading.value, cells[0].number_format) == ("Grid import (kWh)", "#,##0.00")
    assert [cell.value for cell in cells] == pytest.approx(weekday.substations["grid_import_kwh"].tolist())
    assert book["trips"]["F2"].value.total_seconds() == weekday.trips["departure_s"][0]


@pytest.mark.parametrize("name", ["weekday", "awkward"])
def test_the_workbook_opens_on_the_verdicts_and_every_heading_is_in_words(reports, name):
    book = openpyxl.load_workbook(reports / name / "report.xlsx")
    summary, words = book.active, Words("en" if name == "weekday" else "vi")
    assert (summary.title, summary["A2"].value) == ("summary", words("question.timetable"))
    assert {sheet.freeze_panes for sheet in book} == {"A2"}
    labels = [cell.value for sheet in book for cell in sheet[1]] + [cell.value for cell in summary["A"]]
    assert [label for label in labels if re.fullmatch(r"[a-z\d_]+", label)] == []


def test_a_sweep_of_two_keys_has_a_heat_map_of_its_means():
    runs = pd.DataFrame(
        [
            {"service.dwell_s": dwell_s, "supply.no_load_v": volts, "net_grid_kwh": dwell_s + volts + seed, "error": ""}
            for dwell_s, volts, seed in product((40, 20, 30), (800, 900), (0, 2))
        ]
    )
    runs.loc[(runs["service.dwell_s"] == 30) & (runs["supply.no_load_v"] == 900), "error"] = "it failed"
    ax = heat_map(runs, ["service.dwell_s", "supply.no_load_v"], Words())
    assert ax.collections[0].get_array().tolist() == [[821, 921], [831, None], [841, 941]]
    assert (ax.get_xlabel(), ax.get_title("left")) == ("No-load voltage (V)", "Dwell (s)")


def test_every_key_of_a_scenario_or_a_train_that_holds_a_number_has_a_name_in_words():
    keys = [*keys_of(ScenarioFile), *((f"train.{key}", field) for key, field in keys_of(TrainFile))]
    numeric = [key for key, field in keys if re.search("float|int", str(field.annotation)) and "format" not in key]
    numeric = sorted(set(numeric) - {"service.period_headway_s", "tariff.periods.price_per_kwh"})  # they need a name
    assert [key for key in numeric if "_" in key_name(key, Words())] == []


@pytest.mark.parametrize("name", figures.__all__)
def test_each_figure_draws_on_the_callers_axes(weekday, name):
    ax = Figure().subplots()
    assert getattr(figures, name)(weekday, ax) is ax
    FigureCanvasAgg(ax.figure).draw()
    assert ax.lines or ax.patches or ax.collections or name in ("delays", "state_of_charge")  # the weekday has neither


@pytest.mark.parametrize("first_run", [-1, 11])
def test_a_run_that_the_trip_does_not_have_is_refused(first_run):
    with pytest.raises(InputError, match="has the runs 0 to 10"):
        figures.speed_profiles(sample_day(), first_run=first_run)


def test_the_figures_draw_the_days_numbers():
    day = sample_day()
    grid_kwh = day.summary["energy_kwh"]["grid_import"]

    def bar_lengths(ax):
        return [np.ptp(path.vertices[:, 0]) for bars in ax.collections for path in bars.get_paths()]

    assert sum(bar.get_height() for bar in figures.energy_by_hour(day).patches) == pytest.approx(grid_kwh)
    assert figures.power_through_day(day).lines[0].get_ydata().sum() / 60 == pytest.approx(grid_kwh)
    service_kwh = day.trips.loc[day.trips["kind"] == "service", "traction_wheel_kwh"].sum()
    assert sum(bar_lengths(figures.energy_by_section(day))) == pytest.approx(service_kwh)
    assert 0 < sum(bar_lengths(figures.delays(day))) == pytest.approx(day.tables["delays"]["time_lost_s"].sum())
    assert 0 < figures.state_of_charge(day).lines[0].get_ydata().max() <= 100


def test_groups_of_messages_merge_across_files_and_no_name_is_defined_twice(tmp_path):
    (tmp_path / "a.toml").write_text('[column]\nx = ["X", "X"]\n', encoding="utf-8")
    (tmp_path / "b.toml").write_text('[column]\ny = ["Y", "Y"]\n', encoding="utf-8")
    (tmp_path / "c.toml").write_text('[term]\nx = ["X", "X"]\n', encoding="utf-8")
    (tmp_path / "d.toml").write_text('[term]\nx = ["Z", "Z"]\n', encoding="utf-8")
    assert list(messages_of("column", tmp_path)) == ["x", "y"]
    with pytest.raises(ValueError, match=r"d\.toml defines term\.x"):
        messages_of("term", tmp_path)


@pytest.mark.parametrize("name", ["line_diagram", "time_distance", "voltage_envelope", "energy_by_section"])
def test_station_names_neither_overlap_nor_leave_the_figure(weekday, tmp_path, name):
    for result in (weekday, linesim.simulate(linesim.load(branched_line(tmp_path)))):
        ax = getattr(figures, name)(result)
        FigureCanvasAgg(ax.figure).draw()
        boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
        assert len(boxes) >= len(result.scenario.network.stations)
        assert min(box.x0 for box in boxes) >= 0
        assert all(upper.y0 >= lower.y1 for upper, lower in pairwise(boxes))


def test_in_a_browser_no_label_overlaps_and_nothing_scrolls_sideways(reports, tab):
    for name in ("weekday", "awkward", "branched", "compare", "sweep", "outages"):
        for width in (360, 1280):
            tab.set_viewport_size({"width": width, "height": 800})
            tab.goto((reports / name / "report.html").as_uri())
            assert tab.evaluate("document.documentElement.scrollWidth") <= width, name
        drawn = tab.evaluate(MEASURE)
        assert any(figure["labels"] for figure in drawn) or name == "outages"
        assert faults_of(drawn) == [], name


def test_the_profiles_carry_the_load_that_the_day_had(tmp_path):
    demand = "station,start,end,passengers\nA,06:00,07:00,300\nD,06:00,07:00,300\n"
    line = write_line(tmp_path, demand=demand, keys={"passengers": {"demand": "demand.csv"}})
    result = linesim.simulate(linesim.load(line))
    driven_kwh = savings_table(typical_legs(result))["driven_kwh"].sum()
    assert driven_kwh == pytest.approx(result.trips["traction_wheel_kwh"].mean(), rel=0.01)

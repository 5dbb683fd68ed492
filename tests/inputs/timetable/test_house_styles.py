"""Timetables with stations across, on several sheets, for several days, and in the operator's own words."""

import pytest

import linesim
from linesim.inputs.timetable.sheet_days import days_named
from tests.inputs.sheets import write_workbook
from tests.support import write_line

HEADER = ["trip", "station", "arrival", "departure"]


def load_csv(folder, text, **keys):
    return linesim.load(write_line(folder, {"cars": 4}, keys, timetable=text))


def load_sheets(folder, sheets, merges=(), **keys):
    path = write_line(folder, {"cars": 4}, {"timetable": "wtt.xlsx"} | keys)
    write_workbook(folder / "wtt.xlsx", sheets, [(name, cells) for name in sheets for cells in merges])
    return linesim.load(path)


def listed(trip, hour=6):
    return [HEADER, [trip, "A", None, f"{hour}:00"], [trip, "B", f"{hour}:02", None]]


def brief(scenario):
    return [(trip.id, "".join(trip.stations), trip.running_times_s, trip.dwells_s) for trip in scenario.timetable]


@pytest.mark.parametrize(
    "text",
    [
        "Run,Alpha,Bravo,Charlie\n101,06:00,06:02,06:04\n102,06:14,06:12,06:10\n",
        "Line 1\nTrain no.,A,B arr,B dep,C\n101,06:00,06:01:30,06:02,06:04\n102,06:14,06:11:30,06:12,06:10\n",
        "Trip,Alpha,Bravo,,Charlie\n,dep,arr,dep,arr\n101,06:00,06:01:30,06:02,06:04\n102,06:14,06:11:30,06:12,06:10\n",
        "Up\nTrip,Alpha,Bravo,Charlie\n101,0600,0602,0604\n\nDown\nTrip,Charlie,Bravo,Alpha\n102,0610,0612,0614\n",
        "Trip,Alpha,Bravo,Charlie,,Trip,Charlie,Bravo,Alpha\n101,06:00,06:02,06:04,,102,06:10,06:12,06:14\n",
        "Alpha,Bravo,Charlie,Run\n06:00,06:02,06:04,101\n06:14,06:12,06:10,102\n",
    ],
    ids=["plain", "marked", "two tiers", "one below the other", "side by side", "names last"],
)
def test_stations_across_and_trips_down(tmp_path, text):
    scenario = load_csv(tmp_path, text)
    assert brief(scenario) == [("101", "ABC", (90, 120), (30,)), ("102", "CBA", (90, 120), (30,))]
    assert not scenario.warnings


def test_a_fault_in_a_turned_grid_names_the_cell_as_the_user_sees_it(tmp_path):
    with pytest.raises(linesim.InputError, match=r"row 3, column C: '06:1x'"):
        load_csv(tmp_path, "Run,Alpha,Bravo,Charlie\n101,06:00,06:02,06:04\n102,06:10,06:1x,06:14\n")


def test_a_formation_may_be_merged_across_trips_or_repeated_by_a_ditto_mark(tmp_path):
    rows = [["Trip", 1, 2, 3, 4], ["Formation", "2-car", None, "4-car", '"']]
    rows += [["Alpha", "06:00", "06:10", "06:20", "06:30"], ["Bravo", "06:02", "06:12", "06:22", "06:32"]]
    scenario = load_sheets(tmp_path, {"Up": rows}, ["B2:C2"], stock={"2-car": {"cars": 2}})
    assert [trip.stock for trip in scenario.timetable] == ["2-car", "2-car", "4-car", "4-car"]


def test_a_stop_time_table_may_go_on_over_sheets_even_within_a_trip(tmp_path):
    first = [*listed("1"), ["2", "A", None, "07:00"]]
    scenario = load_sheets(tmp_path, {"1": first, "2": [HEADER, ["2", "B", "07:02", None]]})
    assert brief(scenario) == [("1", "AB", (120,), ()), ("2", "AB", (120,), ())]


@pytest.mark.parametrize(("day", "trip"), [("monday", "W"), ("saturday", "S")])
def test_only_the_sheets_of_the_scenarios_day_are_read(tmp_path, day, trip):
    sheets = {"Mon-Fri": listed("W"), "Sheet2": [["WTT 14 Saturdays"], *listed("S")]}
    scenario = load_sheets(tmp_path, sheets, day=day)
    assert [trip.id for trip in scenario.timetable] == [trip]
    assert [record.kind for record in scenario.warnings] == ["sheet-of-other-day"]
    with pytest.raises(linesim.InputError, match="none is for sunday"):
        load_sheets(tmp_path, sheets, day="sunday")


def test_sheets_that_seem_to_be_two_days_are_never_merged_in_silence(tmp_path):
    with pytest.raises(linesim.InputError, match=r"'Winter': duplicate trip '1'.*\[tables\]"):
        load_sheets(tmp_path, {"Summer": listed("1"), "Winter": listed("1")})
    scenario = load_sheets(tmp_path, {"Summer": listed("1"), "Winter": listed("2")})
    assert [record.kind for record in scenario.warnings] == ["sheets-overlap"]


@pytest.mark.parametrize(
    ("text", "days"),
    [("Mon-Fri 07:00", {0, 1, 2, 3, 4}), ("Sat & Sun", {5, 6}), ("from Monday 5 January", set()), ("Monument", set())],
)
def test_days_in_a_title(text, days):
    assert days_named(text) == days


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Daily except Sunday", "012345"),
        ("Weekdays (excl. Fri)", "0123"),
        ("Not on Saturdays, Sundays or public holidays", "01234"),
        ("Daily except Monday to Thursday", "456"),
        ("Mon-Sat, no service on Sundays", "012345"),
        ("Mon-Fri except bank holidays", "01234"),
        ("Weekdays except Friday 3 April", "01234"),
        ("Non-working days", "56"),
        ("Saturdays excepted", "01234"),
        ("Daily, Saturdays excepted", "012346"),
        ("Sundays and holidays excepted", "012345"),
        ("Fridays, Saturdays and Sundays excepted", "0123"),
        ("Mondays to Fridays, holidays excepted", "01234"),
        ("Mon - Fri, Wed and Thu excepted", "014"),
        ("Hằng ngày trừ Chủ nhật", "012345"),
        ("Saturday non-stop trains, not for publication", "5"),
    ],
)
def test_days_that_a_title_leaves_out(text, days):
    assert days_named(text) == set(map(int, days))


@pytest.mark.parametrize(("day", "trip"), [("monday", "W"), ("saturday", "S")])
def test_a_sheet_is_not_read_on_the_day_that_it_leaves_out(tmp_path, day, trip):
    scenario = load_sheets(tmp_path, {"Saturdays excepted": listed("W"), "Saturdays only": listed("S", 7)}, day=day)
    assert [trip.id for trip in scenario.timetable] == [trip]


def test_a_grid_in_the_operators_own_words(tmp_path):
    text = "Zug,101\nReihung,2-car\nAlpha,06:00\nBravo,06:02\n"
    keys = {"columns": {"timetable": {"Zug": "trip", "Reihung": "stock"}}, "stock": {"2-car": {"cars": 2}}}
    assert [(trip.id, trip.stock) for trip in load_csv(tmp_path, text, **keys).timetable] == [("101", "2-car")]


def test_tables_chooses_the_sheets_whatever_their_day(tmp_path):
    sheets = {"Mon-Fri": listed("1"), "Saturday": listed("2"), "Winter": listed("1")}
    scenario = load_sheets(tmp_path, sheets, tables={"Saturday": "timetable"})
    assert ([trip.id for trip in scenario.timetable], scenario.warnings) == (["2"], ())
    with pytest.raises(linesim.InputError, match="no such sheet; did you mean 'Winter'"):
        load_sheets(tmp_path, sheets, tables={"Wintr": "timetable"})


@pytest.mark.parametrize(
    ("header", "columns"),
    [("Train no.,Stop,Arr,Dep", {}), ("Run,Location,Arrive,Depart", {}), ("Zug,Stop,Arr,Dep", {"Zug": "trip"})],
)
def test_a_stop_time_table_under_other_headers(tmp_path, header, columns):
    text = f"{header}\n101,Alpha,,06:00\n101,Bravo,06:01:30,06:02\n101,Charlie,06:04,\n"
    assert brief(load_csv(tmp_path, text, columns={"timetable": columns})) == [("101", "ABC", (90, 120), (30,))]


def test_a_plan_and_a_demand_table_under_other_headers(tmp_path):
    demand = "Stop,Start time,End time,Einsteiger\nA,06:00,07:00,90\nB,06:00,07:00,9\n"
    (tmp_path / "demand.csv").write_text(demand)
    keys = {"passengers": {"demand": "demand.csv"}, "columns": {"demand": {"Einsteiger": "passengers"}}}
    scenario = load_csv(tmp_path, "Origin,Destination,Start,End,Headway (min)\nA,D,06:00,07:00,7.5\n", **keys)
    assert len(scenario.timetable) == 8
    assert scenario.passengers.demand[0].passengers == 90


def test_an_old_table_keeps_its_meaning_beside_columns_with_usual_names(tmp_path):
    rows = "".join(f"{trip},A,,06:0{trip},x,EMU\n{trip},B,06:0{trip + 2},,x,EMU\n" for trip in (1, 2))
    scenario = load_csv(tmp_path, "trip,station,arrival,departure,run,unit\n" + rows)
    assert [(trip.id, trip.train) for trip in scenario.timetable] == [("1", None), ("2", None)]

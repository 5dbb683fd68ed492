"""Every form of export must give the same energies. Each is written here from one table of known readings."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from linesim.errors import InputError
from linesim.inputs.meter_readings.file import Hints, read_meters
from tests.support import REFERENCE, needs_reference

METERS = ["M-1", "M-2"]
QUARTER = pd.Timedelta(minutes=15)
STARTS = pd.date_range("2026-11-12", periods=2 * 96, freq=QUARTER)
KWH = pd.DataFrame(np.random.default_rng(1).uniform(20, 400, (len(STARTS), 2)).round(1), STARTS, METERS)


def wide(header, row, table=KWH):
    return "\n".join([header, *(row(start, *values) for start, *values in table.itertuples())]) + "\n"


def long(header, row, table=KWH):
    return wide(header, lambda t, a, b: row(t, "M-1", a) + "\n" + row(t, "M-2", b), table)


def plain(table=KWH):
    return long("time,meter,kwh", lambda t, m, v: f"{t:%Y-%m-%d %H:%M},{m},{v}", table)


def by_day(header, times):
    rows = [
        f"{meter},{day:%Y-%m-%d}," + ",".join(map(str, KWH.loc[f"{day:%Y-%m-%d}", meter]))
        for meter in METERS
        for day in STARTS[::96]
    ]
    return "\n".join([header + ",".join(times), *rows])


def end_of(start):
    return f"{start + QUARTER:%H:%M}".replace("00:00", "24:00")


def commas(text):
    return text.replace(".", ",")


def serial(moment):
    """The days that a spreadsheet saves for a cell that has lost its format."""
    return f"{(moment - pd.Timestamp('1899-12-30')) / pd.Timedelta(days=1):.10g}"


def day_fraction(moment):
    return f"{(moment - moment.normalize()) / pd.Timedelta(days=1):.9g}"


FORMS = {
    "long": plain(),
    "wide": wide("time,M-1,M-2", lambda t, a, b: f"{t:%Y-%m-%dT%H:%M:%S},{a},{b}"),
    "ends, with decimal commas": wide(
        "Date;Interval end;M-1 kWh;M-2 kWh", lambda t, a, b: f"{t:%d.%m.%Y};{end_of(t)};" + commas(f"{a};{b}")
    ),
    "ends that no header names": wide("Timestamp,M-1,M-2", lambda t, a, b: f"{t + QUARTER},{a},{b}"),
    "start and end": long("From,To,Meter ID,Import (kWh)", lambda t, m, v: f"{t},{t + QUARTER},{m},{v}"),
    "a range": wide("Date,Period,M-1,M-2", lambda t, a, b: f"{t:%d/%m/%Y},{t:%H:%M}-{end_of(t)},{a},{b}"),
    "power": wide("time,M-1 (kW),M-2 [MW]", lambda t, a, b: f"{t},{4 * a},{4 * b / 1000}"),
    "units with a dot": wide("time,M-1 (kW·h),M-2 (MW.h)", lambda t, a, b: f"{t},{a},{b / 1000:.5f}"),
    "units with a space": wide("time,M 1 K Wh,M 2 kW h", lambda t, a, b: f"{t},{a},{b}"),
    "units with a longer hour": wide("time,M-1 kW-hr,M-2 MWhr", lambda t, a, b: f"{t},{a},{b / 1000:.5f}"),
    "exponents": long("time,meter,kwh", lambda t, m, v: f"{t},{m},{v:.4E}"),
    "a column of units": long("time,meter,value,unit", lambda t, m, v: f"{t},{m},{4 * v},kW"),
    "month first": long("Date,Time,Meter,kWh", lambda t, m, v: f"{t:%m/%d/%Y},{t:%I:%M %p},{m},{v}"),
    "named months": wide("Date,Start,M-1,M-2", lambda t, a, b: f"{t:%d-%b-%y},{t:%H:%M},{a},{b}"),
    "an offset from UTC": wide("time,M-1,M-2", lambda t, a, b: f"{t:%Y-%m-%dT%H:%M}+07:00,{a},{b}"),
    "other quantities": long("time,meter,Import kWh,Export kWh,kvarh,Status", lambda t, m, v: f"{t},{m},{v},3,7,A"),
    "a row for export": long(
        "time,meter,channel,kwh", lambda t, m, v: f"{t},{m},Import,{v}\n{t},{m},Export,{v / 9:.1f}"
    ),
    "a title and totals": "Load profile\nPrinted,2026-12-01\n\n"
    + wide("time,M-1,M-2,Total", lambda t, a, b: f"{t},{a},{b},{a + b}")
    + "Total,1,2,3\n",
    "two rows of headers": wide(",M-1,M-2\ntime,kW,kW", lambda t, a, b: f"{t},{4 * a},{4 * b}"),
    "newest first": plain(KWH[::-1]),
    "repeated rows": plain(pd.concat([KWH, KWH[10:30]])),
    "a row for each day": by_day("Meter,Date,", [f"{t:%H:%M}" for t in STARTS[:96]]),
    "a row for each day, with ends": by_day("Meter,Date,", map(end_of, STARTS[:96])),
    "a register": plain(5000 + pd.concat([KWH, KWH[-1:].shift(freq=QUARTER)]).cumsum().shift(fill_value=0)),
    "five minutes": plain(KWH.reindex(pd.date_range(STARTS[0], periods=576, freq="5min")).ffill() / 3),
}


# A register passes through the numbers that a spreadsheet uses for this century's dates.
REGISTER = 40_000 + pd.concat([KWH, KWH[-1:].shift(freq=QUARTER)]).cumsum().shift(fill_value=0).round(1) / 2
SERIAL_FORMS = {
    "long": long("time,meter,kwh", lambda t, m, v: f"{serial(t)},{m},{v}"),
    "decimal commas": wide("Timestamp;M-1;M-2", lambda t, a, b: commas(f"{serial(t)};{a};{b}")),
    "start and end": wide("From,To,M-1,M-2", lambda t, a, b: f"{serial(t)},{serial(t + QUARTER)},{a},{b}"),
    "ends": wide("Period ending,M-1,M-2", lambda t, a, b: f"{serial(t + QUARTER)},{a},{b}"),
    "a date and an end": wide("Date,End,M-1,M-2", lambda t, a, b: f"{serial(t.normalize())},{end_of(t)},{a},{b}"),
    "a date and a fraction": wide(
        "Date,Time,M-1,M-2", lambda t, a, b: f"{serial(t.normalize())},{day_fraction(t)},{a},{b}"
    ),
    "a written date and a fraction": wide(
        "Date,Time,M-1,M-2", lambda t, a, b: f"{t:%Y-%m-%d},{day_fraction(t)},{a},{b}"
    ),
    "a row for each day": FORMS["a row for each day"].replace("2026-11-12", "46338").replace("2026-11-13", "46339"),
    "numbers in the title": "Customer,Metro\nAccount,46001\nContract,46002\n" + FORMS["wide"],
    "a register": wide("time,M-1 MWh,M-2 MWh", lambda t, a, b: f"{serial(t)},{a},{b}", REGISTER),
    "a register beside written dates": wide("time,M-1 MWh,Day M-2 MWh", lambda t, a, b: f"{t},{a},{b}", REGISTER),
}


@pytest.fixture
def read(tmp_path):
    def read_text(text, meters=METERS, **hints):
        (tmp_path / "m.csv").write_text(text, encoding="utf-8")
        return read_meters(tmp_path / "m.csv", meters, Hints(**hints))

    return read_text


def kinds(readings):
    return {record.kind for record in readings.warnings}


def assert_same(kwh, expected):
    assert (list(kwh.columns), list(kwh.index)) == (list(expected.columns), list(expected.index))
    np.testing.assert_allclose(kwh, expected, atol=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_energies(read, form):
    assert_same(read(FORMS[form]).kwh, KWH)


def as_workbook(text, path):
    book = openpyxl.Workbook()
    for line in text.splitlines():
        texts = line.replace(",", ".").split(";") if ";" in line else line.split(",")
        book.active.append([float(text) if text.replace(".", "").isdigit() else text for text in texts])
    book.save(path)
    return path


@pytest.mark.parametrize("form", SERIAL_FORMS)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_spreadsheets_numbers_are_stamps_only_under_a_stamps_header(read, tmp_path, form, suffix):
    text = SERIAL_FORMS[form]
    readings = read(text) if suffix == "csv" else read_meters(as_workbook(text, tmp_path / "m.xlsx"), METERS)
    assert_same(readings.kwh, 500 * KWH if "register" in form else KWH)


def test_a_workbook_may_have_a_sheet_for_each_meter(tmp_path):
    with pd.ExcelWriter(tmp_path / "m.xlsx") as workbook:
        for meter in METERS:
            KWH[meter].rename("kWh").rename_axis("Start").to_excel(workbook, sheet_name=meter)
    assert_same(read_meters(tmp_path / "m.xlsx", METERS).kwh, KWH)


@pytest.mark.parametrize("minutes", [30, 60])
def test_a_longer_intervals_power_and_end(read, minutes):
    kwh = KWH.resample(f"{minutes}min").sum()
    kw = (kwh * 60 / minutes).shift(freq=f"{minutes}min")
    readings = read(wide("Period ending,M-1 kW,M-2 kW", lambda t, a, b: f"{t},{a},{b}", kw))
    assert readings.interval_s == 60 * minutes
    assert_same(readings.kwh, kwh)


def test_a_gap_a_negative_value_and_two_values_for_one_stamp_are_not_filled_in(read):
    given = KWH.copy()
    given.iloc[50, 0], given.iloc[60, 1] = np.nan, -4
    readings = read(plain(given) + f"{STARTS[70]},M-1,1.5\n")
    assert np.argwhere(readings.kwh.isna()).tolist() == [[50, 0], [60, 1], [70, 0]]
    assert kinds(readings) == {"negative-readings", "readings-disagree"}


@pytest.mark.parametrize(("day", "quarters"), [("2026-10-25", 92), ("2026-03-29", 92)])
@pytest.mark.parametrize("spelling", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z"])
def test_a_clock_change_loses_only_its_own_hour(read, day, quarters, spelling):
    starts = pd.date_range(day, f"{day} 23:45", freq=QUARTER, tz="Europe/Berlin")
    table = KWH[: len(starts)].set_axis(starts)
    kwh = read(wide("time,M-1,M-2", lambda t, a, b: f"{t:{spelling}},{a},{b}", table)).kwh.dropna()
    assert len(kwh) == quarters
    assert kwh.loc[f"{day} 12:00"].tolist() == table.loc[f"{day} 12:00"].tolist()


def test_times_in_utc_move_to_the_lines_zone(read):
    text = wide("time,M-1,M-2", lambda t, a, b: f"{t - 28 * QUARTER:%Y-%m-%dT%H:%M}Z,{a},{b}")
    assert "stamps-in-utc" in kinds(read(text))
    assert_same(read(text, timezone="Asia/Ho_Chi_Minh").kwh, KWH)


def test_an_ambiguous_date_is_named(read):
    text = wide("time,M-1,M-2", lambda t, a, b: f"03/04/2026 {t:%H:%M},{a},{b}", KWH[:96])
    with pytest.raises(InputError, match=r"'03/04/2026 00:00' is ambiguous.*3 April 2026 or 4 March 2026.*--dates"):
        read(text)
    assert read(text, dates="mdy").kwh.index[0] == pd.Timestamp("2026-03-04")


def test_one_series_with_no_name_is_the_whole_line(read):
    readings = read(wide("time,kWh", lambda t, a, b: f"{t},{a + b}"))
    assert_same(readings.kwh, KWH.sum(axis=1).to_frame("whole line"))
    assert kinds(readings) == {"one-meter-for-line"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (plain().replace("M-2", "M-7"), "row 3: unknown meter 'M-7'"),
        (FORMS["wide"].replace("M-2", "Depot"), "column C: unknown meter 'Depot'"),
        (plain() + "2026-11-14 00:00,M-1,lots\n", "row 386, column C: 'lots' is not a number"),
        (plain() + "2026-11-31 00:00,M-1,5\n", "row 386: '2026-11-31 00:00' is not a date in the calendar"),
        (plain() + "2026-11-13 06:07,M-1,5\n", "2026-11-13 06:07 is not on the 15-minute steps"),
        (plain(KWH[::96]), "1440 minutes apart"),
        (plain(0 * KWH), "no reading is above zero"),
        ("time,meter,kwh\n", "no dated readings"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_fault_is_named_with_its_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@needs_reference
def test_an_operators_export():
    path = REFERENCE.parent / "cases" / "operator" / "meters 2026-11.csv"
    kwh = read_meters(path, ["M-701", "M-702", "M-703", "M-704"]).kwh
    assert kwh.shape == (30 * 96, 4)
    assert kwh.loc["2026-11-01 00:00"].tolist() == [3.4, 5.8, 6.3, 4.3]
    assert kwh.loc["2026-11-30 23:45"].tolist() == [67.4, 111.9, 122.0, 85.4]

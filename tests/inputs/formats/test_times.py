"""Clock times in each spelling."""

import math
import random
import re

import pytest

from linesim import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Column, Table
from linesim.inputs.formats.tables import read_table
from linesim.inputs.formats.times import as_time_s, is_clear_time, note_time, plain_times_s, time_style
from linesim.units import clock
from tests.inputs.formats.saving import read, save_workbook


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        (["06.10", "0620", "06:30*", "6,40", "6.50 pm"], "06:10 06:20 06:30 06:40 18:50"),
        ([23.5, 0.3, 1, 6.1, 7], "23:50 00:30 01:00 06:10 07:00"),
        (["23.55", "0.3", "6.1"], "23:55 00:30 06:10"),
        (["0.30", "00.25"], "00:30 00:25"),
        ([2350, 30, 0, 620], "23:50 00:30 00:00 06:20"),
        (["2350", "0030", "620"], "23:50 00:30 06:20"),
        ([370 / 1440, 0.3, 1.25], "06:10 07:12 30:00"),
        ([0.25, 0.5], "06:00 12:00"),
        (["2026-03-04 06:10:00"], "06:10"),
    ],
)
def test_a_tables_times_are_read_in_one_style(cells, times):
    style = time_style(cells)
    assert " ".join(clock(as_time_s(cell, style), seconds=False) for cell in cells) == times


@pytest.mark.parametrize("text", ["06.10.30", "061030", "06:10½", "0610½"])
def test_seconds(text):
    assert clock(as_time_s(text)) == "06:10:30"


@pytest.mark.parametrize("cells", [[6], ["6.1"], [6.75], [21600], ["0675"], [6.1, 0.75, 7]])
def test_a_number_in_doubt_is_refused(cells):
    with pytest.raises(InputError, match=r"could be|is not a time"):
        [as_time_s(cell, time_style(cells)) for cell in cells]


def test_only_what_cannot_be_a_number_is_clearly_a_time():
    assert [is_clear_time(cell) for cell in ("06:10", "06.10*", "2.18", 620, "Ash")] == [
        True,
        True,
        False,
        False,
        False,
    ]


def test_a_footnote_and_a_number_with_another_meaning_are_named(tmp_path):
    path = save_workbook(tmp_path / "t.xlsx", [["at"], ["06:30*"], [6.5]])
    _, warnings = read(path, Table("t", "", (Column("at", "time", "", True),)))
    assert "row 2, column 'at': '06:30*'" in warnings
    assert "row 3, column 'at': the number 6.5 is read as 06:50" in warnings


def test_a_bare_number_with_no_style_is_a_share_of_a_day_with_a_warning():
    findings, style = Findings(), time_style([0.3, "23:50"])
    note_time(0.3, style, "row 2", findings)
    assert [(record.place, record.values["time_s"]) for record in findings.warnings] == [("row 2", 25920)]


def test_the_quick_reading_of_a_column_takes_only_plain_times_and_agrees_with_the_usual_one():
    rng = random.Random(4)
    cells = [6.1, "", "06:10", "006:10:00"]
    for _ in range(2000):
        characters = list(clock(rng.randrange(40 * 3600)))
        characters[rng.randrange(8)] = rng.choice("0123456789:/; .é０")
        cells.append("".join(characters))
    times_s = plain_times_s(cells).tolist()
    read = {cell: time_s for cell, time_s in zip(cells, times_s, strict=True) if not math.isnan(time_s)}
    assert set(read) == {cell for cell in cells if re.fullmatch("[0-3][0-9](:[0-5][0-9]){2}", str(cell))}
    assert len(read) > 500
    assert read == {cell: as_time_s(cell) for cell in read}


def test_faults_and_warnings_come_in_the_order_of_the_rows_and_repeat_with_their_cells(tmp_path):
    table = Table("times", "", (Column("start", "time", "", required=True), Column("end", "time", "", required=True)))
    rows = ["start,end", "06:00:00,soon", "late,06:30*", "06:10:00,06:30*", "late,07:00:00"]
    (tmp_path / "times.csv").write_text("\n".join(rows), encoding="utf-8")
    findings = Findings()
    found = read_table(tmp_path / "times.csv", table, findings)
    assert [(row["end"], row.sound) for row in found] == [(None, False), (23400, False), (23400, True), (25200, False)]
    with pytest.raises(InputError) as caught:
        findings.raise_any()
    assert re.findall(r"row (\d), column '(\w+)'", str(caught.value)) == [("2", "end"), ("3", "start"), ("5", "start")]
    assert len(findings.warnings) == 2

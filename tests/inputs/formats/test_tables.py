"""Tables as people save them give exactly the clean file's result."""

import datetime
import io
import re
import unicodedata
import zipfile

import openpyxl
import pytest

import linesim
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Grid
from linesim.inputs.formats.columns import Column, Table
from linesim.inputs.formats.headers import read_header
from linesim.inputs.formats.times import as_time_s
from linesim.inputs.formats.values import as_number
from linesim.wording.warning import sentences
from tests.support import write_line

STATIONS = "id,name,dwell_s\nA,Cát Linh,30\nB,Thượng Đình,27.5\nC,Hà Đông,30\nD,Yên Nghĩa,30\n"
TIMES = (
    "trip,station,arrival,departure\n"
    "t1,A,,06:05:00\nt1,B,06:06:30,06:07:00\nt1,D,06:10:00,\n"
    "t2,D,,23:58:00\nt2,C,23:59:30,24:00:00\nt2,A,24:03:00,\n"
)


def in_1258(text):
    """That code page has letters such as ơ and â, and adds the tone marks to them."""
    letters = []
    for letter in text:
        parts = unicodedata.normalize("NFD", letter)
        tones = [mark for mark in parts if mark in "\u0300\u0301\u0303\u0309\u0323"]
        letters += [unicodedata.normalize("NFC", "".join(mark for mark in parts if mark not in tones)), *tones]
    return "".join(letters).encode("cp1258")


def workbook(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def loaded(folder, name=None, data=None, **tables):
    path = write_line(folder, **{"stations": STATIONS, "timetable": TIMES} | tables)
    if name:
        (folder / name).with_suffix(".csv").unlink()
        (folder / name).write_bytes(data)
    return linesim.load(path)


SAVED = {
    "byte-order mark": STATIONS.encode("utf-8-sig"),
    "UTF-16": STATIONS.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": STATIONS.encode("utf-16-be"),
    "code page 1258": in_1258(STATIONS),
    "decomposed": unicodedata.normalize("NFD", STATIONS).encode(),
    "semicolons": STATIONS.replace(",", ";").replace(".", ",").encode(),
    "declared separator": ("sep=;\n" + STATIONS.replace(",", ";")).encode(),
    "CRLF": STATIONS.replace("\n", "\r\n").encode(),
    "title": ("Stations, as of May\n\n" + STATIONS).encode(),
    "empty rows": STATIONS.replace("\n", "\n,,\n\n").encode(),
    "extra columns": STATIONS.replace("\n", ",note\n").encode(),
    "loose headers": STATIONS.replace("id,name,dwell_s", " ID , Name ,Dwell (s)").encode(),
    "quoted": "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in STATIONS.splitlines()).encode(),
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_text_tables(tmp_path, data):
    assert loaded(tmp_path / "a", "stations.csv", data).network.stations == loaded(tmp_path / "b").network.stations


def test_tsv_and_xlsx_stand_for_csv(tmp_path):
    clean = loaded(tmp_path / "a").network.stations
    rows = [["Line 2A"], [], ["id", "name", "dwell_s"], *([s.id, s.name, s.dwell_s] for s in clean.values())]
    assert loaded(tmp_path / "b", "stations.xlsx", workbook(rows)).network.stations == clean
    assert loaded(tmp_path / "c", "stations.tsv", STATIONS.replace(",", "\t").encode()).network.stations == clean


def test_a_formula_that_was_never_computed_is_no_blank(tmp_path):
    rows = [["id", "name", "dwell_s"], ["A", "=1+1"], ["B", "b", "=20+5"], ["C", "c"], ["D", "d"]]
    with pytest.raises(linesim.InputError, match=r"row 3, column 'dwell_s': '=20\+5' is a formula with no saved value"):
        loaded(tmp_path / "a", "stations.xlsx", workbook(rows))
    rows[2].pop()
    assert loaded(tmp_path / "b", "stations.xlsx", workbook(rows)).network.stations["A"].name == "=1+1"


def test_a_computed_formula_gives_its_value_even_if_that_is_blank(tmp_path):
    rows = [["id", "name", "dwell_s"], ["A", "a", "=20+5"], ["B", "b", '=""'], ["C", "c"], ["D", "d"]]
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(rows))) as typed, zipfile.ZipFile(data, "w") as computed:
        for name in typed.namelist():
            xml = re.sub(rb"(20\+5</f>)<v ?/?>(</v>)?", rb"\1<v>25</v>", typed.read(name))
            computed.writestr(name, xml.replace(b'<c r="C3"', b'<c r="C3" t="str"'))
    stations = loaded(tmp_path, "stations.xlsx", data.getvalue()).network.stations
    assert (stations["A"].dwell_s, stations["B"].dwell_s) == (25, 30)


def test_code_page_1252_is_not_taken_for_vietnamese(tmp_path):
    names = ["São Bento", "Niccolò", "Gràcia", "Châtelet"]
    text = "id,name\n" + "".join(f"{id},{name}\n" for id, name in zip("ABCD", names, strict=True))
    scenario = loaded(tmp_path, "stations.csv", text.encode("cp1252"))
    assert [station.name for station in scenario.network.stations.values()] == names
    assert "Windows-1252" in sentences(scenario.warnings)[0]


@pytest.mark.parametrize(
    ("name", "page"),
    [("Сокол", "cp1251"), ("서울 지하철", "cp949"), ("전동차", "cp949"), ("新宿駅", "cp932"), ("西直门", "gbk")],
)
def test_another_code_page_is_refused(tmp_path, name, page):
    with pytest.raises(linesim.InputError, match="save it as UTF-8"):
        loaded(tmp_path, "stations.csv", f"id,name\nA,{name}\nB,b\nC,c\nD,d\n".encode(page))


def test_a_train_in_a_code_page_warns(tmp_path):
    path = write_line(tmp_path, train={"name": "Tàu Hà Đông"}).with_name("train.toml")
    path.write_bytes(in_1258(path.read_text(encoding="utf-8")))
    with pytest.warns(UserWarning, match="Windows-1258"):
        assert linesim.read_train(path).name == "Tàu Hà Đông"


@pytest.mark.parametrize(
    "text",
    [
        TIMES.replace("06:05:00", "6:05").replace("06:07:00", "6h07").replace("23:58:00", "11:58 PM"),
        TIMES.replace("24:0", "00:0"),
        TIMES.replace(",,", ",-,").replace(",\n", ",—\n"),
        TIMES.replace(",B,", ",thượng đình,").replace(",D,", ",Yên Nghĩa,"),
        "Station,t1,t2\nA,06:05,00:03\nB,06:06:30,|\nB,06:07,|\nC,-,00:00\nD,06:10,23:58\n",
        "Up\nStation,,t1\nA,dep,06:05\nB,arr,06:06:30\n,dep,06:07\nD,arr,06:10\n\nStation,,t2\nD,dep,23:58\nC,dep,24:00\nA,arr,24:03\n",
    ],
    ids=["clocks", "wrapped", "dashes", "names", "drawn", "drawn in blocks"],
)
def test_timetables(tmp_path, text):
    assert loaded(tmp_path / "a", timetable=text).timetable == loaded(tmp_path / "b").timetable


def test_spreadsheet_time_cells(tmp_path):
    def cell(text):
        time = datetime.timedelta(seconds=as_time_s(text))
        return time if time.days else (datetime.datetime.min + time).time()

    rows = [[cell(text) if ":" in text else text for text in line.split(",")] for line in TIMES.splitlines()]
    assert loaded(tmp_path / "a", "timetable.xlsx", workbook(rows)).timetable == loaded(tmp_path / "b").timetable


@pytest.mark.parametrize(
    ("text", "time_s"), [("12:05 AM", 300), ("12:05 pm", 43500), ("25:10", 90600), ("6h", 21600), ("6:05 CH", 65100)]
)
def test_times(text, time_s):
    assert as_time_s(text) == time_s


@pytest.mark.parametrize(
    ("text", "number"),
    [("1 248", 1248), ("1,248.5", 1248.5), ("1.248,5", 1248.5), ("0,025", 0.025), ("−3", -3), ("1,234,567", 1234567)],
)
def test_numbers(text, number):
    assert as_number(text) == number


@pytest.mark.parametrize("row", ['B,C,"1,248"', "B;C;1,248", "B;C;1.248"])
def test_an_ambiguous_number_names_its_cell(tmp_path, row):
    sections = "from,to,length_m\nA,B,1000\n{}\nC,D,900\n".replace(",", row[1]).format(row)
    with pytest.raises(linesim.InputError, match=r"sections.csv, row 3, column 'length_m': '1.248' is ambiguous"):
        loaded(tmp_path, sections=sections)


@pytest.mark.parametrize("header", ["dwel_s", "Dwell peak (s)", "Dwel (s)"])
def test_a_misspelt_optional_column_is_pointed_out(tmp_path, header):
    assert (
        "did you mean 'dwell_s'"
        in sentences(loaded(tmp_path, stations=STATIONS.replace("dwell_s", header)).warnings)[0]
    )


def test_unread_columns_are_pointed_out_in_the_order_of_the_header():
    headers = ["vehicle", "consist", "remark", "crew", "duty"]
    optional = [Column(f"own {header}", "text", "", synonyms=(header,)) for header in headers]
    table = Table("trips", "", (Column("trip", "text", "", required=True), *optional))
    findings = Findings()
    read_header(Grid("trips.csv", [(1, ["trip", *headers])]), table, findings)
    assert re.findall("own (\\w+)", repr(findings.warnings)) == headers


def test_a_misspelt_optional_file_is_pointed_out(tmp_path):
    assert sentences(loaded(tmp_path, gradient="").warnings) == [
        "gradient.csv is not read; did you mean gradients.csv?"
    ]


def test_a_run_of_hours_is_pointed_out(tmp_path):
    assert (
        "row 4, column 'arrival': this run takes 10:03"
        in sentences(loaded(tmp_path, timetable=TIMES.replace("06:10", "16:10")).warnings)[0]
    )


@pytest.mark.parametrize(
    ("text", "starts_h"),
    [
        ("Station,t,u,v\nA,23:30,00:15,01:00\nB,23:32,00:17,01:02\n", [23.5, 24.25, 25]),
        ("Station,t,u,v\nA,00:15,06:00,23:30\nB,00:17,06:02,23:32\n", [0.25, 6, 23.5]),
        ("Station,t,u\nA,12:00,03:00\nB,12:02,03:02\n", [3, 12]),
        ("from,to,start,end,headway_s\nA,D,23:00,00:30,3600\nA,D,00:30,01:30,1800\n", [23, 24, 24.5, 25]),
    ],
)
def test_the_small_hours_follow_the_evening_where_they_are_listed_after_it(tmp_path, text, starts_h):
    scenario = loaded(tmp_path, timetable=text)
    assert [trip.start_s / 3600 for trip in scenario.timetable] == starts_h
    assert bool(scenario.warnings) == (starts_h[-1] > 24)


def test_two_files_for_one_table_are_refused(tmp_path):
    (tmp_path / "stations.tsv").write_text("id\tname\n")
    with pytest.raises(linesim.InputError, match=r"both stations\.csv and stations\.tsv"):
        loaded(tmp_path)


def test_track_tables_serve_both_directions(tmp_path):
    tables = {
        "gradients": "from,to,start_m,end_m,gradient_permille\nB,A,100,300,20\n",
        "speed_limits": "from,to,start_m,end_m,speed_limit_kmh\nA,B,950,1000,54\n",
        "curves": "from,to,start_m,end_m,radius_m\nA,B,0,100,250\n",
    }
    network = loaded(tmp_path, **tables).network
    assert network.alignment("AB").gradients == ((700, 900, -0.02),)
    assert network.alignment("BA").altitude_m(1000) == pytest.approx(4)
    assert network.alignment("BA").curvatures == ((900, 1000, 1 / 250),)
    assert network.alignment("BC", came_from="A").speed_limits == ((-50, 0, pytest.approx(15)),)

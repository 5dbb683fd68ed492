import io
import os
import subprocess
import sys
import tomllib
from dataclasses import replace

import matplotlib
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import linesim
from linesim import figures
from linesim.report.files import day_reports
from linesim.report.presentation import command_for, toml_text
from linesim.report.words import Words
from tests.support import ROOT, write_line

USERS_SETTINGS = {
    "text.usetex": True,
    "text.latex.preamble": r"\usepackage{no-such-package}",
    "font.sans-serif": ["DejaVu Serif"],
    "font.size": 30,
    "xtick.labelsize": 25,
    "lines.marker": "x",
    "axes.facecolor": "black",
    "axes.grid": True,
    "figure.autolayout": True,
    "figure.dpi": 30,
}


@pytest.fixture(scope="module")
def one_trip(tmp_path_factory):
    line = write_line(
        tmp_path_factory.mktemp("line"),
        timetable="from,to,start,end,headway_s\nA,B,06:00,06:05,600\n",
        keys={"tariff": {"currency": "USD", "price_per_kwh": 0.1, "co2_kg_per_kwh": 0.5}},
    )
    return linesim.simulate(linesim.load(line))


@pytest.fixture(scope="module")
def page(one_trip):
    return day_reports(one_trip, Words())["report.html"].decode()


def test_a_users_settings_do_not_change_a_page(one_trip, page):
    with matplotlib.rc_context(USERS_SETTINGS | {"savefig.bbox": "tight", "svg.fonttype": "path"}):
        assert day_reports(one_trip, Words())["report.html"].decode() == page
        assert matplotlib.rcParams["font.size"] == 30


@pytest.mark.parametrize("name", ["substation_loading", "time_distance"])
def test_a_users_settings_do_not_change_a_figure_that_they_save(one_trip, name):
    def saved():
        data = io.BytesIO()
        getattr(figures, name)(one_trip).figure.savefig(data, format="png", dpi=50, bbox_inches="tight")
        return data.getvalue()

    with matplotlib.rc_context(USERS_SETTINGS):
        theirs = saved()
    assert theirs == saved()


def test_labels_on_the_callers_axes_do_not_go_through_tex(one_trip):
    with matplotlib.rc_context(USERS_SETTINGS):
        ax = figures.substation_loading(one_trip, Figure(layout="none").subplots())
        ax.figure.savefig(io.BytesIO(), format="png")
        assert not any(text.get_usetex() for text in ax.findobj(Text) if text.get_text())


def test_a_matplotlibrc_that_cannot_be_read_is_explained(tmp_path):
    (tmp_path / "matplotlibrc").write_bytes("# réglages".encode("cp1252"))
    command = [sys.executable, "-c", "import linesim.report.pages.page"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True)
    assert b"InputError: matplotlib cannot start" in done.stderr


def test_a_tiny_day_has_singular_nouns_and_kilograms(one_trip, page):
    assert "1 trip and 1 train-km" in page
    assert "Speed on 1 run of" in page
    co2_kg = one_trip.summary["totals"]["co2_kg"]
    assert 1 < co2_kg < 50
    assert f"<b>{co2_kg:.0f}</b> kg of CO₂" in page


def test_counts_and_small_amounts_in_each_language():
    assert Words()("page.sweep_lead", runs=1, failed=0).startswith("1 simulated day,")
    assert Words()("page.sweep_lead", runs=21, failed=0).startswith("21 simulated days,")
    assert [Words("vi").amount(value) for value in (0, 0.04, 0.6, 1234.4)] == ["0", "0,04", "1", "1.234"]


def test_an_override_of_none_is_given_as_python(one_trip):
    day = replace(one_trip.scenario, source="s", overrides={"seed": None})
    load = "linesim.load('s', {'seed': None})"
    assert command_for("run", [day], [], "en").startswith(f"linesim.save(linesim.simulate({load}), out=")
    sweep = command_for("sweep", [day], ["--vary", 'name="a","b"', "--seeds", "2"], "en")
    assert sweep.startswith(f"linesim.sweep({load}, vary={{'name': ['a', 'b']}}, seeds=2, out=")


@pytest.mark.parametrize("name", ['the "old" store', "east\\bank", "Cát Linh"])
def test_a_name_in_a_commands_table_is_read_back_as_it_was(name):
    stores = {name: {"station": name}}
    assert tomllib.loads(f"wayside = {toml_text(stores)}")["wayside"] == stores

import copy
import json
import pickle
import string

import pytest

import linesim
from linesim.wording.warning import catalogue, sentences, translated, warning
from tests.studies.calibrate.twins import shorten_the_fit, twin_readings
from tests.support import ROOT, write_line

WORDING = ROOT / "linesim" / "wording"


def blanks(template):
    """Each blank with its format. Vietnamese nouns have no plural, so a counted noun is there a plain whole number."""
    found = {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name}
    return {(name, ",.0f" if "|" in spec else spec) for name, spec in found if not spec.startswith("?")}


def test_every_kind_has_a_translation_with_the_same_blanks():
    import tomllib

    for path in (WORDING / "en").glob("*.toml"):
        for kind, templates in tomllib.loads(path.read_text(encoding="utf-8")).items():
            assert kind in catalogue("vi"), f"add [{kind}] to linesim/wording/vi/{path.name}"
            vietnamese = catalogue("vi")[kind]
            assert vietnamese.keys() == templates.keys(), kind
            for part, template in templates.items():
                assert blanks(vietnamese[part]) == blanks(template), (kind, part)
                assert "|" not in vietnamese[part], (kind, part)
    assert catalogue("vi").keys() <= catalogue("en").keys()


def test_every_file_of_translations_says_that_it_is_model_translated():
    for path in (WORDING / "vi").glob("*.toml"):
        assert "model-translated" in path.read_text(encoding="utf-8").splitlines()[0], path.name


def test_numbers_get_vietnamese_marks_and_users_text_does_not():
    (line,) = sentences([warning("unserved", "St. Mary, 1.5 - B", energy_kwh=1234.5, start_s=27000)])
    assert "1.234,50 kWh, phần lớn trên St. Mary, 1.5 - B từ 07:30" in translated(line, "vi")
    assert translated(line, "en") == line


def test_a_place_in_a_file_is_translated_and_its_names_are_not():
    (line,) = sentences([warning("merged-over-column", "row.xlsx, sheet 'key', row 7, column D")])
    assert translated(line, "vi").startswith("row.xlsx, trang tính 'key', dòng 7, cột D được đọc")


def test_a_line_of_many_warnings_is_translated_whole():
    (line,) = sentences(warning("overload-day", f"S{number}", load_pct=120) for number in range(1500))
    assert "Còn 1.499 trường hợp tương tự: S1 (120%);" in translated(line, "vi")
    assert translated(line, "vi").endswith("và 1.489 trường hợp khác.")


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda line: pickle.loads(pickle.dumps(line))])
def test_a_copy_of_a_sentence_can_still_be_translated(copied):
    (line,) = sentences([warning("no-trip-returns")])
    assert translated(copied(line), "vi") == catalogue("vi")["no-trip-returns"]["one"]


def test_the_warnings_inside_a_studys_warning_are_translated_too(tmp_path):
    line = write_line(tmp_path, keys={"name": "L", "operations": {"fleet": 1}})
    first = linesim.compare([line, line], seeds=2).attrs["warnings"][0]
    assert first.startswith("L (1), seed 1 and 1 more: The fleet is too small")
    assert translated(first, "vi").startswith("L (1), hạt giống 1 và 1 trường hợp khác: Đội tàu không đủ")


def test_people_read_vietnamese_and_programs_read_english(cli, tmp_path):
    line = write_line(tmp_path / "line", keys={"operations": {"fleet": 1}})
    done = cli("check", line, "--lang", "vi", "--out", "out", "--json")
    for text in (done.err, (tmp_path / "out" / "check.html").read_text(encoding="utf-8")):
        assert "Đội tàu không đủ" in text
        assert "model-translated" in text
        assert "The fleet is too small" not in text
    assert json.loads(done.out)["warnings"][0].startswith("The fleet is too small")


def test_advise_warns_in_the_language_of_its_report(cli, tmp_path):
    line = write_line(tmp_path / "line", keys={"operations": {"fleet": 1}})
    assert "Đội tàu không đủ" in cli("advise", line, "--lang", "vi").err


def test_calibrate_warns_in_the_language_of_its_report(cli, tmp_path, monkeypatch):
    line = write_line(tmp_path / "line", keys={"operations": {"fleet": 1}})
    twin_readings(line, {"train.auxiliary_kw": 160}).to_csv("meters.csv", index=False)
    shorten_the_fit(monkeypatch)
    assert "Đội tàu không đủ" in cli("calibrate", line, "--meters", "meters.csv", "--jobs", 1, "--lang", "vi").err

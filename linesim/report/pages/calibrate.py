"""The page of `calibrate`: whether the model matches the meters, the fitted values, each meter, and the days."""

from linesim.report import calibration_text as text
from linesim.report.figures.calibrate import day_against_meter, hours_against_meter
from linesim.report.pages.basis import basis
from linesim.report.pages.page import Page
from linesim.report.words import Words
from linesim.studies.calibrate.study import MATCHES, NO_FIT, Calibration

METER_COLUMNS = ["meter", "trains_kwh", "other_kwh", "steady_kw", "added_kw", "after_nmbe_pct", "after_cv_rmse_pct"]
MOST_METERS_PLOTTED = 24


def calibrate_page(found: Calibration, command: str, words: Words) -> bytes:
    page = Page(words, words("page.calibrate", name=found.scenario.name), words("page.calibrate_lead"))
    _match(page, found)
    _values(page, found)
    _meters(page, found)
    page.section("metered_days")
    page.paragraph(text.how_read(found.summary, words))
    page.points(text.days_by_use(found.summary, words))
    basis(page, [found.scenario], found.summary["warnings"], command)
    return page.html()


def _match(page: Page, found: Calibration) -> None:
    words, summary = page.words, found.summary
    page.section("meter_match")
    sentences = words.warnings(summary["reasons"])
    if summary["verdict"] != NO_FIT:  # with no believable fit, the first reason already says so
        sentences.insert(0, text.verdict(summary, words))
    if summary["verdict"] == MATCHES:
        page.points(sentences)
    else:
        page.points([], alarming=sentences)
    page.table(text.agreement_caption(summary, words), text.agreement_table(summary, words), "agreement")
    page.paragraph(words("calibration.measures"))
    mean_day = day_against_meter(found.tables["mean_day"], summary["readings"]["interval_s"], words)
    page.figure(words("calibration.mean_day"), mean_day)
    page.figure(words("calibration.hours"), hours_against_meter(found.tables["compared_hours"], words))


def _values(page: Page, found: Calibration) -> None:
    words = page.words
    page.section("fitted_values")
    page.table(words("calibration.values"), text.values_table(found.tables["fitted"], words), "fitted")
    if found.summary["doubts"]:
        page.warnings(found.summary["doubts"])


def _meters(page: Page, found: Calibration) -> None:
    words, meters, mean_day = page.words, found.tables["meter_fit"], found.tables["mean_day"]
    page.section("each_meter")
    page.paragraph(text.other_load(found.summary, words))
    page.table(words("calibration.meters"), meters[METER_COLUMNS], "meters")
    if 1 < len(meters) <= MOST_METERS_PLOTTED:
        interval_s = found.summary["readings"]["interval_s"]
        for number, name in enumerate(meters["meter"]):
            plot = day_against_meter(mean_day[mean_day["meter"] == name], interval_s, words, name)
            page.figure("" if number else words("calibration.each_meter"), plot)

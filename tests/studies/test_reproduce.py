import numpy as np
import pytest

from linesim.studies.reproduce import CASES, reproduce
from tests.support import needs_reference, reference_rows


@pytest.fixture(scope="module")
def found():
    return reproduce().document


def test_the_stated_train_gives_the_independent_totals(found):
    assert [sum(found["stated"][case]) for case in CASES] == pytest.approx([147.90, 136.96, 133.53], rel=1e-4)


def test_the_fitted_train_gives_all_33_published_energies(found):
    assert (found["fitted"]["acceleration_mps2"], found["fitted"]["braking_mps2"]) == pytest.approx(
        (1.14, 0.90), abs=0.01
    )
    for case in CASES:
        assert found["fitted"][case] == pytest.approx(found["published"][case], rel=0.01)


@needs_reference
@pytest.mark.parametrize(("train", "table"), [("stated", "hanoi_computed.csv"), ("published", "hanoi_published.csv")])
def test_each_section_against_the_reference_tables(found, train, table):
    for column in (*CASES, "optimal_top_speed_kmh"):
        assert found[train][column] == pytest.approx([float(row[column]) for row in reference_rows(table)], rel=1e-3)


def test_the_papers_powers_save_more_than_its_table_does(found):
    bank = found["supercapacitor"]
    saved_kwh = np.subtract(bank["without_kwh"], bank["at_stated_powers_kwh"])
    assert (saved_kwh < 225 * np.array(found["stated"]["power_s"]) / 3600).all()
    assert saved_kwh.sum() > 1.5 * bank["published_saving_kwh"]
    assert sum(bank["without_kwh"]) - sum(bank["matching_bank_kwh"]) == pytest.approx(6.06, rel=0.06)

"""The CSV writer, against pandas and the standard library's reader."""

import csv
import io

import numpy as np
import pandas as pd

from linesim.report.files import csv_files


def written(table):
    return csv_files({"table": table})["table.csv"].decode()


def test_numbers_are_written_as_pandas_writes_them():
    random = np.random.default_rng(1)
    values = random.normal(size=300) * 10.0 ** random.integers(-8, 20, size=300)
    values[:4] = np.nan, np.inf, -1e-9, 5.0
    table = pd.DataFrame({"time_s": values, "energy_kwh": values, "count": np.arange(300), "flag": values > 0})
    rounded = table.assign(time_s=values.round(3) + 0.0, energy_kwh=values.round(6) + 0.0)
    assert written(table) == rounded.to_csv(index=False, lineterminator="\n")


def test_any_text_comes_back_and_no_formula_is_left():
    names = ["a,b", 'say "no"', "two\nlines", "carriage\rreturn", "Cát Linh", "=1+1", None]
    table = pd.DataFrame({"name": names, "=header": pd.array([1, 2, 3, 4, 5, 6, None], dtype="Int64")})
    header, *rows = csv.reader(io.StringIO(written(table), newline=""))
    assert header == ["name", "'=header"]
    assert [name for name, _ in rows] == [*names[:5], "'=1+1", ""]
    assert [number for _, number in rows] == ["1", "2", "3", "4", "5", "6", ""]


def test_a_swept_value_is_not_rounded():
    assert written(pd.DataFrame({"supply.step_s": [0.0625], "time_s": [0.0626]})).endswith("\n0.0625,0.063\n")

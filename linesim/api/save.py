"""Writes a simulated day to a folder."""

from pathlib import Path

from linesim.api.common import write_output
from linesim.report.files import day_reports, day_tables
from linesim.report.words import Words
from linesim.results.result import PlainResult, Result


def save(result: Result, out: str | Path, *, report: bool = True, lang: str | None = "en", excel: bool = False) -> None:
    """Write summary.json, the CSV tables and the reports, as `linesim run` does.

    Parameters
    ----------
    result : Result
        What `simulate` returned.
    out : str or Path
        The folder. It is made if it does not exist. Files in it that linesim did not write are left alone.
    report : bool, default True
        Whether to write report.html, report.xlsx and replay.html too.
    lang : {"en", "vi"}, default "en"
        The language of the reports.
    excel : bool, default False
        Start each CSV file with a byte order mark, so that Excel shows accents after a double click.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the language is unknown, or the folder cannot take the files.
    RuntimeError
        If the report cannot be made. The tables are written first.

    Examples
    --------
    >>> import tempfile
    >>> import linesim
    >>> day = linesim.load("weekend", {"service.headway_s": 7200})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     linesim.save(linesim.simulate(day), folder, report=False)
    ...     Path(folder, "trips.csv").is_file()
    True
    """
    words = Words(lang or "en")
    tables = day_tables(PlainResult.of(result))
    write_output(out, "run", tables, lambda: day_reports(result, words) if report else {}, excel)

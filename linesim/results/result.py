"""What a simulated day gives: a summary, tables and warnings."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from linesim.model.scenario import Scenario
from linesim.power.recording import Recording
from linesim.results.columns import Columns, columns_of
from linesim.wording.templates import counted
from linesim.wording.warning import WarningRecord

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """A simulated day, as `simulate` returns it. The name of each key and column gives its unit.

    Attributes
    ----------
    scenario : Scenario
        What was simulated.
    summary : dict
        What summary.json holds. `summary["warnings"]` is a list of sentences.
    tables : dict of str to pandas.DataFrame
        Every CSV table, by its name. Times are in seconds after midnight.
    warnings : tuple of records
        The warnings behind the summary's sentences. Each has a `kind`, a `place` and `values`.
    recording : record or None
        What replay.html is made from, if the day was simulated with `replay=True`. Its layout may change.
    trips, stops, substations : pandas.DataFrame
        The tables of those names.

    Examples
    --------
    >>> import linesim
    >>> day = linesim.load("weekend", {"service.headway_s": 7200})
    >>> result = linesim.simulate(day)
    >>> round(result.substations["grid_import_kwh"].sum()) == round(result.summary["energy_kwh"]["grid_import"])
    True
    """

    scenario: Scenario = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    tables: "dict[str, pd.DataFrame]" = field(repr=False)
    warnings: tuple[WarningRecord, ...] = field(default=(), repr=False)
    recording: Recording | None = field(default=None, repr=False)

    @property
    def trips(self) -> "pd.DataFrame":
        return self.tables["trips"]

    @property
    def stops(self) -> "pd.DataFrame":
        return self.tables["stops"]

    @property
    def substations(self) -> "pd.DataFrame":
        return self.tables["substations"]

    def __repr__(self) -> str:
        trips, grid_kwh = self.summary["service"]["trips"], self.summary["energy_kwh"]["grid_import"]
        return f"<Result {self.scenario.name!r}: {counted(trips, 'trip')}, {grid_kwh:,.0f} kWh from the grid>"


@dataclass(frozen=True, eq=False)
class PlainResult:
    """The same as a `Result`, but its tables are plain columns, so that it needs no pandas."""

    scenario: Scenario
    summary: dict[str, Any]
    tables: dict[str, Columns]
    warnings: tuple[WarningRecord, ...]
    recording: Recording | None

    @classmethod
    def of(cls, result: Result) -> "PlainResult":
        tables = {name: columns_of(frame) for name, frame in result.tables.items()}
        return cls(result.scenario, result.summary, tables, result.warnings, result.recording)

    def with_frames(self) -> Result:
        import pandas as pd

        frames = {name: pd.DataFrame(table) for name, table in self.tables.items()}
        return Result(self.scenario, self.summary, frames, self.warnings, self.recording)

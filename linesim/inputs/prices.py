"""The prices that `advise` weighs its measures with. The manual's reference is rendered from these keys.

A price that the user does not give is assumed. The assumed prices are round figures in US dollars, for energy at
0.12 dollars per kWh. They are converted to the tariff's currency by the ratio of the energy prices, so they need no
exchange rate, and they give the same payback times in any currency.
"""

from pathlib import Path
from typing import Any, NamedTuple

from linesim.assumptions import Assumption
from linesim.inputs.findings import Findings, shown
from linesim.inputs.formats.toml_file import Schema, check_format, key, read_toml, validated
from linesim.model.supply import Tariff
from linesim.version import FORMAT

ASSUMED_PRICE_PER_KWH = 0.12
ASSUMED_PRICES = {
    "driving": 100_000,
    "driving_per_train": 10_000,
    "timetable": 50_000,
    "voltage_per_substation": 5_000,
    "inverter": 150_000,
    "inverter_per_kw": 150,
    "wayside": 150_000,
    "wayside_per_kw": 150,
    "wayside_per_kwh": 10_000,
    "onboard_per_train": 40_000,
    "onboard_per_kw": 150,
    "onboard_per_kwh": 15_000,
}
ASSUMED_TERMS = {"days_per_year": 365.0, "life_years": 15.0, "discount_rate_pct": 6.0}


def _price(meaning: str) -> Any:
    return key(None, meaning, ge=0)


class PricesFile(Schema):
    format: int = key(FORMAT, "The file format: 1.")
    days_per_year: float | None = key(None, "How many days of a year are like this one; else 365.", gt=0, le=366)
    life_years: float | None = key(None, "How long a measure lasts; else the tariff's, or 15.", gt=0, le=100)
    discount_rate_pct: float | None = key(None, "Per year; else the tariff's, or 6.", ge=0, le=100)
    driving: float | None = _price("Bringing in a new way of driving.")
    driving_per_train: float | None = _price("The same, for each train.")
    timetable: float | None = _price("Bringing in a new timetable.")
    voltage_per_substation: float | None = _price("Changing the no-load voltage of one substation.")
    inverter: float | None = _price("One inverter, of any size.")
    inverter_per_kw: float | None = _price("The same, for each kW of its rating.")
    wayside: float | None = _price("One wayside store, of any size.")
    wayside_per_kw: float | None = _price("The same, for each kW of its power.")
    wayside_per_kwh: float | None = _price("The same, for each kWh of its capacity.")
    onboard_per_train: float | None = _price("A bank on one train, of any size.")
    onboard_per_kw: float | None = _price("The same, for each kW of its converter.")
    onboard_per_kwh: float | None = _price("The same, for each usable kWh.")


class Prices(NamedTuple):
    values: dict[str, float]  # by key, in the tariff's currency
    assumed: tuple[Assumption, ...]


def read_prices(path: Path | None, tariff: Tariff, mean_price_per_kwh: float) -> Prices:
    """Every price and term: from the file, else from the tariff, else assumed."""
    given = {"life_years": tariff.life_years, "discount_rate_pct": tariff.discount_rate_pct}
    if path is not None:
        given |= _read_file(path).model_dump(exclude={"format"}, exclude_none=True)
    defaults = ASSUMED_TERMS | _assumed_prices(mean_price_per_kwh)
    values, assumed = {}, []
    for name, default in defaults.items():
        value = given.get(name)
        values[name] = default if value is None else value
        if value is None:
            assumed.append(Assumption("prices", name, shown(default)))
    return Prices(values, tuple(assumed))


def _assumed_prices(mean_price_per_kwh: float) -> dict[str, float]:
    """In the tariff's currency, to two significant figures. Free energy gives no ratio, so they stay as they are."""
    scale = mean_price_per_kwh / ASSUMED_PRICE_PER_KWH if mean_price_per_kwh > 0 else 1.0
    return {name: float(f"{price * scale:.2g}") for name, price in ASSUMED_PRICES.items()}


def prices_bytes(prices: Prices, currency: str) -> bytes:
    """A prices file to copy and edit. An assumed price is a comment, so it cannot pass for the user's own."""
    assumed = {entry.key for entry in prices.assumed}
    lines = [f"# Prices for `linesim advise --prices`, in {' '.join(currency.split())}.", f"format = {FORMAT}"]
    for name, value in prices.values.items():
        setting = f"{name} = {shown(value)}"
        lines += ["", f"# {PricesFile.model_fields[name].description}"]
        lines.append(f"# {setting}  # assumed" if name in assumed else setting)
    return "\n".join([*lines, ""]).encode()


def _read_file(path: Path) -> PricesFile:
    findings = Findings()
    document = read_toml(path, findings)
    if "format" in document:
        check_format(path, document)
    file = validated(PricesFile, document, lambda _: str(path), findings)
    findings.pass_on()
    assert file is not None
    return file

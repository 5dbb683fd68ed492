"""The keys of `[tariff]`, from a sheet of labels, values and units.

A row's unit tells what kind of charge it is: money per kWh, per kW and month, or per month. Its label tells the rest.
A price whose meaning is not plain is refused, since leaving it out would make every cost wrong.
"""

import re
from pathlib import Path
from typing import NamedTuple

from linesim.errors import Faults, InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.grids import read_grids
from linesim.inputs.line_workbook.sheets import sheets_of_part
from linesim.inputs.tariff_sheet.periods import Period, periods_in
from linesim.inputs.value_sheets.entries import Entry, Sheet, entries_of, plain_words
from linesim.inputs.value_sheets.sheet_keys import SheetKeys, note_taken, note_unused, rounded
from linesim.inputs.value_sheets.units import plain_unit
from linesim.reading import TableUse

MINUTES_IN_A_WEEK = 7 * 24 * 60
PER_KWH = {"kwh": 1.0, "mwh": 1e-3}
PER_KW = {"kw": 1.0, "mw": 1e-3}
PER_MONTH = {"month": 1.0, "mo": 1.0, "mth": 1.0, "year": 1 / 12, "yr": 1 / 12, "a": 1 / 12, "annum": 1 / 12}
PER_MONTH |= {"day": 365 / 12}
CO2_KG = {"g": 1e-3, "kg": 1.0, "t": 1000.0}
CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "₫": "VND", "đ": "VND", "đồng": "VND", "₹": "INR", "euro": "EUR"}
HUNDREDTHS = {"p": "GBP", "pence": "GBP", "€ct": "EUR", "eurct": "EUR", "c€": "EUR"}
HUNDREDTHS |= dict.fromkeys(("c", "ct", "cent", "cents", "¢"), "")
MONEY = re.compile(r"[a-z]{3}|[a-z]{0,2}[$¥]|rs|kr|zł")
PER_METER = re.compile(r"(per |each |/)(meter|substation|connection|supply point|site|intake)")
INSTEAD = "or leave the sheet out, and give the prices in the scenario's [tariff]"


class Rate(NamedTuple):
    """A unit in its parts. `EUR/kW/month` counts "eur", per "kw" and "month"."""

    counts: str
    per: list[str]


class Price(NamedTuple):
    per_kwh: float
    periods: list[Period]
    entry: Entry


def read_tariff_sheet(path: Path, findings: Findings) -> SheetKeys:
    """The keys, without `tariff.` before them. All the faults of the sheet are raised together."""
    reader = _TariffReader(findings)
    entries = []
    for grid in sheets_of_part(read_grids(path, findings), "tariff"):
        listed = entries_of(Sheet.of(grid), with_blanks=True)
        findings.record(TableUse(grid.place, "tariff" if listed else "", row_count=len(listed)))
        entries += listed
    for entry in entries:
        with reader.faults.caught(f"{entry.place}: '{entry.label}'"):
            reader.read(entry)
    if not reader.prices and not reader.faults:
        raise InputError(f"{path}: no row gives a price of energy, with a unit such as EUR/kWh; add one, {INSTEAD}")
    return reader.completed(path)


class _TariffReader:
    def __init__(self, findings: Findings) -> None:
        self.faults = Faults()
        self.prices: list[Price] = []
        self._findings = findings
        self._result = SheetKeys()
        self._currencies: dict[str, Entry] = {}

    def read(self, entry: Entry) -> None:
        words = plain_words(f"{entry.label} | {entry.notes} | {entry.column}")
        counts, per = _rate_in(entry.unit)
        co2_unit = re.sub(r"co2.*", "", counts)  # "kg" of "kg CO2e"
        if entry.cell == "":
            if per and per[0] in PER_KWH and periods_in(words):
                self._findings.warn("price-left-blank", entry.place, label=entry.label)
        elif re.search(r"emission|co2|carbon", words) and co2_unit in CO2_KG:
            factor = CO2_KG[co2_unit] * _factor(per, PER_KWH)
            self._take("co2_kg_per_kwh", entry.number() * factor, entry)
        elif "discount rate" in words and counts == "%":
            self._take("discount_rate_pct", entry.number(), entry)
        elif entry.words == "currency":
            self._currencies.setdefault(str(entry.cell).upper(), entry)
        elif per and _is_money(counts):
            self._read_charge(entry, words, self._money(counts, entry), per)
        elif not counts and re.search(r"price|charge|tariff|energy|peak|export", entry.words) and _is_number(entry):
            raise InputError("it has no unit; write one such as EUR/kWh, EUR/kW/month or EUR/month")
        else:
            self._leave_out(entry, is_money=re.search(r"price|charge|\bvat\b|tax|levy|fee|peak", words) is not None)

    def _money(self, unit: str, entry: Entry) -> float:
        """The amount in whole units of the currency."""
        if currency := HUNDREDTHS.get(unit, CURRENCY_SIGNS.get(unit, unit.upper())):
            self._currencies.setdefault(currency, entry)
        return entry.number() / (100 if unit in HUNDREDTHS else 1)

    def _read_charge(self, entry: Entry, words: str, amount: float, per: list[str]) -> None:
        is_per_meter = PER_METER.search(f"{words} {plain_words(entry.unit)}") is not None
        if per[0] in PER_KWH and re.search(r"export|feed-?in|fed back|buy-?back|returned|sold", words):
            self._take("export_price_per_kwh", amount * _factor(per, PER_KWH), entry)
        elif per[0] in PER_KWH:
            self.prices.append(Price(rounded(amount * _factor(per, PER_KWH)), periods_in(words), entry))
        elif per[0] in PER_KW and not re.search(r"contract|agreed|subscri|reserved|excess", entry.words):
            spans = per[1:] or re.findall(r"\b(month|year|annum)(?:ly)?\b", words)[:1]
            self._take("demand_charge_per_kw_month", amount * PER_KW[per[0]] * _factor(spans, PER_MONTH), entry)
            if is_per_meter:
                self._result.put("demand_charge_by", "meter", entry.place)
        elif per[0] in PER_MONTH:
            key = "standing_charge_per_meter_month" if is_per_meter else "standing_charge_per_month"
            self._take(key, amount * _factor(per, PER_MONTH), entry)
        else:
            self._leave_out(entry, is_money=True)

    def _take(self, key: str, value: float, entry: Entry) -> None:
        if key in self._result.keys:
            raise InputError(f"{self._result.places[key]} gives '{key}' too; keep one, {INSTEAD}")
        self._result.take(key, float(value), entry, self._findings)

    def _leave_out(self, entry: Entry, is_money: bool) -> None:
        note_unused(entry, "", self._findings)
        if is_money and _is_number(entry):
            self._findings.warn("charge-not-read", entry.place, label=entry.label)

    def completed(self, path: Path) -> SheetKeys:
        if not self.faults:
            self._put_prices(path)
        if len(self._currencies) > 1:
            named = " and ".join(f"{currency} ({entry.place})" for currency, entry in self._currencies.items())
            self.faults.add(f"{path}: its prices are in {named}; use one currency")
        elif not self._currencies and not self.faults:
            self.faults.add(f"{path}: no unit names the currency; add a row 'Currency'")
        self.faults.raise_any()
        self._result.put("currency", next(iter(self._currencies)))
        return self._result

    def _put_prices(self, path: Path) -> None:
        """One price may name no period, and holds at all other times. Without one, the periods must fill the week."""
        base = self._base_price()
        covered_minutes = self._minutes_covered()
        if base.periods and covered_minutes < MINUTES_IN_A_WEEK:
            self.faults.add(f"{path}: some hours of the week have no price; add a row 'Energy, all other times'")
        self._result.take("price_per_kwh", base.per_kwh, base.entry, self._findings)
        periods = []
        for price in self.prices:
            periods += [period.as_keys() | {"price_per_kwh": price.per_kwh} for period in price.periods]
            if price.periods:
                when = "; ".join(map(str, price.periods))
                note_taken(price.entry, f"{price.per_kwh:g} per kWh, {when}", self._findings)
        self._result.put("periods", periods)

    def _base_price(self) -> Price:
        """The price that names no period, or else the first. A second that names none is a fault."""
        base, *others = [price for price in self.prices if not price.periods] or [self.prices[0]]
        for other in others:
            self.faults.add(
                f"{other.entry.place}: '{other.entry.label}' and '{base.entry.label}' both name no hours; add the "
                f"hours to a label, as in 'Mon-Fri 08:00-20:00', or add the prices up if both apply, {INSTEAD}"
            )
        return base

    def _minutes_covered(self) -> int:
        """How many minutes of the week are in a period. Two prices for one minute are a fault."""
        price_by_minute: dict[int, Price] = {}
        for price in self.prices:
            minutes = {minute for period in price.periods for minute in period.minutes()}
            if shared := minutes & price_by_minute.keys():
                earlier = price_by_minute[min(shared)].entry
                self.faults.add(f"{price.entry.place}: its hours overlap those of '{earlier.label}'; keep one price")
            price_by_minute |= dict.fromkeys(minutes, price)
        return len(price_by_minute)


def _rate_in(unit: str) -> Rate:
    """The parts of a unit, without any "per meter".

    >>> _rate_in("EUR per kW-month per meter")
    Rate(counts='eur', per=['kw', 'month'])
    """
    with_slashes = re.sub(r"(?i)\b(kw|mw)[ ·*-](?=month|mo|year|yr|a\b)", r"\1/", unit)
    counts, *per = map(plain_unit, re.split(r"/|\bper\b", PER_METER.sub("", plain_words(with_slashes))))
    return Rate(counts, per)


def _is_money(unit: str) -> bool:
    return unit in HUNDREDTHS or unit in CURRENCY_SIGNS or MONEY.fullmatch(unit) is not None


def _factor(per: list[str], factors: dict[str, float]) -> float:
    if len(per) != 1 or per[0] not in factors:
        usual = [name for name in ("kwh", "month", "year") if name in factors]
        raise InputError(f"its unit should end in /{' or /'.join(usual)}")
    return factors[per[0]]


def _is_number(entry: Entry) -> bool:
    try:
        entry.number()
    except InputError:
        return False
    return True

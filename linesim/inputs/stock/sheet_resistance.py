"""Running resistance as data sheets give it, converted to newtons and metres per second.

The Davis equation is R = A + B v + C v². A sheet gives the three coefficients on rows of their own, or the formula in
one cell. The force may be for the whole train, per tonne, or per kilonewton of weight. The speed may be in m/s, km/h or
mph. Between these choices C changes by a factor of up to many thousands, so no unit is ever guessed.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.stock.sheet_loads import Load, load_in
from linesim.inputs.value_sheets.entries import Entry, Sheet, plain_words
from linesim.inputs.value_sheets.units import FORCE, SPEED, plain_unit
from linesim.units import GRAVITY_MPS2, KILO, KMH

KEYS = ("resistance.a_n", "resistance.b_n_per_mps", "resistance.c_n_per_mps2")  # by the power of the speed
LETTERS = ("a|r0|c0", "b|r1|c1", "c|r2|c2")
TERM_WORDS = ("constant|rolling", "linear", "quadratic|aerodynamic")
ABOUT_RESISTANCE = r"davis|resistance|coefficient"
OTHER_RESISTANCE = r"curve|starting|breakaway|electric|ohm"
BRACKETS_OR_FORMULA = re.compile(r"[(\[].*|\ba ?\+.*")  # to the end of a label, as in "Davis B (A + B v + C v²)"
FORCE_UNIT = re.compile(r"(?P<force>kn|dan|kgf|kg|lbf|n)(?:/(?P<per>kn|kg|t))?(?P<speed>.*)")
SPEED_IN_UNIT = {
    r"/?km/h2?|/km2/h2|/?h2?/km2?": "km/h",
    r"/?m/s2?|/m2/s2|/?s2?/m2?": "m/s",
    r"/?mph2?": "mph",
}
SI_BASE_UNITS = {"kg/s": "n/m/s", "kg/m": "n/m/s2"}
SPEED_IN_WORDS = re.compile(r"\b(?:v|speed) ?(?:in|:|=|\[|\() ?(km/h|kph|m/s|mph)")
FORCE_IN_WORDS = re.compile(
    r"(?<![\w/])((?:kn|dan|kgf|lbf|n)(?: ?/ ?(?:kn|kg|tonne|t))?|kg/t|‰)(?![\w/])", re.IGNORECASE
)
NUMBER = r"\d+(?:[.,]\d+)?(?:e[+-]?\d+)?"
TIMES = r" ?[*·×x]? ?"
FORMULA = re.compile(
    rf"(?:^|[=:] ?)\(?(?P<a>{NUMBER})(?: ?\+ ?(?P<b>{NUMBER}){TIMES}v)? ?\+ ?(?P<c>{NUMBER}){TIMES}v(?:\^|\*\*)?2\)?"
    r"(?! ?[-+*·×/\d]| ?x? ?[mw]\b(?!/))"
)
ANY_FORMULA = re.compile(r"\d.*\+.*\d.*v(\^|\*\*)?2")


class ResistanceUnit(NamedTuple):
    newtons: float  # in one unit of force
    is_per_tonne: bool
    speed_mps: float  # in one unit of speed

    def in_si(self, coefficient: float, power: int, mass_t: float) -> float:
        return coefficient * self.newtons * (mass_t if self.is_per_tonne else 1) / self.speed_mps**power


def term_of(entry: Entry) -> int | None:
    """The power of the speed that this row's coefficient goes with, if it is a coefficient."""
    if re.search(OTHER_RESISTANCE, entry.words) or ANY_FORMULA.search(plain_words(entry.written)):
        return None
    words = BRACKETS_OR_FORMULA.sub("", entry.words).strip() or entry.words
    is_about_resistance = re.search(ABOUT_RESISTANCE, f"{entry.words} {plain_words(entry.group)}")
    for power, letters in enumerate(LETTERS):
        if re.fullmatch(letters, words) or (is_about_resistance and re.search(rf"\b({letters})\b", words)):
            return power
    for power, (letters, names) in enumerate(zip(LETTERS, TERM_WORDS, strict=True)):
        if is_about_resistance and re.search(rf"\(({letters})\)|({names}) (term|resistance)", entry.words):
            return power
    return None


def load_of(entry: Entry) -> Load:
    """The load that a coefficient is for, as its row or the heading of its group says."""
    load = load_in(f"{entry.label} | {entry.notes}")
    return load_in(entry.group) if load is None and re.search(ABOUT_RESISTANCE, plain_words(entry.group)) else load


def lone_formulas(sheet: Sheet) -> list[Entry]:
    """The formulas that stand alone on a row, with no label beside them."""
    entries = []
    rows = sheet.rows()
    for spot, cell in sheet.cells.items():
        if isinstance(cell, str) and len(rows[spot.row]) == 1 and ANY_FORMULA.search(plain_words(cell)):
            near = [str(*rows[row].values()) for row in (spot.row - 1, spot.row + 1) if len(rows.get(row, ())) == 1]
            entries.append(Entry(sheet.place(spot), "Running resistance", cell, notes=" | ".join(near)))
    return entries


def is_formula(entry: Entry) -> bool:
    return isinstance(entry.cell, str) and ANY_FORMULA.search(plain_words(entry.cell)) is not None


def formula_terms(entry: Entry) -> dict[int, Entry]:
    """A formula as the rows that would say the same."""
    text = plain_words(str(entry.cell))
    found = FORMULA.search(text)
    if found is None:
        raise InputError("only a formula of the form 2.5 + 0.03 v + 0.0006 v² is read; give A, B and C on three rows")
    beside = f"{text[: found.start()]} {text[found.end() :]}"
    force = FORCE_IN_WORDS.search(f"{beside} | {entry.unit} | {entry.label} | {entry.notes}")
    notes = f"{beside} | {entry.unit} | {entry.notes}"
    terms = {}
    for power, name in enumerate("abc"):
        coefficient = float((found[name] or "0").replace(",", "."))
        label = f"{entry.label}, term {name.upper()}"
        terms[power] = replace(entry, label=label, cell=coefficient, unit=force[1] if force else "", notes=notes)
    return terms


def unit_of(entry: Entry, power: int, sheet_words: str) -> ResistanceUnit:
    """A coefficient's unit. If that names no speed, its row or else the sheet must say `v in km/h` or the like.

    >>> entry = Entry("", "Davis B", 0.012, "N/kN per km/h")
    >>> round(unit_of(entry, 1, "").in_si(0.012, 1, mass_t=302), 1)
    128.0
    """
    unit = plain_unit(entry.unit).replace("‰", "n/kn")
    found = FORCE_UNIT.fullmatch(SI_BASE_UNITS.get(unit, unit))
    if found is None or (found["force"] == "kg" and not found["per"]):
        raise InputError(_unit_wanted(entry, power))
    newtons = FORCE.factors["kgf" if found["force"] == "kg" else found["force"]] * KILO
    per_tonne = {None: 1.0, "t": 1.0, "kg": KILO, "kn": GRAVITY_MPS2}[found["per"]]
    if found["speed"]:
        speed = _speed_in_unit(found["speed"], entry, power)
    else:
        speed = _speed_in_words(entry, sheet_words) if power else "m/s"
    return ResistanceUnit(newtons * per_tonne, found["per"] is not None, SPEED.factors[speed] * KMH)


def _speed_in_unit(ending: str, entry: Entry, power: int) -> str:
    """The unit of speed with which a coefficient's unit ends. A must have none, and only that of C is squared."""
    speed = next((name for pattern, name in SPEED_IN_UNIT.items() if re.fullmatch(pattern, ending)), None)
    power_in_unit = 2 if ending.endswith("2") else 1
    if speed is None or power_in_unit != power:
        raise InputError(_unit_wanted(entry, power))
    return speed


def _speed_in_words(entry: Entry, sheet_words: str) -> str:
    on_its_row = SPEED_IN_WORDS.findall(plain_words(f"{entry.label} | {entry.notes} | {entry.group}"))
    named = set(map(plain_unit, on_its_row or SPEED_IN_WORDS.findall(sheet_words)))
    if len(named) != 1:
        raise InputError("the unit of the speed is not given; add 'v in km/h' or 'v in m/s' to the label")
    return named.pop()


def _unit_wanted(entry: Entry, power: int) -> str:
    speed = ("", " per km/h", " per (km/h)²")[power]
    cause = f"'{entry.unit}' is not a unit of this coefficient" if entry.unit else "it has no unit"
    return f"{cause}; write one such as 'N{speed}', 'daN/t{speed}' or 'N/kN{speed}'"

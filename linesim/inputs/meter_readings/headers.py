"""What the words of a header say: a part of the time stamp, a meter's name, a unit, or a quantity that is not wanted.

Utilities share no standard, so a header is read word by word, without its case and accents.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from linesim.inputs.formats.cells import Cell, as_text

WHOLE_LINE = "whole line"  # stands for a meter's name, where one series measures every substation


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


STAMP_WORDS = _words("date day time timestamp datetime hour datum zeit uhrzeit zeitstempel fecha hora heure ngay gio")
START_WORDS = _words("start starting begin beginning from von beginn debut inicio dau")
END_WORDS = _words("end ending ended to until bis ende fin thuc")
BOUND_WORDS = START_WORDS | END_WORDS | _words("interval period of utc gmt local")
METER_WORDS = _words("meter mpan nmi ean pod zahler zahlpunkt compteur contador cong substation site point")
IMPORT_WORDS = _words("import imported delivered consumption usage bezug verbrauch")
UNWANTED_WORDS = _words(
    "export exported received generation generated einspeisung lieferung reactive apparent varh kvarh mvarh kvar mvar "
    "kva kvah mva status quality flag temperature temp cost price tariff voltage pf factor"
)
GENERAL_WORDS = (
    IMPORT_WORDS
    | METER_WORDS
    | _words(
        "active energy power demand load value reading readings register cumulative index interval average avg mean "
        "grid quantity wert energie total sum all line whole main traction in of the kwh mwh wh kw mw"
    )
)
EXPORT_CODE = re.compile(r"\bA-(?!\w)|(?<!\w)-A\b|(?<![\d.])2\.(?:8|29)\.\d")  # the short name, and the OBIS code
IMPORT_CODE = re.compile(r"\bA\+|\+A\b|(?<![\d.])1\.(?:8|29)\.\d")
# A unit that is written in parts must become one word. Otherwise `kW·h` would be a power, and `k Wh` would be Wh.
PREFIX_APART = re.compile(r"(?<![a-z])([km]) (?=wh?(?![a-z]))")
HOUR_APART = re.compile(r"(?<![a-z])([km]?w)[ .·⋅*×-]?h(?:rs?|ours?)?(?![a-z])")


class Unit(NamedTuple):
    name: str
    factor: float  # to kWh, or to kW
    is_power: bool


KWH = Unit("kWh", 1.0, False)
UNITS = {
    "kwh": KWH,
    "mwh": Unit("MWh", 1000.0, False),
    "wh": Unit("Wh", 0.001, False),
    "kw": Unit("kW", 1.0, True),
    "mw": Unit("MW", 1000.0, True),
}


def words_of(cell: Cell) -> list[str]:
    """The words and numbers of a cell, in small letters with no accents.

    >>> words_of("Zähler M-701 (kWh)"), words_of("IntervalEnd")
    (['zahler', 'm', '701', 'kwh'], ['interval', 'end'])
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", as_text(cell))
    text = HOUR_APART.sub(r"\1h", PREFIX_APART.sub(r"\1", text.casefold()))
    letters = unicodedata.normalize("NFD", text.replace("đ", "d"))
    return re.findall(r"[^\W\d_]+|\d+", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def says(cell: Cell, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(cell))


def names_stamp(cell: Cell) -> bool:
    """Whether a header names a date, a time, or a bound of the interval.

    >>> names_stamp("Reading date"), names_stamp("Period ending"), names_stamp("End reading")
    (True, True, False)
    """
    is_bound = says(cell, START_WORDS | END_WORDS) and BOUND_WORDS.issuperset(words_of(cell))
    return is_bound or says(cell, STAMP_WORDS)


def unit_in(cell: Cell) -> Unit | None:
    return next((UNITS[word] for word in reversed(words_of(cell)) if word in UNITS), None)


def is_unwanted(cell: Cell) -> bool:
    """Whether the text names something other than the active energy that was imported."""
    return says(cell, UNWANTED_WORDS) or EXPORT_CODE.search(as_text(cell)) is not None


def names_no_meter(cell: Cell) -> bool:
    """Whether the text names only a quantity or a total, as `Active energy (kWh)` does."""
    return GENERAL_WORDS.issuperset(words_of(IMPORT_CODE.sub("", as_text(cell))))


class MeterNames:
    """Finds the scenario's meter that a header or a cell names."""

    def __init__(self, meters: Sequence[str]) -> None:
        self.meters = meters
        self._words = {meter: words_of(meter) for meter in meters}

    def meter_in(self, cell: Cell) -> str | None:
        """The meter whose name is the text, or else the longest name that the text holds as whole words.

        >>> names = MeterNames(["M-70", "M-701"])
        >>> names.meter_in("Import m701 (kWh)"), names.meter_in("M-7011")
        ('M-701', None)
        """
        if as_text(cell) in self._words:
            return as_text(cell)
        held = [meter for meter, own in self._words.items() if _holds(words_of(cell), own)]
        most_words = max((len(self._words[meter]) for meter in held), default=0)
        longest = [meter for meter in held if len(self._words[meter]) == most_words]
        return longest[0] if len(longest) == 1 else None

    def rest_of(self, cell: Cell) -> str:
        """The text without the meter's name, so that a meter called `Export Park` is not taken for an export."""
        meter = self.meter_in(cell)
        return as_text(cell) if meter is None else re.sub(re.escape(meter), " ", as_text(cell), flags=re.IGNORECASE)


def _holds(words: list[str], part: list[str]) -> bool:
    return bool(part) and any(words[first : first + len(part)] == part for first in range(len(words)))

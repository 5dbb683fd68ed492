"""The reports' words and numbers, in each language.

The words are in the folder `messages`, with one file for each page or subject. A message has a group and a name, as in
`caption.flow`, and is a list with one text for each language.
"""

import math
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

from linesim.errors import InputError, suggestion
from linesim.wording.templates import LANGUAGES, with_marks_of
from linesim.wording.warning import translated

FOLDER = Path(__file__).with_name("messages")

Messages = dict[str, list[str]]  # by name, with a text for each of LANGUAGES


@cache
def messages_of(group: str, folder: Path = FOLDER) -> Messages:
    """One group's messages. Any file may add to any group, but a name is defined only once.

    Only the files that have the group are parsed, since a run with no report needs very few messages. So a file
    must write a group's heading with no blanks, as `[caption]`. A test checks that no message is missed.
    """
    known: Messages = {}
    for file_name, text in _texts_in(folder).items():
        messages = _parsed(text).get(group, {}) if f"[{group}]" in text else {}
        if repeated := sorted(known.keys() & messages.keys()):
            raise ValueError(f"{file_name} defines {group}.{repeated[0]}, which another file defines too")
        known |= messages
    return known


@cache
def _texts_in(folder: Path) -> dict[str, str]:
    return {path.name: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.toml"))}


@cache
def _parsed(text: str) -> dict[str, Messages]:
    return tomllib.loads(text)


class _Blanks(Formatter):
    """Fills `{count:trip|trips}` as a warning does, but from a count that `Words.number` has written."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" not in format_spec:
            return format(value, format_spec)
        singular, plural = format_spec.split("|")
        return f"{value} {singular if str(value) == '1' else plural}"


class Words:
    """One language. Call it with a message's key, and a value for each blank in that message."""

    def __init__(self, lang: str = "en") -> None:
        if lang not in LANGUAGES:
            raise InputError(f"unknown language '{lang}'{suggestion(lang, LANGUAGES)}")
        self.lang, self._index = lang, LANGUAGES.index(lang)

    def __call__(self, key: str, /, **values: Any) -> str:
        group, name = key.split(".", 1)
        return _Blanks().format(messages_of(group)[name][self._index], **values)

    def warnings(self, sentences: Sequence[str]) -> list[str]:
        """Warnings in this language. Translated ones are followed by a line that says how they were translated."""
        lines = [translated(sentence, self.lang) for sentence in sentences]
        return lines if lines == list(sentences) else [*lines, self("caption.translated")]

    def column(self, name: str, currency: str = "") -> str:
        """A column's heading, with its unit. One that is not linesim's own, such as a swept key, stays."""
        if name == "cost" and currency:
            return self("label.cost", currency=currency)
        if name == "price_per_kwh" and currency:
            return f"{self('column.price_per_kwh')} ({currency})"
        return self(f"column.{name}") if name in messages_of("column") else name

    def term(self, value: str) -> str:
        """One of linesim's own values, such as `up` or `optimal`."""
        return self(f"term.{value}") if value in messages_of("term") else value

    def number(self, value: float | None, digits: int = 0, signed: bool = False) -> str:
        """With the language's separators. A missing number is a dash, and zero has no sign."""
        if value is None or math.isnan(value):
            return "–"
        sign = "+" if signed and round(value, digits) else ""
        text = f"{value:{sign}z,.{digits}f}".replace("-", "−").replace("inf", "∞")
        return with_marks_of(self.lang, text)

    def amount(self, value: float, digits: int = 0) -> str:
        """As `number`, with up to three more decimals where a small amount would otherwise look like zero."""
        enough = (more for more in range(digits, digits + 4) if round(value, more))
        return self.number(value, next(enough, digits))

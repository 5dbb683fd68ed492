"""A file's bytes as text, in whichever encoding it was saved.

A byte-order mark names the encoding. Without one, many zero bytes mean UTF-16, and anything else is tried as UTF-8.
What is not UTF-8 may be in one of two Windows code pages, which are told apart by the spelling of Vietnamese.
"""

import codecs
import re
import unicodedata
from pathlib import Path

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.disk import read_bytes

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
TONE_MARKS = "\u0300\u0301\u0303\u0309\u0323"
WORD = re.compile(r"[^\x00-@\[-`{-\x7f\xa0–—‘’“”«»…·•]+")  # other symbols count: they show a wrong code page
# Western text has neither four special characters in a row, nor the pairs that UTF-8 gives when it is read as 1252.
NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[ÃÂ][\x80-\xbf]")
VIETNAMESE_SYLLABLE = re.compile(
    r"(?:ngh?|[cgknpt]h|tr|gi|qu|[bcdđghklmnprstvx])?"
    r"(?:[aâeêioôơuưy]{1,3}(?:ng|nh|ch|[cmnpt])?|o?ă(?:ng|[cmnpt]))"
)


def read_text(path: Path, findings: Findings) -> str:
    """The text in composed Unicode, with plain line ends."""
    data = read_bytes(path)
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: byte {error.start} is not valid {encoding}; save it again as UTF-8") from None
        text = _windows_text(path, data, findings)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    if start.count(0) <= len(start) / 4:
        return None
    # In UTF-16, one of the two bytes of each Latin letter is zero.
    return "utf-16-le" if start[1::2].count(0) > start[0::2].count(0) else "utf-16-be"


def _windows_text(path: Path, data: bytes, findings: Findings) -> str:
    """Code page 1258 if the words in which it differs from 1252 are Vietnamese, else 1252."""
    western, vietnamese = data.decode("cp1252", "replace"), data.decode("cp1258", "replace")
    words = set(WORD.findall(vietnamese))
    telling = [word for word in words if word.encode("cp1258", "replace").decode("cp1252", "replace") != word]
    is_vietnamese = sum(map(_is_vietnamese, telling)) > len(telling) / 2
    text, page = (vietnamese, 1258) if is_vietnamese else (western, 1252)
    if "\ufffd" in text or (not is_vietnamese and NOT_WESTERN.search(text)):
        raise InputError(f"{path}: its encoding is not UTF-8, UTF-16, Windows-1252 or Windows-1258; save it as UTF-8")
    findings.warn("code-page", path.name, page=page)
    return text


def _is_vietnamese(word: str) -> bool:
    """Whether the word is one Vietnamese syllable, with any tone mark on a vowel."""
    letters = unicodedata.normalize("NFD", word.lower())
    if re.search(f"(?:^|[^aeiouy\u0302\u0306\u031b])[{TONE_MARKS}]", letters):
        return False
    return bool(VIETNAMESE_SYLLABLE.fullmatch(unicodedata.normalize("NFC", re.sub(f"[{TONE_MARKS}]", "", letters))))

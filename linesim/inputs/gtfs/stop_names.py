"""The name of a station, from the names of its stops.

Words such as "northbound" or "platform 2" at the end of a name are never part of the station's name. A bare number may
be, as in "Terminal 2". It is cut only if the feed numbers its platforms, or if it is all that parts two joined stops.
"""

import re
from collections.abc import Collection, Sequence
from statistics import mode

_DIRECTION = r"(north|south|east|west|in|out)bound(\s+platform)?|[nsew]b"
_PLATFORM = r"(platform|track|bay|gleis|voie|quai|peron|binario|spoor|and[eé]n)\s+(\d{1,2}[a-z]?|[a-z])"
SIDE_WORDS = re.compile(rf"([\s(,-]+({_DIRECTION}|{_PLATFORM})\)?)+$", re.IGNORECASE)
LAST_NUMBER = re.compile(r"[\s(\[#/-]+(\d{1,2}|[A-Z]\d?)[)\]]?$")
PADDED_NUMBER = re.compile(r"\s0\d$")


def without_side(name: str) -> str:
    """The name without the words at its end that give a direction or a platform.

    >>> without_side("Quay - Northbound"), without_side("Race Track Road")
    ('Quay', 'Race Track Road')
    """
    return SIDE_WORDS.sub("", name).strip()


def without_number(name: str) -> str:
    return LAST_NUMBER.sub("", name)


def numbers_its_platforms(names: Collection[str]) -> bool:
    """Whether most names end in a number such as 01, which no real name does."""
    return 2 * sum(bool(PADDED_NUMBER.search(name)) for name in names) > len(names)


def station_name(stop_names: Sequence[str]) -> str:
    """What the names share, if they differ only in their numbers; else the commonest name.

    >>> station_name(["Birch 3", "Birch 4"]), station_name(["Terminal 2", "Terminal 2"])
    ('Birch', 'Terminal 2')
    """
    stems = set(map(without_number, stop_names))
    if len(stems) == 1 and len(set(stop_names)) > 1:
        return stems.pop()
    return mode(stop_names)

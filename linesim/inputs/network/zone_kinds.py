"""The tables whose rows each give a value over a stretch of track, and the forms in which each may be kept."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from linesim.errors import InputError
from linesim.inputs.formats.cells import Grid
from linesim.inputs.formats.columns import Row, Table
from linesim.inputs.formats.header_names import Source, header_key, names_of
from linesim.inputs.formats.headers import header_match, header_texts
from linesim.inputs.network import columns
from linesim.inputs.network.source import NetworkSource
from linesim.inputs.network.synonyms import EVERY_TABLE, SYNONYMS, listed

SIGN_BY_SENSE = {
    **dict.fromkeys(("r", "rise", "rising", "uphill", "l", "level"), 1),
    **dict.fromkeys(("f", "fall", "falling", "downhill"), -1),
}


@dataclass(frozen=True)
class ZoneKind:
    name: str
    value: Callable[[Row], float]  # in the unit of the table's column
    by_chainage: tuple[Table, ...]
    by_section: Table | None = None
    changes_sign: bool = False  # when the stretch is passed the other way
    may_overlap: bool = False


def gradient_permille(row: Row) -> float:
    sense = row.values.get("sense")
    gradient: float = row["gradient_permille"]
    if sense is None or not header_key(sense):
        return gradient
    sign = SIGN_BY_SENSE.get(header_key(sense))
    if sign is None:
        raise InputError(
            f"{row.place('sense')}: '{sense}' is not rising, falling or level; "
            'if the column means something else, call it "unused" under [columns]'
        )
    if gradient < 0 and sign > 0:
        raise InputError(f"{row.place('sense')}: '{sense}' disagrees with the gradient's minus sign")
    return abs(gradient) * sign


def _radius_m(row: Row) -> float:
    """Some offices give a curve's hand by its sign. Straight track has 0."""
    radius_m: float = abs(row["radius_m"])
    if 0 < radius_m < columns.SMALLEST_RADIUS_M:
        raise InputError(f"{row.place('radius_m')}: {radius_m:g} m is under {columns.SMALLEST_RADIUS_M} m")
    return radius_m


GRADIENTS = ZoneKind(
    "gradients",
    gradient_permille,
    (columns.GRADIENTS_BY_CHAINAGE, columns.LEVELS, columns.GRADIENT_CHANGES),
    columns.GRADIENTS,
    changes_sign=True,
)
LEVELS = replace(GRADIENTS, name="levels", by_chainage=(columns.LEVELS, columns.GRADIENTS_BY_CHAINAGE), by_section=None)
SPEED_LIMITS = ZoneKind(
    "speed_limits",
    lambda row: row["speed_limit_kmh"] or 0.0,
    (columns.SPEED_LIMITS_BY_CHAINAGE, columns.SPEED_LIMIT_CHANGES),
    columns.SPEED_LIMITS,
    may_overlap=True,
)
CURVES = ZoneKind("curves", _radius_m, (columns.CURVES_BY_CHAINAGE,), columns.CURVES)
TUNNELS = ZoneKind("tunnels", lambda row: row["tunnel_factor"] or 0.0, (columns.TUNNELS,))


def form_of(grid: Grid, kind: ZoneKind, source: NetworkSource, has_chainage: bool) -> Table:
    """The form that the grid's header fits best, ready to read."""
    forms = [source.prepared(replace(form, name=kind.name)) for form in kind.by_chainage]
    if kind.by_section is not None:
        by_section = source.prepared(kind.by_section)
        if _is_by_section(grid, by_section, has_chainage):
            return by_section
    # A start with no end is a point of change, but only if no header is left that could be the end.
    with_start = (_with_start_as_chainage(form) for form in forms[1:])
    forms += [form for form in with_start if _knows_every_header(grid, form)]
    return max(forms, key=lambda form: header_match(grid, form).share)


def _knows_every_header(grid: Grid, form: Table) -> bool:
    return all(names_of(form).meaning(text) for text in header_texts(grid, form) if text)


def _is_by_section(grid: Grid, form: Table, has_chainage: bool) -> bool:
    """`From` and `To` may be stations or chainages. They are stations where distances from them follow."""
    texts = header_texts(grid, form)
    meanings = [meaning for text in texts if (meaning := names_of(form).meaning(text))]
    named = {meaning.column.name: meaning.source for meaning in meanings}
    if not has_chainage:
        mentions_chainage = any("chainage" in header_key(text) for text in texts)
        return "from" in named or "to" in named or not mentions_chainage
    distances = [name for name in ("start_m", "end_m", "position_m") if name in named]
    return "from" in named and any(named[name] <= Source.OWN_NAME for name in distances)


def _with_start_as_chainage(form: Table) -> Table:
    starts = ("start_chainage", *listed(SYNONYMS[EVERY_TABLE].columns["start_chainage"]))
    changed = (replace(column, synonyms=starts) if column.name == "chainage" else column for column in form.columns)
    return replace(form, columns=tuple(changed))

"""The table of substations. A blank cell takes the scenario's value, and a line with no rows gets assumed ones."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx

from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Column, Row, Table
from linesim.inputs.network.assumed_substations import assumed_sites, spacing_m
from linesim.inputs.network.posts import NOWHERE, site_in_row
from linesim.inputs.network.sites import PLACE_COLUMNS
from linesim.inputs.network.stations import unique_rows
from linesim.model.network import Network
from linesim.model.supply import Site, Substation
from linesim.model.supply_systems import droop_ohm, nearest_system
from linesim.units import KILO

if TYPE_CHECKING:
    from linesim.inputs.network.line import Line

SUBSTATIONS = Table(
    "substations",
    "Each row is a substation. A blank electrical value is taken from the scenario's `[supply]`. "
    "A line without this table runs on assumed substations.",
    (
        Column("id", "text", "A short unique name.", required=True),
        *PLACE_COLUMNS,
        Column("no_load_v", "number", "Voltage at no load.", least=100, most=10_000, hint="the unit is volts"),
        Column("droop_ohm", "number", "Fall in voltage for each ampere.", least=1e-4, most=10),
        Column("efficiency", "number", "DC output over grid import.", least=0.1, most=1, hint="write 98% as 0.98"),
        Column("rating_kw", "number", "Continuous rating.", least=50, most=200_000, hint="the unit is kW"),
        Column(
            "regulation_pct",
            "number",
            "In place of `droop_ohm`: the fall in voltage at the rated current, as a share of the no-load voltage.",
            least=0.5,
            most=50,
            hint="write 6% as 6",
            is_lenient=True,
        ),
        Column(
            "feeder_ohm",
            "number",
            "The cables from the busbar to each track, out and back.",
            least=0,
            most=1,
            hint="the unit is ohms",
            is_lenient=True,
        ),
        Column("meter", "text", "The meter that measures it; else one of its own, which has the substation's id."),
    ),
)


class Electrical(NamedTuple):
    """A substation's values, under the names and in the units of its columns."""

    no_load_v: float
    droop_ohm: float
    efficiency: float
    rating_kw: float
    regulation_pct: float | None
    feeder_ohm: float


class Substations(NamedTuple):
    by_id: dict[str, Substation]
    unused_defaults: set[str]  # the names for which every substation has its own value


def read_substations(line: "Line", defaults: Electrical, nominal_v: int | None, findings: Findings) -> Substations:
    rows = line.rows(SUBSTATIONS, findings)
    if not rows:
        return Substations(_assumed(line.network, defaults, nominal_v, findings), set())
    by_id, unused = {}, set(Electrical._fields)
    for row in unique_rows(rows, findings):
        own = _own_values(row, findings)
        overridden = set(own)
        if "regulation_pct" in own:  # it stands in for the droop
            overridden.add("droop_ohm")
        unused &= overridden
        site = site_in_row(line, row, findings)
        substation = _substation(row["id"], site, defaults._replace(**own), nominal_v, findings)
        by_id[row["id"]] = replace(substation, meter=row["meter"])
    return Substations(by_id, unused)


def _own_values(row: Row, findings: Findings) -> dict[str, Any]:
    """The row's electrical values. Its own droop overrules any regulation, even one that the scenario gives."""
    own = {name: row[name] for name in Electrical._fields if row[name] is not None}
    if "droop_ohm" in own:
        if "regulation_pct" in own:
            findings.warn("droop-given-twice", row.place("regulation_pct"), other="droop_ohm")
        own["regulation_pct"] = None
    return own


def _substation(name: str, site: Site, values: Electrical, nominal_v: int | None, findings: Findings) -> Substation:
    rating_w, ohm = values.rating_kw * KILO, values.droop_ohm
    if values.regulation_pct is not None:
        if nominal_v is None:
            nominal_v = nearest_system(values.no_load_v).nominal_v
            findings.assume("scenario", "supply.nominal_v", nominal_v)
        ohm = droop_ohm(values.regulation_pct, values.no_load_v, rating_w, nominal_v)
    return Substation(name, site, values.no_load_v, ohm, values.efficiency, rating_w, feeder_ohm=values.feeder_ohm)


def _assumed(network: Network, values: Electrical, nominal_v: int | None, findings: Findings) -> dict[str, Substation]:
    apart_m = spacing_m(nominal_v or nearest_system(values.no_load_v).nominal_v)
    is_whole = bool(network.sections) and nx.is_connected(network.graph)
    sites = assumed_sites(network, apart_m) if is_whole else [NOWHERE]  # the network's faults are already noted
    substations = {}
    for number, site in enumerate(sites, start=1):
        name = f"SS{number}"
        substations[name] = _substation(name, site, values, nominal_v, findings)
        where = f"{site.offset_m:g} m from {site.station} towards {site.towards}" if site.offset_m else site.station
        findings.assume("substations", name, where)
    findings.warn("substations-assumed", n=len(sites), spacing_m=apart_m)
    return substations

"""The keys of a scenario file. The manual's reference is rendered from these."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from linesim.inputs.toml_file import Name, Schema, Time, key

Strategy = Literal["flat-out", "cruise", "conventional", "optimal"]
Day = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEK: list[Day] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
SHARE = "write 90% as 0.9"
VOLTS: dict[str, Any] = {"hint": "the unit is volts", "ge": 50, "le": 10_000}
KILOWATTS: dict[str, Any] = {"hint": "the unit is kW", "ge": 0, "le": 200_000}
EFFICIENCY: dict[str, Any] = {"hint": SHARE, "ge": 0.1, "le": 1}


def table(schema: type[Schema], meaning: str) -> Any:
    return Field(default_factory=schema, description=meaning)


class Period(Schema):
    start: Time | None = key(None, "When it starts; else with the day.")
    end: Time | None = key(None, "When it ends; else with the day.")


class Rule(Period):
    strategy: Strategy = key(..., "The strategy for these runs.")
    origin: Name | None = key(None, "With `to`, the stretch of line; else all of it.", alias="from")
    to: Name | None = key(None, "See `from`.")
    both_ways: bool = key(True, "Whether it applies in the other direction too.")


class DrivingKeys(Schema):
    strategy: Strategy = key("optimal", "How each run is driven.")
    regen_credit: float = key(0.0, "The share of braking work that `optimal` counts as regained.", ge=0, le=1)
    service_braking_mps2: float = key(
        0.7, "The braking rate of `conventional` driving where a section has no top speed.", True, ge=0.1, le=5
    )
    rules: list[Rule] = key([], "Other strategies for a stretch or a period. The last that applies wins.")


class ServiceKeys(Schema):
    headway_s: float | None = key(None, "Replaces every headway of a headway plan.", ge=1, le=86_400)
    period_headway_s: dict[str, Annotated[float, Field(ge=1, le=86_400)]] = key(
        {}, 'Replaces the headway of a period, known by its name or its start: `peak = 300`, `"06:30" = 300`.'
    )
    dwell_s: float | None = key(None, "Replaces every dwell.", ge=0, le=3600)
    supplement_pct: float | None = key(
        None, "Replaces each running time by the minimum plus this much, rounded up to a second.", ge=0, le=500
    )
    extra_run_time_s: float = key(0.0, "Added to each running time.", ge=-600, le=3600)
    offset_s: float = key(0.0, "Added to the times of the trips that set out down the line.", ge=-86_400, le=86_400)
    load_factor: float = key(1.0, "Share of capacity aboard, where no demand is given.", True, SHARE, ge=0, le=2)


class OperationsKeys(Schema):
    regulation: Literal["timetable", "headway", "none"] = key("timetable", "How late trains are handled.")
    fleet: int | None = key(None, "The trains available; else as many as are needed.", ge=1)
    max_wait_s: float = key(900.0, "A train with longer to wait after its turnback is stabled.", True, ge=0, le=86_400)
    relief_sidings: bool = key(
        True,
        "Whether a train that waits 5 minutes to turn back at a through station goes to a siding, to free the line.",
    )
    max_hold_s: float = key(120.0, "The longest that `headway` regulation holds a train.", ge=0, le=3600)
    punctual_within_s: float = key(60.0, "An arrival no later than this is on time.", ge=0, le=3600)


class SignallingKeys(Schema):
    kind: Literal["moving-block", "fixed-block"] = key("moving-block", "What keeps trains apart.")
    margin_m: float = key(50.0, "Kept clear behind a train's tail.", True, ge=1, le=2000)
    block_length_m: float = key(400.0, "The longest fixed block, where none are listed.", True, ge=10, le=100_000)


class HoldKeys(Schema):
    station: Name = key(..., "Where the train is held.")
    duration_s: float = key(..., "Added to its dwell.", ge=0, le=86_400)
    at: Time | None = key(None, "Holds the first trip that is due to leave at or after this time.")
    towards: Name | None = key(None, "With `at`, a station that the trip is bound for.")
    trip: Name | None = key(None, "Holds this trip, in place of `at`.")


class SpeedLimitKeys(Period):
    origin: Name = key(..., "With `to`, the stretch of line.", alias="from")
    to: Name = key(..., "See `from`.")
    speed_limit_kmh: float = key(..., "Binds runs that start within the period.", ge=1, le=600)
    start_m: float = key(0.0, "Where it starts, measured from `from`.", ge=0)
    end_m: float | None = key(None, "Where it ends; else at `to`.", gt=0)
    both_ways: bool = key(True, "Whether it applies in the other direction too.")


class DisturbanceKeys(Schema):
    dwell_sd_s: float = key(0.0, "Standard deviation of the normal noise added to each dwell.", ge=0, le=600)
    min_dwell_s: float = key(10.0, "Noise cuts no dwell below this.", ge=0, le=3600)
    holds: list[HoldKeys] = key([], "Trains held at a station.")
    speed_limits: list[SpeedLimitKeys] = key([], "Temporary speed limits.")


class PassengerKeys(Schema):
    demand: str = key(..., "The path of the demand table.")
    scale: float = key(1.0, "Multiplies the demand.", ge=0, le=1000)
    door_time_s: float = key(15.0, "The part of a dwell in which nobody boards.", True, ge=0, le=600)
    flow_per_s: float = key(10.0, "Passengers through all of a train's doors in a second.", True, ge=0.1, le=1000)


class OutageKeys(Period):
    substation: Name = key(..., "Its id.")


def _outages(value: Any) -> Any:
    entries = [value] if isinstance(value, str | int | dict) else value
    if not isinstance(entries, list):
        return value
    return [entry if isinstance(entry, dict) else {"substation": entry} for entry in entries]


class SupplyKeys(Schema):
    model: Literal["dc", "tally"] = key(
        "dc", "`tally` has no voltages, and shares regeneration within a feeding section."
    )
    regeneration: bool = key(True, "With `false`, all regenerated energy burns in the resistors.")
    step_s: float = key(1.0, "The time step. It must divide a minute.", ge=0.01, le=60)
    outages: Annotated[list[OutageKeys], BeforeValidator(_outages)] = key(
        [], "Substations out of service: ids for the whole day, or tables for a period."
    )
    no_load_v: float = key(820.0, "Of each substation that gives none.", True, **VOLTS)
    droop_ohm: float = key(0.02, "Of each substation that gives none.", True, ge=1e-4, le=10)
    efficiency: float = key(0.98, "Of each substation that gives none.", True, **EFFICIENCY)
    rating_kw: float = key(4000.0, "Of each substation that gives none.", True, "the unit is kW", ge=50, le=200_000)
    overload_2h: float = key(1.5, "What a substation bears for 2 hours, over its rating.", True, ge=1, le=20)
    overload_1min: float = key(3.0, "What it bears for 1 minute.", True, ge=1, le=20)
    loop_ohm_per_km: float = key(0.025, "Conductor plus return, of one track.", True, ge=1e-6, le=2)
    taper_start_v: float = key(900.0, "Above this a train feeds the line less than it could.", True, **VOLTS)
    taper_end_v: float = key(950.0, "Here it feeds nothing.", True, **VOLTS)
    limit_start_v: float = key(600.0, "Below this a train gets less than it asks for.", True, **VOLTS)
    limit_end_v: float = key(500.0, "Here only its auxiliaries are fed.", True, **VOLTS)
    band_min_v: float = key(500.0, "The lowest allowed voltage.", True, **VOLTS)
    band_max_v: float = key(900.0, "A train may be above this for five minutes on end.", True, **VOLTS)
    brief_max_v: float = key(1000.0, "The highest brief voltage.", True, **VOLTS)


class Device(Schema):
    enabled: bool = key(True, "With `false` it is left out.")


class OnboardKeys(Device):
    series: int = key(5, "Modules in a string.", True, ge=1, le=100)
    parallel: int = key(8, "Strings. 0 is no bank.", True, ge=0, le=1000)
    module_f: float = key(63.0, "A module's capacitance.", ge=0.1, le=1e5)
    module_v: float = key(125.0, "A module's highest voltage.", ge=1, le=2000)
    module_ohm: float = key(0.018, "A module's series resistance.", True, ge=0, le=10)
    module_max_a: float = key(240.0, "A module's highest current.", True, ge=1, le=1e5)
    module_kg: float = key(61.0, "A module's mass, which the train carries.", ge=0, le=5000)
    min_voltage_share: float = key(0.5, "The lowest voltage, over the highest.", True, SHARE, ge=0.05, le=0.99)
    converter_kw: float = key(1000.0, "The converter's limit, at the DC link.", True, **KILOWATTS)
    converter_efficiency: float = key(0.98, "Each way.", True, **EFFICIENCY)
    converter_kg: float = key(0.0, "Mass carried besides the modules.", True, ge=0, le=50_000)
    initial_charge: float = key(0.0, "Share of the usable energy held at the start of the day.", hint=SHARE, ge=0, le=1)


class WaysideKeys(Device):
    station: Name = key(..., "Where it stands.")
    offset_m: float = key(0.0, "Distance from the station, as for a substation.")
    towards: Name | None = key(None, "The neighbouring station that the offset leads to.")
    capacity_kwh: float = key(..., "Usable energy.", ge=0, le=1e6)
    power_kw: float = key(..., "The most that it takes or gives.", **KILOWATTS)
    efficiency: float = key(0.95, "Each way.", True, **EFFICIENCY)
    charge_above_v: float | None = key(None, "Else 10 V above the highest no-load voltage.", **VOLTS)
    discharge_below_v: float | None = key(None, "Else the lowest no-load voltage.", **VOLTS)
    band_v: float = key(20.0, "It reaches full power this far past a threshold.", True, ge=1, le=500)
    initial_charge: float = key(0.0, "Share of its capacity held at the start of the day.", hint=SHARE, ge=0, le=1)


class InverterKeys(Device):
    rating_kw: float = key(2000.0, "The most that it takes from the line.", True, **KILOWATTS)
    threshold_v: float | None = key(
        None, "It exports above this; else 30 V above the highest no-load voltage.", **VOLTS
    )
    band_v: float = key(20.0, "It reaches its rating this far above the threshold.", True, ge=1, le=500)
    efficiency: float = key(0.97, "Grid export over DC input.", True, **EFFICIENCY)


class PriceKeys(Schema):
    start: Time = key(..., "When the price starts.")
    end: Time = key(..., "When it ends, perhaps after midnight.")
    price_per_kwh: float = key(..., "The price.")
    days: list[Day] = key(WEEK, "The days on which the period starts.")


EXAMPLE_PRICES = [
    {"start": "00:00", "end": "06:00", "price_per_kwh": 1190.0},
    {"start": "17:30", "end": "22:30", "price_per_kwh": 3398.0, "days": WEEK[:6]},
]


class TariffKeys(Schema):
    currency: Name = key("VND", "Any text.")
    price_per_kwh: float = key(1833.0, "The price outside the periods.", True)
    periods: list[PriceKeys] | None = key(
        None,
        "Time-of-use prices. If no price is given at all: 1,190 in 00:00 - 06:00, and 3,398 in 17:30 - 22:30 from "
        "Monday to Saturday.",
    )
    export_price_per_kwh: float = key(0.0, "Paid for exported energy.", True)
    demand_charge_per_kw_month: float = key(0.0, "On the 15-minute peak; a day bears 12/365 of it.", True, ge=0)
    co2_kg_per_kwh: float = key(
        0.6592, "The grid's emission factor; Viet Nam's of 2023.", True, "the unit is kg", ge=0, le=5
    )


class ScenarioFile(Schema):
    format: int = key(..., "The file format: 1.")
    extends: str | None = key(None, "A scenario, by path or bundled name, whose keys this one adds to or replaces.")
    name: Name | None = key(None, "Shown in reports; else the file's name.")
    network: str = key(..., "The folder of the network's tables.")
    train: str = key(..., "The train's file.")
    timetable: str = key(..., "A headway plan or a stop-time table.")
    seed: int = key(1, "Of the random dwells.", ge=0, le=2**63 - 1)
    day: Day = key("monday", "The day of the week, for the tariff.")
    assumed: list[str] = key([], "Keys or tables whose values are assumed, or `all`.")
    notes: list[str] = key([], "Assumptions in words, which the report lists.")
    driving: DrivingKeys = table(DrivingKeys, "How trains are driven.")
    service: ServiceKeys = table(ServiceKeys, "What-ifs on the timetable.")
    operations: OperationsKeys = table(OperationsKeys, "Fleet and regulation.")
    signalling: SignallingKeys = table(SignallingKeys, "Train separation.")
    disturbances: DisturbanceKeys = table(DisturbanceKeys, "What goes wrong.")
    passengers: PassengerKeys | None = key(None, "Passenger demand, which sets loads and stretches dwells.")
    supply: SupplyKeys = table(SupplyKeys, "The traction supply.")
    onboard: OnboardKeys | None = key(None, "A supercapacitor bank on every train.")
    wayside: dict[str, WaysideKeys] = key({}, "Wayside stores, each under a name of your choice.")
    inverters: dict[str, InverterKeys] = key({}, "Reversible substations, each under its substation's id.")
    tariff: TariffKeys = table(TariffKeys, "Money and carbon.")

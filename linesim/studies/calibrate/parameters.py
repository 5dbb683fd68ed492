"""The values to fit: what each is now, and the bounds within which it is believable.

The bounds are assumed, and the user may give others. They are then narrowed to what the scenario accepts, since a train
that is too heavy cannot keep its running times. A key of `train` moves the same key of every other stock in proportion.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from linesim.errors import Faults, InputError, suggestion
from linesim.inputs.formats.toml_file import keys_of
from linesim.inputs.scenario.file import with_overrides
from linesim.inputs.scenario.fitted import value_under
from linesim.inputs.scenario.layers import key_steps
from linesim.inputs.scenario.schema import ScenarioFile
from linesim.inputs.scenario.seasons import seasons_of
from linesim.model.scenario import Scenario
from linesim.units import KILO, KMH

AUXILIARY, LOAD, DEMAND, DWELL_NOISE = (
    "train.auxiliary_kw",
    "service.load_factor",
    "passengers.scale",
    "disturbances.dwell_sd_s",
)
LABEL = "--fit"
MOST_KEYS = 8
USUAL_DWELL_NOISE_S = 4.0  # where the search starts if the scenario has no noise, since no real day is without it
BISECTIONS = 6


class Bounds(NamedTuple):
    low: float
    high: float


class TrainKey(NamedTuple):
    attribute: str
    to_si: float = 1.0


TRAIN_KEYS = {
    "auxiliary_kw": TrainKey("auxiliary_w", KILO),
    "stabled_kw": TrainKey("stabled_w", KILO),
    "mass_t": TrainKey("mass_kg", KILO),
    "passenger_mass_kg": TrainKey("passenger_mass_kg"),
    "rotating_mass_factor": TrainKey("rotating_mass_factor"),
    "traction.efficiency": TrainKey("traction_efficiency"),
    "braking.efficiency": TrainKey("braking_efficiency"),
    "braking.regen_min_speed_kmh": TrainKey("regen_min_speed_mps", KMH),
    "resistance.a_n": TrainKey("resistance_a_n"),
    "resistance.b_n_per_mps": TrainKey("resistance_b_n_per_mps"),
    "resistance.c_n_per_mps2": TrainKey("resistance_c_n_per_mps2"),
}
# By the last step of a key: bounds in its own unit, or else as multiples of the given value.
FIXED_BOUNDS = {
    "load_factor": Bounds(0.05, 1.5),
    "dwell_sd_s": Bounds(0, 20),
    "efficiency": Bounds(0.7, 0.97),
    "rotating_mass_factor": Bounds(1, 1.2),
    "regen_min_speed_kmh": Bounds(0, 30),
    "stabled_kw": Bounds(0, 100),
}
RELATIVE_BOUNDS = {"auxiliary_kw": Bounds(0.2, 3), "scale": Bounds(0.25, 3), "mass_t": Bounds(0.85, 1.15)}
OTHER_RELATIVE_BOUNDS, VOLTAGE_RELATIVE_BOUNDS = Bounds(0.5, 2), Bounds(0.93, 1.07)
AUXILIARY_KW_PER_T = Bounds(0.2, 1.0)  # always believable, whatever the given value is


@dataclass(frozen=True)
class Parameter:
    key: str
    given: float
    low: float
    high: float
    followers: dict[str, float] = field(default_factory=dict)  # the keys of other stock, each with its given value

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def start(self) -> float:
        """Where the search starts, and what the value stays near if the readings say nothing about it."""
        usual = USUAL_DWELL_NOISE_S if self.key == DWELL_NOISE and not self.given else self.given
        return min(max(usual, self.low), self.high)

    def overrides(self, value: float) -> dict[str, float]:
        others = {key: own * value / self.given if self.given else own + value for key, own in self.followers.items()}
        return {key: float(f"{number:.4g}") for key, number in {self.key: value, **others}.items()}


def overrides_of(parameters: Sequence[Parameter], values: Sequence[float]) -> dict[str, float]:
    overrides: dict[str, float] = {}
    for parameter, value in zip(parameters, values, strict=True):
        overrides |= parameter.overrides(value)
    return overrides


def default_keys(scenario: Scenario) -> list[str]:
    """The load is left out where it changes nothing: with no capacity, or where every trip has a load of its own."""
    if scenario.passengers:
        return [AUXILIARY, DEMAND, DWELL_NOISE]
    has_capacity = all(train.capacity for train in (scenario.train, *scenario.stock.values()))
    takes_load = has_capacity and any(trip.load_factor is None for trip in scenario.timetable)
    return [AUXILIARY, LOAD, DWELL_NOISE] if takes_load else [AUXILIARY, DWELL_NOISE]


def parameters_of(scenario: Scenario, wanted: Sequence[str]) -> list[Parameter]:
    """Each of `wanted` is a key, or `KEY=LOW:HIGH`."""
    bounds_by_key = {key.strip(): bounds for key, _, bounds in (text.partition("=") for text in wanted)}
    if not 0 < len(bounds_by_key) <= MOST_KEYS:
        raise InputError(f"{LABEL}: give from 1 to {MOST_KEYS} keys, such as {AUXILIARY}")
    faults, parameters = Faults(), []
    for key, text in bounds_by_key.items():
        with faults.caught(LABEL):
            given = _given_value(scenario, key)
            low, high = _written_bounds(key, text) if text else _believable_bounds(scenario, key, given)
            followers = _followers(scenario, key, given, list(bounds_by_key))
            parameters.append(_accepted(scenario, Parameter(key, given, low, high, followers)))
    faults.raise_any()
    return parameters


def _given_value(scenario: Scenario, key: str) -> float:
    of_train = _train_value(scenario, key)
    return _setting_value(scenario, key) if of_train is None else of_train


def _train_value(scenario: Scenario, key: str) -> float | None:
    """The value of `train.KEY` or `stock.NAME.KEY`, read from the train itself. It is None for any other key."""
    match key_steps(key):
        case ("train", *steps):
            train = scenario.train
        case ("stock", stock, *steps) if stock in scenario.stock:
            train = scenario.stock[stock]
        case _:
            return None
    train_key = ".".join(steps)
    if train_key not in TRAIN_KEYS:
        return None
    attribute, to_si = TRAIN_KEYS[train_key]
    if train_key == "auxiliary_kw" and (season := scenario.settings.get("season")):
        to_si *= seasons_of(scenario)[season].auxiliary_factor or 1
    return float(f"{getattr(train, attribute) / to_si:.10g}")


def _setting_value(scenario: Scenario, key: str) -> float:
    if key == LOAD and scenario.passengers:
        raise InputError(f"key '{LOAD}' has no effect beside a demand table; fit '{DEMAND}'")
    value = value_under(scenario.settings, key)
    if isinstance(value, float) and key_steps(key)[0] != "tariff":
        return value
    known = [*(name for name, _ in keys_of(ScenarioFile)), *(f"train.{name}" for name in TRAIN_KEYS)]
    if value is None and key in known:
        raise InputError(f"key '{key}' has no value to start from; give it one with --set")
    if value is None:
        raise InputError(f"key '{key}' is not one that can be fitted{suggestion(key, known)}")
    raise InputError(f"key '{key}' is not a physical value that can be fitted")


def _written_bounds(key: str, text: str) -> Bounds:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"'{key}={text}': write the bounds as {key}=LOW:HIGH") from None
    if not abs(low) + abs(high) < float("inf") or low >= high:
        raise InputError(f"'{key}={text}': the bounds must be finite, with the lower one first")
    return Bounds(low, high)


def _believable_bounds(scenario: Scenario, key: str, given: float) -> Bounds:
    name = key_steps(key)[-1]
    if name in FIXED_BOUNDS:
        return Bounds(min(FIXED_BOUNDS[name].low, given), max(FIXED_BOUNDS[name].high, given))
    factors = RELATIVE_BOUNDS.get(name, VOLTAGE_RELATIVE_BOUNDS if name.endswith("_v") else OTHER_RELATIVE_BOUNDS)
    low, high = sorted((factors.low * given, factors.high * given))
    if name == "auxiliary_kw":
        mass_t = _given_value(scenario, key.removesuffix(name) + "mass_t")
        return Bounds(min(low, AUXILIARY_KW_PER_T.low * mass_t), max(high, AUXILIARY_KW_PER_T.high * mass_t))
    if not given:
        raise InputError(f"key '{key}' is 0, which suggests no bounds; give them as {key}=LOW:HIGH")
    return Bounds(low, high)


def _followers(scenario: Scenario, key: str, given: float, fitted: list[str]) -> dict[str, float]:
    """The same key of each stock that does not take it from `train`, and is not fitted by itself.

    To find those stocks, the key of `train` is changed a little. A stock whose value stays the same has its own.
    """
    if not key.startswith("train.") or not scenario.settings["stock"]:
        return {}
    changed = with_overrides(scenario, {key: 0.999 * given if given > 1 else max(given - 1e-3, 1e-3)}, LABEL)
    followers = {}
    for name in scenario.settings["stock"]:
        own_key = f'stock."{name}".{key.removeprefix("train.")}'
        own = _given_value(scenario, own_key)
        if key_steps(own_key) not in map(key_steps, fitted) and _given_value(changed, own_key) == own:
            followers[own_key] = own
    return followers


def _accepted(scenario: Scenario, parameter: Parameter) -> Parameter:
    """The parameter, with each bound moved in until the scenario loads with it."""

    def loads(value: float) -> bool:
        try:
            with_overrides(scenario, parameter.overrides(value), LABEL)
        except InputError:
            return False
        return True

    def furthest(bound: float) -> float:
        if loads(bound):
            return bound
        good, bad = parameter.start, bound
        for _ in range(BISECTIONS):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if loads(middle) else (good, middle)
        return good

    with_overrides(scenario, parameter.overrides(parameter.start), LABEL)
    narrowed = replace(parameter, low=furthest(parameter.low), high=furthest(parameter.high))
    if not narrowed.span:
        raise InputError(f"key '{parameter.key}': the scenario accepts no value but {parameter.start:g}")
    return narrowed

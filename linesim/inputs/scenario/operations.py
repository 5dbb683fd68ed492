"""The keys of `[operations]` and `[signalling]`.

They need no conversion: each becomes the model's field of the same name.
"""

from typing import Literal

from linesim.inputs.formats.toml_file import Schema, key


class OperationsKeys(Schema):
    regulation: Literal["timetable", "headway", "none"] = key("timetable", "How late trains are handled.")
    fleet: int | None = key(None, "The trains available; else as many as are needed.", ge=1)
    max_wait_s: float = key(
        900.0, "A train with longer to wait after its turnback is stabled.", assumed=True, ge=0, le=86_400
    )
    relief_sidings: bool = key(
        True,
        "Whether a train that waits 5 minutes to turn back at a through station goes to a siding, to free the line.",
    )
    max_hold_s: float = key(120.0, "The longest that `headway` regulation holds a train.", ge=0, le=3600)
    max_overtake_wait_s: float = key(
        300.0, "The longest wait at a station for a late train that is to leave first.", ge=0, le=86_400
    )
    max_meet_wait_s: float = key(
        900.0, "The longest wait before single track for a late train that is to go first.", ge=0, le=86_400
    )
    punctual_within_s: float = key(60.0, "An arrival no later than this is on time.", ge=0, le=3600)


class SignallingKeys(Schema):
    kind: Literal["moving-block", "fixed-block"] = key("moving-block", "What keeps trains apart.")
    margin_m: float = key(50.0, "Kept clear behind a train's tail.", assumed=True, ge=1, le=2000)
    block_length_m: float = key(
        400.0, "The longest fixed block, where none are listed.", assumed=True, ge=10, le=100_000
    )

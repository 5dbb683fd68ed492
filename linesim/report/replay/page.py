"""Puts the days, the words, the style and the script into one HTML file that needs nothing else.

Users' text reaches the script as JSON, and the script only ever sets it as the text of an element. The page's content
security policy allows that one script, and no request to the network.
"""

import base64
import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from linesim.model.scenario import Scenario
from linesim.report.html_file import rendered
from linesim.report.placeholders import placeholder_sentences
from linesim.report.replay.day import day_data
from linesim.report.words import Words, messages_of
from linesim.results.result import Result
from linesim.simulation import simulate
from linesim.studies.compare import distinct_names
from linesim.version import __version__
from linesim.wording.templates import LANGUAGES

FOLDER = Path(__file__).parent
MOST_SCENARIOS = 6  # in the replay of a comparison; each takes some megabytes
SPEEDS = (1, 2, 5, 10, 30, 60, 120, 300, 600)  # times as fast as real time
FIRST_SPEED = 10
IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)


def day_replay(result: Result, words: Words) -> bytes:
    """A day that was not recorded is simulated again."""
    scenario = result.scenario
    recorded = result if result.recording else simulate(scenario, replay=True)
    title = words("page.replay", name=scenario.name)
    return _page(title, [_data(scenario.name, recorded)], placeholder_sentences([scenario], words), [], words)


def comparison_replay(scenarios: Sequence[Scenario], has_seeds: bool, words: Words) -> bytes:
    """Simulates each scenario again, since a comparison keeps only key figures. Of several seeds it takes the first."""
    shown, notes = list(scenarios[:MOST_SCENARIOS]), []
    if len(shown) < len(scenarios):
        notes.append(words("caption.replay_some", shown=len(shown), scenarios=len(scenarios)))
    if has_seeds:
        shown = [replace(scenario, seed=scenarios[0].seed) for scenario in shown]
        notes.append(words("caption.replay_seed", seed=scenarios[0].seed))
    names = distinct_names(scenarios)
    days = [_data(name, simulate(scenario, replay=True)) for name, scenario in zip(names, shown, strict=False)]
    return _page(words("page.replay_compare"), days, placeholder_sentences(shown, words), notes, words)


def _data(name: str, result: Result) -> dict[str, Any]:
    assert result.recording is not None
    return day_data(name, result, result.recording) | {"interval_s": result.recording.interval_s}


def _page(title: str, days: list[dict[str, Any]], placeholders: list[str], notes: list[str], words: Words) -> bytes:
    script = _script()
    interval = words.amount(max(day["interval_s"] for day in days), 1)
    language = LANGUAGES.index(words.lang)
    return rendered(
        FOLDER / "page.html",
        title=title,
        words=words,
        data={"days": days, "words": {name: texts[language] for name, texts in messages_of("replay").items()}},
        placeholders=placeholders,
        notes=[*notes, words("caption.replay_frames", seconds=interval), words("page.footer", version=__version__)],
        speeds=SPEEDS,
        first_speed=FIRST_SPEED,
        style=(FOLDER / "page.css").read_text(encoding="utf-8"),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _script() -> str:
    """The script's modules as one, each after those that it imports. So their top-level names must all differ."""
    texts: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in texts:
            text = (FOLDER / "script" / name).read_text(encoding="utf-8")
            for imported in IMPORT.findall(text):
                add(imported)
            texts[name] = IMPORT.sub("", text)

    add("main.js")
    return "\n".join(texts.values())

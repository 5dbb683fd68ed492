"""Whole days against Eclipse SUMO, in turn: python -m tests.benchmarks.against_sumo [SUMO_DAY_SCRIPT]

Needs the `benchmark` extra, GNU time, and the script that builds the same days in SUMO.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.lines import write_large_day
from tests.benchmarks.timing import byte_compile, command, in_turn, show
from tests.support import REFERENCE, ROOT


def main(script, folder):
    def sumo_s(day, mode):
        printed = subprocess.run([sys.executable, script, day, mode, "--runs", "1"], capture_output=True, check=True)
        found = json.loads(printed.stdout)
        if found["rc"]:
            raise SystemExit(f"SUMO failed: {found}")
        return found["wall_s"]

    def linesim_s(scenario):
        seconds, _ = command("run", scenario, "--no-report", cwd=folder)
        return seconds

    byte_compile(ROOT)
    large = write_large_day(folder / "large")
    linesim_s(large)  # compiles the kernels, if need be
    _, large_mib = command("run", large, "--no-report", cwd=folder)
    in_turn(
        "the weekday, against SUMO's circuit solver",
        lambda: linesim_s("weekday"),
        lambda: sumo_s("base", "mesh"),
        10,
        5,
    )
    in_turn(
        "the large day, against SUMO with no circuit", lambda: linesim_s(large), lambda: sumo_s("big", "trip"), 4, 9
    )
    show("  memory", large_mib, "MiB", at_most=600)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if len(sys.argv) > 1 else REFERENCE.parent / "peers" / "sumo_day.py", Path(scratch))

"""Whole days against Eclipse SUMO, in one run: python -m tests.benchmarks.against_sumo [SUMO_DAY_SCRIPT]

Needs the `benchmark` extra, and the script that builds the same days in SUMO.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import linesim
from tests.benchmarks.lines import write_large_day
from tests.benchmarks.timing import command, command_seconds, seconds, show
from tests.support import REFERENCE


def main(script, folder):
    def sumo_s(day, mode, runs):
        printed = subprocess.run(
            [sys.executable, script, day, mode, "--runs", str(runs)], capture_output=True, check=True
        )
        found = json.loads(printed.stdout)
        if found["rc"]:
            raise SystemExit(f"SUMO failed: {found}")
        show(f"SUMO, {day} day, {'circuit solver' if mode == 'mesh' else 'no network'}", found["wall_s"], "s")
        return found["wall_s"]

    weekday, large = linesim.load("weekday"), write_large_day(folder / "large")
    process_s = command_seconds("run", "weekday", "--no-report", cwd=folder)
    show("linesim run weekday --no-report", process_s, "s")
    show("  ratio", sumo_s("base", "mesh", 3) / process_s, "x", at_least=6)
    simulate_s = seconds(lambda: linesim.simulate(weekday))
    show("simulate(weekday)", simulate_s, "s")
    show("  ratio", sumo_s("base", "trip", 5) / simulate_s, "x", at_least=2)
    large_s, large_mib = sorted(command("run", large, "--no-report", cwd=folder) for _ in range(3))[1]
    show("linesim run, large day, --no-report", large_s, "s")
    show("  memory", large_mib, "MiB", at_most=600)
    show("  ratio", sumo_s("big", "trip", 3) / large_s, "x", at_least=2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if len(sys.argv) > 1 else REFERENCE.parent / "peers" / "sumo_day.py", Path(scratch))

"""Busy days against the released version, in turn: python -m tests.benchmarks.against_release [COMMIT]"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import byte_compile, command, in_turn, show
from tests.support import REFERENCE, ROOT

RELEASE = "56c467d"
SHORT_HEADWAY = ("weekday", "--set", "service.headway_s=70")


def main(commit, folder):
    released = folder / "released"
    released.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=released, check=True)

    def seconds_of(root, arguments):
        env = os.environ | {"PYTHONPATH": str(root)}
        seconds, _ = command("run", *arguments, "--no-report", "--out", f"out-{root.name}", cwd=folder, env=env)
        return seconds

    def import_kwh(root):
        return json.loads((folder / f"out-{root.name}" / "summary.json").read_bytes())["energy_kwh"]["grid_import"]

    def compare(what, arguments, only_ours=()):
        in_turn(what, lambda: seconds_of(ROOT, (*arguments, *only_ours)), lambda: seconds_of(released, arguments), 2, 9)
        show("  difference in grid import", 100 * (import_kwh(ROOT) / import_kwh(released) - 1), "%")

    for root in (ROOT, released):
        byte_compile(root)
        seconds_of(root, ["disrupted"])  # compiles the kernels
    compare("São Paulo 1", [REFERENCE / "lines" / "sao_paulo_1"])
    compare("the weekday at a 70 s headway", SHORT_HEADWAY, ("--set", "supply.slows_trains=false"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if len(sys.argv) > 1 else RELEASE, Path(scratch))

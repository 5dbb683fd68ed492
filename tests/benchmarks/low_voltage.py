"""What it costs to slow the trains: python -m tests.benchmarks.low_voltage"""

import tempfile

import linesim
from tests.benchmarks.timing import command, show, show_range

LOST = ["SS2", "SS3"]


def main(folder):
    weak = ("--set", f"supply.outages={LOST}".replace("'", '"'))
    for name, flags in (("the whole command", ()), ("with --no-report", ("--no-report",))):
        command("run", *flags, *weak, cwd=folder)  # compiles the kernels, if need be
        ratios = [
            command("run", *flags, *weak, cwd=folder)[0] / command("run", *flags, cwd=folder)[0] for _ in range(5)
        ]
        show_range(f"SS2 and SS3 out, over a calm day, {name}", ratios, "x", at_most=5)
    result = linesim.simulate(linesim.load("weekday", {"supply.outages": LOST}))
    show("unserved with SS2 and SS3 out", result.summary["energy_kwh"]["unserved"], "kWh", at_most=40)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)

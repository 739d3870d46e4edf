"""The set-up and hold margins at the SDRAM's pins: margins.py MEGAHERTZ.

Every delay is taken at its worst, even where two on one chip would move together.
"""

import re
import sys
from pathlib import Path

TIMING = Path(__file__).resolve().parents[1] / "ecp5/bulk_sdram_timing.vh"


def margins(hertz: float) -> dict[str, float]:
    """In nanoseconds. The chip's edge is the FPGA's falling one, late by the clock pin's delay."""
    ps = {name: int(n) for name, n in re.findall(r"define BULK_(\w+) +(\d+)", TIMING.read_text())}
    cycle = 1e12 / hertz
    jitter = cycle * ps["FPGA_JITTER"] / 1000
    half = cycle * ps["FPGA_SHORTEST_HALF"] / 1000 - jitter
    trace = ps["TRACE_LATEST"]
    early_edge = ps["FPGA_CLOCK_EARLIEST"] - ps["FPGA_SKEW"]
    late_edge = ps["FPGA_CLOCK_LATEST"] + ps["FPGA_SKEW"] + trace
    read_arrives = late_edge + ps["SDRAM_ACCESS"] + trace + ps["FPGA_INPUT_LATEST"]
    read_leaves = early_edge + ps["SDRAM_OUTPUT_HOLD"] + ps["FPGA_INPUT_EARLIEST"]
    slack = {
        "output_setup": half + early_edge - ps["FPGA_OUTPUT_LATEST"] - trace - ps["SDRAM_SETUP"],
        "output_hold": half + ps["FPGA_OUTPUT_EARLIEST"] - late_edge - ps["SDRAM_HOLD"],
        "read_setup": cycle - jitter - read_arrives - ps["FPGA_SETUP"],
        "read_hold": read_leaves - ps["FPGA_HOLD"],
    }
    return {name: value // 10 / 100 for name, value in slack.items()}


def checked_margins(hertz: float) -> dict[str, float]:
    found = margins(hertz)
    for name, value in found.items():
        if value < 0:
            sys.exit(f"at {hertz / 1e6:g} MHz the SDRAM's {name} margin is {value} ns")
    return found


if __name__ == "__main__":
    print(checked_margins(float(sys.argv[1]) * 1e6))

"""Places, routes and packs one board's netlist: bitstream.py BOARD-FOLDER OUTPUT-FOLDER.

The bitstream always meets timing. If the description's clock is not met, the routed design is given
the highest clock that it does meet and that the PLL can make.
"""

import json
import shlex
import sys
from pathlib import Path
from typing import Any

from clock import Pll, exact_pll, fastest_pll, retune
from floorplan import apply_floorplan
from margins import checked_margins
from synthesise import output_of, run, setting

# All but CKE and CS#, which never change: the clock, command, bank, address, DQM and DQ.
SDRAM_PINS = 1 + 3 + 2 + 13 + 2 + 16


def route(work: Path) -> Any:
    # A failure is allowed only so that the report is written. main() then lowers the clock.
    options = f"--json {apply_floorplan(work)} --lpf pins.lpf --textcfg routed.config"
    options += " --write routed.json --report timing.json --timing-allow-fail "
    options += output_of("fdtget", work / "board.dtb", "/board", "nextpnr")
    run(work, "NEXTPNR", "nextpnr-ecp5", *shlex.split(options))
    if "Hold/min time violation" in (work / "nextpnr-ecp5.log").read_text():
        sys.exit("the design misses a hold time, which no clock can mend")
    return json.loads((work / "timing.json").read_text())


def lower_clock(work: Path, asked: Pll, fmax_mhz: float) -> Pll:
    print(f"  {asked.hertz / 1e6:g} MHz is not met: the design reaches {fmax_mhz}")
    least = output_of("fdtget", "-d", "0", work / "board.dtb", "/board", "least-clock-frequency")
    pll = fastest_pll(fmax_mhz * 1e6)
    if not pll:
        sys.exit("no clock is slow enough")
    if pll.hertz < int(least):
        sys.exit(f"that is below the board's least-clock-frequency, {int(least) / 1e6:g} MHz")
    (design,) = json.loads((work / "routed.json").read_text())["modules"].values()
    config = work / "routed.config"
    config.write_text(retune(config.read_text(), design["cells"], asked, pll))
    return pll


def main() -> None:
    output = Path(sys.argv[2])
    work = output / "work"
    timing = route(work)
    used = {cell: count["used"] for cell, count in timing["utilization"].items()}
    if used["IOLOGIC"] + used["SIOLOGIC"] < SDRAM_PINS:
        sys.exit("some of the SDRAM's pins have no register in their I/O cells")
    fmax_mhz = int(100 * min(net["achieved"] for net in timing["fmax"].values())) / 100
    pll = exact_pll(setting(work, "CLOCK_HZ"))
    if fmax_mhz * 1e6 < pll.hertz:
        pll = lower_clock(work, pll, fmax_mhz)
    report = {
        "harts": setting(work, "HARTS"),
        "luts": used["TRELLIS_COMB"],
        "flip_flops": used["TRELLIS_FF"],
        "block_rams": used["DP16KD"],
        "clock_mhz": pll.hertz / 1e6,
        "fmax_mhz": fmax_mhz,
        "sdram_margins_ns": checked_margins(pll.hertz),
    }
    run(work, "ECPPACK", "ecppack", "--compress", "routed.config", "openbulk.bit")
    (output / "report.json").write_text(json.dumps(report, indent=2) + "\n")
    (work / "openbulk.bit").replace(output / "openbulk.bit")
    print(json.dumps(report))


if __name__ == "__main__":
    main()

"""Places, routes and packs one board's netlist: bitstream.py BOARD-FOLDER OUTPUT-FOLDER.

The bitstream always meets timing. If the description's clock is not met, the build starts again at
the highest multiple of 5 MHz that the routed design reached.
"""

import json
import shlex
import sys
from pathlib import Path
from typing import Any

from floorplan import apply_floorplan
from synthesise import output_of, run, setting, synthesise

CLOCK_STEP_MHZ = 5


def route(work: Path) -> dict[str, Any]:
    # The failure is allowed only so that the report is written. main() ships no such design.
    options = f"--json {apply_floorplan(work)} --lpf pins.lpf --textcfg routed.config"
    options += " --report timing.json --timing-allow-fail "
    options += output_of("fdtget", work / "board.dtb", "/board", "nextpnr")
    run(work, "NEXTPNR", "nextpnr-ecp5", *shlex.split(options))

    timing = json.loads((work / "timing.json").read_text())
    return {
        "harts": setting(work, "HARTS"),
        "luts": timing["utilization"]["TRELLIS_COMB"]["used"],
        "flip_flops": timing["utilization"]["TRELLIS_FF"]["used"],
        "block_rams": timing["utilization"]["DP16KD"]["used"],
        "clock_mhz": setting(work, "CLOCK_HZ") / 1e6,
        "fmax_mhz": int(100 * min(net["achieved"] for net in timing["fmax"].values())) / 100,
    }


def main() -> None:
    board, output = Path(sys.argv[1]), Path(sys.argv[2])
    work = output / "work"
    report = route(work)
    while report["fmax_mhz"] < report["clock_mhz"]:
        lower = int(report["fmax_mhz"] // CLOCK_STEP_MHZ) * CLOCK_STEP_MHZ
        print(f"  {report['clock_mhz']} MHz is not met: the design reaches {report['fmax_mhz']}")
        if lower == 0:
            sys.exit("no clock is slow enough")
        synthesise(board, work, clock_mhz=lower)
        report = route(work)
    run(work, "ECPPACK", "ecppack", "--compress", "routed.config", "openbulk.bit")
    (output / "report.json").write_text(json.dumps(report, indent=2) + "\n")
    (work / "openbulk.bit").replace(output / "openbulk.bit")
    print(json.dumps(report))


if __name__ == "__main__":
    main()

"""Builds one board's bitstream: bitstream.py BOARD-FOLDER OUTPUT-FOLDER.

The bitstream always meets timing. If the description's clock is not met, the build starts again at
the highest multiple of 5 MHz that the routed design reached.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
CLOCK_STEP_MHZ = 5


def output_of(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], text=True).strip()


def tool(variable: str, name: str) -> str:
    return os.environ.get(variable) or str(ROOT / f"build/venv/bin/yowasp-{name}")


def run(folder: Path, log: str, *command: str) -> None:
    print(f"  {Path(command[0]).name}: see {folder / log}", flush=True)
    with (folder / log).open("w") as to:
        if subprocess.call(command, cwd=folder, stdout=to, stderr=to):
            sys.exit("".join((folder / log).read_text().splitlines(keepends=True)[-10:]))


def build(board: Path, work: Path, clock_mhz: int | None) -> dict[str, Any]:
    """The WebAssembly tools see only relative paths, so the sources are copied to them."""
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    for source in [*ROOT.glob("rtl/*/*.v*"), *ROOT.glob("boards/common/*"), *board.iterdir()]:
        shutil.copy(source, work)
    blob = work / "board.dtb"
    output_of("dtc", "-q", "-o", blob, board / "board.dts")
    if clock_mhz:
        output_of("fdtput", blob, "/openbulk", "clock-frequency", clock_mhz * 1_000_000)
    baud = output_of("fdtget", blob, "/board", "baud")
    header = output_of(ROOT / "build/bin/bulkboard", "--baud", baud, "--verilog", blob)
    (work / "bulk_machine.vh").write_text(header + "\n")
    values = dict(line.split()[1:] for line in header.splitlines())
    clock = int(values["BULK_CLOCK_HZ"]) / 1e6

    pll = ["-n", "bulk_pll", "-i", "25", "-o", str(clock), "-f", "bulk_pll.v"]
    run(work, "pll.log", tool("ECPPLL", "ecppll"), *pll)
    sources = " ".join(sorted(path.name for path in work.glob("*.v")))
    script = f"read_verilog {sources}; synth_ecp5 -top bulk_top -json netlist.json"
    run(work, "yosys.log", tool("YOSYS", "yosys"), "-p", script)
    # The failure is allowed only so that the report is written. main() ships no such design.
    place = "--json netlist.json --lpf pins.lpf --textcfg routed.config --report timing.json"
    place += " --timing-allow-fail " + output_of("fdtget", blob, "/board", "nextpnr")
    run(work, "nextpnr.log", tool("NEXTPNR", "nextpnr-ecp5"), *shlex.split(place))

    timing = json.loads((work / "timing.json").read_text())
    return {
        "harts": int(values["BULK_HARTS"]),
        "luts": timing["utilization"]["TRELLIS_COMB"]["used"],
        "flip_flops": timing["utilization"]["TRELLIS_FF"]["used"],
        "block_rams": timing["utilization"]["DP16KD"]["used"],
        "clock_mhz": clock,
        "fmax_mhz": round(min(net["achieved"] for net in timing["fmax"].values()), 2),
    }


def main() -> None:
    board, output = Path(sys.argv[1]), Path(sys.argv[2])
    work = output / "work"
    report = build(board, work, None)
    while report["fmax_mhz"] < report["clock_mhz"]:
        lower = int(report["fmax_mhz"] // CLOCK_STEP_MHZ) * CLOCK_STEP_MHZ
        print(f"  {report['clock_mhz']} MHz is not met: the design reaches {report['fmax_mhz']}")
        if lower == 0:
            sys.exit("no clock is slow enough")
        report = build(board, work, lower)
    run(work, "pack.log", tool("ECPPACK", "ecppack"), "--compress", "routed.config", "openbulk.bit")
    (output / "report.json").write_text(json.dumps(report, indent=2) + "\n")
    (work / "openbulk.bit").replace(output / "openbulk.bit")
    print(json.dumps(report))


if __name__ == "__main__":
    main()

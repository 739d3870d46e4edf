"""Makes one board's netlist: synthesise.py BOARD-FOLDER WORK-FOLDER [ORDERING]."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from clock import exact_pll
from margins import checked_margins

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ["rtl/*/*.v*", "boards/common/*", "boards/ecp5/*"]
SCRIPTS = ["ecp5.ys", "delays.v"]
SDRAM_BYTES = 32 << 20


def output_of(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], text=True).strip()


def run(work: Path, variable: str, name: str, *arguments: str) -> None:
    """Runs the tool that the environment variable names, or else the YoWASP one."""
    tool = os.environ.get(variable) or str(ROOT / f"build/venv/bin/yowasp-{name}")
    log = work / f"{name}.log"
    print(f"  {name}: see {log}", flush=True)
    with log.open("w") as to:
        if subprocess.call([tool, *arguments], cwd=work, stdout=to, stderr=to):
            sys.exit("".join(log.read_text().splitlines(keepends=True)[-10:]))


def setting(work: Path, name: str) -> int:
    lines = (work / "bulk_machine.vh").read_text().splitlines()
    return int(dict(line.split()[1:] for line in lines)[f"BULK_{name}"])


def synthesise(board: Path, work: Path, ordering: str = "") -> None:
    """The WebAssembly tools see only relative paths, so the sources are copied to them."""
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    for source in [*(path for each in SOURCES for path in ROOT.glob(each)), *board.iterdir()]:
        shutil.copy(source, work)
    blob = work / "board.dtb"
    output_of("dtc", "-q", "-o", blob, board / "board.dts")
    if ordering:
        output_of("fdtput", "-t", "s", blob, "/openbulk", "ordering", ordering)
    baud = output_of("fdtget", blob, "/board", "baud")
    header = output_of(ROOT / "build/bin/bulkboard", "--baud", baud, "--verilog", blob)
    (work / "bulk_machine.vh").write_text(header + "\n")

    if setting(work, "RAM_BYTES") > SDRAM_BYTES:
        sys.exit(f"memory-size is more than the SDRAM controller's {SDRAM_BYTES >> 20} MiB")
    pll = exact_pll(setting(work, "CLOCK_HZ"))
    checked_margins(pll.hertz)
    (work / "bulk_pll.vh").write_text(pll.header())

    sources = " ".join(sorted(path.name for path in work.glob("*.v")))
    for script in SCRIPTS:
        shutil.copy(Path(__file__).with_name(script), work)
    commands = f"read_verilog -defer {sources}; script ecp5.ys; write_json netlist.json"
    run(work, "YOSYS", "yosys", "-q", "-l", "yosys.full.log", "-p", commands)


if __name__ == "__main__":
    synthesise(Path(sys.argv[1]), Path(sys.argv[2]), "".join(sys.argv[3:]))

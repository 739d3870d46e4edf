"""Prints the speed of the audit, of exploration and of gdb in reverse, in CPU time on one core."""

import re
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from simulator.debugger import debug
from tools import BIN, ROOT, bulkcc, bulksim, run

from bench.driver.point import Result, timed

KERNEL = ROOT / "tests/bench/kernels/branchy.c"
AUDITED = ("orders", "hashmap", "fft", "radix")
ROUNDS_FOR_100M_INSTRUCTIONS = 2600


def build(folder: Path, source: Path, *options: str) -> Path:
    elf = folder / f"{source.stem}{''.join(options)}.elf"
    bulkcc("-w", "-O2", "-g", *options, source, "-o", elf)
    return elf


def on_the_model(folder: Path, *program: object) -> Result:
    return timed([BIN / "bulksim", "--quiet", "--engine=model", *program], folder)


def audit(folder: Path) -> None:
    for name in AUDITED:
        source = ROOT / f"tests/bench/{name}.c"
        plain, audited = (
            on_the_model(folder, build(folder, source, *options))["host_seconds"]
            for options in ([], ["--audit"])
        )
        print(f"| An audited run of `{name}`, over a plain one | {audited / plain:.1f} times |")
    elf = build(folder, KERNEL, "--audit")
    short, long = (on_the_model(folder, elf, rounds)["host_mebibytes"] for rounds in ("30", "300"))
    print(f"| Its memory on `branchy`, and on 10 times that | {short:.0f}, {long:.0f} MiB |")


def exploration(folder: Path, *command: object) -> tuple[float, float]:
    """Different schedules, and millions of instructions, in a second."""
    usage = folder / "usage"
    said = run("time", "-f%U %S", "-o", usage, BIN / "bulksim", "--jobs=1", *command).stderr
    counts = re.search(r"in (\d+) different.* ([\d.]+) M instructions", said)
    assert counts, said
    seconds = sum(map(float, usage.read_text().split()))
    return int(counts[1]) / seconds, float(counts[2]) / seconds


def explore(folder: Path) -> None:
    small = build(folder, ROOT / "tests/explore/bugs/philosophers.c", "-DMENDED")
    schedules = exploration(folder, "--explore=1000", small)[0]
    print(f"| `--explore` on nine philosophers | {schedules:,.0f} schedules/s |")
    speed = exploration(folder, "--explore=2", build(folder, KERNEL), 1000)[1]
    print(f"| `--explore` on `branchy` | {speed:.0f} M instructions/s |")


def reverse(folder: Path) -> None:
    elf, log = build(folder, KERNEL), folder / "log"
    said = bulksim("--engine=model", "--record", log, elf, ROUNDS_FOR_100M_INSTRUCTIONS).stderr
    clock = "shell date +@%s.%N"
    commands = "break exit", "continue", "up", clock, "reverse-stepi", clock, "reverse-step", clock
    session = debug(elf, ["--replay", log], *commands, "kill")[0]
    times = [float(time) for time in re.findall(r"@(\d+\.\d+)", session)]
    length = int(re.findall(r"(\d+) instructions", said)[-1]) / 1e6
    steps = f"{times[1] - times[0]:.2f}, {times[2] - times[1]:.2f} s"
    print(f"| `reverse-stepi`, `reverse-step` after {length:.0f} M instructions | {steps} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for measure in (audit, explore, reverse):
            measure(Path(scratch))

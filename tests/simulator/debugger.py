"""Runs the real gdb against bulksim."""

import subprocess
from pathlib import Path

from tools import BIN, run


def debug(elf: Path, options: list[object], *commands: str) -> tuple[str, str, int]:
    """Returns what gdb printed, what the program printed, and bulksim's status."""
    words = [str(word) for word in (BIN / "bulksim", "--gdb=0", *options, elf)]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        words, text=True, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe
    ) as simulator:
        try:
            target = next(line for line in simulator.stderr or () if "waiting for gdb" in line)
            script = [f"-ex={line}" for line in (target.split("gdb: ")[1].strip(), *commands)]
            gdb = run("gdb-multiarch", "-nx", "-batch", elf, *script, status=None)
            output = simulator.communicate(timeout=300)[0]
        finally:
            simulator.kill()
    return gdb.stdout + gdb.stderr, output, simulator.returncode

"""The machines that the floating-point tests share, and a start for their programs."""

from pathlib import Path
from typing import Any

import pytest
from bare import assemble
from machines import PAIR
from tools import bulksim_stats, settings

FPU = settings(fpu="on")
MODEL = ["--engine", "model", "--check"]
EVERY_ORDERING = "bulk", "sc", "rc"

# fs0 is 1, fs1 is 3, and mstatus.FS is Dirty.
START = """
    .option arch, +d
    li t0, 1 << 13; csrs mstatus, t0
    li t0, 1; fcvt.d.w fs0, t0; li t0, 3; fcvt.d.w fs1, t0
"""


def machine(ordering: str, engine: str) -> list[str]:
    return [*PAIR, *FPU, "--ordering", ordering, *(MODEL if engine == "model" else [])]


def on(*orderings: str, engines: tuple[str, ...] = ("model", "cosim")) -> pytest.MarkDecorator:
    """Gives a test its `machine`. To save time, `make test` builds the RTL only for `bulk`."""
    machines = [
        pytest.param(
            machine(ordering, engine),
            id=f"{ordering}-{engine}",
            marks=[pytest.mark.verify] if engine == "cosim" and ordering != "bulk" else [],
        )
        for ordering in orderings
        for engine in engines
    ]
    return pytest.mark.parametrize("machine", machines)


def program(folder: Path, *bodies: str) -> Path:
    return assemble(folder, *(START + body for body in bodies))


def simulate(folder: Path, options: list[str], *bodies: str, status: int = 0) -> Any:
    elf = program(folder, *bodies)
    return bulksim_stats(folder, *options, "--max-cycles", "3M", elf, status=status)


def repeat(times: int, code: str) -> str:
    return f"li s1, {times}\n7: {code}\naddi s1, s1, -1; bnez s1, 7b\n"


def holds(register: str, value: int) -> str:
    """Fails the program unless the f register holds that whole number."""
    return f"fcvt.w.d t0, {register}, rtz; expect t0, {value}\n"

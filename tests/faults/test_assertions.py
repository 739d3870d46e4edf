"""Every assertion of the RTL is reached by some program, and is reported when it is false.

In a copy of the RTL, one value of `linger` makes each assertion's claim false.
"""

import itertools
import re
import shutil

import pytest
from bare import assemble
from machines import DIRECT_MAPPED
from random_programs import bodies
from tools import ROOT, bulksim, settings

FALSIFIER = """`define FALSIFIED(number, when, must, meaning) \\
    `BULK_ASSERT(when, (must) && bulk_soc.options_i[40:33] != number, meaning)
"""
# The decoder lets no such write through, so the condition is moved into the claim, to be reached.
NEVER_TRUE, REACHED = "write_i && user_q, ", "write_i, !user_q || "


def falsify(folder):
    """Returns the copy, and the file and the meaning of each assertion by its number."""
    rtl, assertions = shutil.copytree(ROOT / "rtl", folder / "rtl"), {}
    with (rtl / "include/bulk_assert.vh").open("a") as header:
        header.write(f"`ifndef FALSIFIED\n{FALSIFIER}`endif\n")
    for path in sorted(rtl.rglob("*.v")):
        first, *rest = path.read_text().replace(NEVER_TRUE, REACHED).split("`BULK_ASSERT(")
        for part in rest:
            assertions[len(assertions) + 1] = path.name, re.search(r'"(.*?)"', part)[1]
            first += f"`FALSIFIED({len(assertions)}, {part}"
        path.write_text(first)
    return rtl, assertions


LOAD_A_DOUBLE = ".option arch, +d; li t0, 1 << 13; csrs mstatus, t0; fld f0, (s0)"


def runs(folder):
    """Each is a program with its machine."""
    yield assemble(folder, LOAD_A_DOUBLE), *settings(fpu="on")
    for seed, ordering in itertools.product(range(1, 9), ["bulk", "sc", "rc"]):
        elf = assemble(folder, *bodies(seed, 2, ordering == "bulk", 20))
        yield elf, *settings(ordering=ordering, jitter=9, chunk_size=[1000, 7, 40][seed % 3])


@pytest.mark.verify
def test_each_assertion_fires(tmp_path):
    rtl, silent = falsify(tmp_path)
    assert len(silent) > 40
    for elf, *machine in runs(tmp_path):
        options = ["--rtl", rtl, *DIRECT_MAPPED, *machine]
        for number, (file, meaning) in list(silent.items()):
            result = bulksim(*options, *settings(linger=number), elf, status=None)
            if result.returncode:
                said = result.stderr
                assert result.returncode == 126 and re.search(r"cycle \d+", said), said
                assert re.search(rf"{file}:\d+", said) and meaning in said, said
                del silent[number]
    assert not silent

"""Verilator's line coverage of rtl/, under co-simulation. It counts each block and each branch."""

import os
import re
from collections import Counter

import pytest
from bare import assemble
from machines import PAIR, TINY
from random_programs import bodies, random_options
from tools import BUILD, ROOT, bulkcc, bulksim, settings

FPU = settings(fpu="on")
MACHINES = [("bulk", TINY, 3), ("sc", PAIR, 2), ("rc", PAIR, 2), ("bulk", PAIR + FPU, 2)]
ISA_PROGRAMS = ["integer", "memory", "system", "choices", "patch", "sweep", "devices", "user"]
ECHO = (
    "#include <stdio.h>\nint main(int n, char **words) { puts(words[1]); return getchar() != 'x'; }"
)


def assertion_lines():
    """An assertion's branch is taken only when it fails. tests/faults makes each one do so."""
    lines = set()
    for path in ROOT.glob("rtl/*/*.v"):
        text = path.read_text()
        for found in re.finditer(r'`BULK_ASSERT\(.*?"\)', text, re.S):
            first, last = (text.count("\n", 0, at) + 1 for at in found.span())
            lines |= {(path.name, line) for line in range(first, last + 1)}
    return lines


ASSERTIONS = assertion_lines()


def points_of(folder, *arguments, **options):
    """How often each point was passed, over all instances."""
    environment = os.environ | {"BULK_COVERAGE": str(folder / "coverage.dat")}
    bulksim("--max-cycles", "10M", *arguments, env=environment, **options)
    counts = Counter()
    for fields, count in re.findall(
        r"^C '(.*)' (\d+)$", (folder / "coverage.dat").read_text(), re.M
    ):
        point = dict(field.split("\2") for field in fields.split("\1")[1:])
        if point["f"] != "bulk_probe.v" and (point["f"], int(point["l"])) not in ASSERTIONS:
            counts[point["f"], int(point["l"]), point["n"], point["o"]] += int(count)
    return counts


@pytest.mark.verify
def test_line_coverage(tmp_path):
    counts = Counter()
    (tmp_path / "echo.c").write_text(ECHO)
    bulkcc("--sc=off", tmp_path / "echo.c", "-o", tmp_path / "echo.elf")
    for ordering, machine, harts in MACHINES:
        has_fpu, machine = "fpu=on" in machine, [*machine, "--ordering", ordering]
        for seed in range(10):
            elf = assemble(tmp_path, *bodies(seed, harts, ordering == "bulk", 4, has_fpu))
            counts.update(points_of(tmp_path, *machine, *random_options(seed), elf))
    for name in ISA_PROGRAMS:
        counts.update(points_of(tmp_path, *PAIR, "--ordering=rc", BUILD / f"tests/isa/{name}.elf"))
    counts.update(points_of(tmp_path, *PAIR, *FPU, BUILD / "tests/fpu/sweep-1.elf"))
    counts.update(points_of(tmp_path, *TINY, tmp_path / "echo.elf", "word", input="x"))

    missed = sorted(point for point, count in counts.items() if not count)
    print(f"{len(counts) - len(missed)} of {len(counts)} points; not reached:")
    print("\n".join(f"{file}:{line} {kind}" for file, line, _, kind in missed))
    assert 20 * len(missed) <= len(counts)
    with_blocks = {path.name for path in ROOT.glob("rtl/*/*.v") if "always" in path.read_text()}
    assert with_blocks <= {file for file, *_ in counts}

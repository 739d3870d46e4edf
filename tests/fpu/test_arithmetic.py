"""Results, flags and encodings, against QEMU and the host's FPU."""

import re
from itertools import product

import pytest
from tools import BUILD, bulksim, qemu, run

from .common import FPU, machine, on, simulate

BUILT = BUILD / "tests/fpu"


def digests_on_qemu(size):
    digests = qemu(BUILT / f"sweep-{size}.elf", harts=1).stdout
    assert digests.splitlines()[-1].startswith("fmv.w.x ")
    return digests


def test_the_interpreter_agrees_with_qemu():
    options = "--engine", "model", "--harts", 1, *FPU
    assert bulksim(*options, BUILT / "sweep-20.elf").stdout == digests_on_qemu(20)


def test_the_rtl_agrees_with_qemu():
    assert bulksim(*machine("bulk", "cosim"), BUILT / "sweep-1.elf").stdout == digests_on_qemu(1)


@pytest.mark.verify
def test_ten_million_operations_on_the_datapath_the_interpreter_the_host_and_qemu():
    result = run(BUILT / "bench", 10_000)
    assert result.stdout == digests_on_qemu(10_000)
    operations, on_host = map(int, re.findall(r"\d+", result.stderr))
    assert operations >= 10_000_000 and on_host >= operations // 2
    print(result.stderr)


LOAD, STORE, FUSED, OP = 0x07, 0x27, (0x43, 0x47, 0x4B, 0x4F), 0x53
SKIP_TRAPS = """la t0, 1f; csrw mtvec, t0; j 2f
    1: csrr t0, mcause; expect t0, 2; csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret
    2:"""


def is_legal(opcode, funct5, form, rs2, funct3):
    """From the instruction set manual's table."""
    rounds = funct3 not in (5, 6)
    if opcode in (LOAD, STORE):
        return funct3 in (2, 3)
    if form > 1 or opcode in FUSED:
        return form <= 1 and rounds
    return {
        **dict.fromkeys([0x00, 0x01, 0x02, 0x03], rounds),
        0x04: funct3 <= 2,
        0x05: funct3 <= 1,
        0x08: rounds and rs2 == 1 - form,
        0x0B: rounds and rs2 == 0,
        0x14: funct3 <= 2,
        0x18: rounds and rs2 <= 1,
        0x1A: rounds and rs2 <= 1,
        0x1C: rs2 == 0 and (funct3 == 1 or (funct3, form) == (0, 0)),
        0x1E: (rs2, funct3, form) == (0, 0, 0),
    }.get(funct5, False)


@on("bulk")
def test_exactly_the_reserved_encodings_trap(machine, tmp_path):
    """rs1 is s0. A store's rd and a load's rs2 are its offset, which is aligned."""
    encodings = [
        *product([OP], range(32), range(3), [0, 1, 2], range(8)),
        *product(FUSED, [0], range(4), [0], range(8)),
        *product([LOAD, STORE], [0], [0], [0], range(8)),
    ]
    code = "".join(
        f"\n.word {funct5 << 27 | form << 25 | rs2 << 20 | 8 << 15 | funct3 << 12 | 16 << 7 | op}"
        for op, funct5, form, rs2, funct3 in encodings
    )
    stats = simulate(tmp_path, machine, SKIP_TRAPS + code)
    assert stats["traps"] == sum(not is_legal(*encoding) for encoding in encodings)


@on("bulk")
def test_misa_lists_both_extensions(machine, tmp_path):
    simulate(tmp_path, machine, "csrr t0, misa; andi t0, t0, 0x28; expect t0, 0x28")


def test_without_the_fpu_fs_stays_off_and_its_instructions_trap(tmp_path):
    simulate(tmp_path, [], "", status=1)

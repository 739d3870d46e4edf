"""Floating point meets chunks, speculation and traps: a directed program for each hazard.

The replay check judges every value. Each test also shows that the situation really arose.
"""

import pytest
from tools import settings

from .common import EVERY_ORDERING, holds, on, repeat, simulate
from .common import machine as machine_for

FS_OFF = "li t0, 3 << 13; csrc mstatus, t0\n"
FS_CLEAN = "li t0, 1 << 13; csrc mstatus, t0\n"
INEXACT = 0x01
ILLEGAL, LOAD_MISALIGNED, LOAD_FAULT, STORE_MISALIGNED, STORE_FAULT = 2, 4, 5, 6, 7


def fs_is(state):
    return f"csrr t0, mstatus; srli t0, t0, 13; andi t0, t0, 3; expect t0, {state}\n"


def traps(code, cause, value=None):
    check = f"csrr t0, mtval; expect t0, {value}" if value else ""
    return f"""la t0, 2f; csrw mtvec, t0; 1: {code}; j failed
    2:  csrr t0, mcause; expect t0, {cause}; {check}
        csrr t0, mepc; la t1, 1b; beq t0, t1, 3f; j failed
    3:  la t0, failed; csrw mtvec, t0
    """


# ---- 1. The registers, fcsr and mstatus.FS are part of a checkpoint.


@on("bulk")
@pytest.mark.parametrize(
    "change, check",
    [
        ("fadd.d fs1, fs1, fs0; fld fs0, (s0)", holds("fs1", 3) + holds("fs0", 1)),
        ("fdiv.d ft0, fs0, fs1", "frflags t0; expect t0, 0"),
        ("fsrmi 3", "frrm t0; expect t0, 0"),
        ("fmv.d ft0, fs0", fs_is(2)),
    ],
    ids=["registers", "fflags", "frm", "FS"],
)
def test_1_an_aborted_region_leaves_nothing(change, check, machine, tmp_path):
    body = f"{FS_CLEAN} begin_atomic 1f; {change}; squash_chunk; j failed; 1: {check}"
    assert simulate(tmp_path, machine, body)["squashes_by_abort"] == 1


# A round that ran twice, even in part, would leave another count, mode or flag.
COUNT_ROUND = """fadd.d fa0, fa0, fs0; frrm t1; xori t1, t1, 1; fsrm t1
    fsflags t1, zero; expect t1, 0; fdiv.d ft1, fs0, ft11; fsflagsi t1, 0; expect t1, 8"""


@on("bulk")
def test_1_a_squash_goes_back_to_either_checkpoint(machine, tmp_path):
    own = "slli t2, a0, 6; add t2, t2, s0; sw s1, 256(t2)"
    older = f"{COUNT_ROUND}; fld ft0, (s0); {own}; cut_chunk"
    younger = "begin_atomic 1f; fadd.d fa0, fa0, fs1; squash_chunk; 1:"
    writer = repeat(100, "sw s1, 4(s0); cut_chunk; idle 100")
    reader = repeat(200, f"{older}; {younger}") + holds("fa0", 200)
    stats = simulate(tmp_path, machine + settings(jitter=20, linger=0), reader, writer)
    assert stats["squashes_by_true_sharing"] and stats["younger_chunk_squashes"]


@on("rc")
def test_1_speculation_past_a_fence_is_rolled_back(machine, tmp_path):
    work = f"addi s2, s2, 32; sw s1, 1024(s2); fence; fld ft0, (s0); {COUNT_ROUND}"
    reader = "mv s2, s0;" + repeat(100, work) + holds("fa0", 100)
    writer = repeat(300, "sw s1, (s0); fence; idle 25")
    stats = simulate(tmp_path, machine + settings(memory_latency=100), reader, writer)
    assert stats["rollbacks"]


@on("bulk")
def test_1_fcsr_can_be_written_inside_a_region(machine, tmp_path):
    body = f"""begin_atomic 1f; fsrmi 3; fdiv.d ft0, fs0, fs1; fcvt.w.d a0, ft0; end_atomic_cut
        expect a0, 1; frcsr t0; expect t0, 3 << 5 | {INEXACT}; j done; 1: j failed"""
    assert simulate(tmp_path, machine, body)["regions_committed"] == 1


@on(*EVERY_ORDERING)
def test_1_a_wrong_path_raises_no_flag(machine, tmp_path):
    toss = "mul a1, a1, a2; addi a1, a1, 1; bltz a1, 1f; bgez a1, 1f; fdiv.d fs1, fs0, ft11; 1:"
    body = "li a2, 1664525;" + repeat(100, toss) + holds("fs1", 3) + "frflags t0; expect t0, 0"
    simulate(tmp_path, machine, body)


# ---- 2. Nothing comes between the halves of an fld or an fsd.

WRITER = repeat(300, "sw s1, 64(s0); sw s1, 68(s0); fld ft0, 64(s0); fsd ft0, (s0); idle 9")
READER = repeat(
    900,
    """fld ft0, (s0); fsd ft0, 128(s0); lw t0, 128(s0); lw t1, 132(s0); beq t0, t1, 1f; j failed
    1: andi t1, s1, 7; 8: addi t1, t1, -1; bgez t1, 8b""",
)


@on("bulk")
@pytest.mark.parametrize("size", [1, 3, 1000])
def test_2_no_hart_sees_half_of_a_double(size, machine, tmp_path):
    options = machine + settings(chunk_size=size, linger=1, jitter=5, memory_latency=1)
    assert simulate(tmp_path, options, WRITER, READER)["squashes_by_true_sharing"]


def test_2_without_chunks_the_same_program_does(tmp_path):
    options = machine_for("sc", "model") + settings(jitter=5, memory_latency=1)
    simulate(tmp_path, options, WRITER, READER, status=1)


@on("bulk")
def test_2_a_double_is_one_instruction(machine, tmp_path):
    def counts(code):
        body = f"rdinstret a0; {code}; rdinstret a1; sub a1, a1, a0; expect a1, 3"
        stats = simulate(tmp_path, machine + settings(chunk_size=1), body)
        return [stats[key] for key in ("instructions", "loads", "stores", "commits")]

    assert counts("fld ft0, (s0); fsd ft0, 8(s0)") == counts("lw t0, (s0); sw t0, 8(s0)")


@on(*EVERY_ORDERING)
def test_2_an_interrupt_waits_for_the_second_half(machine, tmp_path):
    copy = "; ".join(f"fld ft0, {8 * i}(s0); fsd ft0, {8 * i + 520}(s0)" for i in range(8))
    body = f"""li s10, BULK_CLINT_BASE + BULK_CLINT_MTIMECMP
        la t0, 3f; csrw mtvec, t0; li t0, 0x80; csrw mie, t0; csrsi mstatus, 8
        {repeat(400, copy)} csrci mstatus, 8; j done
    3:  csrr t0, mcause; bltz t0, 4f; j failed
    4:  csrr t0, time; addi t0, t0, 300; sw t0, (s10); mret"""
    assert simulate(tmp_path, machine, body)["interrupts"] > 30


@on(*EVERY_ORDERING)
def test_2_a_device_sees_two_words(machine, tmp_path):
    body = """li s2, BULK_CLINT_BASE + BULK_CLINT_MTIMECMP; fdiv.d ft0, fs0, fs1; fsd ft0, (s2)
        lw t0, (s2); expect t0, 0x55555555; lw t0, 4(s2); expect t0, 0x3fd55555
        fld ft1, (s2); feq.d t0, ft0, ft1; expect t0, 1"""
    simulate(tmp_path, machine, body)


@on(*EVERY_ORDERING)
def test_2_a_bad_address_traps_before_either_half(machine, tmp_path):
    body = (
        "li s2, 0x1000000;"
        + traps("fld fs1, 4(s0)", LOAD_MISALIGNED, "DATA + 4")
        + traps("fsd fs1, 4(s0)", STORE_MISALIGNED, "DATA + 4")
        + traps("flw fs1, 2(s0)", LOAD_MISALIGNED, "DATA + 2")
        + traps("fld fs1, (s2)", LOAD_FAULT, "0x1000000")
        + traps("fsd fs1, (s2)", STORE_FAULT, "0x1000000")
        + holds("fs1", 3)
        + "lw t0, 4(s0); expect t0, 0; lw t0, 8(s0); expect t0, 0"
    )
    assert simulate(tmp_path, machine, body)["traps"] == 5


# ---- 3. test_arithmetic.py has the results. These are the rules around them.


@on("bulk")
def test_3_a_single_is_boxed_and_is_moved_as_it_is(machine, tmp_path):
    body = """li t0, 0x7f800001; sw t0, (s0); flw ft0, (s0); fsd ft0, 8(s0)
        lw t0, 8(s0); expect t0, 0x7f800001; lw t0, 12(s0); expect t0, -1
        fdiv.d ft0, fs0, fs1; fsw ft0, (s0); lw t0, (s0); expect t0, 0x55555555
        fmv.s ft0, ft0; fmv.x.w t0, ft0; expect t0, 0x7fc00000"""
    simulate(tmp_path, machine, body)


@on("bulk")
def test_3_fs_turns_the_unit_off_and_notices_changes(machine, tmp_path):
    harmless = "fsd fs0, (s0); feq.d t0, fs0, fs0; frcsr t0;"
    changes = ["flw ft0, (s0)", "fsrmi 0", "fcvt.w.d t0, ft5"]
    body = "fdiv.d ft5, fs0, fs1;" + FS_CLEAN + harmless + fs_is(2)
    for code in changes:
        body += f"{code}; {fs_is(3)} csrr t0, mstatus; bgez t0, failed; {FS_CLEAN}"
    body += FS_OFF + "".join(
        traps(code, ILLEGAL) for code in [*changes, "fsd fs0, (s0)", "frflags t0"]
    )
    assert simulate(tmp_path, machine, body)["traps"] == 5


@on("bulk")
@pytest.mark.parametrize("mode", [5, 6, 7])
def test_3_a_reserved_mode_in_frm_traps_only_what_uses_it(mode, machine, tmp_path):
    body = f"fsrmi {mode}; fadd.d ft0, fs0, fs0, rne; fmv.d ft0, ft0;"
    assert simulate(tmp_path, machine, body + traps("fadd.d ft0, fs0, fs0", ILLEGAL))["traps"] == 1

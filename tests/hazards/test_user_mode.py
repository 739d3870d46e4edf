"""User mode among chunks, and the counters that mcountinhibit stops, on the RTL and the model."""

import pytest
from bare import assemble
from tools import bulksim_stats, settings

MPP = 0x1800


def in_user_mode(code):
    """The first trap must be the ecall that follows the code."""
    return f"""la t0, 52f; csrw mtvec, t0; la t0, 50f; csrw mepc, t0; csrw mstatus, zero; mret
        50: {code}
        51: ecall
        52: csrr t0, mcause; expect t0, 8; csrr t0, mepc; la t1, 51b; beq t0, t1, 53f; j failed
        53:"""


def test_a_doomed_chunk_makes_no_system_call(simulate):
    # Only a chunk that cannot commit sees the new second word and then the old first one.
    reader = """li s1, 300; 7: lw t1, 64(s0); lw t0, (s0); bgeu t0, t1, 1f; ecall
        1: cut_chunk; addi s1, s1, -1; bnez s1, 7b"""
    writer = """li s1, 60; 7: addi t3, t3, 1; sw t3, (s0); sw t3, 64(s0); cut_chunk; idle 30
        addi s1, s1, -1; bnez s1, 7b"""
    stats = simulate(in_user_mode(reader), in_user_mode(writer), jitter=25)
    assert stats["squashed_instructions"] and stats["traps"] == 2


@pytest.mark.parametrize("cause", ["squash_chunk", "ecall", "csrr t0, mstatus"])
def test_a_safe_version_runs_in_user_mode(simulate, cause):
    commits = "begin_atomic 1f; sw s0, 32(s0); end_atomic_cut; j 2f; 1: j failed; 2:"
    fails = f"begin_atomic 1f; sw s0, (s0); {cause}; end_atomic; j failed; 1:"
    stats = simulate(in_user_mode(f"{commits} {fails} lw t0, (s0); expect t0, 0"))
    assert (stats["regions_committed"], stats["safe_version_runs"], stats["traps"]) == (1, 1, 1)


def test_wfi_sleeps_in_user_mode(simulate):
    timer = """li t0, BULK_CLINT_BASE + BULK_CLINT_MTIMECMP; li t1, 3000; sw t1, (t0)
        li t0, 0x80; csrw mie, t0; la t0, 2f; csrw mtvec, t0"""
    sleeper = "la t0, 1f; csrw mepc, t0; csrw mstatus, zero; mret; 1: wfi; j failed"
    stats = simulate(f"{timer}; {sleeper}; 2: csrr t0, mcause; expect t0, 0x80000007")
    assert stats["cycles"] > 3000 and stats["instructions"] < 100


def test_mret_stays_in_machine_mode_if_mpp_was_never_written(simulate):
    simulate("la t0, 1f; csrw mepc, t0; mret; 1: csrr t0, mstatus; expect t0, 0x80")


def test_the_machine_of_the_first_release(tmp_path):
    body = f"""csrw mstatus, zero; la t0, 1f; csrw mepc, t0; mret
        1: csrr t0, mstatus; expect t0, {MPP + 0x80}; csrr t0, misa; expect t0, 0x40001101
        la t0, 2f; csrw mtvec, t0; csrr t0, mcounteren; j failed; 2:"""
    options = "--engine", "model", "--max-cycles", "1M", *settings(user_mode="off")
    assert bulksim_stats(tmp_path, *options, assemble(tmp_path, body))["traps"] == 1


COUNTERS = {
    "cycle": 0,
    "instret": 2,
    "commits": 3,
    "squashes": 4,
    "squashed": 5,
    "regions": 6,
    "safe versions": 7,
}


@pytest.mark.parametrize("stopped", COUNTERS.values(), ids=COUNTERS)
def test_mcountinhibit_stops_one_counter_and_it_goes_on_from_there(simulate, stopped):
    work = """begin_atomic 1f; nop; end_atomic_cut; 1: begin_atomic 1f; nop; squash_chunk
        1: idle 300; settle"""

    def advance(index):
        return f"csrr s2, {0xB00 + index}; {work}; csrr s3, {0xB00 + index}; sub s4, s3, s2\n"

    body = f"{work}; li t0, {1 << stopped}; csrw mcountinhibit, t0\n"
    for index in COUNTERS.values():
        body += f"{advance(index)} seqz s4, s4; expect s4, {int(index == stopped)}\n"
    body += f"csrr s5, {0xB00 + stopped}; csrw mcountinhibit, zero; {advance(stopped)}"
    simulate(f"{body} seqz s4, s4; expect s4, 0; sub s5, s2, s5; sltiu s5, s5, 100; expect s5, 1")

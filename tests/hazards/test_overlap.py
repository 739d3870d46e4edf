"""The overlap hazards of docs/assertions.md: a program for each, and the guard that it tests.

A program fails by itself if it sees the wrong value, so it needs none of the simulator's checks.
"""

import shutil
from typing import NamedTuple

import pytest
from bare import assemble
from machines import FENCE_POLICIES
from rounds import JUDGE, rounds
from tools import ROOT, bulksim, bulksim_stats, settings

SLOW_MEMORY = settings(memory_latency=200, chunk_size=100_000)
RAM_END = 0x8400_0000

# Reads a line that nobody has, and that the prefetcher cannot guess. Later misses wait behind it.
FAR = "li s5, 4128; mul s5, s5, s1; li s6, DATA + (1 << 20); add s5, s5, s6; lw t2, (s5)"
X, Y = "(s2)", "64(s2)"


def race(writer, reader):
    """The writer owns X, and both have Y. The reader leaves 0 in t0 for a wrong outcome."""
    return (
        rounds(0, f"sw zero, {X}; lw t0, {Y}", f"{writer}; li t0, 0") + JUDGE,
        rounds(1, f"lw t0, {Y}", reader),
    )


def message_passing(between, after="nop"):
    reader = f"{FAR}; lw t1, {X}; {between}; lw t0, {Y}; {after}; seqz t1, t1; or t0, t0, t1"
    return race(f"idle 20; sw s0, {Y}; fence; sw s0, {X}; settle", reader)


def load_buffering(between):
    reader = f"{FAR}; lw t1, {X}; {between}; sw s0, {Y}; seqz t0, t1"
    return race(f"await {Y}; sw s0, {X}", reader)


def younger_write(gap):
    return [
        f"li s1, 2; 7: {FAR}; {gap} li t2, 5; idle 200; expect t2, 5; addi s1, s1, -1; bnez s1, 7b"
    ]


def walk(first, lines):
    step = "lw t0, (s2); addi s2, s2, 32; idle 150"
    return f"li s2, {first}; li s1, {lines}; 7: {step}; addi s1, s1, -1; bnez s1, 7b"


class Case(NamedTuple):
    ordering: str
    bodies: tuple
    guard: tuple  # the file, its text, and that text with the guard off while ON is true
    counters: dict = {}  # the least value of each, and the most


MANY = (1, 1 << 30)
BEHIND_LOAD = "core/bulk_core.v", "behind_load = conflict &&", "behind_load = conflict && !ON &&"
SQUASHED_LOADS = "core/bulk_load_queue.v", "valid_q & checkpointed_q :"

CASES = {
    "1 a chunk waits for its loads": Case(
        "bulk",
        message_passing("nop", "cut_chunk; idle 20"),
        ("core/bulk_chunker.v", "!squash && !loads_i &&", "!squash && (!loads_i || ON) &&"),
        {"squashes": MANY},
    ),
    "2 a squash cancels a load": Case(
        "bulk",
        race(
            f"idle 20; sw s0, {Y}; settle",
            f"li t2, 7; settle; lw t1, {Y}; bnez t1, 3f; {FAR}; idle 60; li t2, 7"
            "; 3: idle 150; mv t0, t2",
        ),
        (*SQUASHED_LOADS, "valid_q & (ON ? valid_q : checkpointed_q) :"),
        {"squashes": MANY},
    ),
    "2 a rollback keeps an older load": Case(
        "rc",
        race(
            f"idle 20; sw s0, {Y}", f"li t2, 7; {FAR}; fence r,r; lw t1, {Y}; idle 150; seqz t0, t2"
        ),
        (*SQUASHED_LOADS, "valid_q & (ON ? 0 : checkpointed_q) :"),
        {"rollbacks": MANY},
    ),
    "2 a younger write wins": Case(
        "bulk",
        younger_write("nop; nop; nop; nop;"),
        ("core/bulk_pipeline.v", "&& d_busy_i[RD];", "&& d_busy_i[RD] && !ON;"),
    ),
    "2 so does the next instruction's": Case(
        "bulk",
        younger_write(""),
        ("core/bulk_pipeline.v", "&& m_rd_o == ret_rd_i;", "&& m_rd_o == ret_rd_i && !ON;"),
    ),
    "3 loads of one word keep their order": Case(
        "rc",
        race(
            f"idle 60; sw s0, {X}",
            f"{FAR}; lw t1, {X}; idle 30; lw t0, {X}; seqz t1, t1; or t0, t0, t1",
        ),
        BEHIND_LOAD,
    ),
    "3 a store follows a load of its word": Case(
        "rc", [f"li s1, 1; {FAR}; sw s0, (s5); expect t2, 0"], BEHIND_LOAD
    ),
    "3 a fence orders two loads": Case(
        "rc",
        message_passing("fence r,r"),
        ("fence/bulk_fence.v", "load_load    = after_loads", "load_load    = !ON && after_loads"),
    ),
    "3 a fence orders a load and a store": Case(
        "rc",
        load_buffering("fence r,w"),
        ("fence/bulk_fence.v", "load_store   = after_loads", "load_store   = !ON && after_loads"),
    ),
    "4 a later load only fetches": Case("sc", message_passing("nop"), BEHIND_LOAD),
    "4 a store does not join a load's miss": Case(
        "sc",
        # The walk prefetches a line that the other hart has, and the store follows at once.
        (
            "lw t0, 160(s0); idle 4000; lw t0, 160(s0); expect t0, DATA",
            "idle 400; .irp at, 0, 32, 64, 96; lw t0, \\at(s0); .endr"
            "; settle; li s1, 4; mv s2, s0; j 7f; .balign 64"
            "; 7: lw t0, (s2); addi s2, s2, 32; addi s1, s1, -1; bnez s1, 7b"
            "; nop; nop; nop; sw s0, 160(s0)",
        ),
        ("cache/bulk_dcache.v", "|| pending_read)", "|| pending_read && !ON)"),
    ),
    "5 a prefetch is in no signature": Case(
        "bulk",
        (
            f"lw t0, 160(s0); settle; {walk('DATA', 5)}; idle 3000"
            "; csrr t0, BULK_CSR_SQUASHES; expect t0, 0",
            "lw t0, 160(s0); idle 2000; sw s0, 160(s0); settle; idle 3000",
        ),
        ("cache/bulk_prefetcher.v", "PERFORM]   = 1'b0", "PERFORM]   = ON"),
        {"prefetches": MANY},
    ),
    "5 a prefetch stays in RAM": Case(
        "bulk",
        [walk(RAM_END - 6 * 32, 6)],
        ("cache/bulk_prefetcher.v", "< ram_size_i;", "< ram_size_i || ON;"),
        {"prefetches": (2, 2)},
    ),
}


def check(folder, case, *options):
    elf = assemble(folder, *case.bodies)
    stats = bulksim_stats(
        folder, "--ordering", case.ordering, *SLOW_MEMORY, "--max-cycles", "200K", *options, elf
    )
    for counter, (least, most) in case.counters.items():
        assert least <= stats[counter] <= most, counter


@pytest.mark.parametrize("name", CASES)
def test_hazard(name, tmp_path):
    check(tmp_path, CASES[name])


@pytest.mark.verify
@pytest.mark.parametrize("name", CASES)
def test_the_program_fails_without_its_guard(name, tmp_path):
    """An ordering has one build, in which each value of `linger` switches off one guard."""
    case = CASES[name]
    guards = list(dict.fromkeys(c.guard for c in CASES.values() if c.ordering == case.ordering))
    rtl = shutil.copytree(ROOT / "rtl", tmp_path / "rtl")
    for number, (file, right, wrong) in enumerate(guards, 1):
        text = (rtl / file).read_text()
        assert text.count(right) == 1, f"{file} has changed"
        switch = f"(bulk_soc.options_i[40:33] == {number})"
        (rtl / file).write_text(text.replace(right, wrong.replace("ON", switch)))
    options = "--engine=rtl", "--harts=2", "--rtl", rtl
    check(tmp_path, case, *options)
    with pytest.raises(AssertionError):
        check(tmp_path, case, *options, *settings(linger=guards.index(case.guard) + 1))


def is_relaxed(folder, bodies, *options):
    result = bulksim(*SLOW_MEMORY, *options, assemble(folder, *bodies), status=None)
    assert result.returncode in (0, 1), result.stderr
    return result.returncode == 1


@pytest.mark.parametrize("policy", FENCE_POLICIES)
@pytest.mark.parametrize("shape, fence", [(message_passing, "r,r"), (load_buffering, "r,w")])
def test_rc_lets_accesses_pass_a_load_only_without_a_fence(shape, fence, policy, tmp_path):
    options = "--engine=model", "--check", "--ordering=rc", *settings(fence=policy)
    assert is_relaxed(tmp_path, shape("fence w,rw"), *options)
    assert not is_relaxed(tmp_path, shape(f"fence {fence}"), *options)

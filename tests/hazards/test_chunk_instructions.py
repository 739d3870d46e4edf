"""Tables 1 and 2 and Figure 4 of the BulkCompiler paper, on the RTL and on the model."""

import pytest
from bare import assemble
from tools import bulksim

TIMER = """la t0, 5f; csrw mtvec, t0; li s9, BULK_CLINT_BASE + BULK_CLINT_MTIMECMP
    csrr t0, time; addi t0, t0, 1500; sw t0, (s9); li t0, 0x80; csrw mie, t0; csrsi mstatus, 8; j 6f
    5: addi s8, s8, 1; csrr s7, time; add s7, s7, s6; sw s7, (s9); mret
    6:"""


def region(inside, ending="end_atomic_cut", safe="j failed"):
    return f"begin_atomic 1f; {inside}; {ending}; j 2f; 1: {safe}; 2:"


def test_a_region_has_no_size_limit(simulate):
    stats = simulate(region("idle 2000; cut_chunk; idle 10"), chunk_size=7)
    assert stats["regions_committed"] == 1 and stats["region_instructions"] > 4000


def test_end_atomic_leaves_the_chunk_running_and_end_atomic_cut_ends_it(simulate):
    cut, running = (
        simulate(region("nop", end))["commits"] for end in ("end_atomic_cut", "end_atomic")
    )
    assert cut == running + 1


def test_cut_chunk_cuts_and_a_begin_after_it_adds_no_chunk(simulate):
    bodies = ["nop", "cut_chunk", region("nop"), "cut_chunk; " + region("nop")]
    plain, cut, begin, both = (simulate(body)["commits"] for body in bodies)
    assert (cut, both) == (plain + 1, begin)


def test_regions_nest_and_the_outermost_safe_version_runs(simulate):
    inner = "begin_atomic 3f; sw s0, (s0); end_atomic_cut; j 4f; 3: j failed; 4:"
    assert simulate(region(inner))["regions_committed"] == 1
    stats = simulate(region(f"{inner} squash_chunk", safe="lw t0, (s0); expect t0, 0"))
    assert (stats["regions_committed"], stats["safe_version_runs"]) == (0, 1)


OVERFLOW = "; ".join(f"li t0, DATA + {4096 * i}; sw t0, (t0)" for i in range(5))


@pytest.mark.parametrize(
    "cause",
    ["squash_chunk", OVERFLOW, "li t0, BULK_UART_BASE; sb t0, (t0)", "ecall", "wfi", "3: j 3b"],
    ids=["squashChunk", "overflow", "device", "trap", "wfi", "time-out"],
)
def test_the_safe_version_starts_from_the_checkpoint(cause, simulate):
    restored = "expect a2, 5; lw t0, 32(s0); expect t0, 5; csrr t0, BULK_CSR_SAFE_VERSION_RUNS"
    body = region(f"li a2, 6; sw a2, 32(s0); {cause}", "j failed", f"{restored}; expect t0, 1")
    stats = simulate(f"li a2, 5; sw a2, 32(s0); {body}")
    assert (stats["safe_version_runs"], stats["traps"]) == (1, 0)


def test_overflow_outside_a_region_only_cuts(simulate):
    assert simulate(OVERFLOW)["cuts_by_overflow"] == 1


def test_one_collision_retries_and_repeated_ones_give_up(simulate):
    slow = region("lw t0, (s0); idle 1000", safe="nop") + " sw s0, 64(s0)"
    stats = simulate(slow, "idle 500; sw s0, (s0); settle")
    assert (stats["regions_committed"], stats["safe_version_runs"]) == (1, 0) and stats["squashes"]
    stats = simulate(slow, "1: sw t0, (s0); settle; idle 50; lw t0, 64(s0); beqz t0, 1b")
    assert (stats["regions_committed"], stats["safe_version_runs"]) == (0, 1)


def test_an_interrupt_restarts_the_region(simulate):
    stats = simulate(f"li s6, 1 << 20; {TIMER} {region('idle 2000')} expect s8, 1")
    assert (stats["regions_committed"], stats["squashes_by_abort"]) == (1, 1)


def test_interrupts_cannot_starve_a_region(simulate):
    stats = simulate(f"li s6, 1500; {TIMER} {region('idle 2000', safe='nop')} csrci mstatus, 8")
    assert stats["safe_version_runs"] == 1


def test_a_region_that_keeps_failing_is_skipped(simulate):
    stats = simulate(f"li s1, 100; 7: {region('ecall', safe='nop')} addi s1, s1, -1; bnez s1, 7b")
    assert stats["safe_version_runs"] == 100 and stats["squashes_by_abort"] < 10


X, Y = "(s0)", "64(s0)"


@pytest.mark.parametrize(
    "first, second",
    [
        (f"sw s0, {X}; await {Y}", f"sw s0, {Y}; await {X}"),
        (f"amoswap.w t0, s0, {X}; await {Y}", f"await {X}; sw s0, {Y}"),
        (f"sw s0, {X}; await {Y}", f"await {X}; sw s0, {Y}"),
    ],
    ids=["4b release then acquire", "4c handshake", "4d racy handshake"],
)
def test_regions_that_wait_for_each_other_time_out(first, second, simulate):
    assert simulate(region(first, safe=first), region(second, safe=second))["safe_version_runs"]


def test_the_counters_are_csrs(simulate):
    names = "COMMITS", "SQUASHES", "SQUASHED_INSTRUCTIONS", "REGIONS_COMMITTED", "SAFE_VERSION_RUNS"
    checks = "; ".join(
        f"csrr t0, BULK_CSR_{name}; expect t0, {value}"
        for name, value in zip(names[1:], (1, 3, 1, 1), strict=True)
    )
    commits = f"csrr t0, BULK_CSR_{names[0]}; sub t0, t0, s2; expect t0, 4"
    work = f"{region('nop')} {region('nop; nop; squash_chunk', safe='nop')} settle"
    simulate(f"settle; csrr s2, BULK_CSR_COMMITS; {work}; {checks}; {commits}")


@pytest.mark.parametrize("ordering", ["sc", "rc"])
def test_other_orderings_have_no_chunk_instructions(ordering, tmp_path):
    bulksim("--ordering", ordering, assemble(tmp_path, "cut_chunk"), status=1)


REWRITE = """li t0, 1024; mul t0, t0, a0; add s2, s0, t0; li s1, 300
    1: li t1, 0
    2: add t2, s2, t1; lw t0, (t2); addi t0, t0, 1; sw t0, (t2); addi t1, t1, 32; li t0, 320
    bltu t1, t0, 2b; addi s1, s1, -1; bnez s1, 1b"""


def test_private_data_rsig_and_the_second_chunk_each_pay(simulate):
    def run(**keys):
        return simulate(*[REWRITE] * 4, **keys)

    usual = run(private="dynamic")
    assert 2 * usual["traffic_bytes"] < run(private="off")["traffic_bytes"]
    assert 10 * usual["r_signature_commits"] < usual["commits"]
    assert run(rsig="off")["r_signature_commits"] == pytest.approx(usual["commits"], rel=0.2)
    assert usual["cycles"] < run(private="dynamic", chunks=1)["cycles"]

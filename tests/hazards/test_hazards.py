"""Where a plain reading of the BulkSC paper goes wrong: a directed program for each hazard.

The replay check judges every value. Each test also shows, by a counter or by its own assertions,
that the situation really arose.
"""

import pytest
from bare import assemble
from machines import DEFAULT, DIRECT_MAPPED, TINY
from tools import bulksim_stats, settings

FOREVER = settings(chunk_size=1_000_000, linger=0)
STRIPE = 1 << 16
RAM_END = 0x8400_0000


def simulate(folder, *bodies, machine=DEFAULT, options=()):
    return bulksim_stats(
        folder, *machine, *options, "--max-cycles", "3M", assemble(folder, *bodies)
    )


def repeat(times, code):
    return f"li s1, {times}\n7: {code}\naddi s1, s1, -1; bnez s1, 7b"


def increment(offset, base="s0"):
    return f"lw t0, {offset}({base}); addi t0, t0, 1; sw t0, {offset}({base})"


def skew(hart):
    """Waits a different time in each round, so that two harts sweep past each other."""
    return f"li t1, {7 + 6 * hart}; remu t1, s1, t1; 8: addi t1, t1, -1; bgez t1, 8b"


def test_1_an_alias_never_drops_a_dirty_line(tmp_path):
    own = "; ".join(increment(1024 + 32 * i) for i in range(3))
    keeper = repeat(60, f"lw t2, (s0); {own}; cut_chunk") + "\nlw t0, 1024(s0); expect t0, 60"
    writer = repeat(60, "; ".join(f"sw s1, {32 * i}(s0)" for i in range(8)) + "; cut_chunk")
    stats = simulate(tmp_path, keeper, writer, machine=TINY)
    assert stats["signatures_received"] and stats["private_buffer_restores"]


@pytest.mark.parametrize("machine", [DEFAULT, TINY], ids=["one arbiter", "G-arbiter"])
@pytest.mark.parametrize("rsig", ["on", "off"])
def test_2_a_request_in_flight_is_never_granted_after_its_squash(machine, rsig, tmp_path):
    def racer(hart):
        work = f"{skew(hart)}; cut_chunk; {increment(0)}; {increment(0, 's2')}; cut_chunk"
        return f"li s2, DATA + {STRIPE}\n{repeat(80, work)}"

    options = settings(rsig=rsig, jitter=12, linger=0)
    stats = simulate(tmp_path, racer(0), racer(1), racer(2), machine=machine, options=options)
    assert stats["commit_denials"] and stats["squashes_by_true_sharing"]
    assert machine == DEFAULT or stats["global_commits"]


def test_3_a_chunk_that_only_reads_is_checked_too(tmp_path):
    writer = repeat(150, "addi t3, t3, 1; sw t3, (s0); sw t3, 64(s0); cut_chunk; idle 20")
    reader = repeat(600, "lw t1, 64(s0); lw t0, (s0); cut_chunk; bgeu t0, t1, 1f; j failed; 1:")
    stats = simulate(tmp_path, writer, reader, reader, options=settings(jitter=20))
    assert stats["empty_w_commits"] and stats["traffic_r_signature"] and stats["commit_denials"]


@pytest.mark.parametrize("first", ["lw t0, (s0)", "sw zero, 4(s0); settle"], ids=["clean", "dirty"])
def test_4_a_line_that_left_the_cache_is_still_in_r(first, tmp_path):
    evict = "; ".join(f"li t2, DATA + {4096 * i}; lw t2, (t2)" for i in range(1, 9))
    reader = f"{first}; lw t0, (s0); {evict}; idle 2000; lw t1, (s0); beq t0, t1, 1f; j failed; 1:"
    writer = "idle 1000; li t0, 1; sw t0, (s0); settle"
    stats = simulate(tmp_path, reader, writer, options=FOREVER)
    assert stats["read_set_displacements"] and stats["squashes_by_true_sharing"]


def test_5_a_fill_that_w_overtook_is_thrown_away(tmp_path):
    def walk(code):
        return "mv s2, s0\n" + repeat(100, f"{code}; addi s2, s2, 64")

    meet = "li t0, 1; sw t0, 32(s2); settle; idle 100"
    writer = walk(f"lw t0, (s2); lw t0, 32(s2); {meet}; sw s1, (s2); cut_chunk")
    reader = walk("await 32(s2); settle; 8: addi t1, t1, 1; blt t1, s1, 8b; li t1, 0; await (s2)")
    stats = simulate(tmp_path, writer, reader, reader, options=settings(memory_latency=100))
    assert stats["stale_fills"]


@pytest.mark.parametrize("private", ["dynamic", "off"])
def test_6_an_owner_gives_the_committed_version(private, tmp_path):
    owner = "li t0, 1; sw t0, (s0); settle; li t0, 2; sw t0, (s0); idle 3000"
    reader = "idle 1000; lw t0, (s0); settle; expect t0, 1"
    stats = simulate(tmp_path, owner, reader, options=FOREVER + settings(private=private))
    assert stats["private_buffer_supplies" if private == "dynamic" else "false_owners"]


def test_7_a_read_of_the_private_buffer_races_with_the_request(tmp_path):
    owner = repeat(400, f"{increment(0)}; {skew(0)}; cut_chunk")
    reader = repeat(80, f"{skew(1)}; lw t0, (s0); idle 20; cut_chunk; idle 60")
    stats = simulate(tmp_path, owner, reader, options=settings(linger=0, jitter=6))
    assert stats["private_buffer_supplies"] and stats["private_write_lines"]


def test_8_two_chunks_write_one_line_and_only_the_younger_is_squashed(tmp_path):
    younger = f"begin_atomic 1f; {increment(0)}; {increment(4)}; squash_chunk; 1:"
    body = repeat(3, f"{increment(0)}; {younger}") + "\nlw t0, (s0); expect t0, 3"
    stats = simulate(tmp_path, f"{body}; lw t0, 4(s0); expect t0, 0", options=settings(jitter=60))
    assert stats["second_writer_lines"] and stats["younger_chunk_squashes"]


@pytest.mark.parametrize(
    "effect",
    ["lw t0, (zero)", "ecall", "wfi", "csrw mtval, s0", "li t0, BULK_UART_BASE; sb s0, (t0)"],
)
def test_9_a_doomed_chunk_has_no_effect(effect, tmp_path):
    # Only a chunk that cannot commit sees the new second word and then the old first one.
    check = f"lw t1, 64(s0); lw t0, (s0); bgeu t0, t1, 1f; {effect}; j failed; 1: cut_chunk"
    reader = f"csrr s3, minstret\n{repeat(300, check)}\ncsrr t0, minstret; sub t0, t0, s3"
    reader += "; expect t0, 2 + 6 * 300; csrr t0, mtval; expect t0, 0"
    writer = repeat(60, "addi t3, t3, 1; sw t3, (s0); sw t3, 64(s0); cut_chunk; idle 30")
    stats = simulate(tmp_path, reader, writer, options=settings(jitter=25))
    assert stats["squashed_instructions"] and stats["traps"] == 0


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_10_wfi_publishes_the_stores_before_it(ordering, tmp_path):
    sleeper = "li t0, 1; sw t0, (s0); la t0, finished; li t1, 1; sw t1, (t0); wfi"
    options = ["--ordering", ordering, *FOREVER]
    assert simulate(tmp_path, sleeper, "await (s0); idle 200", options=options)["cycles"] < 10_000


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_10_a_hand_over_does_not_wait_out_the_chunk(ordering, tmp_path):
    def player(hart):
        wait = f"1: lw t0, (s0); andi t0, t0, 1; li t1, {hart}; bne t0, t1, 1b"
        return repeat(50, f"{wait}; {increment(0)}")

    stats = simulate(tmp_path, player(0), player(1), options=["--ordering", ordering])
    assert stats["cycles"] < 3000 + 100 * 300


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_11_a_remote_write_fails_the_sc(ordering, tmp_path):
    linker = "lr.w t0, (s0); sw s0, 64(s0); await 128(s0); sc.w t1, s0, (s0); expect t1, 1"
    writer = "await 64(s0); sw s0, (s0); fence; sw s0, 128(s0)"
    assert simulate(tmp_path, linker, writer, options=["--ordering", ordering])["atomics"]


@pytest.mark.parametrize(
    "options",
    [settings(chunk_size=n) for n in (1, 2, 3, 1000)] + [["--ordering", o] for o in ("sc", "rc")],
    ids=" ".join,
)
def test_11_constrained_loops_finish(options, tmp_path):
    add = repeat(25, "1: lr.w t0, (s0); addi t0, t0, 1; sc.w t1, t0, (s0); bnez t1, 1b")
    body = f"{add}\nli t1, 100; 1: lw t0, (s0); bne t0, t1, 1b"
    assert simulate(tmp_path, *[body] * 4, options=options)["atomics"] >= 200


def test_12_pre_arbitration_gets_a_slow_hart_through(tmp_path):
    # The victim's one instruction needs a line that the others keep committing.
    hammer = "1: sw s0, (s0); cut_chunk; lw t0, 64(s0); beqz t0, 1b"
    victim = repeat(30, "amoadd.w t0, s1, (s0); cut_chunk") + "\nsw s0, 64(s0)"
    options = settings(jitter=40, linger=0, private="off")
    assert simulate(tmp_path, victim, *[hammer] * 3, options=options)["prearbitrations"]


@pytest.mark.parametrize(
    "options",
    [settings(private="static"), ["--ordering", "rc", *settings(fence="selective")]],
    ids=" ".join,
)
def test_13_private_data_follows_its_thread(options, tmp_path):
    def hart(parity):
        claim = "csrw BULK_CSR_MPRIVBASE, s2; addi t0, s2, 64; csrw BULK_CSR_MPRIVLIMIT, t0"
        wait = f"1: lw t2, (s0); andi t0, t2, 1; li t1, {parity}; bne t0, t1, 1b; fence"
        work = f"lw t0, (s2); beq t0, t2, 1f; j failed; 1: {increment(0, 's2')}; settle"
        work += f"; {increment(32, 's2')}; settle; {increment(32, 's2')}; settle"
        return f"addi s2, s0, 1024; {claim}\n" + repeat(15, f"{wait}; {work}; {increment(0)}")

    stats = simulate(tmp_path, hart(0), hart(1), options=options + settings(jitter=9))
    assert stats["private_write_lines"] or stats["buffered_stores"]


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_14_fetch_sees_dirty_lines(ordering, tmp_path):
    write = "li t0, 0x00700593; sw t0, (s0); li t0, 0x8067; sw t0, 4(s0)"  # li a1, 7; ret
    run = "fence.i; jalr s0; expect a1, 7"
    bodies = f"{write}; {run}; sw s0, 64(s0)", f"await 64(s0); {run}"
    assert simulate(tmp_path, *bodies, options=["--ordering", ordering])["forwarded_lines"]


@pytest.mark.parametrize("engine", ["cosim", "model"])
def test_14_fence_i_drops_a_prefetch_that_is_under_way(engine, tmp_path):
    # The fetch of the line at 1 starts the prefetch of the line at 2, which is then patched.
    patch = "la t0, 2f; slli t1, s1, 20; addi t1, t1, 0x593; fence.i; j 1f"  # li a1, s1's value
    run = ".balign 32; 1: sw t1, (t0); fence.i; .balign 32; 2: nop; bne a1, s1, failed"
    options = "--engine", engine, "--ordering", "sc", *settings(jitter=60)
    assert simulate(tmp_path, repeat(40, f"{patch}; {run}"), options=options)["forwarded_lines"]


def test_nothing_is_prefetched_beyond_the_last_line_of_ram(tmp_path):
    def requests(line):
        # The word is `beqz zero, .-32`, which leaves the line without a jump, to a `ret`.
        write = f"li t0, {line}; li t1, 0xfe0000e3; sw t1, (t0); li t1, 0x8067; sw t1, -32(t0)"
        body = f"{write}; fence.i; jalr t0; idle 100"
        return simulate(tmp_path, body, options=["--ordering", "sc"])["directory_requests"]

    assert requests(RAM_END - 32) == requests(RAM_END - 96) - 1


def test_figure_4b_commits_in_two_ranges_are_seen_in_order(tmp_path):
    ranges = f"li s2, DATA + {STRIPE}; li s3, DATA + {2 * STRIPE}\n"
    first = "li t0, 0; " + repeat(
        40, "addi t0, t0, 1; sw t0, (s0); sw t0, (s2); cut_chunk; idle 40"
    )
    second = repeat(150, "lw t0, (s2); sw t0, (s3); cut_chunk")
    third = repeat(250, "lw t0, (s3); lw t1, (s0); cut_chunk; bgeu t1, t0, 1f; j failed; 1:")
    bodies = [ranges + body for body in (first, second, third)]
    assert simulate(tmp_path, *bodies, machine=TINY, options=settings(jitter=30))["global_commits"]


@pytest.mark.parametrize("cut", ["", "cut_chunk"], ids=["whole section", "acquire only"])
@pytest.mark.parametrize("sections", [1, 2])
def test_figure_6_locks_inside_chunks(cut, sections, tmp_path):
    acquire = "li t1, 1; 1: amoswap.w t0, t1, (s0); bnez t0, 1b"
    section = f"{acquire}; {cut}; {increment(64)}; idle 5; sw zero, (s0)\n"
    body = repeat(20, section * sections + "cut_chunk")
    body += f"\nli t1, {60 * sections}; 1: lw t0, 64(s0); bne t0, t1, 1b"
    assert simulate(tmp_path, *[body] * 3, options=settings(linger=0))["squashes_by_true_sharing"]


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_loads_of_mixed_widths_never_go_back(ordering, tmp_path):
    loads = "lbu t0, 1(s2); lw t1, (s2); lhu t2, 2(s2)"
    check = (
        "snez t0, t0; snez t1, t1; snez t2, t2; bltu t1, t0, 2f; bgeu t2, t1, 1f; 2: j failed; 1:"
    )
    reader = "mv s2, s0\n" + repeat(60, f"3: {loads}; {check} beqz t2, 3b; addi s2, s2, 32")
    writer = "mv s2, s0; li t0, -1\n" + repeat(
        60, f"idle 50; {skew(0)}; sw t0, (s2); addi s2, s2, 32"
    )
    options = ["--ordering", ordering, *settings(chunk_size=2)]
    assert simulate(tmp_path, reader, writer, options=options)["loads"] > 3 * 60


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_two_misses_in_one_direct_mapped_set_both_finish(ordering, tmp_path):
    def body(own, other):
        wait = f"1: lw t0, {other}(s0); lw t1, 512(s0); bltu s1, t0, 1b"
        return repeat(30, f"sw s1, {own}(s0); sw s1, {own + 1024}(s0); {wait}")

    bodies, options = (body(0, 256), body(256, 0)), ["--ordering", ordering]
    assert simulate(tmp_path, *bodies, machine=DIRECT_MAPPED, options=options)["evictions"] > 60

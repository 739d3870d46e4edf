"""What things cost, in simulated cycles and traffic. A fault here leaves every result right."""

import pytest
from bare import assemble
from random_programs import bodies
from tools import bulksim, bulksim_stats, settings

ROUNDS = 200


def counters(folder, *code, options=()):
    return bulksim_stats(folder, *options, "--max-cycles", "100K", assemble(folder, *code))


def cycles_of(folder, code, prepare="", options=("--ordering", "sc")):
    """Of one round of a loop, once it is warm, without the loop's own two instructions."""

    def total(rounds):
        body = f"{prepare}; li s1, {rounds}; 7: {code}; addi s1, s1, -1; bnez s1, 7b"
        return counters(folder, body, options=options)["cycles"]

    return (total(2 * ROUNDS) - total(ROUNDS)) / ROUNDS - 2


CALLS = "j 3f; 1: mv s2, ra; jal 2f; mv ra, s2; 2: ret; 3:"


@pytest.mark.parametrize(
    "prepare, code, cycles",
    [
        ("", "beqz zero, 1f; nop; 1: j 2f; nop; 2:", 2),
        ("", "andi t0, s1, 2; bnez t0, 1f; nop; j 2f; 1: nop; nop; 2:", 4),
        (CALLS, "jal 1b; jal 2b", 8),
        ("", "la t0, 1f; jr t0; nop; 1:", 3 + 2),
        ("", "lw t0, (s0); nop; add t1, t0, t0; sw t1, (s0)", 4),
        ("", "lw t0, (s0); add t1, t0, t0", 2 + 1),
        ("", "mul t0, s1, s1; add t1, t0, t0", 2 + 1),
        ("li t1, 3", "divu t0, zero, t1", 1 + 5),
        ("li t1, 3", "divu t0, s0, t1", 1 + 33),
    ],
    ids="taken patterns calls indirect hits load-use product-use short-div long-div".split(),
)
def test_the_core_loses_only_the_cycles_that_its_table_lists(prepare, code, cycles, tmp_path):
    assert cycles_of(tmp_path, code, prepare) == pytest.approx(cycles, abs=0.1)


def test_a_load_resumes_as_soon_as_its_line_comes(tmp_path):
    def cost(latency):
        options = "--ordering", "sc", *settings(memory_latency=latency)
        return cycles_of(tmp_path, "lw t0, (s0); add s0, s0, t1", "li t1, 4128", options=options)

    assert [cost(latency) - cost(20) for latency in (21, 23)] == pytest.approx([1, 3], abs=0.1)


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_four_misses_overlap(ordering, tmp_path):
    def cost(misses):
        loads = "".join(f"lw a{n}, {64 * n}(s0); " for n in range(1, misses + 1))
        uses = "".join(f"add s0, s0, a{n}; " for n in range(1, misses + 1))
        options = "--ordering", ordering
        return cycles_of(tmp_path, f"{loads}{uses} add s0, s0, t1", "li t1, 4128", options)

    assert cost(4) < min(2 * cost(1), 120)


@pytest.mark.parametrize("stride", [8, -64, 2000])
def test_a_load_with_a_stride_is_prefetched(stride, tmp_path):
    loop = (
        f"li s1, 100; 7: lw t0, (s0); addi s0, s0, {stride}; idle 20; addi s1, s1, -1; bnez s1, 7b"
    )
    stats = counters(tmp_path, loop)
    assert stats["l1_misses"] <= 5 and stats["prefetches"] >= 100 * min(abs(stride), 32) // 32 - 3


@pytest.mark.parametrize("stride", [4095, -4095, 4096, -4096])
def test_only_a_stride_of_less_than_a_page_is_prefetched(stride, tmp_path):
    step = f"lb t0, (s0); li t0, {stride}; add s0, s0, t0; idle 40"
    stats = counters(tmp_path, f"li s1, 20; 7: {step}; addi s1, s1, -1; bnez s1, 7b")
    assert (stats["prefetches"] > 0) == (abs(stride) < 4096)


@pytest.mark.parametrize(("line", "is_private"), [(-1, False), (0, True), (1, True), (2, False)])
def test_the_private_range_has_its_first_line_and_not_its_limit(line, is_private, tmp_path):
    claim = "csrw BULK_CSR_MPRIVBASE, s0; addi t0, s0, 64; csrw BULK_CSR_MPRIVLIMIT, t0"
    write = f"lw t0, {32 * line}(s0); idle 50; settle; sw t0, {32 * line}(s0)"
    options = settings(private="static")
    stats = counters(tmp_path, f"{claim}; {write}", options=options)
    assert stats["private_write_lines"] == is_private


def test_lazy_write_buffers_keep_stores_until_there_are_eight(tmp_path):
    def is_seen(stores, rounds):
        writer = "".join(f"sw s0, {4 * n}(s0); " for n in range(stores)) + "idle 40000"
        reader = f"idle {rounds}; lw t0, (s0); bnez t0, 1f; j failed; 1:"
        options = "--engine=model", "--check", "--machine=fence-paper"
        return bulksim(*options, assemble(tmp_path, writer, reader), status=None).returncode == 0

    assert (is_seen(7, 24_000), is_seen(8, 500), is_seen(1, 26_000)) == (False, True, True)


def test_only_a_full_set_evicts_and_only_dirty_lines_are_written_back(tmp_path):
    def touch(op, lines):
        return "".join(f"li t0, DATA + 2048 + 4096 * {line}; {op} t0, (t0); " for line in lines)

    body = touch("sw", range(3)) + touch("lw", range(3, 20))
    stats = counters(tmp_path, body, options=["--ordering", "sc"])
    assert (stats["evictions"], stats["writebacks"]) == (20 - 4, 3)


@pytest.mark.parametrize("engine", ["cosim", "model"])
def test_code_that_shares_a_set_stays_in_the_instruction_cache(tmp_path, engine):
    far = "j 3f; .balign 4096; 1: ret; .balign 4096; .skip 12288; 2: ret; 3:"
    options = ["--ordering", "sc", "--engine", engine]
    assert cycles_of(tmp_path, "jal 1b; jal 2b", far, options) == pytest.approx(4, abs=0.1)
    if engine == "model":
        options += settings(icache_ways=1)
        assert cycles_of(tmp_path, "jal 1b; jal 2b", far, options) > 60


@pytest.mark.parametrize("engine", ["cosim", "model"])
def test_the_next_line_of_code_comes_while_this_one_runs(tmp_path, engine):
    def cycles(line):
        body = f".rept 50; .balign 32; {line}; .endr"
        return counters(tmp_path, body, options=["--ordering", "sc", "--engine", engine])["cycles"]

    division = "divu t0, s0, s0; .rept 7; nop; .endr"
    assert cycles(division) == pytest.approx(cycles(".rept 8; nop; .endr"), abs=200)


@pytest.mark.parametrize("engine", ["cosim", "model"])
def test_no_code_is_prefetched_after_a_jump_or_beyond_a_page(tmp_path, engine):
    def requests(line, stride):
        body = f"j 1f; .rept 5; .balign {stride}; .skip {stride - 32}; 1: {line}; .endr; 1:"
        options = "--ordering", "sc", "--engine", engine
        return counters(tmp_path, body, options=options)["directory_requests"]

    branch = "beqz zero, 1f; .rept 7; nop; .endr"
    jump = branch.replace("beqz zero,", "j")
    assert requests(branch, 128) == requests(jump, 128) + 4
    assert requests(branch, 4096) == requests(jump, 4096)


def test_a_commit_is_expanded_only_into_its_zone(tmp_path):
    def cycles(entries):
        writer = "li s1, 20; 7: sw s1, (s0); cut_chunk; idle 100; addi s1, s1, -1; bnez s1, 7b"
        options = "--engine", "model", *settings(directory_entries=entries, private="off")
        return counters(tmp_path, writer, options=options)["pending_w_cycles"]

    assert cycles(32768) == cycles(4096) > 0


def test_only_a_reservation_puts_a_cut_off(tmp_path):
    def commits(code):
        return counters(tmp_path, code, options=settings(chunk_size=1))["commits"]

    plain = commits("nop; nop; nop; nop")
    assert commits("lw t0, (s0); nop; nop; nop") == plain
    assert commits("lr.w t0, (s0); nop; nop; sc.w t0, t0, (s0)") == plain - 3


def test_a_region_that_fails_every_other_time_is_never_skipped(tmp_path):
    region = "begin_atomic 1f; andi t0, s1, 1; beqz t0, 2f; ecall; 2: end_atomic_cut; 1:"
    stats = counters(tmp_path, f"li s1, 20; 7: {region} addi s1, s1, -1; bnez s1, 7b")
    assert (stats["regions_committed"], stats["safe_version_runs"]) == (10, 10)


def test_a_fetched_line_stays_from_the_lr_to_the_sc(tmp_path):
    attempt = "1: lr.w t0, (s0); .rept 12; nop; .endr; sc.w t1, t0, (s0); bnez t1, 1b"
    linker = f"li s1, 10; 7: idle 40; {attempt}; addi s1, s1, -1; bnez s1, 7b; sw s0, 64(s0)"
    hammer = "1: sw s0, 4(s0); lw t0, 64(s0); beqz t0, 1b"
    stats = counters(tmp_path, linker, hammer, hammer, options=["--ordering", "sc"])
    # An lr.w that hits is not protected, so a round may take two tries. Each hart ends by an AMO.
    assert stats["atomics"] <= 4 * 10 + 3


def test_only_safe_versions_are_counted_as_such(tmp_path):
    body = "settle; csrr t0, BULK_CSR_SAFE_VERSION_RUNS; expect t0, 0"
    assert counters(tmp_path, body)["safe_version_runs"] == 0


def test_a_mispredicted_branch_still_predicts_the_next(tmp_path):
    def cost(second):
        toss = "mul a1, a1, a2; nop; addi a1, a1, 1; bltz a1, 1f; 1: nop; nop; nop"
        return cycles_of(tmp_path, f"{toss}; {second}", "li a1, 1; li a2, 1664525")

    assert cost("bltz a1, 2f; 2: nop") == pytest.approx(cost("nop; nop"), abs=0.2)


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_the_model_counts_what_the_rtl_counts(tmp_path, ordering):
    elf = assemble(tmp_path, *bodies(3, 4, ordering == "bulk", 10))
    options = "--ordering", ordering, "--seed", 2, *settings(jitter=6), elf
    rtl, model = (bulksim_stats(tmp_path, "--engine", e, *options) for e in ("rtl", "model"))
    assert rtl["cycles"] > 10_000
    assert model == rtl | {"engine": "model"}

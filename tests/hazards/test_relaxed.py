"""Store buffering and message passing: relaxed on `rc` without fences, and never otherwise."""

import pytest
from bare import assemble
from machines import FENCE_POLICIES
from rounds import JUDGE, rounds
from tools import bulksim, bulksim_stats, settings


def store_buffering(fence):
    first = rounds(0, "lw t0, 64(s2)", f"sw s0, (s2); {fence}; lw t0, 64(s2)")
    return first + JUDGE, rounds(1, "lw t0, (s2)", f"sw s0, 64(s2); {fence}; lw t0, (s2)")


def message_passing(fence):
    # The writer owns the flag's line and misses on the data's, which the reader has. That miss
    # has to wait, because four others take every MSHR.
    writer = rounds(0, "sw zero, 64(s2)", f"sw s0, (s2); {fence}; sw s0, 64(s2); li t0, 0")
    read = f"3: addi t1, t1, 1; blt t1, s1, 3b; li t1, 0; await 64(s2); {fence}; lw t0, (s2)"
    evict = "; ".join(f"li t0, {4096 * i}; add t0, t0, s2; sw t0, 32(t0)" for i in range(1, 5))
    return writer.replace("sw s0, (s2)", f"{evict}; sw s0, (s2)") + JUDGE, rounds(
        1, "lw t0, (s2)", read
    )


def is_relaxed(folder, bodies, *options):
    result = bulksim(*options, "--max-cycles", "1M", assemble(folder, *bodies), status=None)
    assert result.returncode in (0, 1), result.stderr
    return result.returncode == 1


@pytest.mark.parametrize("policy", FENCE_POLICIES)
@pytest.mark.parametrize(
    "shape, fences",
    [(store_buffering, ["fence", "fence w,r"]), (message_passing, ["fence", "fence.tso"])],
)
def test_rc_is_relaxed_only_without_fences(shape, fences, policy, tmp_path):
    options = ["--ordering", "rc", *settings(fence=policy, memory_latency=100)]
    assert is_relaxed(tmp_path, shape("nop"), *options)
    for fence in fences:
        assert not is_relaxed(tmp_path, shape(fence), *options)


@pytest.mark.parametrize("fence", ["fence r,rw", "fence w,w", "fence.tso"])
def test_a_fence_orders_no_more_than_it_must(fence, tmp_path):
    assert is_relaxed(tmp_path, store_buffering(fence), "--ordering", "rc")


@pytest.mark.parametrize("ordering", ["bulk", "sc"])
@pytest.mark.parametrize("shape", [store_buffering, message_passing])
def test_the_sc_machines_are_never_relaxed(shape, ordering, tmp_path):
    options = ["--ordering", ordering, *settings(chunk_size=1, memory_latency=100)]
    assert not is_relaxed(tmp_path, shape("nop"), *options)


def test_speculation_rolls_back_when_the_store_replaces_a_line(tmp_path):
    def hart(number, own, other):
        rivals = [own + 4096 * i for i in range(1, 5)]
        fill = "".join(f"li t0, {offset}; add t0, t0, s2; lw t0, (t0); " for offset in rivals)
        test = f"sw s0, {own}(s2); fence; lw t0, {other}(s2)"
        return rounds(number, f"{fill} lw t0, {other}(s2)", test)

    assert not is_relaxed(tmp_path, (hart(0, 0, 64) + JUDGE, hart(1, 64, 0)), "--ordering", "rc")


@pytest.mark.parametrize("engine", ["cosim", "model"])
def test_a_csr_counts_the_stalls_at_fences(engine, tmp_path):
    report = "csrr t0, BULK_CSR_FENCE_STALL_CYCLES; li t1, BULK_UART_BASE; sb t0, (t1)"
    elf = assemble(tmp_path, f"sw s0, (s0); fence; lw t0, 64(s0); {report}")
    options = "--engine", engine, "--ordering=rc", *settings(fence="baseline"), elf
    stalls = bulksim_stats(tmp_path, *options)["fence_stall_cycles"]
    assert ord(bulksim(*options).stdout) == stalls > 0

"""Lines that move between harts: ceded if no chunk has used them, or else declined for a while."""

import pytest
from bare import assemble
from tools import bulksim_stats, settings

ENGINES = pytest.mark.parametrize("engine", [["cosim"], ["model", "--check"]], ids=lambda e: e[0])
LINES = 40


def simulate(folder, engine, *bodies, **keys):
    options = ["--engine", *engine, *settings(**keys), "--max-cycles", "1M"]
    return bulksim_stats(folder, *options, assemble(folder, *bodies))


def walk(code):
    return (
        f"addi s2, s0, 64; li s1, {LINES}\n7: {code}; addi s2, s2, 32; addi s1, s1, -1; bnez s1, 7b"
    )


@ENGINES
def test_a_line_that_its_owner_has_done_with_stays_out_of_w(engine, tmp_path):
    first = walk("sw s1, (s2)") + "\nsettle; sw s0, (s0)"
    second = f"await (s0)\n{walk('sw s1, 4(s2)')}\nsettle\n"
    second += walk("lw t0, (s2); beq t0, s1, 1f; j failed; 1:")
    shared = {
        mode: simulate(tmp_path, engine, first, second, handover=mode)["shared_write_lines"]
        for mode in ("on", "off")
    }
    assert shared["on"] < 5 and shared["off"] >= LINES


@ENGINES
@pytest.mark.parametrize("evicts", [False, True], ids=["cached", "evicted"])
def test_a_line_in_r_is_not_ceded(engine, evicts, tmp_path):
    evict = "; ".join(f"li t2, DATA + {4096 * i}; lw t2, (t2)" for i in range(1, 9) if evicts)
    reader = f"lw t0, (s0); {evict}; idle 2000; lw t1, (s0); beq t0, t1, 1f; j failed; 1:"
    writer = "idle 1000; sw s0, (s0); settle"
    stats = simulate(tmp_path, engine, reader, writer, chunk_size=1_000_000, linger=0)
    assert stats["squashes_by_true_sharing"]


@ENGINES
def test_an_owner_that_declines_commits_and_nobody_is_squashed(engine, tmp_path):
    owner = "lw t0, (s0); settle; li t0, 5; sw t0, (s0); idle 2000"
    reader = "idle 500; lw t0, (s0); expect t0, 5"
    stats = simulate(tmp_path, engine, owner, reader, chunk_size=1_000_000)
    assert stats["deferred_fetches"] and not stats["private_buffer_supplies"]
    assert stats["squashes"] == 0


@ENGINES
def test_a_region_cannot_decline_for_ever(engine, tmp_path):
    owner = "lw t0, (s0); settle; begin_atomic 1f; sw s0, (s0); idle 3000; end_atomic; 1:"
    reader = "idle 500; lw t0, (s0); expect t0, 0; settle; idle 4000"
    stats = simulate(tmp_path, engine, owner, reader)
    assert stats["deferred_fetches"] == 7 and stats["regions_committed"] == 1

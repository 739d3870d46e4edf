"""Floating point in traces, logs, gdb and the watchdog."""

import re

import pytest
from simulator.debugger import debug
from tools import bulksim

from .common import FPU, MODEL, holds, on, program, simulate

THIRD = "fdiv.d fa0, fs0, fs1; store: fsd fa0, (s0); load: fld fa1, (s0); after: nop"


@on("bulk")
def test_the_trace_shows_results_flags_and_halves(machine, tmp_path):
    bulksim(*machine, "--trace", tmp_path / "trace", program(tmp_path, THIRD))
    assert re.findall(r" (f(?:div|sd|ld).*)", (tmp_path / "trace").read_text()) == [
        "fdiv.d fa0,fs0,fs1  fa0=0x3fd5555555555555  fflags|=0x01",
        "fsd fa0,0(s0)  [0x81000000]=0x55555555",
        "fsd fa0,0(s0)  [0x81000004]=0x3fd55555",
        "fld fa1,0(s0)  fa1.low=0x55555555  [0x81000000]",
        "fld fa1,0(s0)  fa1.high=0x3fd55555  [0x81000004]",
    ]


@on("bulk", "sc")
def test_a_log_replays_a_race_and_a_double_from_a_device(machine, tmp_path):
    body = """li s2, BULK_CLINT_BASE + BULK_CLINT_MTIME; li s1, 50
    1:  fld ft0, (s0); fld ft1, (s2); fadd.d ft0, ft0, ft1; fsd ft0, (s0); frflags t0
        addi s1, s1, -1; bnez s1, 1b"""
    elf = program(tmp_path, body, body)
    bulksim(*machine, "--record", tmp_path / "log", elf)
    assert "match the recording" in bulksim("--replay", tmp_path / "log", elf).stderr


@pytest.mark.parametrize("replays", [False, True], ids=["live", "replay"])
def test_gdb_shows_the_registers_and_steps_over_both_halves(replays, tmp_path):
    elf, options = program(tmp_path, THIRD), [*MODEL, *FPU, "--harts=1"]
    if replays:
        bulksim(*options, "--record", tmp_path / "log", elf)
        options = ["--replay", tmp_path / "log"]
    state = 'printf "state %d %.3f %.3f %d\\n", (int)$pc - (int)&store, $fa0, $fa1, $fflags'
    commands = ["break *store", "break *load", "continue", state, "continue", state, "stepi", state]
    expected = ["0 0.333 0.000 1", "4 0.333 0.000 1", "8 0.333 0.333 1"]
    if replays:
        commands += ["reverse-stepi", state, "reverse-continue", state]
        expected += [expected[1], expected[0]]
    session = debug(elf, options, *commands, "kill")[0]
    assert re.findall(r"^state (.*)", session, re.M) == expected, session


def test_a_loop_that_changes_only_f_registers_is_no_deadlock(tmp_path):
    count = "1: fadd.d fa0, fa0, fs0; flt.d t0, fa0, fa1; bnez t0, 1b;"
    body = f"li t0, 200000; fcvt.d.w fa1, t0; {count}" + holds("fa0", 200_000)
    simulate(tmp_path, [*MODEL, *FPU], body)


def test_a_wait_for_a_double_that_never_comes_is_one(tmp_path):
    elf = program(tmp_path, "1: fld fa0, (s0); feq.d t0, fa0, fs0; beqz t0, 1b")
    assert "deadlock" in bulksim(*MODEL, *FPU, "--max-cycles", "3M", elf, status=124).stderr

"""bulkboard against the simulated board, and against ports that the tests make themselves."""

import os
import pty

import pytest
from bare import assemble
from packets import port_to
from tools import BUILD, ROOT, bulkboard, bulkcc, bulksim

ECHO = """li s1, BULK_UART_BASE; lw t0, 8(s0)
    1: lbu t0, 5(s1); andi t0, t0, 1; beqz t0, 1b
    lbu t0, (s1); li t1, 4; beq t0, t1, 2f; sb t0, (s1); j 1b
    2:"""


@pytest.mark.parametrize(
    "name",
    ["peterson"]
    + [pytest.param(n, marks=pytest.mark.verify) for n in ("seqlock", "ring", "histogram")],
)
def test_an_example_gives_the_same_output_as_under_bulksim(name, tmp_path):
    elf = tmp_path / "example.elf"
    bulkcc("-O2", ROOT / f"fw/examples/{name}.c", "-o", elf)
    result = bulkboard("--simulate", "--counters", elf)
    assert result.stdout == bulksim("--engine", "model", elf).stdout != ""
    assert "commits" in result.stderr and " 0 commits" not in result.stderr


def test_the_console_and_the_status(tmp_path):
    result = bulkboard(
        "--simulate", assemble(tmp_path, f"{ECHO} j failed"), input="hi ۀ\n", status=1
    )
    assert result.stdout == "hi ۀ\n"


def test_damaged_packets_are_sent_again_and_a_second_program_runs(tmp_path):
    elf = assemble(tmp_path, ECHO)
    with port_to(BUILD / "lib/openbulk/simulated-board", "+damage=700") as port:
        first = bulkboard(*port, "--counters", elf, input="one")
        assert first.stdout == "one" and " 0 batches" not in first.stderr
        assert bulkboard(*port, elf, input="two").stdout == "two"


def test_the_self_test_passes():
    printed = bulkboard("--simulate", "--self-test").stdout
    assert "RAM: passed" in printed and printed.endswith("harts: passed, all 4\n")


def test_a_segment_outside_the_board_s_ram_is_named(tmp_path):
    elf = assemble(tmp_path, "j done; .bss; .space 40 << 20; .text")
    assert "RAM" in bulkboard("--simulate", elf, status=125).stderr


def test_a_missing_port_and_a_silent_board(tmp_path):
    elf = assemble(tmp_path, "nop")
    assert "No such file" in bulkboard("--port", tmp_path / "none", elf, status=125).stderr
    assert "not a serial port" in bulkboard("--port", elf, elf, status=125).stderr
    host, port = pty.openpty()
    assert "does not answer" in bulkboard("--port", os.ttyname(port), elf, status=125).stderr
    os.close(host)
    os.close(port)

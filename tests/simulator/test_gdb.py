"""--gdb, with the real gdb."""

import re
import socket

import pytest
from tools import BUILD, bulksim, settings

from .debugger import debug

RACY = settings(chunk_size=3, jitter=20)


@pytest.mark.parametrize("engine", ["cosim", "model", "replay"])
def test_a_session_leaves_the_run_as_it_is(race, engine, tmp_path):
    options = ["--engine=cosim" if engine == "cosim" else "--engine=model", *RACY]
    alone = bulksim(*options, "--record", tmp_path / "log", race, status=7).stdout
    session, output, status = debug(
        race,
        ["--replay", tmp_path / "log"] if engine == "replay" else options,
        *("break count if self", "continue", "info threads", "backtrace", "print started"),
        *("delete", "set $before = $pc", "stepi", "print $pc - $before"),
        *("print $mhartid < 4", "set var counter = 5"),
        *("watch counter if counter == 50", "continue", "delete", "continue"),
    )
    assert re.search(r"hit Breakpoint 1, count .*race.c", session)
    assert re.search(r"\* \d +Thread [23] .*\(hart \d\)", session), session
    assert re.search(r"#1 .* in work ", session)
    assert "$1 = 2\n" in session and "$2 = 4\n" in session and "$3 = 1\n" in session
    assert "Cannot access memory" in session
    assert "Old value = 49\nNew value = 50" in session
    assert "exited with code 07" in session
    assert (output, status) == (alone, 7)


def test_the_firmware_gives_gdb_nothing_to_complain_of(race):
    commands = "break count", "continue", "thread apply all backtrace", "print (void *) 1", "kill"
    session = debug(race, ["--engine=model"], *commands)[0]
    assert " in run_thread " in session and "(void *) 0x1\n" in session
    assert not re.search(r"warning|\?\?|Backtrace stopped", session)


def test_detach_runs_on_and_kill_does_not(race):
    assert debug(race, ["--engine=model"], "break main", "continue", "detach")[2] == 7
    assert debug(race, ["--engine=model"], "break main", "continue", "kill")[1:] == ("", 137)


def test_a_stopped_run_can_be_inspected():
    elf = BUILD / "tests/isa/integer.elf"
    session, _, status = debug(elf, ["--engine=model", "--max-cycles=9000"], "c", "bt", "c")
    assert "SIGABRT" in session and "main ()" in session and status == 124


def test_refusals(race):
    assert "takes a port" in bulksim("--gdb=65536", race, status=125).stderr
    assert "--engine rtl" in bulksim("--gdb=0", "--engine=rtl", race, status=125).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in bulksim("--gdb", taken.getsockname()[1], race, status=125).stderr

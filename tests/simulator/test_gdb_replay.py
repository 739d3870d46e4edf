"""The real gdb on a replay: the program's threads, and going backwards."""

import re
from pathlib import Path

import pytest
from tools import bulkcc, bulksim

from .debugger import debug

SOURCE = Path(__file__).parent / "sleepers.c"


@pytest.fixture(scope="module")
def crash(tmp_path_factory):
    """The ELF, and the options that replay a run in which it follows a null pointer."""
    folder = tmp_path_factory.mktemp("sleepers")
    elf, log = folder / "sleepers.elf", folder / "log"
    bulkcc("-O1", "-g", SOURCE, "-o", elf)
    bulksim("--engine=model", "--harts=2", "--record", log, elf, "crash", input="typed", status=139)
    return elf, ["--replay", log]


def line_of(text):
    return next(n for n, line in enumerate(SOURCE.read_text().splitlines(), 1) if text in line)


def test_threads_are_the_pthreads_with_names_stacks_and_their_own_variables(crash):
    commands = "info threads", "thread apply all backtrace", "thread apply all print mine"
    session = debug(*crash, "break settled", "continue", *commands, "kill")[0]
    assert re.search(r"Thread 2 \"a<b&'#\$\*}\" \(waiting on gate\)", session), session
    assert re.search(r'Thread 3 "größe" \(waiting on a condition variable\)', session)
    assert " in lock_gate " in session and " in wait_for_ever " in session
    assert re.findall(r"\$\d = (\d+)", session) == ["33", "22", "11", "5"]


def test_a_watchpoint_leads_back_from_the_crash_to_its_cause(crash):
    commands = "continue", "watch pointer", "reverse-continue", "backtrace 1", "kill"
    session = debug(*crash, *commands)[0]
    assert re.search(rf"SIGSEGV.*sleepers.c:{line_of('// crashes')}\n", session, re.S), session
    assert re.search(rf"#0 .*spin .*sleepers.c:{line_of('// the culprit')}\n", session)


def test_steps_back_undo_steps_forwards(crash):
    state = 'printf "state %x %x %d\\n", $pc, $sp, released'
    commands = "break settled", "continue", state, "stepi 9", state, "reverse-stepi 9", state
    session = debug(*crash, *commands, "reverse-finish", "reverse-step", "frame", "kill")[0]
    before, later, again = re.findall(r"^state .*", session, re.M)
    assert before == again != later
    assert re.search(r"#0 .*(main|sched_yield)", session), session


def test_going_back_to_the_start_repeats_no_output(crash):
    commands = "continue", "reverse-continue", "print typed", "continue", "print typed", "detach"
    session, output, status = debug(*crash, *commands)
    assert "No more reverse-execution history" in session
    assert re.search(r'\$1 = "\\000.*\$2 = "typed', session, re.S), session
    assert (output, status) == ("joined\n", 139)

"""The hardware recorder: bulkboard --simulate --record, and bulksim --replay of its log."""

import json
import re
import signal
import subprocess

import pytest
from bare import assemble
from tools import BIN, BUILD, ROOT, bulkboard, bulkcc, bulksim

# Counter reads in chunks that get squashed, sc.w that fail, and regions that give up.
RACE = """li s2, 45
    1: rdcycle t2; lw t0, finished + 4; slli t1, t0, 5; sub t0, t1, t0; add t0, t0, t2
    sw t0, finished + 4, t1
    andi t2, t2, 1; la t1, finished + 8; beqz t2, 2f; lr.w t0, (t1)
    2: sc.w t0, s2, (t1); andi t2, s2, 7
    begin_atomic 4f; bnez t2, 3f; squash_chunk
    3: end_atomic
    4: cut_chunk; addi s2, s2, -1; bnez s2, 1b"""
# A load that faults, a timer interrupt, and the race's result.
REPORT = """la t0, 5f; csrw mtvec, t0; lw t0, (zero)
    5: la t0, 6f; csrw mtvec, t0; li t0, BULK_CLINT_BASE + BULK_CLINT_MTIMECMP
    sw zero, 4(t0); sw zero, (t0); li t0, 0x80; csrw mie, t0; csrsi mstatus, 8; j .
    6: li s1, BULK_UART_BASE; lbu t0, 5(s1); lw t0, finished + 4
    7: andi t1, t0, 15; addi t1, t1, 'a'; sb t1, (s1); srli t0, t0, 4; bnez t0, 7b"""


def record_and_replay(folder, elf, *arguments, status=0, **options):
    log = folder / "log"
    board = bulkboard("--simulate", "--record", log, elf, *arguments, status=status, **options)
    stats = folder / "stats.json"
    replay = bulksim("--check", "--stats", stats, "--replay", log, elf, status=status)
    assert replay.stdout == board.stdout != "" and "match the recording" in replay.stderr
    return board.stdout, json.loads(stats.read_text())


def test_every_kind_of_record_replays_and_a_full_queue_drops_none(tmp_path):
    """The harts make records far faster than they leave, and more than the queue holds."""
    elf = assemble(tmp_path, f"{RACE}; {REPORT}", RACE, RACE, RACE)
    _, stats = record_and_replay(tmp_path, elf)
    assert stats["safe_version_runs"] >= 4 * 5 and stats["interrupts"] == stats["traps"] == 1

    log = (tmp_path / "log").read_bytes()
    (tmp_path / "log").write_bytes(log[:-5] + bytes([log[-5] ^ 1]) + log[-4:])
    assert "another hash" in bulksim("--replay", tmp_path / "log", elf, status=126).stderr


@pytest.mark.verify
def test_a_recording_arrives_whole_over_a_line_that_damages_bytes(tmp_path, monkeypatch):
    elf, log = assemble(tmp_path, f"{RACE}; {REPORT}", RACE, RACE, RACE), tmp_path / "log"
    monkeypatch.setenv("BULK_LINE_DAMAGE", "2000")
    board = bulkboard("--simulate", "--counters", "--record", log, elf)
    assert re.search(r" [1-9]\d* batches sent again", board.stderr)
    replay = bulksim("--check", "--replay", log, elf)
    assert replay.stdout == board.stdout != "" and "match the recording" in replay.stderr


def test_a_timer_faster_than_the_line_leaves_time_to_work(tmp_path):
    """Each tick's records take the line longer than the time to the next tick."""
    ticking = """li s1, BULK_CLINT_BASE + BULK_CLINT_MTIMECMP; sw zero, 4(s1); sw zero, (s1)
        la t0, 2f; csrw mtvec, t0; li t0, 0x80; csrw mie, t0; li s3, 100; csrsi mstatus, 8
        idle 6500; csrci mstatus, 8; li t0, BULK_UART_BASE; sb s3, (t0); j done
        2: rdtime t0; addi t0, t0, 300; sw t0, (s1); settle; settle; settle
        addi s3, s3, -1; bnez s3, 3f; j failed
        3: mret"""
    _, stats = record_and_replay(tmp_path, assemble(tmp_path, ticking))
    assert stats["interrupts"] > 45


def test_the_hash_is_of_the_board_s_results(tmp_path):
    """The replay is given a devicetree in which one word differs."""
    elf = assemble(tmp_path, "lw t0, 28(a1); li t0, BULK_UART_BASE; sb t0, (t0)")
    record_and_replay(tmp_path, elf)
    log = bytearray((tmp_path / "log").read_bytes())
    log[log.index(b"\xd0\x0d\xfe\xed") + 31] ^= 1  # the boot CPU, which nothing else reads
    (tmp_path / "log").write_bytes(log)
    assert "another hash" in bulksim("--replay", tmp_path / "log", elf, status=126).stderr


def test_ctrl_c_keeps_the_log_of_a_run_that_never_ends(tmp_path):
    elf = assemble(tmp_path, "li t0, BULK_UART_BASE; li t1, '!'; 1: sb t1, (t0); j 1b")
    command = [BIN / "bulkboard", "--simulate", "--record", tmp_path / "log", elf]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as board:
        printed = board.stdout.read(20)
        board.send_signal(signal.SIGINT)
        printed += board.stdout.read()
    assert board.returncode == 128 + signal.SIGINT
    replay = bulksim("--replay", tmp_path / "log", elf, status=124)
    assert "was stopped" in replay.stderr and printed.startswith(replay.stdout.encode())


@pytest.mark.verify
def test_each_recording_of_a_race_replays_to_its_own_output(tmp_path):
    """Runs differ by where the SDRAM's refreshes fall."""
    elf = tmp_path / "race.elf"
    bulkcc("-O1", "--sc=order", ROOT / "tests/simulator/race.c", "-o", elf)
    outputs = set()
    for _ in range(8):
        outputs.add(record_and_replay(tmp_path, elf, "word", input="typed\n", status=7)[0])
        if len(outputs) == 2:
            break
    assert len(outputs) == 2 and all(output.startswith("word typed\n") for output in outputs)


@pytest.mark.verify
@pytest.mark.parametrize("name", ["system", "choices", "memory", "patch"])
def test_traps_interrupts_and_devices_replay(name, tmp_path):
    record_and_replay(tmp_path, BUILD / f"tests/isa/{name}.elf")

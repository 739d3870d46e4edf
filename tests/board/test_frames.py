"""bulkboard against a stand-in for a board with the first protocol, which must keep working."""

import os
import pty
import subprocess

import frames
import pytest
from bare import assemble
from frames import FINISHED, RAM_BYTES, RC, Board
from packets import LINE, MARK
from tools import BIN, ROOT, bulkboard, bulkcc, bulksim


@pytest.fixture
def elf(tmp_path):
    return assemble(tmp_path, "nop")


def test_an_elf_that_needs_another_ordering(tmp_path):
    bulkcc(ROOT / "fw/examples/ring.c", "-o", tmp_path / "ring")
    board = Board(RC)
    assert "but the machine's is rc" in board.run(tmp_path / "ring", status=125).stderr
    assert set(board.ram) == {0xEE}


def test_only_a_recorded_run_clears_all_of_ram(elf, tmp_path):
    board = Board()
    board.run(elf)
    assert board.ram[RAM_BYTES // 2] == 0xEE
    loaded = board.ram.replace(b"\xee" * LINE, bytes(LINE))
    board.run("--record", tmp_path / "log", elf)
    assert board.ram == loaded


@pytest.mark.parametrize(
    "board, message",
    [
        (Board(RC), "only a board with the bulk ordering"),
        (Board(replies={frames.RECORD: frames.DAMAGED}), "no recorder"),
        (Board(replies={frames.WRITE: frames.OUTSIDE}), "outside the board's RAM"),
    ],
)
def test_a_refused_recording_leaves_the_old_log(board, message, elf, tmp_path):
    (tmp_path / "log").write_text("old")
    assert message in board.run("--record", tmp_path / "log", elf, status=125).stderr
    assert (tmp_path / "log").read_text() == "old"


def test_the_self_test_needs_a_newer_bitstream():
    assert "too old" in Board().run("--self-test", status=125).stderr


def test_the_log_is_not_the_program(elf):
    assert "is the program" in Board().run("--record", elf, elf, status=125).stderr


@pytest.mark.parametrize(
    "record",
    [b"\x80\1\0", b"\x80\x81\0\0\0", b"\x80\0\0\0\0", b"\x87\1\0\0\0"],
    ids=["cut short", "eighth bit", "empty chunk", "no such hart"],
)
def test_the_log_ends_before_a_damaged_record(record, elf, tmp_path):
    board = Board(replies={frames.RECORD: frames.DONE + MARK + record + FINISHED})
    assert "damaged" in board.run("--record", tmp_path / "log", elf, status=125).stderr
    assert "replayed 0 instr" in bulksim("--replay", tmp_path / "log", elf, status=124).stderr


def test_what_an_earlier_run_left_on_the_line_is_dropped(elf, tmp_path):
    board = Board(greeting=b"\1\2" + MARK + b"\x88" + bytes(8) + b"old" + FINISHED)
    assert board.run("--record", tmp_path / "log", elf).stdout == ""


def test_the_progress_bar_is_for_a_terminal(elf):
    assert Board().run(elf).stderr == ""
    screen, terminal = pty.openpty()
    with Board().port() as port:
        command = [BIN / "bulkboard", *port, elf]
        subprocess.run(command, stdin=subprocess.DEVNULL, stderr=terminal, check=True)
    os.close(terminal)
    shown = os.read(screen, 4096)
    os.close(screen)
    assert b"\rloading [" + b"#" * 40 + b"]" in shown and shown.endswith(b"\r\033[K")


@pytest.mark.parametrize("count", [0, 1, 2])
def test_the_only_usb_port_is_found(count, elf, tmp_path):
    with Board().port() as (_, port, *patience):
        for name in ["ttyUSB3", "ttyACM0"][:count]:
            (tmp_path / name).symlink_to(port)
        environment = {**os.environ, "BULK_PORT_FOLDER": str(tmp_path)}
        result = bulkboard(*patience, elf, env=environment, status=0 if count == 1 else 125)
    assert count == 1 or f"found {count} USB serial ports" in result.stderr

"""bulkboard against the board's packets and loader, on a line that is as harsh as a real one."""

import os
import pty
import random
import re
import select
import signal
import struct
import subprocess
import time

import packets
import pytest
from bare import assemble
from packets import Packet, port_to
from tools import BIN, BUILD, ROOT, bulkboard, run

BENCH = BUILD / "tests/board/line-bench"


@pytest.fixture
def elf(tmp_path):
    return assemble(tmp_path, "nop")


def noise(size):
    """Any byte but the one that ends the input."""
    return random.Random(size).randbytes(size).replace(b"\4", packets.MARK)


def start(port, *arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([BIN / "bulkboard", *port, *arguments], **pipes | options)


@pytest.mark.parametrize(
    "size, copies, damage",
    [
        (12_000, 10, 0),
        (6_000, 10, 5000),
        pytest.param(1_500, 2, 500, marks=pytest.mark.verify),
        pytest.param(1_000_000, 10, 20_000, marks=pytest.mark.verify),
    ],
)
def test_input_and_output_arrive_whole(size, copies, damage, elf, tmp_path):
    """Twice the host falls behind: it is stopped, and its output is not read."""
    sent = noise(size)
    (tmp_path / "input").write_bytes(sent)
    with (
        port_to(BENCH, f"+copies={copies}", f"+damage={damage}", "+seed=1") as port,
        (tmp_path / "input").open() as source,
        start(port, "--counters", elf, stdin=source, bufsize=0) as host,
    ):
        first = host.stdout.read(1)
        host.send_signal(signal.SIGSTOP)
        time.sleep(0.2)
        host.send_signal(signal.SIGCONT)
        time.sleep(0.3)
        rest, errors = host.communicate()
    assert host.returncode == 0, errors
    assert first + rest == bytes(byte for byte in sent for _ in range(copies))
    assert (b" 0 batches" in errors) == (damage == 0)


def program_with(folder, data):
    (folder / "data").write_bytes(data)
    return assemble(folder, f'j done; .balign 32; .incbin "{folder}/data"; .balign 32')


def test_a_program_is_loaded_whole(tmp_path):
    data = noise(20_000) + bytes(5000) + noise(40) + bytes(70) + noise(3000)
    elf = program_with(tmp_path, data)
    with port_to(BENCH, "+damage=4000", f"+dump={tmp_path}/ram") as port:
        assert " 0 batches" not in bulkboard(*port, "--counters", elf).stderr
    run("riscv64-unknown-elf-objcopy", "-O", "binary", elf, tmp_path / "image")
    image = (tmp_path / "image").read_bytes()
    assert data in image and (tmp_path / "ram").read_bytes().startswith(image)


def test_more_is_under_way_than_the_line_carries_while_the_adapter_holds_a_reply(tmp_path):
    """The test is the board, and acknowledges nothing of the program."""
    room, held_back = 8188, 3_000_000 // 10 * 16 // 1000
    near, far = pty.openpty()
    heard = b""

    def first(condition):
        nonlocal heard
        while not (found := list(filter(condition, packets.intact(heard)))):
            assert select.select([near], [], [], 60)[0]
            heard += os.read(near, 4096)
        return found[0]

    port = "--port", os.ttyname(far), "--patience", "20"
    with start(port, program_with(tmp_path, noise(20_000)), stdin=subprocess.DEVNULL) as host:
        origin = first(lambda packet: packet.flags & packets.RESTART).offset
        os.write(near, Packet(ack=origin, limit=(origin + room) % 65536).encode())
        ack = (origin + len(first(lambda packet: packet.payload).payload)) % 65536
        report = packets.BOARD + struct.pack("<4I", 1, 0, 50_000_000, 1 << 20)
        os.write(near, Packet(ack=ack, limit=(ack + room) % 65536, payload=report).encode())
        first(lambda packet: not packet.payload and (packet.offset - ack) % 65536 == room)
        host.kill()
    os.close(near)
    os.close(far)
    assert len(packets.stream_in(heard)) == len(packets.command(0)) + room > held_back


def test_a_program_is_stopped_by_the_next_and_none_of_its_output_is_left(elf):
    with port_to(BENCH, "+copies=1000") as port:
        with start(port, elf, stdin=subprocess.PIPE, bufsize=0) as earlier:
            earlier.stdin.write(b"x" * 1000)
            assert earlier.stdout.read(1) == b"x"
            assert "in use" in bulkboard(*port, elf, status=125).stderr
            earlier.kill()
        assert bulkboard(*port, elf, input="y").stdout == "y" * 1000


def test_a_hart_that_prints_on_does_not_hold_up_the_exit(elf):
    with port_to(BENCH, "+chatters") as port:
        assert bulkboard(*port, elf, input="end", timeout=60).stdout.startswith("end")


@pytest.mark.parametrize(
    "fault, message",
    [
        ("+reset=100", "the board was reset"),
        ("+error", "answered a write at 0x80000060 with an error"),
        pytest.param("+dead", "its RAM does not", marks=pytest.mark.verify),
        pytest.param("+damage=2", "not an OpenBulk board|not answer", marks=pytest.mark.verify),
    ],
)
def test_a_failure_is_named(fault, message, elf):
    with port_to(BENCH, fault) as port:
        result = bulkboard(*port, "--patience", 2, elf, input="x" * 1000, status=125)
    assert re.search(message, result.stderr)


def test_a_board_that_goes_away_and_output_that_cannot_be_written(elf):
    with port_to(BENCH, "+says=hello") as port:
        with open("/dev/full", "w") as full:
            host = start(port, elf, stdin=subprocess.DEVNULL, stdout=full)
        assert b"cannot write" in host.communicate()[1] and host.returncode == 125
        host = start(port, elf, stdin=subprocess.DEVNULL)
        assert host.stdout.read(5) == b"hello"
    assert b"has gone" in host.communicate()[1] and host.returncode == 125


def test_a_recording_needs_a_recorder(elf, tmp_path):
    with port_to(BENCH) as port:
        result = bulkboard(*port, "--record", tmp_path / "log", elf, status=125)
    assert "no recorder" in result.stderr


@pytest.mark.parametrize(
    "faults, status, verdict",
    [
        ("+says=BDAC", 0, "RAM: passed, all 2048 KiB\nharts: passed, all 4\n"),
        ("+stuck=0x0208", 126, "RAM: FAILED: a line reads back wrong on DQ3 DQ9;"),
        ("+open=0x8000", 126, "first at 0x80000000; check the address and bank pins"),
        ("+weak=262143", 126, "bits 0x0001 are wrong, first at 0x801fffe0; try a lower"),
        ("+says=AbCC", 126, "harts: FAILED: hart 1 got a wrong result; hart 3 did not report; "),
    ],
)
def test_the_self_test_says_what_failed(faults, status, verdict):
    with port_to(BENCH, faults) as port:
        printed = bulkboard(*port, "--self-test", status=status).stdout
    assert "line: passed" in printed and verdict in printed


@pytest.mark.parametrize(
    "clock, baud", [(45_000_000, 3_000_000), (50_000_000, 3_000_000), (25_000_000, 115_200)]
)
def test_the_serial_port_bears_a_host_whose_rate_is_a_little_off(clock, baud, tmp_path):
    sources = [f"boards/common/bulk_{name}.v" for name in ("serial", "ticker")]
    for percent in -2, 2:
        parameters = f"CLOCK_HZ={clock}", f"BAUD={baud}", f"PERCENT={percent}"
        flags = ["-g2012", "-o", tmp_path / "bench", *(f"-Pserial_bench.{p}" for p in parameters)]
        run("iverilog", *flags, "tests/board/serial_bench.v", *sources, cwd=ROOT)
        assert "all came" in run("vvp", tmp_path / "bench").stdout
